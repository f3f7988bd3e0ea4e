// A file that changes during a command may have been saved by the user just then. It is the task's only if the plan,
// the command or the builder's report names it, or the user says so.

import { listed } from '../../text/words';
import type { Submission } from '../journal/submission';
import type { TaskEdits } from '../ownership/task-edits';
import { gate } from '../ui/choices';
import { changesOnDisk } from '../workspace/file-diffs';
import { namesFile } from '../workspace/writer';
import type { ActiveTask } from './active-task';
import { type Assignment, isNamedBy } from './assignment';

export function unexplainedAmong(assignment: Assignment, edits: TaskEdits, paths: readonly string[]): string[] {
  const { workspace } = assignment;
  // Nobody else works in a worktree.
  if (workspace.root !== workspace.projectRoot) return [];
  return paths.filter((path) => edits.unexplained.has(path) && !isNamedBy(assignment, path));
}

/** Whether the builder's report names the file. For a new one, a folder that holds it will do. */
export function isDeclaredIn(submission: Submission | undefined, { checkout }: TaskEdits, path: string): boolean {
  const text = submission?.deviations?.join('\n') ?? '';
  const isNew = checkout.latest.uncommitted.get(path)?.change === 'new';
  const folders = (isNew ? text : '').match(/[\w@.-]+(?:\/[\w@.-]+)*\/|[\w@.-]+(?:\/[\w@.-]+)+/g) ?? [];
  return (
    namesFile(text, path) ||
    folders.some((folder) => path.startsWith(folder.replace(/^\.\//, '').replace(/[./]*$/, '/')))
  );
}

export async function settleUnexplained({ assignment, edits }: ActiveTask, submission?: Submission): Promise<void> {
  const { workspace } = assignment;
  // A deletion has a question of its own.
  const changed = [...edits.changes].flatMap(([path, change]) => (change === 'deleted' ? [] : path));
  const nested = edits.nestedChanges.flatMap(({ dir, own }) =>
    edits.subRepos.includes(dir) ? own.map((path) => `${dir}/${path}`) : [],
  );
  const paths = unexplainedAmong(assignment, edits, [...changed, ...nested]).filter(
    (path) => !isDeclaredIn(submission, edits, path),
  );
  if (paths.length === 0) return;
  if (workspace.ui.frontend.approvesCommands) {
    edits.leaveOut(paths);
    return workspace.ui.noticeHere(
      `Left out of the commit, as it changed while a command ran, and neither the plan nor the builder names it: ${listed(paths, 20)}.`,
      { lasts: true },
    );
  }
  const text = 'These files changed while a command ran. Neither the plan nor the builder names them.';
  const labels = { commit: 'Yes, commit them with it', leave: 'No, they are mine' };
  const content = [text, paths, ...(await changesOnDisk(workspace, edits.checkout, paths))];
  const { action } = await workspace.ui.ask(gate('Are these changes part of the task?', content, labels));
  for (const path of paths) edits.unexplained.delete(path);
  if (action === 'leave') edits.disown(paths);
}
