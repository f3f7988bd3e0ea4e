import { randomBytes } from 'node:crypto';
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realLocation } from '../host/files';
import { RunError } from '../host/run-error';
import { userDirFor } from '../host/stored-json';
import { slugOf } from '../planning/text/words';
import { splitNul } from './git';
import type { Repository } from './repository';

export interface WorktreePlace {
  dir: string;
  branch: string;
}

/** Outside the repository, where neither git status nor a test runner finds it. */
export function newWorktreePlace(repository: Repository, label: string): WorktreePlace {
  const name = `${slugOf(label)}-${randomBytes(3).toString('hex')}`;
  return { dir: realLocation(join(userDirFor(repository.root), 'worktrees', name)), branch: `towpath/work-${name}` };
}

export async function createWorktree(
  repository: Repository,
  { dir, branch }: WorktreePlace,
  commit: string,
): Promise<Repository> {
  mkdirSync(dirname(dir), { recursive: true });
  await repository.run(['worktree', 'add', '--quiet', '--no-track', '-b', branch, dir, commit]);
  await lendIgnoredFiles(repository, dir);
  return openWorktree(repository, dir);
}

export async function openWorktree(repository: Repository, dir: string): Promise<Repository> {
  const worktree = existsSync(join(dir, '.git')) ? await repository.twinIn(dir) : undefined;
  if (!worktree) throw new RunError('failed', `${dir} is no longer a git worktree.`);
  return worktree;
}

/** Removes it whatever it holds, and half made or half removed too. The caller has seen that nothing in it is needed. */
export async function discardWorktree(repository: Repository, { dir, branch }: WorktreePlace): Promise<void> {
  rmSync(join(repository.commonDir, 'worktrees', basename(dir)), { recursive: true, force: true });
  rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  await repository.run(['update-ref', '-d', `refs/heads/${branch}`]);
}

const LENT = /(?:^|\/)(?:(?:node_modules|\.?venv|vendor|\.husky\/_)\/|\.env(?:\.[\w.]+)?)$/;

/** Installed packages, hooks and env files are ignored by git, so a new worktree lacks them. */
async function lendIgnoredFiles(repository: Repository, dir: string): Promise<void> {
  const ignored = splitNul(
    await repository.run(['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory']),
  );
  for (const path of ignored.filter((name) => LENT.test(name))) {
    const [source, target] = [join(repository.topDir, path), join(dir, path)];
    if (!existsSync(dirname(target)) || existsSync(target)) continue;
    if (path.endsWith('/')) linkEntries(source, target);
    else cpSync(source, target, { dereference: true });
  }
}

/** A real folder of links, which the ignore rules still match. A relative link is copied, so a workspace's package is the worktree's own. */
function linkEntries(source: string, target: string): void {
  mkdirSync(target, { recursive: true });
  for (const name of readdirSync(source)) {
    const [from, to] = [join(source, name), join(target, name)];
    const stats = lstatSync(from);
    const kind = statSync(from, { throwIfNoEntry: false })?.isDirectory() ? 'junction' : 'file';
    if (stats.isFile()) cpSync(from, to);
    else if (stats.isDirectory() && (name.startsWith('@') || name === '.bin')) linkEntries(from, to);
    else symlinkSync(stats.isSymbolicLink() ? readlinkSync(from) : from, to, kind);
  }
}
