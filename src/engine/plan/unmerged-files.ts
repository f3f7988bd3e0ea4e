// A merge brings in commits alone. Whatever else a plan changed in its worktree would be lost with it, unless it is named.

import { changedIgnoredFiles } from '../../git/ignored-copies';
import type { Repository } from '../../git/repository';
import { SavedCopies } from '../../git/saved-copies';
import { isManifest } from '../../proof/file-kinds';
import { listed } from '../../text/words';
import { type FinishedTask, filesOf } from '../journal/journal';

/** Keeps a copy of the ignored files that changed in a worktree. Resolves to a sentence on them, if any did. */
export async function keepIgnoredFiles(worktree: Repository, checkout: Repository): Promise<string | undefined> {
  const changed = (await changedIgnoredFiles(worktree, checkout)).map((path) => worktree.fromGit(path));
  const copy = new SavedCopies(worktree.root, worktree).saveCurrent('ignored', 'as they were in a worktree', changed);
  return copy && `Git ignores ${listed(changed)}, which changed in the worktree only, so a copy is in ${copy.dir}.`;
}

/** Returns what the user must be told. */
export async function keepUnmergedFiles(
  worktree: Repository,
  checkout: Repository,
  tasks: readonly FinishedTask[],
): Promise<string[]> {
  const manifests = [...new Set(tasks.flatMap(filesOf).filter(isManifest))];
  return [
    await keepIgnoredFiles(worktree, checkout),
    manifests.length > 0 &&
      `The plan changed ${listed(manifests)} in its worktree, so install the packages again in your checkout.`,
  ].flatMap((note) => note || []);
}
