import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { removeFile, removeTree } from '../system/file-trees';
import { isTemporaryFile } from '../system/files';
import { carryIntoIndex, markedCommit } from './commit';
import { pendingGitOperation } from './intent';
import { finishMove } from './move';
import type { Repository } from './repository';
import { discardScratchWorktrees } from './worktree';

// A git lock file written around a run's death is assumed to be that run's. Any other may be the user's.
const BEFORE_DEATH_MS = 10_000;
const AFTER_DEATH_MS = 5000;

/** Finishes what a run that died left half done. `diedAt` is its last sign of life. */
export async function recoverRepository(repository: Repository, diedAt: number | undefined): Promise<void> {
  if (diedAt !== undefined) {
    removeDeadLocks(repository, diedAt);
    await removeStrayFiles(repository);
    await discardScratchWorktrees(repository);
  }
  const { commit, move, switch: switching } = pendingGitOperation(repository).read();
  if (!commit && !move && !switching) return;
  const { head, branch } = await repository.position();
  // A record of an earlier release has no mark.
  const made = commit?.mark ? await markedCommit(repository, commit.mark) : head;
  if (commit && head && made === head && (await repository.resolve('HEAD^')) === commit.parent)
    await carryIntoIndex(repository, head);
  if (move && head === move.to) await finishMove(repository, move.from, move.to);
  if (switching && head === switching.from && branch === switching.leaves) {
    const ref = `refs/heads/${switching.branch}`;
    if ((await repository.resolve(ref)) === switching.to) {
      await finishMove(repository, switching.from, switching.to);
      await repository.run(['symbolic-ref', 'HEAD', ref]);
    }
  }
  pendingGitOperation(repository).remove();
}

function removeDeadLocks({ gitDir, commonDir }: Repository, diedAt: number): void {
  const under = (dir: string, recursive: boolean): string[] =>
    existsSync(dir) ? readdirSync(dir, { recursive, encoding: 'utf8' }).map((name) => join(dir, name)) : [];
  const files = [
    ...under(gitDir, false),
    ...under(commonDir, false),
    ...under(join(commonDir, 'refs'), true),
    ...under(join(commonDir, 'worktrees'), true),
  ];
  for (const file of files.filter((name) => name.endsWith('.lock'))) {
    const written = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (written > diedAt - BEFORE_DEATH_MS && written < diedAt + AFTER_DEATH_MS) removeFile(file);
  }
}

/** Removes Towpath's temporary files and scratch folders, which an interrupted run leaves behind. */
export async function removeStrayFiles(repository: Repository): Promise<void> {
  for (const path of (await repository.uncommitted()).keys())
    if (isTemporaryFile(path)) removeFile(join(repository.root, path));
  for (const name of existsSync(repository.ownDir) ? readdirSync(repository.ownDir) : []) {
    if (name.startsWith('scratch-') || isTemporaryFile(name)) removeTree(join(repository.ownDir, name));
  }
}
