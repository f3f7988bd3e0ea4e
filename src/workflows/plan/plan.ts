import { RunError } from '../../host/run-error';
import { documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import type { FileChanges } from '../../planning/project/overlay';
import type { Phase, Project } from '../../planning/project/project';
import { background } from '../../planning/text/excerpt';
import { section } from '../../planning/text/template';
import type { WorkflowArgs } from '../catalog';
import { optionalSteps } from '../jobs/optional-steps';
import { phaseBrief } from '../jobs/phase-brief';
import { research } from '../jobs/research';
import type { Run } from '../run/run';
import { selectOpenPhase } from '../run/select';
import { CANCEL, Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { agreePlans, describePlans, writePlans } from './drafting';
import type { Destination, RenderedPlan } from './render-plans';

const RESEARCH_QUESTION =
  'What must a planner know to plan this phase well? Cover the libraries and their current APIs, the code here that it will touch, the pitfalls, and how the result can be tested.';

export async function plan(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const phase = phaseToPlan(project, args.phase);
  run.setTitle(`Plan phase ${phase.number}: ${phase.name}`, phase);
  await run.requireModel();
  return Session.during(run, `plan ${phaseHandle(phase)}`, args.resume, async (session) => {
    const researchPath = documentPathFor(phase, 'RESEARCH');
    const earlier = project.documents.text(researchPath);
    const wanted = args.research ?? (!earlier && (await offerResearch(session, phase)));
    const fresh = wanted
      ? await research(session, `Phase ${phase.number}`, RESEARCH_QUESTION, phaseBrief(run.root, project, phase))
      : undefined;
    const destination = { project, phase, replaced: phase.plans.filter(({ done }) => !done) };
    const plans = await agreePlans(session, destination, {
      material: section('Research', background(fresh ? 'research' : researchPath, fresh ?? earlier)),
    });

    return savePlans(run, destination, plans, fresh ? new Map([[researchPath, fresh]]) : undefined);
  });
}

async function offerResearch(session: Session, { scope: { config } }: Phase): Promise<boolean> {
  const { research: wanted } = optionalSteps(session.run.host.settings, config);
  if (wanted !== 'optional' || !config.confirmsPlans) return wanted === 'always';
  const { action } = await session.ask({
    kind: 'gate',
    title: 'Research before planning?',
    parts: [
      {
        type: 'text',
        text: 'A researcher reads the code and the web first. It costs more, and helps most with unfamiliar libraries.',
      },
    ],
    actions: [{ id: 'plan', label: 'Plan now' }, { id: 'research', label: 'Research first' }, CANCEL],
  });
  return action === 'research';
}

export function phaseToPlan(project: Project, name: string | undefined): Phase {
  const phase = selectOpenPhase(project, name);
  if (phase.plans.length > 0 && phase.plans.every(({ done }) => done))
    throw new RunError('bad-input', `Every plan of phase ${phase.number} is built. Add a phase for more work.`);
  return phase;
}

export async function savePlans(
  run: Run,
  destination: Destination,
  plans: readonly RenderedPlan[],
  more?: FileChanges,
): Promise<string> {
  const { phase } = destination;
  const saving = {
    subject: `docs(${fileNumberOf(phase)}): plan the phase (${describePlans(plans)})`,
    scope: phase.scope.config,
    progress: { phase, activity: `Planned phase ${phase.number}` },
  };
  await PlanningWriter.save(run, saving, async (writer) => {
    await writePlans(run, writer, destination, plans);
    if (more) await writer.apply(more);
  });
  return `Planned phase ${phase.number}: ${describePlans(plans)}.`;
}
