// One checkout's sandbox, seen from outside. It lasts for the run, and all of that checkout's commands run in it.
import { type ChildProcess, spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliDecompressSync } from 'node:zlib';
import { oneLine } from '../../text/words';
import type { BashCall, BashProcess } from '../bash-process';
import { bundledFile } from '../bundled-files';
import type { Environment } from '../environment';
import { removeTree } from '../file-trees';
import { realLocation } from '../files';
import type { Dial } from '../ports';
import { killTree } from '../processes';
import { type BashSetup, findBash, findProgram } from '../programs';
import { RunError } from '../run-error';
import { Channels, type Signal } from './channels';
import { redirections } from './package-managers';
import { type KeeperMessage, type KeeperOrder, type Rules, rulesFor, withoutCredentials } from './policy';
import { withoutSockets } from './without-sockets';

export interface SandboxSetup extends BashSetup {
  allowedHosts: readonly string[];
  /** Where package managers keep their downloads between runs. */
  cacheDir: string;
  /** Folders that hold throw-away copies of the checkout. */
  scratchDirs: readonly string[];
}

const START_LIMIT_MS = 60_000;
const LINUX_PACKAGES = { bwrap: 'bubblewrap', socat: 'socat', rg: 'ripgrep' };
const REFUSED_WRITE = /Read-only file system|\bEROFS\b|Device or resource busy|Operation not permitted|\bEPERM\b/i;
const FAILED_READ = /Permission denied|\bEACCES\b|No such file|\bENOENT\b/i;
const NO_ROUTE = /Network is unreachable|\bENETUNREACH\b|\bEAI_AGAIN\b|Temporary failure in name resolution/i;
// These are what a tool says of a block whose own error it does not show.
const HIDDEN_REFUSAL = /Could not create local repository|self\._address = reader\.recv\(\)/;
const NOT_CACHED =
  /you're using offline mode|but --(?:offline|frozen) was specified|(?:connectivity is|network was) disabled|in offline mode and the artifact|\bENOTCACHED\b|disabled by GOPROXY=off/;
const NO_LOGIN = /Could not transfer .*(?:status(?: code)?: 401|401 Unauthorized)|npm (?:error|ERR!) code E401/;

/** Why there can be no sandbox here, with the remedy. It starts nothing, so a sandbox may still fail to start. */
export function sandboxObstacle(): string | undefined {
  if (process.platform === 'darwin') return undefined;
  if (process.platform !== 'linux') return 'It needs Linux or macOS. On Windows, open the project in WSL 2.';
  const missing = Object.entries(LINUX_PACKAGES).flatMap(([program, name]) => (findProgram(program) ? [] : name));
  if (missing.length === 0) return undefined;
  return `It needs ${missing.join(', ')}. On Debian or Ubuntu, run \`sudo apt-get install ${missing.join(' ')}\`.`;
}

export class Sandbox {
  /** The temporary folder that commands can write. */
  readonly tempDir: string;
  readonly dial: Dial;
  private readonly ownDir = realLocation(mkdtempSync(join(tmpdir(), 'towpath-box-')));
  private readonly rules: Rules;
  private readonly variables: ((env: Environment, cwd: string) => Environment)[];
  private readonly keeper: ChildProcess;
  private readonly channels: Channels;
  private readonly blockedHosts: { host: string; at: number }[] = [];
  private complaints = '';

  /** Throws, with the reason and the remedy, unless a command has run in it. */
  static async start(setup: SandboxSetup): Promise<Sandbox> {
    const obstacle = sandboxObstacle();
    if (obstacle) throw new Error(obstacle);
    const sandbox = new Sandbox(setup);
    const trial = sandbox.startBash(findBash(setup), {
      script: 'true',
      args: [],
      cwd: setup.root,
      env: {},
      takesInput: false,
    });
    const exitCode = await Promise.race([trial.ended.catch(() => null), sleep(START_LIMIT_MS, null, { ref: false })]);
    trial.dispose();
    if (exitCode === 0) return sandbox;
    await sandbox.close();
    const remedy = /namespace|uid.map|RTM_NEWADDR|not permitted|Permission denied/i.test(sandbox.complaints)
      ? ' This system does not let programs make user namespaces. On Ubuntu 24.04 and later, that is the setting kernel.apparmor_restrict_unprivileged_userns; a container must be started with them allowed.'
      : '';
    throw new Error(`It did not start (${oneLine(sandbox.complaints, 300) || 'no reason was given'}).${remedy}`);
  }

