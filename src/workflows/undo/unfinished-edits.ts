// A task that was stopped rests on the commits before it, so Undo takes its edits out too.

import { openJournal, taskKey } from '../../engine/journal/journal';
import { adoptLeftovers } from '../../engine/ownership/earlier-edits';
import { TaskEdits } from '../../engine/ownership/task-edits';
import type { Run } from '../../engine/run/run';
import { undoEdits } from '../../engine/task/set-aside-edits';
import type { Repository } from '../../git/repository';
import type { Phase, PlanFile } from '../../planning/project/project';
import { listed } from '../../text/words';

/** The keys of the plans' tasks that have edits in the checkout. */
export function unfinishedTasks(repository: Repository, plans: readonly PlanFile[]): string[] {
  return Object.entries(openJournal(repository).read().edits).flatMap(([key, files]) =>
    Object.keys(files).length > 0 && plans.some(({ path }) => key.startsWith(taskKey(repository, path, ''))) ? key : [],
  );
}

/** Returns what the user is told, with a space before each sentence. */
export async function takeOutEdits(
  run: Run,
  repository: Repository,
  { scope }: Phase,
  keys: readonly string[],
): Promise<string> {
  const journal = openJournal(repository);
  let note = '';
  for (const key of keys) {
    const { subRepos } = scope.config;
    const edits = new TaskEdits({ workspace: run.workspace, repository, journal, key, subRepos, names: () => false });
    const claimed = Object.keys(journal.read().edits[key] ?? {});
    await adoptLeftovers(edits, { mayAsk: false });
    const { dir, paths } = await undoEdits({ repository, label: 'an unfinished task' }, edits);
    const left = claimed.filter((path) => !paths.includes(path) && edits.isUncommitted(path));
    if (dir) note += ` An unfinished task's edits to ${listed(paths)} were taken out, and are kept in ${dir}.`;
    if (left.length > 0) note += ` Its edits to ${listed(left)} are still there, as yours are in those files too.`;
    journal.update((data) => {
      for (const table of [data.edits, data.disputes, data.commands]) delete table[key];
    });
  }
  return note;
}
