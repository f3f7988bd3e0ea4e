import { optionalSteps } from '../../engine/jobs/optional-steps';
import { backgroundFile, phaseBrief } from '../../engine/jobs/phase-brief';
import { taskVerdicts } from '../../engine/plan/task-verdicts';
import { research } from '../../engine/run/research';
import type { Run } from '../../engine/run/run';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { selectOpenPhase } from '../../engine/run/select';
import { lockProject } from '../../engine/workspace/project-lock';
import { Repository } from '../../git/repository';
import { unpadded } from '../../planning/names';
import { parsePlan, readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { documentPathFor } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import type { FileChanges } from '../../planning/project/overlay';
import type { Phase, Project } from '../../planning/project/project';
import { RunError } from '../../system/run-error';
import { background } from '../../text/excerpt';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import { internalText, optional, toggle } from '../arguments';
import { askingForOpenPhase, onTreeRow } from '../editor-command';
import { askGate } from '../forms';
import { savingFor, setPhaseTitle } from '../phase-work';
import { defineWorkflow } from '../workflow';
import { agreePlans, type Commission, describePlans, writePlans } from './drafting';
import { importedCommission } from './feature-work';
import { type Destination, type RenderedPlan, replacingUnbuilt } from './render-plans';

const RESEARCH_QUESTION =
  'What must a planner know to plan this phase well? Cover the libraries and their current APIs, the code here that it will touch, the pitfalls, and how the result can be tested.';

export const plan = defineWorkflow({
  name: 'plan',
  title: 'Plan',
  about: "Write and check a phase's plans",
  args: { phase: optional(), research: toggle('Research first'), revise: internalText() },
  editor: {
    title: 'Plan',
    icon: 'list-ordered',
    when: 'towpath.hasOpenPhase',
    menus: [onTreeRow(/is-(not-started|discussed)/, 'inline@2'), onTreeRow(/^phase /, '1_work@2')],
    rerunsAfterReload: true,
    completeArgs: askingForOpenPhase('Plan which phase?'),
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.snapshot();
    const phase = phaseToPlan(project, args.phase);
    setPhaseTitle(run, args.revise ? 'Revise' : 'Plan', phase);
    await lockProject(run.workspace);
    await run.jobs.requireModel();
    return SavedAnswers.during(run, `plan ${phaseHandle(phase)}`, args.resume, async (answers) => {
      const researchPath = documentPathFor(phase, 'RESEARCH');
      const earlier = project.documents.text(researchPath);
      const wanted = args.research ?? (!earlier && (await offerResearch(answers, phase)));
      const fresh = wanted
        ? await research(answers, `Phase ${phase.number}`, RESEARCH_QUESTION, phaseBrief(project, phase))
        : undefined;
      const destination = replacingUnbuilt(project, phase);
      const imported = importedCommission(run, destination);
      const sketches = phase.plans.flatMap(({ path, isSketch }) => (isSketch ? backgroundFile(project, path) : []));
      const material = paragraphs(
        imported?.material,
        section('Research', background(fresh ? 'research' : researchPath, fresh ?? earlier)),
        section('A sketch of this phase, which your plans replace', sketches.join('\n\n')),
      );
      const afresh = { ...imported, material };
      const commission = args.revise ? await revisionOf(run, destination, args.revise, afresh) : afresh;
      const { plans } = await agreePlans(answers, destination, commission);
      return savePlans(run, destination, plans, fresh ? new Map([[researchPath, fresh]]) : undefined);
    });
  },
});

async function offerResearch(answers: SavedAnswers, { scope: { config } }: Phase): Promise<boolean> {
  const { research: wanted } = optionalSteps(answers.run.settings, config);
  if (wanted !== 'optional' || !config.confirmsPlans) return wanted === 'always';
  const labels = { plan: 'Plan now', research: 'Research first' };
  const { action } = await askGate(answers, 'Research before planning?', labels, [
    'A researcher reads the code and the web first. It costs more, and helps most with unfamiliar libraries.',
  ]);
  return action === 'research';
}

export function phaseToPlan(project: Project, name: string | undefined): Phase {
  const phase = selectOpenPhase(project, name);
  if (phase.plans.length > 0 && phase.plans.every(({ done }) => done))
    throw new RunError(
      'bad-input',
      `Every plan of phase ${unpadded(phase.number)} is built. Add a phase for more work.`,
    );
  return phase;
}

export async function savePlans(
  run: Run,
  destination: Destination,
  plans: readonly RenderedPlan[],
  more?: FileChanges,
): Promise<string> {
  const { phase } = destination;
  const saving = savingFor(phase, `plan the phase (${describePlans(plans)})`, `Planned phase ${phase.number}`);
  await run.planning.save(saving, async (writer) => {
    if (more) await run.planning.assertUnedited(destination.project, [...more.keys()]);
    await writePlans(run, writer, destination, plans);
    if (more) await writer.apply(more);
  });
  return `Planned phase ${unpadded(phase.number)}: ${describePlans(plans)}.`;
}

/** Has the plans revised as they stand, where Plan would otherwise start afresh. */
async function revisionOf(
  { root, workspace }: Run,
  { project, replaced }: Destination,
  request: string,
  commission: Commission,
): Promise<Commission> {
  const repository = await Repository.find(workspace.git);
  const built: { path: string; text: string; label: string }[] = [];
  for (const plan of replaced) {
    const items = workItems(readPlan(project.documents, plan.path));
    for (const { item, isBuilt } of await taskVerdicts({ root, project }, plan, items, repository))
      if (isBuilt) built.push({ path: plan.path, text: item.text, label: `Task ${item.number} of ${plan.id}` });
  }
  const asked = `The user asks: ${request}`;
  return {
    ...commission,
    material: paragraphs(
      commission.material,
      section(
        'Revise these plans. Submit them all, and keep word for word what the user does not ask to change',
        paragraphs(...replaced.map(({ path }) => `${path}\n${fenced(project.documents.text(path))}`), asked),
      ),
      section('These tasks are built, and must stay as they are', bullets(built.map(({ label }) => label))),
    ),
    purpose: paragraphs(commission.purpose, asked),
    notesOn(plans) {
      const isKept = ({ path, text }: (typeof built)[number]): boolean =>
        plans.some((plan) => plan.path === path && workItems(parsePlan(plan.text)).some((item) => item.text === text));
      const changed = built.flatMap((task) =>
        isKept(task) ? [] : `${task.label} is built, but this draft changes it, so it would be built again.`,
      );
      return [...(commission.notesOn?.(plans) ?? []), ...changed];
    },
  };
}
