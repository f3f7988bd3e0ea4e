// A task's tools may write a file only once the editor has saved it, and with the user's consent if it holds their work.
import { join } from 'node:path';
import { Denied } from '../../agent/tool';
import type { Part } from '../../frontend/questions';
import { statsOf } from '../../system/files';
import type { Ui } from '../ui/ui';
import { type DiffContext, diffParts, type FileVersions } from '../workspace/file-diffs';
import { untilSaved } from '../workspace/preconditions';
import type { TaskEdits } from './task-edits';
import { confirmOverwrite, mayChange } from './users-work';

export async function writeWithConsent(
  context: DiffContext,
  edits: TaskEdits,
  edit: FileVersions & { apply(): void },
): Promise<void> {
  const [{ ui }, { path, apply }] = [context, edit];
  const diffs = (): Part[] => diffParts(context, [edit]);
  await untilSaved(ui, path);
  let before = await edits.refresh();
  if (!before.uncommitted.has(path) && (await askedAboutIgnored(ui, edits, path, diffs)))
    before = await edits.refresh();
  // The user may go on working while a question is open.
  for (let isAllowed = false; ; before = await edits.refresh()) {
    const needsConsent: boolean = !isAllowed && edits.isUsers(path, before);
    if (!needsConsent && !ui.frontend.buffers?.isUnsaved(path)) return edits.write(path, before, apply);
    if (needsConsent && !(await mayChange(ui, path, diffs())))
      throw new Denied(`The user has uncommitted work in ${path}, and does not want it changed.`);
    isAllowed ||= needsConsent;
    await untilSaved(ui, path);
  }
}

/** A change to an ignored file would be in no diff, so the user is asked first. */
async function askedAboutIgnored(
  ui: Ui,
  { checkout, ignoredWrites }: TaskEdits,
  path: string,
  diffs: () => Part[],
): Promise<boolean> {
  const { repository, path: pathThere } = checkout.holderOf(path);
  if (ignoredWrites.has(path) || !(await repository.hidesChangesTo(pathThere))) return false;
  const exists = statsOf(join(repository.root, pathThere)) !== undefined;
  if (exists && !(await confirmOverwrite(ui, path, diffs())))
    throw new Denied(`The user does not want ${path} changed.`);
  ignoredWrites.add(path);
  return exists;
}
