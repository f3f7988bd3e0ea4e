// Debug for a task that failed its check. The fix is that task's own work, so the plan's build makes and commits it.

import { nextStage, type Run } from '../../engine/run/run';
import { selectPlan, selectQuickTask } from '../../engine/run/select';
import { allPassed, runChecks } from '../../engine/shell/checking';
import { planAt } from '../../planning/project/lookup';
import type { PlanFile, Project } from '../../planning/project/project';
import { RunError } from '../../system/run-error';
import { build } from '../build/build';
import { quick } from '../quick/quick';
import type { CaseFile } from './case-file';
import { ensureDiagnosed } from './investigation';

interface StuckPlan {
  plan: PlanFile;
  isQuick: boolean;
}

export function stuckPlan(project: Project, name: string): StuckPlan {
  const ofQuickTask = selectQuickTask(project, name)?.phase.plans[0];
  const plan = ofQuickTask ?? selectPlan(project.phases, name).plan;
  if (plan.done) throw new RunError('bad-input', `Plan ${plan.id} is built, so none of its tasks waits for a fix.`);
  return { plan, isQuick: ofQuickTask !== undefined };
}

/** The check says whether it is fixed, so the user is not asked. */
export async function finishPlan(run: Run, file: CaseFile, { plan, isQuick }: StuckPlan): Promise<true> {
  run.jobs.notes.push(
    `The check belongs to the first unfinished task of ${plan.path}. Any uncommitted edits to that task's files are its earlier attempts.`,
  );
  await ensureDiagnosed(run, file, 'investigate');
  const { hypothesis = '', fix_rationale = '' } = file.read('Reasoning Checkpoint');
  run.jobs.notes.pop();
  run.jobs.notes.push(
    `A task of this plan has failed before, and an investigation found why: ${hypothesis}\n\nThe fix that it suggests: ${fix_rationale}`,
  );
  const verification = await (isQuick ? quick : build).perform(nextStage(run), { plan: plan.path });
  await file.update('Resolution', { fix: `${fix_rationale} (built as part of ${plan.id})`, verification });
  // The user may have skipped the task, or committed it with its check still failing.
  const project = run.planning.project();
  const built = isQuick ? selectQuickTask(project, plan.path)?.phase.plans[0] : planAt(project, plan.path)?.plan;
  if (built?.outcome === 'done') return true;
  const { failing_check: command = '' } = file.read('Symptoms');
  const confirm = () => runChecks(run.workspace, 'confirm', [{ command, expect: {} }]);
  if (command && allPassed(await run.ui.perform('confirm', 'Run the check again', confirm))) return true;
  await file.set('status', 'investigating');
  throw new RunError('failed', `${verification} Nothing shows that the fault is gone, so ${file.path} stays open.`);
}
