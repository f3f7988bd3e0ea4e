// Another agent's edits cannot be watched as they happen. What was uncommitted when it was given the task is the
// user's, and what has changed since is the agent's.

import type { Repository } from '../../git/repository';
import { coversPath } from '../../planning/plan/plan';
import { isPlanning } from '../../proof/file-kinds';
import { RunError } from '../../system/run-error';
import type { Journal } from '../journal/journal';
import { decision } from '../ui/choices';
import { changesOnDisk } from '../workspace/file-diffs';
import type { Workspace } from '../workspace/workspace';
import type { TaskEdits } from './task-edits';

interface HandedTask {
  workspace: Workspace;
  repository: Repository;
  journal: Journal;
  key: string;
}

export async function noteHandOut({ workspace, repository, journal, key }: HandedTask): Promise<void> {
  const checkout = workspace.checkouts.of(repository);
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
  { workspace, repository, journal, key }: HandedTask,
  named: readonly string[],
): Promise<{ own: string[]; unclaimed: string[] }> {
  const before = journal.read().started[key];
  const changed = [...(await repository.uncommitted()).keys()].filter((path) => !isPlanning(path));
  const own = changed.filter((path) => named.some((entry) => coversPath(entry, path)));
  const doubtful = own.filter((path) => !before || before.includes(path));
  if (doubtful.length > 0) {
    const why = before ? 'They were already uncommitted when the task began' : 'The task was not begun with start-task';
    const diffs = await changesOnDisk(workspace, workspace.checkouts.of(repository), doubtful);
    const content = [`${why}, so they may hold your own work.`, doubtful, ...diffs];
    const labels = { commit: 'Commit them', stop: 'Stop without a commit' };
    const { action } = await workspace.ui.ask(decision('Commit these files with the task?', content, labels));
    if (action === 'stop') throw new RunError('stopped', 'Stopped. The edits are in the working tree, uncommitted.');
  }
  return { own, unclaimed: changed.filter((path) => !own.includes(path) && !before?.includes(path)) };
}

/** What has changed in a nested repository since the task was handed out. It is reported, and never committed. */
export async function adoptNestedEdits({ journal, key }: HandedTask, edits: TaskEdits): Promise<void> {
  const since = journal.read().startedAt[key] ?? 0;
  const paths = [...edits.checkout.latest.uncommitted].flatMap(([path, { nestedIn, changedAt = since }]) =>
    nestedIn && changedAt >= since ? path : [],
  );
  if (paths.length > 0) await edits.adopt(paths, { mixed: true });
}
