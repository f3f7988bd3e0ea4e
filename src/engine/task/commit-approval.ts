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

/** `edited` means that the files changed while the user looked, so the checks no longer speak for them. */
type CommitAnswer = { way: 'commit' | 'edited' | 'discard' } | { way: 'change'; request: string };

/** Returns the next state, if the work is not to be committed as it is. What the user says costs no attempt. */
export async function objectionBeforeCommit(task: ActiveTask, attempt: Attempt): Promise<State | undefined> {
  const { workspace, step } = task.assignment;
  // Another agent's task has no builder to read a message.
  const news = (): State | undefined =>
    task.builder === 'own' && workspace.ui.inbox.hasUnread(step, 'task') ? rejected(UNREAD_MESSAGE, FREE) : undefined;
  return news() ?? (workspace.settings.holdCommits ? await objectionToDiff(task, attempt) : undefined) ?? news();
}

async function objectionToDiff(task: ActiveTask, attempt: Attempt): Promise<State | undefined> {
  const { assignment, edits } = task;
  const { workspace, step, journal, key, item } = assignment;
  const { submission } = attempt;
  const answer = await task.resumable(submission, askAboutDiff(task, submission.summary));
  if (answer.way === 'discard') {
    const { dir } = await undoEdits(assignment, edits);
    task.forgetAttempts();
    const kept = dir ? ` A copy is kept in ${dir}.` : '';
    throw new Discarded('waiting', `The work on "${item.name}" was discarded, so its next build starts afresh.${kept}`);
  }
  if (answer.way === 'change') {
    task.unreadHints.push(answer.request);
    task.giveHints();
    journal.drop(key, 'disputes');
    workspace.ui.notice(step, `You asked for a change: ${answer.request}`);
    return rejected(`The user saw the diff, and asks for a change: ${answer.request}`, FREE);
  }
  if (answer.way === 'commit') return undefined;
  return checkedAgain(attempt) ?? rejected('The user edited your files. Submit again.', FREE);
}

async function askAboutDiff({ assignment, edits, builder }: ActiveTask, summary: string): Promise<CommitAnswer> {
  const { workspace, item } = assignment;
  const diffs = await diffsOf(edits);
  if (diffs.length === 0) return { way: 'commit' };
  const shown = [...(await edits.ownedFiles())].map(([path, { hash }]) => ({ path, hash }));
  const content: Content[] = [
    summary,
    ...diffs.map((part) => (part.type === 'diff' ? { ...part, editableIn: workspace.root } : part)),
    { type: 'input', id: 'request', label: 'To have it changed, say how', lines: 2 },
  ];
  const question = gate(`Commit this? ${item.name}`, content, {
    commit: 'Commit',
    change: { label: 'Change it', needs: 'request' },
    later: NOT_NOW,
    // Another agent's edits are not ours to take out.
    ...(builder === 'own' && { discard: { label: 'Discard', leaves: true } }),
  });
  const { action, values } = await workspace.ui.ask(question);
  if (action === 'later') throw new RunError('waiting', `The commit of "${item.name}" waits for your yes.`);
  const now = await edits.ownedFiles();
  const edited = shown.flatMap(({ path, hash }) => (now.get(path)?.hash === hash ? [] : path));
  edits.acceptEdits(edited);
  if (action === 'change') return { way: 'change', request: values.request?.trim() ?? '' };
  if (action === 'discard') return { way: 'discard' };
  return { way: edited.length > 0 ? 'edited' : 'commit' };
}
