import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkFile } from '../../checks/check';
import { RunError } from '../../host/run-error';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { isMet, phaseHandle } from '../../planning/project/lookup';
import { currentPhase } from '../../planning/project/next-action';
import { buildOrder, edgesOf } from '../../planning/project/plan-graph';
import { hasUnbuiltPlans, isLive, type Phase, type PlanFile, type Project } from '../../planning/project/project';
import { positionsIn } from '../../planning/text/spans';
import { count } from '../../planning/text/words';
import { switchToWorkBranch } from '../branches/work-branch';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { assertNotArchived, selectPhase, selectPlan } from '../run/select';
import { collectSecrets } from './collect-secrets';
import { estimate } from './estimate';
import type { FinishedTask } from './journal';
import { PhaseBuild } from './phase-build';

export async function build(run: Run, args: WorkflowArgs): Promise<string> {
  for (const plan of choose(run.project(), args).plans) await run.untilSaved(plan.path);
  const repository = await run.openRepository();
  const builder = new PhaseBuild(run, repository);
  await builder.retire();
  let project = run.project();
  let { phase, plans } = choose(project, args);
  const subject = args.plan ? `plan ${selectPlan([phase], args.plan).plan.id}` : `phase ${phase.number}`;
  if (plans.length === 0) return `Nothing to do: ${subject} is already built.`;
  const title = `Build ${subject}: ${phase.name}`;
  run.setTitle(title, phase);
  assertBuildable(run, project, phase, plans);
  await run.requireModel();
  const text = await estimate(
    run,
    plans.flatMap(({ path }) => workItems(readPlan(project.documents, path))),
  );
  if (text) run.host.emit({ type: 'estimate', text });
  const exactly = { phase: phaseHandle(phase), plan: args.plan };
  run.resumeWith({ name: 'build', args: exactly, title });
  if (await switchToWorkBranch(repository, phase, project.name)) {
    project = run.project();
    ({ phase, plans } = choose(project, exactly));
  }
  await collectSecrets(
    run,
    repository,
    plans.map(({ path }) => readPlan(project.documents, path)),
  );
  await builder.build(
    project,
    phase,
    buildOrder(project, phase).filter((plan) => plans.includes(plan)),
  );
  const tally = (outcome: FinishedTask['outcome']): number =>
    builder.tasks.filter((task) => task.outcome === outcome).length;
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
  assertNotArchived(phase);
  if (phase.plans.length === 0) throw new RunError('bad-input', `Phase ${phase.number} has no plans yet.`);
  return { phase, plans: (single ? [single.plan] : phase.plans).filter((plan) => !plan.done) };
}

/** Everything that can be known to go wrong is said before any money is spent. */
export function assertBuildable(run: Run, project: Project, phase: Phase, plans: readonly PlanFile[]): void {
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