  private constructor(setup: SandboxSetup) {
    const { ownDir } = this;
    this.tempDir = join(ownDir, 'tmp');
    const temporary = [this.tempDir, setup.cacheDir, ...setup.scratchDirs];
    for (const dir of temporary) mkdirSync(dir, { recursive: true });
    this.rules = rulesFor(setup.root, temporary.map(realLocation), setup.allowedHosts, setup.gitBinary);
    this.variables = [redirections(this.tempDir, setup.cacheDir), withoutSockets(join(ownDir, 'start-up'))];
    // In the editor, this program is Electron.
    const asNode = { ELECTRON_RUN_AS_NODE: '1' };
    const order: KeeperOrder = {
      rules: this.rules,
      bash: findBash(setup),
      runner: [process.execPath, bundledFile('sandbox-runner.js'), ...this.rules.localPorts.map(String)],
      runnerEnv: { ...asNode, PATH: process.env.PATH, HOME: homedir() },
      seccomp: this.seccompHelper(),
      ownDir,
    };
    // It starts in a folder of its own, as the library puts placeholder files in the one that it starts in.
    this.keeper = spawn(process.execPath, [bundledFile('sandbox-keeper.js')], {
      cwd: ownDir,
      env: { ...process.env, ...asNode, CLAUDE_CODE_TMPDIR: this.tempDir },
      stdio: ['pipe', 'pipe', 'pipe', 'ipc'],
      detached: true,
    });
    const { stdin, stdout, stderr } = this.keeper;
    if (!stdin || !stdout || !stderr) throw new Error('The sandbox has no pipes.');
    stderr.setEncoding('utf8').on('data', (text: string) => {
      this.complaints = (this.complaints + text).slice(-2000);
    });
    this.keeper.on('error', () => stdout.destroy());
    this.keeper.on('message', ({ blocked }: KeeperMessage) =>
      this.blockedHosts.push({ host: blocked, at: Date.now() }),
    );
    this.keeper.send(order);
    this.channels = new Channels(stdout, stdin, 1, (purpose, channel) => {
      if ('port' in purpose && this.rules.localPorts.includes(purpose.port)) void channel.leadTo(purpose.port);
      else channel.destroy();
    });
    this.dial = this.channels.dial;
  }

  get hasEnded(): boolean {
    return this.channels.isClosed;
  }

  /** `ownSecrets` names the variables that the user gave for this project. Their other credentials are left out. */
  startBash(bash: string, call: BashCall, ownSecrets: readonly string[] = []): BashProcess {
    const lost = new RunError('failed', 'The sandbox ended while a command ran in it. Resume starts a new one.');
    if (this.hasEnded) throw lost;
    const env = withoutCredentials(call.env, ownSecrets);
    for (const variables of this.variables) Object.assign(env, variables(env, call.cwd));
    const channel = this.channels.connect({ bash, call: { ...call, env } });
    const ended = new Promise<number | null>((resolve, reject) => {
      const onLost = (): void => reject(lost);
      channel.once('close', onLost);
      channel.once('signal', (signal: Signal) => {
        if (typeof signal === 'string') return;
        if ('exit' in signal) setImmediate(resolve, signal.exit);
        else reject(new RunError('failed', signal.failed));
        channel.off('close', onLost).push(null);
      });
    });
    return {
      input: call.takesInput ? channel : undefined,
      outputs: [channel],
      ended,
      interrupt: () => channel.signal('interrupt'),
      kill: () => channel.signal('kill'),
      dispose: () => void channel.destroy(),
    };
  }

  /** What the sandbox seems to have kept from a command that began at `since`, each as a phrase. */
  blocked(output: string, since: number): string[] {
    const lines = output.split('\n');
    const namesHidden = (line: string): boolean => this.rules.hidden.some((path) => line.includes(path));
    const hosts = new Set(this.blockedHosts.flatMap(({ host, at }) => (at >= since ? host : [])));
    const lineWith = (pattern: RegExp): string | undefined => lines.find((line) => pattern.test(line));
    const signs = {
      'a write or a socket': lineWith(REFUSED_WRITE) ?? lineWith(HIDDEN_REFUSAL),
      'a read of credentials': lines.find((line) => FAILED_READ.test(line) && namesHidden(line)),
      'a direct connection': lineWith(NO_ROUTE),
      'the use of your own package cache': lineWith(NOT_CACHED),
      "the use of a registry's password": lineWith(NO_LOGIN),
    };
    return [
      ...[...hosts].map((host) => `a connection to ${host}`),
      ...Object.entries(signs).flatMap(([what, line]) => (line ? `${what} (${oneLine(line, 200)})` : [])),
    ];
  }

  async close(): Promise<void> {
    const { keeper } = this;
    const isRunning = keeper.exitCode === null && keeper.signalCode === null;
    const exited = new Promise((resolve) => (isRunning ? keeper.once('close', resolve) : resolve(undefined)));
    keeper.stdin?.end();
    const timer = setTimeout(() => killTree(keeper.pid), 3000);
    await Promise.race([exited, sleep(4000, undefined, { ref: false })]);
    clearTimeout(timer);
    removeTree(this.ownDir);
  }

  /** It blocks Unix sockets, through which a command could reach Docker or the editor. */
  private seccompHelper(): string | undefined {
    if (process.platform !== 'linux') return undefined;
    const helper = join(this.ownDir, 'apply-seccomp');
    const packed = readFileSync(bundledFile(`seccomp/${process.arch}.br`));
    writeFileSync(helper, brotliDecompressSync(packed), { mode: 0o755 });
    return helper;
  }
}
