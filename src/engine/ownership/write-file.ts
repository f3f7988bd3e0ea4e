// A task's tools may write a file only once the editor has saved it, and with the user's consent if it holds their work.
import { join } from 'node:path';
import { Denied } from '../../agent/tool';
import { statsOf } from '../../system/files';
import { diffParts, type FileVersions } from '../workspace/file-diffs';
import { untilSaved } from '../workspace/preconditions';
import type { TaskEdits } from './task-edits';

const LABELS = { yes: 'Let the task change it', no: 'Leave it alone' };
const HOLDS_WORK =
  "The task wants to change this file. Your changes stay out of the task's commit, and you are asked again if they cannot.";
const IS_IGNORED =
  'The task wants to change this file. Git ignores what is in it, so the change is in no commit. A copy of your version is kept.';

export async function writeWithConsent(edits: TaskEdits, edit: FileVersions & { apply(): void }): Promise<void> {
  const { workspace } = edits.task;
  const { ui } = workspace;
  const { path, apply } = edit;
  const allows = async (title: string, text: string): Promise<boolean> =>
    (await ui.decide(title, [text, ...diffParts(workspace, [edit])], LABELS)) === 'yes';
  await untilSaved(ui, path);
  let before = await edits.refresh();
  // A change to an ignored file would be in no diff, so the user is asked first.
  const { repository, path: pathThere } = edits.checkout.holderOf(path);
  if (!before.uncommitted.has(path) && !edits.ignoredWrites.has(path) && (await repository.hidesChangesTo(pathThere))) {
    const exists = statsOf(join(repository.root, pathThere)) !== undefined;
    if (exists && !(await allows(`Change ${path}?`, IS_IGNORED)))
      throw new Denied(`The user does not want ${path} changed.`);
    edits.ignoredWrites.add(path);
    if (exists) before = await edits.refresh();
  }
  // The user may go on working while a question is open.
  for (let isAllowed = false; ; before = await edits.refresh()) {
    const needsConsent: boolean = !isAllowed && edits.isUsers(path, before);
    if (!needsConsent && !ui.frontend.buffers?.isUnsaved(path)) return edits.write(path, before, apply);
    if (needsConsent && !(await allows(`You have uncommitted work in ${path}`, HOLDS_WORK)))
      throw new Denied(`The user has uncommitted work in ${path}, and does not want it changed.`);
    isAllowed ||= needsConsent;
    await untilSaved(ui, path);
  }
}
