import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CODES, type Code } from '../../diagnostics/codes';
import { openJournal } from '../../engine/journal/journal';
import type { Repository } from '../../git/repository';
import { discardWorktree, openWorktree, worktreesDirOf } from '../../git/worktree';
import type { Finding } from '../../planning/finding';
import { pathWithin } from '../../system/files';
import { messageOf } from '../../system/run-error';
import { count } from '../../text/words';
import { type Branch, branchBases, branchesOf } from '../branches/work-branch';

/** A finding that may have a `cure`: an action that fixes it, in place of a text edit. */
export type Issue = Finding & {
  cure?: () => Promise<unknown>;
  /** The files that the fix renames. */
  moves?: [from: string, to: string][];
  /** It is about what a fix leaves undone, so it cannot be found again afterwards. */
  outlastsFix?: boolean;
};

const SNAPSHOTS_KEPT = 20;
const STALE_LOCK_MS = 10 * 60_000;
const STALE_WORKTREE_DAYS = 14;

export function issue(code: Code, message: string, title?: string, cure?: Issue['cure']): Issue {
  const fix = title ? { title, edits: [] } : undefined;
  return { path: '.git', span: { start: 0, end: 0 }, code, severity: CODES[code], message, cure, fix };
}

/** In milliseconds. A missing file has none. */
export function ageOf(file: string): number {
  return Date.now() - (statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
}

export async function gitHealth(repository: Repository | undefined): Promise<Issue[]> {
  if (!repository)
    return [issue('git-not-ready', 'This folder is not in a git repository, so nothing can be built. Run `git init`.')];
  const obstacle = await repository.assertCanCommit().catch(messageOf);
  const indexLock = join(repository.gitDir, 'index.lock');
  const lockAge = ageOf(indexLock);
  const branches = await branchesOf(repository);
  return [
    ...(obstacle ? [issue('git-not-ready', obstacle)] : []),
    ...(lockAge > STALE_LOCK_MS
      ? [issue('stale-lock', `${indexLock} is over ten minutes old. If no git command is running, delete it.`)]
      : []),
    ...(await worktreeHealth(repository, branches)),
    ...(await mergedBranches(repository, branches)),
    ...(await surplusSnapshots(repository)),
  ];
}

async function worktreeHealth(repository: Repository, branches: readonly Branch[]): Promise<Issue[]> {
  const home = worktreesDirOf(repository);
  const found: Issue[] = [];
  for (const { dir, branch, commit, time } of branches) {
    if (!dir || pathWithin(home, dir) === undefined || !branch.startsWith('towpath/work-')) continue;
    const isThere = existsSync(dir);
    const changes = isThere ? (await (await openWorktree(repository, dir)).uncommitted()).size : 0;
    const ahead = Number(await repository.run(['rev-list', '--count', commit, '--not', 'HEAD']));
    const days = Math.floor((Date.now() / 1000 - time) / 86_400);
    const remove = async (): Promise<void> => {
      await discardWorktree(repository, { dir, branch });
      openJournal(repository).update(({ worktrees }) => {
        for (const [plan, record] of Object.entries(worktrees)) if (record.branch === branch) delete worktrees[plan];
      });
    };
    if (changes > 0) {
      const message = `The worktree ${dir} has ${count(changes, 'uncommitted file')}. Build again to take them up.`;
      found.push(issue('worktree-dirty', message));
    } else if (ahead === 0) {
      const message = `The worktree ${dir} ${isThere ? 'holds' : 'is gone, and its branch holds'} nothing that is not merged.`;
      found.push(issue(isThere ? 'worktree-merged' : 'worktree-stale', message, 'Remove it and its branch', remove));
    } else {
      const stale = `The worktree ${dir} ${isThere ? `has had no commit for ${days} days` : 'is gone'}. Its branch ${branch} is not merged, so it stays.`;
      if (!isThere || days >= STALE_WORKTREE_DAYS) found.push(issue('worktree-stale', stale));
      const unpushed = Number(await repository.run(['rev-list', '--count', commit, '--not', 'HEAD', '--remotes']));
      const message = `${branch} has ${count(unpushed, 'commit')} that are neither merged nor pushed. Build again to merge them.`;
      if (unpushed > 0) found.push(issue('worktree-unpushed', message));
    }
  }
  return found;
}

/** Finds the branches that Towpath made and that are fully merged into their base. */
async function mergedBranches(repository: Repository, branches: readonly Branch[]): Promise<Issue[]> {
  const { bases } = branchBases(repository).read();
  const found: Issue[] = [];
  for (const { dir, branch, commit: tip } of branches) {
    const isOurs = Object.hasOwn(bases, branch) || branch.startsWith('towpath/work-');
    if (!isOurs || dir) continue;
    const base = bases[branch] ? `refs/heads/${bases[branch]}` : 'HEAD';
    // A squashed branch is no ancestor of its base, but merging it again would change nothing.
    const addsNothing = async (): Promise<boolean> =>
      bases[branch] === '' &&
      (await repository.attempt(['merge-tree', '--write-tree', base, tip])).stdout.trim() ===
        (await repository.resolve(`${base}^{tree}`));
    if ((await repository.isAncestor(tip, base)) || (await addsNothing()))
      found.push(
        issue('merged-branch', `The branch ${branch} (${tip.slice(0, 10)}) is merged.`, 'Delete it', () =>
          repository.run(['update-ref', '-d', `refs/heads/${branch}`, tip]),
        ),
      );
  }
  return found;
}

/** A snapshot that alone keeps a commit reachable is never surplus. */
async function surplusSnapshots(repository: Repository): Promise<Issue[]> {
  const refs = await repository.run(['for-each-ref', '--format=%(refname)', 'refs/towpath/snapshots/']);
  const surplus: string[] = [];
  for (const ref of refs.split('\n').slice(0, -SNAPSHOTS_KEPT))
    if (!(await repository.run(['rev-list', '-1', ref, '--not', '--branches', '--tags']))) surplus.push(ref);
  const input = surplus.map((ref) => `delete ${ref}\n`).join('');
  const message = `${count(surplus.length, 'snapshot')} before the latest ${SNAPSHOTS_KEPT} hold nothing that a branch does not.`;
  return input
    ? [issue('surplus-snapshots', message, 'Delete them', () => repository.run(['update-ref', '--stdin'], { input }))]
    : [];
}
