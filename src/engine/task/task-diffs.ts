import type { Part } from '../../frontend/questions';
import { changesWithoutUsersWork } from '../ownership/claims';
import type { TaskEdits } from '../ownership/task-edits';
import { changesOnDisk } from '../workspace/file-diffs';
import type { Assignment } from './assignment';

/** What the task's commit would hold. */
export async function diffsOf({ workspace, repository }: Assignment, edits: TaskEdits): Promise<Part[]> {
  await edits.refresh();
  const files = await changesWithoutUsersWork(repository, edits.uncommittedClaims);
  const unshown = edits.nestedChanges.flatMap(({ dir, own }) => own.map((path) => `${dir}/${path}`));
  return changesOnDisk(workspace, edits.checkout, files, { unshown });
}
