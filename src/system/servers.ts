// Programs that keep running, such as a dev server. Each has an owner, and ends with it.

import { setTimeout as sleep } from 'node:timers/promises';
import type { BashProcess } from './bash-process';
import { isLoopback } from './network';
import { type Dial, dialLocal, freePort, isListening } from './ports';
import { Queue } from './queue';
import { stopped } from './run-error';
import type { Secrets } from './secrets';
import { asDisplayed, type ShellContext, type ShellOptions, startInShell } from './shell';

export interface ServerOrder extends Pick<ShellOptions, 'cwd' | 'env' | 'sandbox'> {
  command: string;
  /** Text that it prints, or its port or address. Without it, the server is ready once a port of its own answers. */
  ready?: string;
}

const READY_LIMIT_SECONDS = 90;
const POLL_MS = 50;
// A server may say that it listens, and crash a moment later.
const SETTLE_MS = 150;
const KEPT_LOG = 400_000;
const PORT_VARIABLE = /\$PORT\b|\$\{PORT\}/g;
const PORT_TAKEN = /EADDRINUSE|address already in use|port \d* ?is already (?:in use|allocated)/i;
const PRINTED_PORT =
  /(?:(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\]):|\bport:? |\b(?:on|at) :?)(\d{2,5})\b(?!\.\d)/gi;
// Towpath holds the script's input open, so its end means that Towpath has died.
const END_WITH_TOWPATH = 'exec 3<&0; ( { while read -r _; do :; done <&3; kill -9 0; } >/dev/null 2>&1 & ); exec 3<&-';

export class NotReady extends Error {
  constructor(
    message: string,
    readonly log = '',
    readonly isPortTaken = PORT_TAKEN.test(log),
  ) {
    super(message);
  }
}

export class Server {
  /** The port on which it was seen to answer. */
  port?: number;
  /** Undefined while it runs. */
  exitCode?: number | null;
  readonly ended: Promise<void>;
  readonly dial: Dial;
  private output = '';
  private readonly script: BashProcess;

  constructor(
    context: ShellContext,
    private readonly secrets: Secrets,
    readonly order: ServerOrder,
  ) {
    const { command, sandbox } = order;
    this.dial = sandbox?.dial ?? dialLocal;
    // `wait` keeps a server that the command put in the background.
    const script = `${END_WITH_TOWPATH}\n${command}\n__code=$?; wait; exit $__code`;
    // Some dev servers open the user's browser, and Python holds back its output.
    const env = { BROWSER: 'none', PYTHONUNBUFFERED: '1', ...order.env };
    this.script = startInShell(context, secrets, command, { ...order, script, env }, true);
    for (const stream of this.script.outputs)
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.output += text;
        if (this.output.length > 2 * KEPT_LOG) this.output = secrets.redact(this.output).slice(-KEPT_LOG);
      });
    context.signal.addEventListener('abort', this.script.kill);
    this.ended = this.script.ended
      .catch(() => null)
      .then((code) => {
        this.exitCode = code;
        context.signal.removeEventListener('abort', this.script.kill);
        this.script.dispose();
      });
  }

  get log(): string {
    return asDisplayed(this.output, this.secrets);
  }

  stop(): Promise<void> {
    if (this.exitCode === undefined) this.script.kill();
    return this.ended;
  }
}

/** All the servers of a run. */
export class Servers {
  private readonly owners = new Map<Server, { owner: object; checkout: string }>();
  // One starts at a time, so that another's port is never taken for a sign that it is ready.
  private readonly starts = new Queue();

