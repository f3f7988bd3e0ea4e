// Another agent's edits cannot be watched as they happen. What was uncommitted when it was given the task is the
// user's, and what has changed since is the agent's.

import { coversPath } from '../../planning/plan/plan';
import { isPlanning } from '../../proof/file-kinds';
import { RunError } from '../../system/run-error';
import { changesOnDisk } from '../workspace/file-diffs';
import type { TaskEdits } from './task-edits';

export async function noteHandOut({ checkout, task: { journal, key } }: TaskEdits): Promise<void> {
  const files = [...(await checkout.checkpoint()).uncommitted];
  // Nothing stands between that agent and these files.
  checkout.keep('yours', 'before another agent was given a task', files);
  const uncommitted = files.map(([path]) => path);
  journal.update(({ started, startedAt }) => {
    started[key] = uncommitted;
    startedAt[key] = Date.now();
  });
}

/** Splits the agent's edits into those that are `named` and the rest. The user decides on any that may hold their own work. */
export async function handedInFiles(
  { task, checkout }: TaskEdits,
  named: readonly string[],
): Promise<{ own: string[]; unclaimed: string[] }> {
  const { workspace, repository, journal, key } = task;
  const before = journal.read().started[key];
  const changed = [...(await repository.uncommitted()).keys()].filter((path) => !isPlanning(path));
  const own = changed.filter((path) => named.some((entry) => coversPath(entry, path)));
  const doubtful = own.filter((path) => !before || before.includes(path));
  if (doubtful.length > 0) {
    const why = before ? 'They were already uncommitted when the task began' : 'The task was not begun with start-task';
    const diffs = await changesOnDisk(workspace, checkout, doubtful);
    const content = [`${why}, so they may hold your own work.`, doubtful, ...diffs];
    const labels = { commit: 'Commit them', stop: 'Stop without a commit' };
    const action = await workspace.ui.decide('Commit these files with the task?', content, labels);
    if (action === 'stop') throw new RunError('stopped', 'Stopped. The edits are in the working tree, uncommitted.');
  }
  return { own, unclaimed: changed.filter((path) => !own.includes(path) && !before?.includes(path)) };
}

/** What has changed in a nested repository since the task was handed out. It is reported, and never committed. */
export async function adoptNestedEdits(edits: TaskEdits): Promise<void> {
  const since = edits.task.journal.read().startedAt[edits.task.key] ?? 0;
  const paths = [...edits.checkout.latest.uncommitted].flatMap(([path, { nestedIn, changedAt = since }]) =>
    nestedIn && changedAt >= since ? path : [],
  );
  if (paths.length > 0) await edits.adopt(paths, { mixed: true });
}
