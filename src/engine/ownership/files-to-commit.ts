import { join } from 'node:path';
import { withUsersWork } from '../../git/blob-merges';
import type { Repository } from '../../git/repository';
import type { FileToCommit } from '../../git/staging';
import { writeAtomically } from '../../system/files';
import type { Run } from '../run/run';
import type { ChangeTracker } from './change-tracker';
import { changesWithoutUsersWork } from './claims';
import { confirmMixedCommit, confirmPuttingBack } from './users-work';

/**
 * The task's files without the user's changes. Asks if the two cannot be separated, or if the task overwrote the user's
 * changes.
 */
export async function filesToCommit(
  run: Pick<Run, 'root' | 'ask'>,
  repository: Repository,
  tracker: ChangeTracker,
): Promise<FileToCommit[]> {
  const claims = await tracker.ownedFiles();
  const files = await changesWithoutUsersWork(repository, tracker.uncommittedClaims);
  const mixed = files.flatMap((file) => (file.mixed ? file.path : []));
  // The files that the model rewrote without the user's changes.
  const dropped = new Map<string, string>();
  for (const [path, { usersBlob, mixed: isMixed }] of claims) {
    if (!usersBlob || isMixed || mixed.includes(path) || !tracker.wasWritten(path)) continue;
    if (await withUsersWork(repository, path, usersBlob)) dropped.set(path, usersBlob);
  }
  if (mixed.length > 0) await confirmMixedCommit(run, mixed);
  if (dropped.size > 0 && (await confirmPuttingBack(run, [...dropped.keys()]))) {
    for (const [path, usersBlob] of dropped) {
      // Merged only now, as the user may have edited the file while the question was open.
      const whole = await withUsersWork(repository, path, usersBlob);
      if (whole) await tracker.write(path, () => writeAtomically(join(run.root, path), whole));
    }
  }
  return files;
}
