import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { clip } from '../planning/text/words';
import { parseShell, programOf } from '../planning/verify/shell-syntax';
import type { Host } from './host';
import { RunError, stopped } from './run-error';
import type { Secrets } from './secrets';

export interface CommandResult {
  /** Null when a signal ended it. */
  exitCode: number | null;
  /** Standard output and error together, with the middle cut when long. */
  output: string;
  ending: 'exited' | 'timed-out' | 'interrupted';
}

const KEPT_CHARACTERS = 400_000;
const INTERRUPT_GRACE_MS = 2000;
const PIPE_GRACE_MS = 500;
const isWindows = process.platform === 'win32';

export interface ShellOptions {
  /** What is run, where that differs from what is shown. */
  script?: string;
  /** The script's `$1` and on. */
  args?: readonly string[];
  env?: Record<string, string>;
}

/** Runs a command in the project root, shown in the terminal. Nothing that it starts outlives it. */
export async function runInShell(
  host: Host,
  secrets: Secrets,
  command: string,
  { script = command, args = [], env }: ShellOptions = {},
): Promise<CommandResult> {
  if (host.signal.aborted) throw stopped();
  const { terminal, signal } = host;
  terminal.write(`\n$ ${secrets.redact(stripVTControlCharacters(command))}\n`);
  // Bash reads ~/.bashrc when its input is a socket, which Node's pipes are.
  const child = spawn(findBash(host.gitBinary), ['--norc', '-c', script, 'bash', ...args], {
    cwd: host.root,
    env: { ...secrets.commandEnvironment(), ...env, PAGER: 'cat', GIT_PAGER: 'cat' },
    detached: !isWindows,
    windowsHide: true,
  });
  let output = '';
  let ending: CommandResult['ending'] = 'exited';
  for (const stream of [child.stdout, child.stderr]) {
    let held = '';
    stream.on('end', () => terminal.write(held));
    stream.setEncoding('utf8').on('data', (text: string) => {
      // A secret may come in two pieces.
      const shown = secrets.redact(held + text);
      const safe = shown.length - secrets.unsafeTail(shown);
      held = shown.slice(safe);
      terminal.write(shown.slice(0, safe));
      output += text;
      if (output.length > 2 * KEPT_CHARACTERS) output = clip(secrets.redact(output), KEPT_CHARACTERS);
    });
  }
  const kill = (): void => killTree(child.pid);
  const timers = [
    setTimeout(
      () => {
        ending = 'timed-out';
        kill();
      },
      Math.min(host.settings.commandTimeoutSeconds * 1000, 2 ** 31 - 1),
    ),
  ];
  // A command may close its input before the user types.
  child.stdin.on('error', () => {});
  if (!terminal.connect || searchesItsInput(command)) child.stdin.end();
  const disconnect = terminal.connect?.({
    type: (text) => child.stdin.write(text),
    end: () => child.stdin.end(),
    interrupt: () => {
      ending = 'interrupted';
      if (child.pid) send(-child.pid, 'SIGINT');
      timers.push(setTimeout(kill, isWindows ? 0 : INTERRUPT_GRACE_MS));
    },
  });
  signal.addEventListener('abort', kill);
  process.once('exit', kill);
  try {
    const exitCode = await new Promise<number | null>((resolve, reject) => {
      child.once('error', (error) => reject(new RunError('failed', `The shell did not start: ${error.message}`)));
      child.once('close', resolve);
      // A background job may hold the pipes open long after the command has ended.
      child.once('exit', (code) => {
        if (child.pid) send(-child.pid, 'SIGKILL');
        timers.push(setTimeout(() => resolve(code), PIPE_GRACE_MS));
      });
    });
    if (signal.aborted) throw stopped();
    return { exitCode, ending, output: secrets.redact(stripVTControlCharacters(output)).replaceAll('\r\n', '\n') };
  } finally {
    for (const timer of timers) clearTimeout(timer);
    for (const stream of child.stdio) stream?.destroy();
    disconnect?.();
    signal.removeEventListener('abort', kill);
    process.removeListener('exit', kill);
  }
}

export function describeEnding({ ending, exitCode }: CommandResult, timeoutSeconds: number): string {
  if (ending === 'timed-out') return `Killed at the time limit of ${timeoutSeconds} s.`;
  if (ending === 'interrupted') return 'Interrupted by the user.';
  return exitCode === null ? 'Killed by a signal.' : `Exit code ${exitCode}.`;
}

/** With an open pipe for input, ripgrep waits on that instead of searching the folder. */
function searchesItsInput(command: string): boolean {
  return parseShell(command).commands.some((part) => programOf(part) === 'rg' && !part.piped);
}

function findBash(gitBinary: string): string {
  const path = (process.env.PATH ?? '').split(delimiter).filter(isAbsolute);
  // On Windows the bash on the PATH is often WSL's, which sees another file system.
  const gitDirs = isAbsolute(gitBinary) ? [dirname(gitBinary)] : path.filter((dir) => existsSync(join(dir, 'git.exe')));
  const candidates = isWindows
    ? gitDirs.flatMap((dir) => [join(dir, '../bin/bash.exe'), join(dir, '../../bin/bash.exe')])
    : [...path, '/bin'].map((dir) => join(dir, 'bash'));
  const bash = candidates.find(existsSync);
  if (!bash)
    throw new RunError(
      'failed',
      `Commands run in bash, which was not found. Install ${isWindows ? 'Git for Windows' : 'it'}.`,
    );
  return bash;
}

function killTree(pid: number | undefined): void {
  if (pid === undefined) return;
  if (isWindows) return void spawnSync('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true });
  // A descendant may have moved to a process group of its own.
  const table = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' }).stdout ?? '';
  const rows = table.split('\n').map((row) => row.trim().split(/\s+/).map(Number));
  const tree = [pid];
  for (const parent of tree) tree.push(...rows.flatMap(([child, its]) => (child && its === parent ? [child] : [])));
  for (const member of [-pid, ...tree]) send(member, 'SIGKILL');
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has already ended.
  }
}
