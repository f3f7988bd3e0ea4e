import type { Repository } from '../../git/repository';
import { readPlan } from '../../planning/plan/plan';
import { proofsOf } from '../../planning/project/built-proofs';
import { digestOf } from '../../planning/project/file-digest';
import { planAt } from '../../planning/project/lookup';
import { proofKey } from '../../planning/project/proof-results';
import { recordSightings } from '../../store/proof-store';
import { orUndefined, RunError } from '../../system/run-error';
import { type FinishedTask, openJournal, settlePlan } from '../journal/journal';
import type { Run } from '../run/run';
import { stepOf } from './build-plan';
import { filesOfPlans } from './plan-files';
import { renderSummary, summaryPathFor } from './summary';
import type { PlanToBuild } from './task-brief';

/** Rereads the project, so that each plan sees the summaries of the plans built before it. */
export function loadPlanToBuild(run: Run, path: string): PlanToBuild {
  const project = run.planning.project();
  const found = planAt(project, path);
  if (!found) throw new RunError('failed', `${path} was removed during the build.`);
  return { ...found, workspace: run.workspace, project, content: readPlan(project.documents, path) };
}

export async function recordPlan(
  run: Run,
  repository: Repository,
  setting: PlanToBuild,
  tasks: readonly FinishedTask[],
): Promise<void> {
  const { plan, phase } = setting;
  const saving = {
    subject: `docs(${plan.id}): complete plan`,
    scope: phase.scope.config,
    step: stepOf(setting, 'summary'),
    progress: { phase, activity: `Built plan ${plan.id}` },
  };
  await run.planning.save(saving, async (writer) => {
    const edited = await writer.adoptChecks(plan.path);
    const text = `The checks that you corrected in ${plan.path} go with the summary.`;
    if (edited.length > 0) run.ui.show(saving.step, { type: 'notice', text, lasts: true });
    const noted = tasks.map((task) => {
      const own = edited.filter(({ number }) => number === task.number && !task.isFix);
      const byHand = own.map(({ was, now }) => ({ was, now, why: 'They edited the plan.' }));
      return { ...task, corrections: [...(task.corrections ?? []), ...byHand] };
    });
    await writer.write(summaryPathFor(setting), renderSummary(setting, noted));
  });
  settlePlan(openJournal(repository), repository, plan.path);
  // The plan is built, whether or not this can be kept.
  orUndefined(() => recordProofsSeen(run, plan.path, tasks));
}

/** Each task runs the earlier ones' checks too, so the last one saw the plan's proofs on its finished work. */
function recordProofsSeen({ root, planning }: Run, path: string, tasks: readonly FinishedTask[]): void {
  const project = planning.project();
  const plan = planAt(project, path)?.plan;
  if (!plan) return;
  const { checks = [], rules = [] } = tasks.findLast(({ evidence }) => evidence)?.evidence ?? {};
  // An earlier check whose tests the suite names is not run again by itself.
  const suiteHasPassed =
    checks.some(({ source, after }) => source === 'suite' && after === 'passed') &&
    rules.every(({ rule, result }) => result === 'held' || (rule !== 'nothing-lost' && rule !== 'yardstick'));
  const passed = proofsOf(project, plan).flatMap((proof): [string, 'passed'][] => {
    const own = checks.find(({ command }) => command === proof.check.command);
    const hasPassed = own ? own.after === 'passed' : suiteHasPassed && proof.tests?.length;
    return hasPassed ? [[proofKey(proof), 'passed']] : [];
  });
  const files = digestOf(project.documents, filesOfPlans(root, project, [plan]));
  recordSightings(root, path, files, passed);
}
