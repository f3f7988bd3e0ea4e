import { join } from 'node:path';
import { withUsersWork } from '../../git/blob-merges';
import type { Repository } from '../../git/repository';
import type { FileToCommit } from '../../git/staging';
import { writeAtomically } from '../../system/files';
import type { Workspace } from '../workspace/workspace';
import { changesWithoutUsersWork } from './claims';
import type { TaskEdits } from './task-edits';
import { confirmMixedCommit, confirmPuttingBack } from './users-work';
import { writeWithConsent } from './write-file';

/**
 * The task's files without the user's changes. Asks if the two cannot be separated, or if the task overwrote the user's
 * changes.
 */
export async function filesToCommit(
  workspace: Workspace,
  repository: Repository,
  edits: TaskEdits,
): Promise<FileToCommit[]> {
  const claims = await edits.ownedFiles();
  const files = await changesWithoutUsersWork(repository, edits.uncommittedClaims);
  const mixed = files.flatMap((file) => (file.mixed ? file.path : []));
  // The files that the model rewrote without the user's changes.
  const dropped = new Map<string, string>();
  for (const [path, { usersBlob, mixed: isMixed }] of claims) {
    if (!usersBlob || isMixed || mixed.includes(path) || !edits.wasWritten(path)) continue;
    if (await withUsersWork(repository, path, usersBlob)) dropped.set(path, usersBlob);
  }
  if (mixed.length > 0) await confirmMixedCommit(workspace.ui, mixed);
  if (dropped.size > 0 && (await confirmPuttingBack(workspace.ui, [...dropped.keys()]))) {
    for (const [path, usersBlob] of dropped) {
      // Merged only now, as the user may have edited the file while the question was open.
      const whole = await withUsersWork(repository, path, usersBlob);
      if (whole)
        await writeWithConsent(workspace.ui, edits, path, () => writeAtomically(join(workspace.root, path), whole));
    }
  }
  return files;
}
