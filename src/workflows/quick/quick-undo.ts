import type { Run } from '../../engine/run/run';
import { withQuickRow } from '../../planning/edit/quick-row';
import { planTitle, readPlan } from '../../planning/plan/plan';
import type { Phase } from '../../planning/project/project';
import type { QuickPlace } from '../../planning/project/quick-task';
import { todos } from '../../planning/project/side-work';
import { withFrontmatter } from '../../text/frontmatter';
import { today } from '../../text/words';
import { quickBranchFor } from '../branches/quick-branches';
import { matchingTodo, reopenTodo } from '../capture/todos';
import { quickFile, requestOf } from './request';

/** A quick task that is undone whole is closed, as nobody means to build it again. Undone in part, it is unfinished. */
export function recordQuickUndo(
  run: Run,
  { place, phase }: { place: QuickPlace; phase: Phase },
  subject: string,
  isWhole: boolean,
): Promise<void> {
  const { plans, scope, verificationPath } = phase;
  const project = run.planning.project();
  const plan = plans[0] && readPlan(project.documents, plans[0].path);
  const description = (plan && planTitle(plan)) || phase.name;
  const closed = todos(project, scope).flatMap(({ path, title, open }) => (open ? [] : { path, title, open: true }));
  const todo = plan && matchingTodo(closed, requestOf(plan));
  const summary = withFrontmatter(
    { status: 'undone', undone: today() },
    `\n# ${description}\n\nThe commits of this task were reverted.\n`,
  );
  const files = new Map([[plans[0]?.summaryPath ?? quickFile(place, 'SUMMARY'), isWhole ? summary : null]]);
  if (verificationPath) files.set(verificationPath, null);
  return run.planning.save({ subject: `docs: undo ${subject}`, scope: scope.config }, async (writer) => {
    const row = { ...place, description, date: today(), commit: '', status: isWhole ? 'Undone' : 'Partial' };
    if (todo) await reopenTodo(writer, project, todo);
    // A task's row is written only once it is on the base branch.
    const isOnOwnBranch = (await run.workspace.lock.repository?.branch()) === quickBranchFor(place.dir);
    if (scope.statePath && !isOnOwnBranch) await writer.edit(scope.statePath, (text) => withQuickRow(text, row));
    // Last, as the summary tells a resumed Undo that nothing is left to do.
    await writer.apply(files);
  });
}
