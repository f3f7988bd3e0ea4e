// Matches a plan, which the user may edit during its build, with the tasks that are finished.
import type { WorkItem } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { type FinishedTask, isRecordOf } from '../journal/journal';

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