  /** Throws `NotReady`. If the port is held by a plan that is built alongside, it takes another, or waits its turn. */
  async start(context: ShellContext, secrets: Secrets, owner: object, order: ServerOrder): Promise<Server> {
    const giveUpAt = Date.now() + context.settings.commandTimeoutSeconds * 1000;
    for (let needsOtherPort = false; ; needsOtherPort = true) {
      try {
        return await this.starts.add(() => this.startNow(context, secrets, owner, order, needsOtherPort));
      } catch (error) {
        const rivals = [...this.owners]
          .filter(([, { checkout }]) => checkout !== context.root)
          .map(([server]) => server.ended);
        const wasRivalled = rivals.length > 0 && Date.now() < giveUpAt;
        if (!(error instanceof NotReady && error.isPortTaken && wasRivalled)) throw error;
        if (needsOtherPort) await Promise.race([...rivals, sleep(giveUpAt - Date.now(), undefined, { ref: false })]);
      }
    }
  }

  /** Stops the servers of one owner, or all. */
  async stop(owner?: object): Promise<void> {
    await Promise.all(
      [...this.owners].flatMap(([server, its]) => (!owner || its.owner === owner ? server.stop() : [])),
    );
  }

  private async startNow(
    context: ShellContext,
    secrets: Secrets,
    owner: object,
    order: ServerOrder,
    needsOtherPort: boolean,
  ): Promise<Server> {
    if (context.signal.aborted) throw stopped();
    const { command, ready = '' } = order;
    const fixed = portIn(ready);
    if (fixed && (await isListening(order.sandbox?.dial ?? dialLocal, fixed)))
      throw new NotReady(
        `Port ${fixed} is in use already. Stop what holds it, or use $PORT, which is a free one.`,
        '',
        true,
      );
    const wantsPort = !ready || needsOtherPort || `${command} ${ready}`.search(PORT_VARIABLE) >= 0;
    const port = fixed ?? (wantsPort ? await freePort() : undefined);
    const server = new Server(context, secrets, {
      ...order,
      env: { ...order.env, ...(port && { PORT: String(port) }) },
    });
    this.owners.set(server, { owner, checkout: context.root });
    void server.ended.then(() => this.owners.delete(server));
    try {
      await untilReady(server, ready.replace(PORT_VARIABLE, String(port)), port, context);
      return server;
    } catch (error) {
      await server.stop();
      throw error;
    }
  }
}

/** The port in "3000", "localhost:3000" or "http://127.0.0.1:3000/health". */
export function portIn(ready: string): number | undefined {
  const [, host = 'localhost', port] =
    /^(?:https?:\/\/)?(?:([\w.]+|\[::1\])?:)?(\d{2,5})(?:\/\S*)?$/.exec(ready.trim()) ?? [];
  return port && isLoopback(host) && Number(port) < 65_536 ? Number(port) : undefined;
}

async function untilReady(
  server: Server,
  ready: string,
  given: number | undefined,
  context: ShellContext,
): Promise<void> {
  const seconds = Math.min(READY_LIMIT_SECONDS, context.settings.commandTimeoutSeconds);
  const named = portIn(ready);
  const isText = ready !== '' && !named;
  let isReady = false;
  for (const limit = Date.now() + seconds * 1000; ; await sleep(isReady ? SETTLE_MS : POLL_MS)) {
    if (context.signal.aborted) throw stopped();
    const { log, exitCode } = server;
    if (exitCode !== undefined) throw new NotReady(`It ended with exit code ${exitCode} before it was ready.`, log);
    if (isReady) return;
    if (Date.now() > limit)
      throw new NotReady(
        `It was stopped after ${seconds} s, as ${isText ? `it had not printed "${ready}"` : 'its port did not answer'}.`,
        log,
      );
    // A port that is said to be taken answers too, but for another program.
    const lines = log.split('\n').filter((line) => !/in use|proxy|error/i.test(line));
    const printed = [...lines.join('\n').matchAll(PRINTED_PORT)].map(([, port]) => Number(port));
    const candidates =
      PORT_TAKEN.test(log) && !isText && printed.length === 0 ? [] : named ? [named] : [given ?? [], printed].flat();
    for (const port of candidates.slice(0, 6))
      if (!server.port && (await isListening(server.dial, port))) server.port = port;
    isReady = isText ? log.toLowerCase().includes(ready.toLowerCase()) : server.port !== undefined;
  }
}
