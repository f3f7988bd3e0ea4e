import { join } from 'node:path';
import type { Part } from '../../frontend/questions';
import { withUsersWork } from '../../git/blob-merges';
import type { FileToCommit } from '../../git/staging';
import { writeAtomically } from '../../system/files';
import { readBytes } from '../../system/read-file';
import { RunError } from '../../system/run-error';
import { TextFiles } from '../../system/text-files';
import { changesOnDisk, diffParts, type FileVersions } from '../workspace/file-diffs';
import type { TaskEdits } from './task-edits';
import { writeWithConsent } from './write-file';

/**
 * The task's files without the user's changes. Asks if the two cannot be separated, or if the task overwrote the user's
 * changes.
 */
export async function filesToCommit(edits: TaskEdits): Promise<FileToCommit[]> {
  const { workspace, repository } = edits.task;
  const claims = await edits.ownedFiles();
  const files = await edits.withoutUsersWork();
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
  if (mixed.length > 0) {
    const text = "Your changes and the task's cannot be told apart in these files.";
    const content = [text, mixed, ...(await changesOnDisk(workspace, edits.checkout, mixed))];
    const labels = { yes: 'Commit both', no: 'Stop without a commit' };
    if ((await workspace.ui.decide('Commit your changes along with the task?', content, labels)) !== 'yes')
      throw new RunError('stopped', 'Stopped. The edits are in the working tree, uncommitted.');
  }
  if (dropped.size === 0) return files;
  const text = "The task rewrote these files without them. They stay out of the task's commit either way.";
  const content = [text, [...dropped.keys()], ...diffParts(workspace, [...dropped.values()])];
  const labels = { yes: 'Put them back', no: 'Leave them out' };
  if ((await workspace.ui.decide('Put your uncommitted changes back?', content, labels)) !== 'yes') return files;
  for (const [path, { usersBlob }] of dropped) {
    // Merged only now, as the user may have edited the file while the question was open.
    const whole = await withUsersWork(repository, path, usersBlob);
    if (!whole) continue;
    const apply = (): void => writeAtomically(join(workspace.root, path), whole);
    await writeWithConsent(edits, { ...replacing(path, whole), apply });
  }
  return files;
}

/** What the task's commit would hold. */
export async function diffsOf(edits: TaskEdits): Promise<Part[]> {
  await edits.refresh();
  const unshown = edits.nestedChanges.flatMap(({ dir, own }) => own.map((path) => `${dir}/${path}`));
  return changesOnDisk(edits.task.workspace, edits.checkout, await edits.withoutUsersWork(), { unshown });
}
