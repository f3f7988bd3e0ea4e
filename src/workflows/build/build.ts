import { diagnoseFile } from '../../diagnostics/diagnose';
import { PhaseBuild } from '../../engine/plan/phase-build';
import { blockersNote, tallyOf } from '../../engine/plan/summary';
import { requireModelAndShell } from '../../engine/run/run';
import { assertNotArchived, selectPhase, selectPlan } from '../../engine/run/select';
import { confirmLinters } from '../../engine/shell/linters';
import { untilSaved } from '../../engine/workspace/preconditions';
import { openRepository } from '../../engine/workspace/project-lock';
import { unpadded } from '../../planning/names';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { isMet, phaseHandle } from '../../planning/project/lookup';
import { currentPhase, frontPhase } from '../../planning/project/next-action';
import { buildOrder, edgesOf } from '../../planning/project/plan-graph';
import { hasUnbuiltPlans, isLive, type Phase, type PlanFile, type Project } from '../../planning/project/project';
import { RunError } from '../../system/run-error';
import { positionsIn } from '../../text/spans';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import { option, optional } from '../arguments';
import { switchToWorkBranch } from '../branches/work-branch';
import { askingForPhase, onTreeRow } from '../editor-command';
import { type ArgsOf, defineWorkflow } from '../workflow';
import { collectSecrets } from './collect-secrets';

export const build = defineWorkflow({
  name: 'build',
  title: 'Build',
  about: "Build a phase's plans, with a checked commit for each task",
  args: { phase: optional(), plan: option('ID', 'Only this plan') },
  editor: {
    title: 'Build',
    icon: 'play',
    when: 'towpath.hasUnbuiltPlans',
    menus: [onTreeRow(/buildable/, 'inline@2')],
    completeArgs: askingForPhase('Build which phase?', 'No phase has plans that wait to be built.', hasUnbuiltPlans),
  },
  async perform(run, args): Promise<string> {
    for (const plan of selectPlansToBuild(run.planning.project(), args).plans) await untilSaved(run.ui, plan.path);
    const repository = await openRepository(run.workspace);
    const builder = new PhaseBuild(run, repository);
    await builder.retire();
    let project = run.planning.project();
    let { phase, plans } = selectPlansToBuild(project, args);
    const subject = args.plan ? `plan ${selectPlan([phase], args.plan).plan.id}` : `phase ${unpadded(phase.number)}`;
    if (plans.length === 0) return `Nothing to do: ${subject} is already built.${tickedOnlyNote(phase)}`;
    const title = `Build ${subject}: ${phase.name}`;
    run.ui.setTitle(title, phase, `build ${phaseHandle(phase)}`);
    assertBuildable(project, phase, plans);
    await requireModelAndShell(run);
    const text = await run.jobs.estimate(plans.flatMap(({ path }) => workItems(readPlan(project.documents, path))));
    if (text) run.ui.frontend.emit({ type: 'estimate', text });
    const exactly = { phase: phaseHandle(phase), plan: args.plan };
    run.resumeNote.write({ name: 'build', args: exactly, title });
    if (await switchToWorkBranch(run, repository, phase, project.name)) {
      project = run.planning.project();
      ({ phase, plans } = selectPlansToBuild(project, exactly));
    }
    const contents = plans.map(({ path }) => readPlan(project.documents, path));
    await confirmLinters(run.workspace);
    await collectSecrets(run, repository, contents);
    const ordered = buildOrder(project, phase).filter((plan) => plans.includes(plan));
    await builder.build(project, phase, ordered);
    return paragraphs(`Built ${subject}: ${tallyOf(builder.tasks)}.`, blockersNote(builder.tasks));
  },
});

function tickedOnlyNote({ plans }: Phase): string {
  const ids = plans.flatMap(({ id, summaryPath }) => (summaryPath ? [] : id));
  return ids.length > 0
    ? ` The roadmap ticks ${listed(ids)}, with no summary. To build such a plan, take its tick away.`
    : '';
}

function selectPlansToBuild(project: Project, args: ArgsOf<typeof build>): { phase: Phase; plans: PlanFile[] } {
  const named = args.phase ? selectPhase(project, args.phase) : undefined;
  const single = args.plan ? selectPlan(named ? [named] : project.phases, args.plan) : undefined;
  const current = [frontPhase(project), ...project.scopes.map(currentPhase)].find(
    (phase) => phase && hasUnbuiltPlans(phase),
  );
  const phase =
    single?.phase ??
    named ??
    current ??
    project.phases.find((other) => isLive(other) && hasUnbuiltPlans(other) && !other.entry?.ticked);
  if (!phase) throw new RunError('bad-input', 'No phase has plans that wait to be built.');
  assertNotArchived(phase);
  if (phase.plans.length === 0) throw new RunError('bad-input', `Phase ${unpadded(phase.number)} has no plans yet.`);
  return { phase, plans: (single ? [single.plan] : phase.plans).filter((plan) => !plan.done) };
}

/** Reports plan errors and unmet dependencies before any money is spent. */
export function assertBuildable(project: Project, phase: Phase, plans: readonly PlanFile[]): void {
  const sketch = plans.find(({ isSketch }) => isSketch);
  if (sketch)
    throw new RunError('bad-input', `Plan ${sketch.id} is only a sketch, with no tasks. Run Plan on its phase first.`);
  const errors = plans.flatMap(({ path }) => {
    const position = positionsIn(project.documents.text(path));
    const findings = diagnoseFile(project, path).filter(({ severity }) => severity === 'error');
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
