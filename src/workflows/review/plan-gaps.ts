import { RunError } from '../../host/run-error';
import { withField } from '../../planning/edit/field-edits';
import { fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import { frontmatterValue } from '../../planning/text/frontmatter-block';
import { section } from '../../planning/text/template';
import type { WorkflowArgs } from '../catalog';
import { quotedFile } from '../jobs/phase-brief';
import { agreePlans, describePlans, writePlans } from '../plan/drafting';
import type { Run } from '../run/run';
import { selectPhase } from '../run/select';
import { Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';

const MAX_REPORT = 60_000;
const TASK =
  'The phase is built, and its review found gaps. Plan only what closes them. Find the cause of each in the code first, and give each fix a check that fails today.';

export async function planGaps(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const phase = args.phase
    ? selectPhase(project, args.phase)
    : project.phases.findLast(({ status, archive }) => status === 'needs-fixes' && !archive);
  const path = phase?.verificationPath;
  if (!phase || !path || phase.status !== 'needs-fixes')
    throw new RunError(
      'bad-input',
      `${phase ? `Phase ${phase.number} has no` : 'No phase has'} open gaps from a review.`,
    );
  run.setTitle(`Plan the gaps of phase ${phase.number}: ${phase.name}`, phase);
  return Session.during(run, `plan-gaps ${phaseHandle(phase)}`, args.resume, async (session) => {
    const purpose = `${TASK}\n\n${quotedFile(project, path, MAX_REPORT)}`;
    const destination = { project, phase, replaced: [], closesGaps: true };
    const plans = await agreePlans(session, destination, { material: section('What to plan', purpose), purpose });
    const saving = {
      subject: `docs(${fileNumberOf(phase)}): plan the gaps`,
      scope: phase.scope.config,
      progress: { phase, activity: `Planned the gaps of phase ${phase.number}` },
    };
    await PlanningWriter.save(run, saving, async (writer) => {
      await writer.edit(path, (text) => withReviewedCount(text, phase.plans.length));
      await writePlans(run, writer, destination, plans);
    });
    return `Planned the gaps of phase ${phase.number}: ${describePlans(plans)}.`;
  });
}

/** Another tool's report does not say how many plans it covers, and would still count once the fixes are built. */
function withReviewedCount(text: string, plans: number): string {
  return frontmatterValue(text, 'plans_reviewed') === undefined
    ? withField(text, 'plans_reviewed', String(plans))
    : text;
}
