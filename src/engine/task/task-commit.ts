// Commits a task's files, and records it in the journal first.

import type { CheckResult } from '../../frontend/events';
import type { Evidence } from '../../frontend/evidence';
import type { CommitText } from '../../git/commit-message';
import type { Entry } from '../../git/staging';
import { fenced } from '../../text/template';
import { clip, listed, oneLine } from '../../text/words';
import type { FinishedTask, TaskRecord } from '../journal/journal';
import type { Submission } from '../journal/submission';
import { trailerOf } from '../journal/trailers';
import { filesToCommit } from '../ownership/files-to-commit';
import type { TaskEdits } from '../ownership/task-edits';
import { commitInProjectStyle } from '../saving/committing';
import type { Assignment } from './assignment';
import { commitNestedEdits } from './nested-commits';
import type { PinnedHead } from './pinned-head';

const KEPT_OUTPUT = 1500;
export const UNVERIFIED_MARK = 'Unverified: ';
export const PENDING_MARK = "Pending: the project's tests run after the plan's last task.";

/** What is known of a task's work when it ends. */
export interface Outcome extends Pick<TaskRecord, 'model' | 'proposed' | 'corrections' | 'formerFaults'> {
  submission: Submission;
  checks: CheckResult[];
  evidence?: Evidence;
  /** What the user decided on the way. */
  decisions: readonly string[];
  notes: readonly string[];
}

export interface Refused {
  fault: string;
  costsNoAttempt?: boolean;
  /** The files have changed since the checks ran. `rewritten` names them if a git hook did it. */
  needsChecksAgain?: boolean;
  rewritten?: readonly string[];
}

export function recordOf(
  { item, fingerprint }: Assignment,
  edits: TaskEdits,
  outcome: Outcome,
  paths: readonly string[],
): TaskRecord {
  const { submission, checks, evidence, decisions, notes, ...rest } = outcome;
  const { changes } = edits;
  return {
    ...rest,
    name: item.name,
    fingerprint,
    outcome: evidence?.verdict === 'verified' ? 'verified' : 'unverified',
    evidence,
    isPending: evidence?.pending,
    summary: submission.summary,
    checks: checks.map((check) => ({ ...check, output: clip(check.output, KEPT_OUTPUT) })),
    created: paths.filter((path) => changes.get(path) === 'new'),
    modified: paths.filter((path) => changes.get(path) !== 'new'),
    deviations: [...(submission.deviations ?? []), ...notes],
    deferred: submission.deferred ?? [],
    decisions: [...decisions, ...(submission.decisions ?? [])],
    blockers: submission.blockers,
  };
}

/** If `waiting` ends the run, the next run takes up this submission without asking the model again. */
export function resumableWait<T>(
  { journal, key, fingerprint }: Assignment,
  submission: Submission,
  waiting: Promise<T>,
): Promise<T> {
  return waiting.catch((error: unknown) => {
    journal.update(({ disputes }) => {
      disputes[key] = { fingerprint, submission: { ...submission, dispute: undefined } };
    });
    throw error;
  });
}

/** `checked` are the changes that the checks saw. Without them, whatever the files and the hooks give is committed. */
export async function commitWork(
  assignment: Assignment,
  edits: TaskEdits,
  outcome: Outcome,
  head: PinnedHead,
  checked: readonly Entry[] | undefined,
): Promise<{ finished: FinishedTask } | Refused> {
  const { workspace, repository, journal, key, step } = assignment;
  const text = commitTextOf(assignment, outcome);
  const orWait = <T>(commit: Promise<T>): Promise<T> => resumableWait(assignment, outcome.submission, commit);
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
  notes.push(
    ...outcome.notes,
    ...workspace.ui.inbox.readBy(step, 'task').map((text) => `Steered by the user: ${text}`),
  );
  const record = { ...recordOf(assignment, edits, { ...outcome, notes }, paths), parent: head.commit };
  journal.update(({ tasks }) => {
    tasks[key] = record;
  });
  workspace.approvals.noteModelCode();
  const made =
    files.length > 0
      ? await orWait(
          commitInProjectStyle(workspace, repository, files, text, { on: head.position, checked, job: edits }),
        )
      : undefined;
  if (made && 'rejected' in made) {
    // What a hook has added to the commit belongs to it.
    if (made.rewritten) await edits.adoptOutput((path) => made.rewritten?.includes(path) === true);
    workspace.ui.notice(
      step,
      made.cause === 'reformatted'
        ? 'A git hook reformatted the files, so they are checked again.'
        : `Git refused the commit: ${made.rejected}`,
    );
    return {
      fault: `The checks passed, but git or one of its hooks refused the commit:\n\n${fenced(made.rejected)}`,
      ...(made.cause === 'reformatted' && { needsChecksAgain: true, rewritten: made.rewritten ?? paths }),
    };
  }
  journal.update(({ edits: claims, disputes, changeRequests, inspections }) => {
    for (const table of [claims, disputes, changeRequests, inspections]) delete table[key];
  });
  if (outcome.evidence) workspace.ui.show(step, { type: 'evidence', evidence: outcome.evidence });
  workspace.ui.show(
    step,
    made
      ? { type: 'changes', commit: made.commit, paths }
      : {
          type: 'notice',
          text:
            nestedNotes.length > 0
              ? "The project's own repository has no commit for this task."
              : 'Nothing changed, so there is no commit.',
        },
  );
  return { finished: { ...record, commit: made?.commit } };
}

function commitTextOf(
  { key, commitPrefix, item, fingerprint }: Assignment,
  { submission, evidence }: Outcome,
): CommitText {
  const mark = evidence?.pending ? PENDING_MARK : `${UNVERIFIED_MARK}the checks did not prove this change.`;
  const caveat = evidence?.verdict === 'verified' ? [] : [mark];
  return {
    header: `${commitPrefix}: ${oneLine(item.name, 100)}`,
    body: [submission.summary, ...caveat],
    trailer: trailerOf(key, fingerprint),
  };
}
