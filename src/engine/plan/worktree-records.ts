// The journal's records of plans' worktrees. A repository may hold several projects, whose plans have the same paths.
import { existsSync } from 'node:fs';
import type { Checkouts } from '../../checkout/checkouts';
import type { Repository } from '../../git/repository';
import { discardWorktree, forgetWorktree, openWorktree, reclaimWorktree, worktreesDirOf } from '../../git/worktree';
import { pathWithin } from '../../system/files';
import type { Journal, WorktreeRecord } from '../journal/journal';
import { ByProducts } from '../workspace/by-products';

/** This project's records, with their keys, by plan path. One of an earlier release is known by its folder. */
export function worktreesOf(repository: Repository, journal: Journal): Map<string, WorktreeRecord & { key: string }> {
  return new Map(
    Object.entries(journal.read().worktrees).flatMap(([key, record]) => {
      const { prefix = '', dir } = record;
      const isOurs =
        record.prefix === undefined
          ? pathWithin(worktreesDirOf(repository), dir) !== undefined
          : prefix === repository.prefix;
      return isOurs ? [[key.slice(prefix.length), { ...record, key }] as const] : [];
    }),
  );
}

export function recordWorktree(
  repository: Repository,
  journal: Journal,
  planPath: string,
  record?: WorktreeRecord,
): void {
  const old = worktreesOf(repository, journal).get(planPath);
  journal.update(({ worktrees }) => {
    if (old) delete worktrees[old.key];
    if (!record) return;
    const { dir, branch, base, inUse } = record;
    worktrees[repository.toGit(planPath)] = { dir, branch, base, inUse, prefix: repository.prefix };
  });
}

/**
 * Removes the worktrees that hold nothing but merged work and the output of checks. One whose plan is built and that
 * holds more stays, and is returned.
 */
export async function retireWorktrees(
  checkouts: Checkouts,
  repository: Repository,
  journal: Journal,
  isFinished: (planPath: string) => boolean,
): Promise<string[]> {
  const kept: string[] = [];
  for (const [path, record] of worktreesOf(repository, journal)) {
    const isThere = existsSync(record.dir);
    if (isThere && record.inUse && !(await reclaimWorktree(repository, record.dir)))
      forgetWorktree(repository, record.dir);
    else if (isThere && record.inUse && !isFinished(path)) continue;
    else if (record.inUse && (await holdsWork(checkouts, repository, record)))
      kept.push(isThere ? record.dir : record.branch);
    else await discard(repository, journal, path, record);
    recordWorktree(repository, journal, path);
  }
  return kept;
}

/** For a plan that has failed or was stopped. Returns whether its worktree is gone. */
export async function discardIfUnused(
  checkouts: Checkouts,
  repository: Repository,
  journal: Journal,
  planPath: string,
): Promise<boolean> {
  const record = worktreesOf(repository, journal).get(planPath);
  if (!record || (await holdsWork(checkouts, repository, record))) return false;
  await discard(repository, journal, planPath, record);
  recordWorktree(repository, journal, planPath);
  return true;
}

async function discard(
  repository: Repository,
  journal: Journal,
  planPath: string,
  record: WorktreeRecord,
): Promise<void> {
  recordWorktree(repository, journal, planPath, { ...record, inUse: false });
  await discardWorktree(repository, record);
}

async function holdsWork(
  checkouts: Checkouts,
  repository: Repository,
  { dir, branch }: WorktreeRecord,
): Promise<boolean> {
  if (!(await repository.isAncestor(branch, 'HEAD'))) return true;
  if (!existsSync(dir)) return false;
  const checkout = checkouts.of(await openWorktree(repository, dir));
  const now = await checkout.checkpoint();
  const byProducts = new ByProducts(checkout.repository);
  return [...now.uncommitted.keys()].some((path) => !byProducts.has(path, now));
}
