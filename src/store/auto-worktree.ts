// The worktree in which Auto builds a milestone, from its start until Merge. It is a project like any other.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { checkoutTopOf, entriesOf, realLocation } from '../system/files';
import { textIfSmall } from '../system/read-file';
import { orUndefined } from '../system/run-error';
import { userDirFor, userFileFor } from '../system/user-dirs';
import { StoredJson } from './stored-json';

export interface AutoWorktree {
  /** The project's root in the user's checkout, and in the worktree. */
  from: string;
  root: string;
  /** The top of the worktree. */
  dir: string;
  branch: string;
  base: string;
}

type Stored = { version: 1; worktree?: AutoWorktree };

/** Checked by hand, as `towpath status` reads this file and starts without libraries. */
function storeFor(root: string): StoredJson<Stored> {
  const parse = (data: unknown): Stored => {
    if (Object(data).version !== 1) throw new Error('Not version 1.');
    return data as Stored;
  };
  return new StoredJson(userFileFor('auto-worktrees', realLocation(root)), { parse }, { version: 1 });
}

/** By the root of either checkout. A worktree that is gone, or that git no longer knows, does not count. */
export function autoWorktreeOf(root: string): AutoWorktree | undefined {
  const { worktree } = storeFor(root).read();
  return worktree && existsSync(gitDirOf(worktree.dir)) ? worktree : reclaimed(root);
}

function gitDirOf(dir: string): string {
  const link = orUndefined(() => readFileSync(join(dir, '.git'), 'utf8'));
  return link ? resolve(dir, link.replace('gitdir:', '').trim()) : '';
}

/** A repository that has moved still lists its worktree, whose link back is mended as `git worktree repair` would. */
function reclaimed(from: string): AutoWorktree | undefined {
  const top = checkoutTopOf(from);
  const [prefix, listing] = [relative(top, from), join(top, '.git', 'worktrees')];
  for (const { name } of entriesOf(listing)) {
    const dir = dirname(resolve(listing, name, textIfSmall(join(listing, name, 'gitdir')).trim()));
    const lost = gitDirOf(dir);
    // A copy of a repository lists the original's worktree too.
    if (!lost || existsSync(lost)) continue;
    const old = storeFor(join(dir, prefix)).read().worktree;
    if (!old || relative(join(lost, '../../..', prefix), realLocation(old.from)) !== '') continue;
    const worktree = { ...old, from };
    storeFor(old.from).remove();
    writeFileSync(join(dir, '.git'), `gitdir: ${realLocation(join(listing, name))}\n`);
    recordAutoWorktree(worktree);
    return worktree;
  }
  return undefined;
}

export function recordAutoWorktree(worktree: AutoWorktree): void {
  for (const root of [worktree.root, worktree.from]) storeFor(root).write({ version: 1, worktree });
}

export function forgetAutoWorktree({ root, from }: AutoWorktree): void {
  for (const each of [from, root]) storeFor(each).remove();
}

/** Where the project's planning files are current. */
export function followingAuto(root: string): string {
  return autoWorktreeOf(root)?.root ?? root;
}

export function usersCheckout(root: string): string {
  return autoWorktreeOf(root)?.from ?? root;
}

/** The state folder for what both checkouts share: the user's approvals, choices, comments and images. */
export function sharedDirFor(root: string): string {
  return userDirFor(usersCheckout(root));
}
