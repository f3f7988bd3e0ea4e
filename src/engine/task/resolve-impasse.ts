import { RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import type { TaskEdits } from '../ownership/task-edits';
import type { Assignment } from './assignment';
import { type Circumstances, describeImpasse, type Impasse, SetAside } from './impasse';
import { parkEdits } from './parking';

/**
 * The error that ends a stuck task when nobody chooses what to do. Under Auto the task's edits are parked first, so
 * that other plans can be built.
 */
export async function giveUp(
  assignment: Assignment,
  edits: TaskEdits,
  stuck: Impasse,
  circumstances: Circumstances,
): Promise<RunError> {
  const { workspace, step } = assignment;
  const isFailure = stuck.kind === 'out-of-attempts';
  const kind = isFailure ? 'failed' : 'waiting';
  const message = paragraphs(
    describeImpasse(stuck, circumstances),
    !isFailure &&
      `${stuck.kind === 'blocked' ? 'Mend that' : 'Correct the check'}, or run this again in a terminal or in the editor to choose a way on.`,
  );
  if (!workspace.ui.setsPlansAside) return new RunError(kind, message);
  workspace.ui.mark(step, isFailure ? 'failed' : 'waiting');
  // Edits in a worktree block no other plan, so they need no parking.
  if (workspace.root !== workspace.projectRoot) return new SetAside(kind, message);
  const dir = await parkEdits(assignment, edits);
  if (edits.changes.size > 0) return new RunError(kind, message);
  return new SetAside(
    kind,
    paragraphs(message, dir && `The task's edits are kept in ${dir}, and the next build takes them up.`),
  );
}
