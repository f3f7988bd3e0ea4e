import { Readable } from 'node:stream';
import { simpleGit } from 'simple-git';
import { findProgram, isWindows } from '../system/programs';
import { messageOf, RunError } from '../system/run-error';

export interface GitSetup {
  binary: string;
  dir: string;
  env: Record<string, string>;
  /** How long a commit may take, with its hooks and signing. */
  commitSeconds?: number;
}

export interface GitResult {
  exitCode: number;
  bytes: Buffer;
  stdout: string;
  stderr: string;
}

export interface GitCall {
  input?: Buffer | string;
  /** An index file to use in place of the user's. */
  index?: string;
  env?: Record<string, string>;
  /** Settings for this call alone. */
  config?: Record<string, string>;
  /** A program and its script, which start git with the arguments that they are given. */
  launcher?: [program: string, script: string];
}

// The user's identity, configuration and signing apply. Variables that point git at another repository do not.
const PASSED_ON = /^GIT_(?:AUTHOR_|COMMITTER_|CONFIG_|LFS_|SSH|SSL_|CEILING_DIRECTORIES$|EXEC_PATH$)/;
const WITHHELD = /^(?:GIT_|(?:EDITOR|VISUAL|PAGER|PREFIX)$)/i;
const OWN_CONFIG = {
  // With "true", git refuses to add a file whose line ends it would convert, as it would those of a model's new file.
  'core.safecrlf': 'false',
  // Otherwise a path that is not ASCII is printed in octal escapes.
  'core.quotePath': 'false',
  // These would change the output that is read, the message of a revert, or what a checkout touches.
  'color.ui': 'false',
  'i18n.logOutputEncoding': 'UTF-8',
  'log.follow': 'false',
  'log.showSignature': 'false',
  'merge.autoStash': 'false',
  'revert.reference': 'false',
  'submodule.recurse': 'false',
  // A worktree's folder makes paths longer than they are in the user's checkout.
  ...(isWindows && { 'core.longpaths': 'true' }),
};
// These are steps of Towpath's own. Git would start post-checkout or post-index-change for them, past any approval.
const RUNS_NO_HOOKS = ['restore', 'read-tree', 'write-tree', 'update-index', 'checkout-index'];

/** Runs git without throwing on a non-zero exit code, which several git commands use as their answer. */
export async function tryGit(
  { binary, dir, env, commitSeconds }: GitSetup,
  args: string[],
  { input, index, env: extra, config, launcher }: GitCall = {},
): Promise<GitResult> {
  // Some of git's errors are told apart by their English text. LC_ALL would also change the encoding for hooks.
  const own = { GIT_OPTIONAL_LOCKS: '0', LANGUAGE: 'en', ...extra, ...(index && { GIT_INDEX_FILE: index }) };
  const inherited = Object.entries(env).filter(([name]) => PASSED_ON.test(name) || !WITHHELD.test(name));
  const variables = withConfig(
    { ...Object.fromEntries(inherited), ...own },
    { ...OWN_CONFIG, ...config, ...(RUNS_NO_HOOKS.includes(args[0] ?? '') && { 'core.hooksPath': '/dev/null' }) },
  );
  const program = findProgram(binary, dir);
  if (!program) throw notFound(binary);
  // Until it fired, `AbortSignal.timeout` would hold its listeners, and through them the process and its output.
  const limit = new AbortController();
  const timer =
    commitSeconds && args[0] === 'commit'
      ? setTimeout(() => limit.abort(), Math.min(commitSeconds * 1000, 2 ** 31 - 1))
      : undefined;
  let result: GitResult | undefined;
  try {
    await simpleGit({
      baseDir: dir,
      binary: launcher ?? program,
      // The binary comes from the editor's git extension, and its path may hold spaces.
      unsafe: {
        recommended: true,
        allowUnsafeCustomBinary: true,
        // Signing may need the user's own program to ask for a passphrase.
        allowUnsafeAskPass: true,
        allowUnsafeConfigPaths: true,
        allowUnsafeConfigEnvCount: true,
      },
      // Configuration reaches git only from the user's environment and from OWN_CONFIG.
      allowConfig: ['*'],
      allowEnvironment: Object.keys(variables).filter((name) => name.startsWith('GIT_') || name === 'SSH_ASKPASS'),
      completion: { onClose: true, onExit: 1000 },
      abort: limit.signal,
      // simple-git would leave the input open for an empty string.
      input: () => (input === '' ? Buffer.alloc(0) : input),
      errors: (_, { exitCode, stdOut, stdErr }) => {
        const bytes = Buffer.concat(stdOut);
        result = { exitCode, bytes, stdout: bytes.toString(), stderr: Buffer.concat(stdErr).toString() };
        return undefined;
      },
    })
      .env(variables)
      // simple-git waits 50 ms after a command that printed nothing, though the end of the stream shows that nothing is to come.
      .outputHandler((_, stdout, stderr) => {
        stdout.once('end', () => stdout.emit('data', Buffer.alloc(0)));
        // A hook outlives git, and would hold its pipes open.
        for (const stream of [stdout, stderr])
          limit.signal.addEventListener('abort', () => stream instanceof Readable && stream.destroy());
      })
      .raw(args);
  } catch (error) {
    throw new RunError('failed', `Git could not be run: ${messageOf(error)}`);
  } finally {
    clearTimeout(timer);
  }
  if (limit.signal.aborted)
    throw new RunError(
      'failed',
      `git commit was given up at the time limit of ${commitSeconds} s. A hook or the signing did not end, and may still be running.`,
    );
  // Ctrl+C in a terminal reaches git too, and its partial output must not be used.
  if (result && !Number.isInteger(result.exitCode))
    throw new RunError('stopped', `Stopped: git ${args[0]} was interrupted.`);
  if (!result || result.exitCode < 0) throw notFound(binary);
  return result;
}

function notFound(binary: string): RunError {
  return new RunError('failed', `Git was not found at "${binary}". Install git, and try again.`);
}

/** Adds our settings after any that the user gives through GIT_CONFIG_COUNT. */
function withConfig(env: Record<string, string>, config: Record<string, string>): Record<string, string> {
  const first = Number(env.GIT_CONFIG_COUNT) || 0;
  const entries = Object.entries(config).flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${first + index}`, key],
    [`GIT_CONFIG_VALUE_${first + index}`, value],
  ]);
  return { ...env, ...Object.fromEntries(entries), GIT_CONFIG_COUNT: String(first + entries.length / 2) };
}

export async function git(setup: GitSetup, args: string[], call?: GitCall): Promise<string> {
  const { exitCode, stdout, stderr } = await tryGit(setup, args, call);
  if (exitCode !== 0) throw new RunError('failed', `git ${args[0]} failed: ${(stderr || stdout).trim()}`);
  return stdout.replace(/\n$/, '');
}

export function splitNul(output: string): string[] {
  return output.split('\0').filter(Boolean);
}

/** Keeps `[id]` and `*` in a file's name from being read as a pattern. */
export function literal(path: string): string {
  return `:(literal)${path}`;
}
