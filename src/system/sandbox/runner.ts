// The program that lives inside a sandbox. It starts every command there, so that they all share one loopback.
// Its arguments are the ports of the user's own machine that they have allowed.
import { type BashCall, startBash } from '../bash-process';
import { forward } from '../ports';
import { messageOf } from '../run-error';
import { type Channel, Channels, type Signal } from './channels';
import { relayForJvm } from './jvm-proxy';

// The sandbox sets these, to lead to its proxy.
const SANDBOX_VARIABLE = /proxy|^SANDBOX_RUNTIME$|^GIT_(?:SSH_COMMAND|CONFIG_PARAMETERS)$/i;
const LOCAL = 'localhost,127.0.0.1,::1';

const running = new Set<{ kill(): void }>();
let jvmProxy = '';
// It listens long before the trial command has ended.
if (process.env.HTTP_PROXY)
  void relayForJvm(new URL(process.env.HTTP_PROXY)).then((options) => {
    jvmProxy = options;
  });

async function runScript(bash: string, call: BashCall, channel: Channel): Promise<void> {
  const proxies = Object.entries(process.env).filter(([name]) => SANDBOX_VARIABLE.test(name));
  // A private network is out of reach but through the proxy, and a company's registry may be on one.
  const env = { ...call.env, ...Object.fromEntries(proxies), NO_PROXY: LOCAL, no_proxy: LOCAL };
  const JAVA_TOOL_OPTIONS = `${call.env.JAVA_TOOL_OPTIONS} ${jvmProxy}`;
  const script = startBash(bash, { ...call, env: { ...env, JAVA_TOOL_OPTIONS } });
  running.add(script);
  if (script.input) channel.pipe(script.input);
  for (const output of script.outputs) output.pipe(channel, { end: false });
  channel.on('signal', (signal: Signal) => (signal === 'interrupt' ? script.interrupt() : script.kill()));
  try {
    channel.signal({ exit: await script.ended });
  } finally {
    running.delete(script);
    script.dispose();
  }
}

const channels = new Channels(process.stdin, process.stdout, -1, (purpose, channel) => {
  if ('port' in purpose) void channel.leadTo(purpose.port);
  else runScript(purpose.bash, purpose.call, channel).catch((error) => channel.signal({ failed: messageOf(error) }));
});
// Where the sandbox has no loopback of its own, the port is in reach already, and taken.
for (const port of process.argv.slice(2).map(Number)) forward(channels.dial, port, port).catch(() => {});
void channels.closed.then(() => {
  for (const script of running) script.kill();
  process.exit();
});
