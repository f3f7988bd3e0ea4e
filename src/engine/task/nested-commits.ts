// Commits a task's edits in the nested repositories that the project lists, and says plainly what was not committed.
import type { CommitText } from '../../git/commit-message';
import { listed } from '../../text/words';
import type { NestedChange, TaskEdits } from '../ownership/task-edits';
import { commitInProjectStyle, MAX_REFORMATS } from '../saving/committing';

export const NESTED_COMMIT_MARK = 'Committed in ';

/** Returns a sentence for each thing that happened. */
export async function commitNestedEdits(edits: TaskEdits, text: CommitText): Promise<string[]> {
  const notes: string[] = [];
  if (edits.nestedPaths.length > 0) await edits.refresh();
  for (const change of edits.nestedChanges) {
    const { dir, own, shared } = change;
    const notCommitted = (paths: readonly string[], why: string): string =>
      `Changed in ${dir}, a repository of its own, and not committed: ${listed(paths, 20)}. ${why}`;
    if (!edits.subRepos.includes(dir)) {
      const advice = 'Commit that yourself, or list the folder under planning.sub_repos in config.json.';
      notes.push(notCommitted([...own, ...shared], advice));
      continue;
    }
    if (shared.length > 0) notes.push(notCommitted(shared, "The task's changes there cannot be told from yours."));
    if (own.length > 0) notes.push(await commitIn(edits, change, text));
  }
  return notes;
}

async function commitIn(edits: TaskEdits, { dir, repository, own }: NestedChange, text: CommitText): Promise<string> {
  const { workspace, repository: project } = edits.task;
  await repository.assertCanCommit();
  const hadMoved = (await project.uncommitted([dir])).has(dir);
  const files = own.map((path) => ({ path }));
  for (let reformats = 0; ; reformats++) {
    const result = await commitInProjectStyle(workspace, repository, files, text, { job: edits });
    if ('commit' in result) {
      // For a submodule, the project's commit then points at the new one.
      if (!hadMoved && (await project.uncommitted([dir])).has(dir)) await edits.adopt([dir]);
      const advice = (await repository.branch())
        ? ''
        : ` ${dir} is on no branch, so make one there to keep that commit.`;
      return `${NESTED_COMMIT_MARK}${dir} as ${result.commit.slice(0, 7)}: ${listed(own, 20)}.${advice}`;
    }
    if (result.cause !== 'reformatted' || reformats === MAX_REFORMATS)
      return `Changed in ${dir} and not committed, as a hook there refused: ${listed(own, 20)}. ${result.rejected}`;
  }
}
