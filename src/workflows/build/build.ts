import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkFile } from '../../checks/check';
import { RunError } from '../../host/run-error';
import { readPlan } from '../../planning/plan/plan';
import { isMet, planAt } from '../../planning/project/lookup';
import { currentPhase } from '../../planning/project/next-action';
import { buildOrder, edgesOf } from '../../planning/project/plan-graph';
import { hasUnbuiltPlans, isLive, type Phase, type PlanFile, type Project } from '../../planning/project/project';
import { positionsIn } from '../../planning/text/spans';
import { count } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run';
import { selectPhase, selectPlan } from '../select';
import { PlanBuild, type PlanSetting, stepsOf } from './build-plan';
import type { FinishedTask } from './journal';

export async function build(run: Run, args: WorkflowArgs): Promise<string> {
  const chosen = choose(run.project(), args);
  for (const plan of chosen.plans) await run.untilSaved(plan.path);
  const project = run.project();
  const { phase, plans } = choose(project, args);
  const subject = args.plan ? `plan ${selectPlan([phase], args.plan).plan.id}` : `phase ${phase.number}`;
  if (plans.length === 0) return `Nothing to do: ${subject} is already built.`;
  run.host.emit({ type: 'start', title: `Build ${subject}: ${phase.name}` });
  assertBuildable(run, project, phase, plans);
  const repository = await run.openRepository();
  await run.loadModel();

  const order = buildOrder(project, phase).filter((plan) => plans.includes(plan));
  run.announce(order.flatMap((plan) => stepsOf(settingOf(run, plan.path))));
  const tasks: FinishedTask[] = [];
  for (const { path } of order) {
    const setting = settingOf(run, path);
    if (!setting.plan.done) tasks.push(...(await new PlanBuild(run, repository, setting).build()));
  }
  const tally = (outcome: FinishedTask['outcome']): number => tasks.filter((task) => task.outcome === outcome).length;
  const unverified = tally('unverified') > 0 ? `, ${tally('unverified')} unverified` : '';
  return `Built ${subject}: ${count(tally('verified'), 'task')} verified${unverified}.`;
}

function choose(project: Project, args: WorkflowArgs): { phase: Phase; plans: PlanFile[] } {
  const named = args.phase ? selectPhase(project, args.phase) : undefined;
  const single = args.plan ? selectPlan(named ? [named] : project.phases, args.plan) : undefined;
  const current = project.scopes.map(currentPhase).find((phase) => phase && hasUnbuiltPlans(phase));
  const phase =
    single?.phase ??
    named ??
    current ??
    project.phases.find((other) => isLive(other) && hasUnbuiltPlans(other) && !other.entry?.ticked);
  if (!phase) throw new RunError('bad-input', 'No phase has plans that wait to be built.');
  if (phase.archive) throw new RunError('bad-input', `Phase ${phase.number} is archived, in ${phase.dir}.`);
  if (phase.plans.length === 0) throw new RunError('bad-input', `Phase ${phase.number} has no plans yet.`);
  return { phase, plans: (single ? [single.plan] : phase.plans).filter((plan) => !plan.done) };
}

/** Everything that can be known to go wrong is said before any money is spent. */
function assertBuildable(run: Run, project: Project, phase: Phase, plans: readonly PlanFile[]): void {
  const exists = (path: string): boolean => existsSync(join(run.root, path));
  const errors = plans.flatMap(({ path }) => {
    const position = positionsIn(project.documents.text(path));
    const findings = checkFile(project, path, { exists }).filter(({ severity }) => severity === 'error');
    return findings.map(({ span, message, code }) => `${path}:${position(span.start).line}: ${message} (${code})`);
  });
  if (errors.length > 0) throw new RunError('bad-input', `The plans cannot be built as written:\n${errors.join('\n')}`);
  const ordered = buildOrder(project, phase);
  for (const plan of plans) {
    const unmet = edgesOf(project, { plan, phase }).find(
      ({ target }) => target && !isMet(target) && !(target.plan && plans.includes(target.plan)),
    );
    if (unmet)
      throw new RunError(
        'bad-input',
        `Plan ${plan.id} depends on ${unmet.written.text}, which is not built yet. Build that first.`,
      );
    if (!ordered.includes(plan)) throw new RunError('bad-input', `Plan ${plan.id} waits on a cycle of dependencies.`);
  }
}

/** Each plan starts from a fresh reading, so it sees the summaries of those before it. */
function settingOf(run: Run, path: string): PlanSetting {
  const project = run.project();
  const found = planAt(project, path);
  if (!found) throw new RunError('failed', `${path} was removed during the build.`);
  return { ...found, root: run.root, project, content: readPlan(project.documents, path) };
}
