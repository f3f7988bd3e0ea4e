import { spawnSync } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repoRoot = fileURLToPath(new URL('../..', import.meta.url));
export const cacheDir = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'towpath');

/** Runs a program to its end and throws if it fails. Its output goes to standard error. */
export function run(program, args, options = {}) {
  // Windows starts .cmd files (npm, code) only through a shell.
  const shell = process.platform === 'win32' && !program.endsWith('.exe');
  const quote = (word) => (shell ? `"${word}"` : word);
  const command = /[\\/]/.test(program) ? quote(program) : program;
  const result = spawnSync(command, args.map(quote), { cwd: repoRoot, stdio: ['ignore', 2, 2], shell, ...options });
  if (result.error) throw new Error(`Could not start ${program}: ${result.error.message}`);
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${result.status}`);
}

export function findOnPath(...names) {
  const endings = process.platform === 'win32' ? ['.cmd', '.exe'] : [''];
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.flatMap((dir) => endings.map((end) => join(dir, name + end)))).find(canRun);
}

function canRun(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Public projects, each a folder that holds `.planning/`. Their commands are data, and are never run. */
export const CORPUS = process.env.TOWPATH_CORPUS ?? join(repoRoot, '..', 'shared', 'corpus');
