// Matches a plan, which the user may edit during its build, with the tasks that are finished.
import { declaredFor } from '../../planning/plan/declarations';
import type { Plan } from '../../planning/plan/plan';
import { type WorkItem, workItems } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { type Check, mustKeepPassing } from '../../planning/verify/check';
import { callsTestRunner, isTestPath } from '../../planning/verify/test-paths';
import { wasRun } from '../../proof/check-run';
import { type FinishedTask, isRecordOf } from '../journal/journal';
import { checksOf } from '../journal/proposals';
import type { PlanProgress, TaskText } from '../task/assignment';
import { pendingIn } from './pending-tasks';

interface Progress {
  finished: readonly FinishedTask[];
  /** Whether an earlier run built this task. */
  isBuilt(item: WorkItem): boolean;
  /** The item is a fix after a checkpoint, and not in the plan. */
  isFix: boolean;
}

/**
 * Returns the first item whose current text has not been built, and updates `finished` in place. Finished tasks are
 * matched by text and renumbered. Stale records are removed: the item's own, if it made no commit, and the checkpoints
 * and fixes from the item onwards.
 */
export function nextItem(items: readonly WorkItem[], finished: FinishedTask[]): WorkItem | undefined {
  const unmatched = [...finished];
  const [next] = items.filter(({ number, text }) => {
    const at = unmatched.findIndex((task) => isRecordOf(task, fingerprintOf(text)));
    for (const task of at < 0 ? [] : unmatched.splice(at, 1)) task.number = number;
    return at < 0;
  });
  if (!next) return undefined;
  const isOutdated = (task: FinishedTask): boolean =>
    task.outcome === 'confirmed' || task.isFix
      ? (task.number ?? 0) >= next.number
      : unmatched.includes(task) && task.name === next.name && !task.commit;
  finished.splice(0, finished.length, ...finished.filter((task) => !isOutdated(task)));
  return next;
}

export function planTaskText(content: Plan, known: WorkItem, { finished, isBuilt, isFix }: Progress): TaskText {
  const items = workItems(content);
  const found = byNameOrNumber(known, items);
  const item = isFix || !found ? known : { ...found, number: known.number };
  const named = [...item.files, ...content.filesModified.map(({ text }) => text)];
  const hasWorkLeft = items.some((later) => later.number > item.number && !later.task?.checkpoint && !isBuilt(later));
  const declared = isFix
    ? { type: 'fix', files: named.filter((path) => !isTestPath(path)) }
    : { ...declaredFor(content, item.task), testFirst: writesTestsFirst(content, item) };
  const plan = { ...progressOf(content, finished), isLastTask: !hasWorkLeft };
  return { item, fingerprint: fingerprintOf(item.text), declared, named, plan };
}

/** The plan as its finished tasks have left it. */
export function progressOf(content: Plan, finished: readonly FinishedTask[]): PlanProgress {
  const items = workItems(content);
  // A later task may have ended an earlier one's check, because the plan or the user said so.
  const failsSince = (command: string, index: number): boolean =>
    finished
      .slice(index + 1)
      .some(
        ({ evidence }) =>
          !evidence?.pending && evidence?.checks.some((check) => check.command === command && check.after === 'failed'),
      );
  return {
    isLastTask: true,
    followsTestFirst: finished
      .flatMap((task) => itemOf(task, items) ?? [])
      .some((item) => writesTestsFirst(content, item)),
    earlier: finished.flatMap((task, index) =>
      lastingChecks(task, items).flatMap((check) =>
        failsSince(check.command, index) ? [] : { check, task: task.name },
      ),
    ),
    pending: pendingIn(finished),
  };
}

/** A task's number goes stale when the user inserts or moves tasks during the build. */
function itemOf(task: FinishedTask, items: readonly WorkItem[]): WorkItem | undefined {
  return items.find(({ text }) => isRecordOf(task, fingerprintOf(text))) ?? byNameOrNumber(task, items);
}

function byNameOrNumber(task: { name: string; number?: number }, items: readonly WorkItem[]): WorkItem | undefined {
  const sameName = items.filter(({ name }) => name === task.name);
  return sameName.length === 1 ? sameName[0] : items.find(({ number }) => number === task.number);
}

/** A check that expects its tests to fail says so too. */
function writesTestsFirst(content: Plan, { task, verification }: WorkItem): boolean {
  const expectsFailure = verification.checks.some((check) => !mustKeepPassing(check) && callsTestRunner(check.command));
  return expectsFailure || declaredFor(content, task).testFirst === true;
}

/** The checks that a finished task passed, as the plan now has them. */
function lastingChecks(task: FinishedTask, items: readonly WorkItem[]): Check[] {
  const item = itemOf(task, items);
  // The user may have chosen to commit the task despite a check that failed or could not run.
  const hadOpenCheck = task.checks.some(
    (result) => result.source !== 'project' && (result.outcome === 'failed' || !wasRun(result)),
  );
  if (!item || task.skipped || hadOpenCheck) return [];
  return [...(item.task?.checkpoint ? [] : item.verification.checks), ...checksOf(task.proposed ?? [])].filter(
    mustKeepPassing,
  );
}
