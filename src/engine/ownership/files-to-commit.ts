import { join } from 'node:path';
import { withUsersWork } from '../../git/blob-merges';
import type { Repository } from '../../git/repository';
import type { FileToCommit } from '../../git/staging';
import { writeAtomically } from '../../system/files';
import { readBytes } from '../../system/read-file';
import { TextFiles } from '../../system/text-files';
import { changesOnDisk, diffParts, type FileVersions } from '../workspace/file-diffs';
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
  const texts = new TextFiles(workspace.root, workspace.ui.frontend.buffers);
  const replacing = (path: string, bytes: Buffer): FileVersions => ({
    path,
    before: texts.decode(path, readBytes(join(workspace.root, path)) ?? Buffer.alloc(0)).text,
    after: texts.decode(path, bytes).text,
  });
  // The files that the model rewrote without the user's changes.
  const dropped = new Map<string, FileVersions & { usersBlob: string }>();
  for (const [path, { usersBlob, mixed: isMixed }] of claims) {
    if (!usersBlob || isMixed || mixed.includes(path) || !edits.wasWritten(path)) continue;
    const whole = await withUsersWork(repository, path, usersBlob);
    if (whole) dropped.set(path, { usersBlob, ...replacing(path, whole) });
  }
  if (mixed.length > 0)
    await confirmMixedCommit(workspace.ui, mixed, await changesOnDisk(workspace, edits.checkout, mixed));
  const diffs = diffParts(workspace, [...dropped.values()]);
  if (dropped.size > 0 && (await confirmPuttingBack(workspace.ui, [...dropped.keys()], diffs))) {
    for (const [path, { usersBlob }] of dropped) {
      // Merged only now, as the user may have edited the file while the question was open.
      const whole = await withUsersWork(repository, path, usersBlob);
      if (!whole) continue;
      const apply = (): void => writeAtomically(join(workspace.root, path), whole);
      await writeWithConsent(workspace, edits, { ...replacing(path, whole), apply });
    }
  }
  return files;
}
