// With the setting `holdCommits`, the user sees a task's diff before it is committed.

import { RunError } from '../../system/run-error';
import { UNREAD_MESSAGE } from '../jobs/policy';
import { diffsOf } from '../ownership/files-to-commit';
import { type Content, gate, NOT_NOW } from '../ui/choices';
import type { ActiveTask } from './active-task';
import { Discarded } from './impasse';
import { undoEdits } from './set-aside-edits';
import { type Attempt, checkedAgain, rejected, type State } from './states';

const FREE = { costsNoAttempt: true };

/** Returns the next state, if the work is not to be committed as it is. What the user says costs no attempt. */
export async function objectionBeforeCommit(task: ActiveTask, attempt: Attempt): Promise<State | undefined> {
  const { workspace, step } = task.assignment;
  // Another agent's task has no builder to read a message.
  const news = (): State | undefined =>
    task.builder === 'own' && workspace.ui.inbox.hasUnread(step, 'task') ? rejected(UNREAD_MESSAGE, FREE) : undefined;
  return news() ?? (workspace.settings.holdCommits ? await askAboutDiff(task, attempt) : undefined) ?? news();
}

async function askAboutDiff(task: ActiveTask, attempt: Attempt): Promise<State | undefined> {
  const { assignment, edits } = task;
  const { workspace, step, journal, key, item } = assignment;
  const { submission } = attempt;
  const diffs = await diffsOf(edits);
  if (diffs.length === 0) return undefined;
  const shown = [...(await edits.ownedFiles())].map(([path, { hash }]) => ({ path, hash }));
  const content: Content[] = [
    submission.summary,
    ...diffs.map((part) => (part.type === 'diff' ? { ...part, editableIn: workspace.root } : part)),
    { type: 'input', id: 'request', label: 'To have it changed, say how', lines: 2 },
  ];
  const question = gate(`Commit this? ${item.name}`, content, {
    commit: 'Commit',
    change: { label: 'Change it', needs: 'request' },
    later: NOT_NOW,
    // Another agent's edits are not ours to take out.
    ...(task.builder === 'own' && { discard: { label: 'Discard', leaves: true } }),
  });
  const { action, values } = await task.resumable(submission, workspace.ui.ask(question));
  if (action === 'later') {
    task.keepForNextRun({ ...submission, dispute: undefined });
    throw new RunError('waiting', `The commit of "${item.name}" waits for your yes.`);
  }
  const now = await edits.ownedFiles();
  const edited = shown.flatMap(({ path, hash }) => (now.get(path)?.hash === hash ? [] : path));
  edits.acceptEdits(edited);
  if (action === 'discard') {
    const { dir } = await undoEdits(assignment, edits);
    task.forgetAttempts();
    const kept = dir ? ` A copy is kept in ${dir}.` : '';
    throw new Discarded('waiting', `The work on "${item.name}" was discarded, so its next build starts afresh.${kept}`);
  }
  if (action === 'change') {
    const request = values.request?.trim() ?? '';
    task.unreadHints.push(request);
    task.giveHints();
    journal.drop(key, 'disputes');
    workspace.ui.notice(step, `You asked for a change: ${request}`);
    return rejected(`The user saw the diff, and asks for a change: ${request}`, FREE);
  }
  // The checks no longer speak for files that changed while the user looked.
  if (edited.length === 0) return undefined;
  return checkedAgain(attempt) ?? rejected('The user edited your files. Submit again.', FREE);
}
