// Commits a task's files, and records it in the journal first.

import type { Evidence } from '../../frontend/evidence';
import type { CommitText } from '../../git/commit-message';
import { fenced, paragraphs } from '../../text/template';
import { listed, oneLine } from '../../text/words';
import type { Submission } from '../journal/submission';
import { commitsPlanning, trailerOf } from '../journal/trailers';
import { filesToCommit } from '../ownership/files-to-commit';
import { commitInProjectStyle } from '../saving/committing';
import type { ActiveTask } from './active-task';
import type { Assignment } from './assignment';
import { objectionBeforeCommit } from './commit-approval';
import { commitNestedEdits } from './nested-commits';
import { checkedAgain, rejected, type State, type StateOf } from './states';

export const UNVERIFIED_MARK = 'Unverified: ';
export const PENDING_MARK = "Pending: the project's tests run after the plan's last task.";

export async function commitWork(task: ActiveTask, { attempt, judged, isForced }: StateOf<'commit'>): Promise<State> {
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
  const nestedNotes = await orWait(commitNestedEdits(edits, text));
  const files = await filesToCommit(edits);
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
  journal.set('tasks', key, record);
  workspace.approvals.hasModelCode = true;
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
  task.forgetAttempts();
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
