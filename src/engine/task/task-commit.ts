// Commits a task's files, and records it in the journal first.

import type { Evidence } from '../../frontend/evidence';
import type { CommitText } from '../../git/commit-message';
import type { RunError } from '../../system/run-error';
import { fenced, paragraphs } from '../../text/template';
import { listed, oneLine } from '../../text/words';
import { UNREAD_MESSAGE } from '../jobs/policy';
import type { Submission } from '../journal/submission';
import { commitsPlanning, trailerOf } from '../journal/trailers';
import { filesToCommit } from '../ownership/files-to-commit';
import { commitInProjectStyle, MAX_REFORMATS } from '../saving/committing';
import type { ActiveTask } from './active-task';
import type { Assignment } from './assignment';
import { approveCommit } from './commit-approval';
import { Discarded } from './impasse';
import { commitNestedEdits } from './nested-commits';
import { undoEdits } from './set-aside-edits';
import { type Attempt, type Judged, rejected, type State } from './states';

export const UNVERIFIED_MARK = 'Unverified: ';
export const PENDING_MARK = "Pending: the project's tests run after the plan's last task.";

/** The user may first want to see the diff. What they say then costs no attempt. */
async function objectionBeforeCommit(task: ActiveTask, attempt: Attempt): Promise<State | undefined> {
  const { assignment, edits } = task;
  const { workspace, step, journal, key } = assignment;
  const { submission } = attempt;
  const free = { costsNoAttempt: true };
  // Another agent's task has no builder to read a message, and its edits are not ours to take out.
  const isOwn = task.builder.kind === 'own';
  const news = (): State | undefined =>
    isOwn && workspace.ui.inbox.hasUnread(step, 'task') ? rejected(UNREAD_MESSAGE, free) : undefined;
  const earlierNews = news();
  if (earlierNews) return earlierNews;
  const answer = await task.resumable(submission, approveCommit(assignment, edits, submission.summary, isOwn));
  if (answer.way === 'discard') throw await discard(task);
  if (answer.way === 'edited')
    return checkedAgain(attempt) ?? rejected('The user edited your files. Submit again.', free);
  if (answer.way === 'change') {
    task.unreadHints.push(answer.request);
    task.giveHints();
    journal.update(({ disputes }) => delete disputes[key]);
    workspace.ui.notice(step, `You asked for a change: ${answer.request}`);
    return rejected(`The user saw the diff, and asks for a change: ${answer.request}`, free);
  }
  return news();
}

async function discard({ assignment, edits }: ActiveTask): Promise<RunError> {
  const { dir } = await undoEdits(assignment, edits);
  forgetAttempts(assignment);
  return new Discarded(
    'waiting',
    `The work on "${assignment.item.name}" was discarded, so its next build starts afresh.${dir ? ` A copy is kept in ${dir}.` : ''}`,
  );
}

function forgetAttempts({ journal, key }: Assignment): void {
  journal.update(({ disputes, changeRequests, inspections }) => {
    for (const table of [disputes, changeRequests, inspections]) delete table[key];
  });
}

/** For files that have changed since their checks ran. Undefined if that has happened too often. */
function checkedAgain({ submission, rechecks }: Attempt, rewritten?: readonly string[]): State | undefined {
  const attempt = { submission: { ...submission, contest: undefined }, rechecks: rechecks + 1, rewritten };
  return rechecks < MAX_REFORMATS ? { kind: 'observe', attempt } : undefined;
}

export async function commitWork(task: ActiveTask, attempt: Attempt, judged: Judged, isForced = false): Promise<State> {
  const objection = await objectionBeforeCommit(task, attempt);
  if (objection) return objection;
  const { assignment, edits, head } = task;
  const { workspace, repository, journal, key, step } = assignment;
  const { submission } = attempt;
  const { evidence, candidate } = judged;
  const wasChecked =
    !isForced && evidence.rules.some(({ rule, result }) => rule === 'self-contained' && result === 'held');
  // Without these, whatever the files and the hooks give is committed.
  const checked = wasChecked ? candidate.changes.map(({ entry }) => entry) : undefined;
  const text = await commitTextOf(assignment, submission, evidence);
  const orWait = <T>(commit: Promise<T>): Promise<T> => task.resumable(submission, commit);
  const nestedNotes = await orWait(commitNestedEdits(assignment, edits, text));
  const files = await filesToCommit(workspace, repository, edits);
  edits.acceptEdits(files.flatMap(({ path, mixed }) => (mixed ? path : [])));
  if (files.length === 0) await head.assertUnmoved();
  await repository.assertCanCommit();
  const paths = files.map(({ path }) => path);
  const left = {
    'Written but not committed, as git ignores it': [...edits.ignoredWrites],
    'Changed while a check ran but not committed, as the task does not name it': edits.changedByChecks,
  };
  const notes = Object.entries(left).flatMap(([why, names]) => (names.length > 0 ? `${why}: ${listed(names)}.` : []));
  notes.push(...nestedNotes);
  for (const note of notes) workspace.ui.notice(step, note);
  const record = { ...task.record(submission, judged, paths, notes), parent: head.commit };
  journal.update(({ tasks }) => {
    tasks[key] = record;
  });
  workspace.approvals.noteModelCode();
  const expected = { on: head.position, checked, job: edits };
  const made =
    files.length > 0 ? await orWait(commitInProjectStyle(workspace, repository, files, text, expected)) : undefined;
  if (made && 'rejected' in made) {
    // What a hook has added to the commit belongs to it.
    if (made.rewritten) await edits.adoptOutput((path) => made.rewritten?.includes(path) === true);
    workspace.ui.notice(
      step,
      made.cause === 'reformatted'
        ? 'A git hook reformatted the files, so they are checked again.'
        : `Git refused the commit: ${made.rejected}`,
    );
    const summary = 'The checks passed, but git or one of its hooks refused the commit';
    const again = made.cause === 'reformatted' ? checkedAgain(attempt, made.rewritten ?? paths) : undefined;
    return again ?? rejected(`${summary}:\n\n${fenced(made.rejected)}`, { summary: `${summary}.` });
  }
  forgetAttempts(assignment);
  edits.forget();
  workspace.ui.show(step, { type: 'evidence', evidence });
  if (made) workspace.ui.show(step, { type: 'changes', commit: made.commit, paths });
  else if (nestedNotes.length > 0)
    workspace.ui.notice(step, "The project's own repository has no commit for this task.");
  else workspace.ui.notice(step, 'Nothing changed, so there is no commit.');
  return { kind: 'finished', task: { ...record, commit: made?.commit } };
}

async function commitTextOf(
  { workspace, repository, key, commit, item, fingerprint, config }: Assignment,
  { summary, subject = item.name, type: chosen }: Submission,
  evidence: Evidence,
): Promise<CommitText> {
  const mark = evidence.pending ? PENDING_MARK : `${UNVERIFIED_MARK}the checks did not prove this change.`;
  const caveat = evidence.verdict === 'verified' ? [] : [mark];
  const type = (!config.git.commitType && chosen) || commit.type;
  const [title, trailer] = [oneLine(subject, 100), trailerOf(key, fingerprint)];
  return (await commitsPlanning(workspace.lock.repository ?? repository, config))
    ? { header: `${type}(${commit.scope}): ${title}`, body: [summary, ...caveat], trailer }
    : { header: `${type}: ${title}`, body: [summary], privateFooter: paragraphs(...caveat, trailer.usual) };
}
