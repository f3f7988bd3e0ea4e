import { quotedFile } from '../../engine/jobs/phase-brief';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { selectPhase } from '../../engine/run/select';
import { lockProject } from '../../engine/workspace/project-lock';
import { withField } from '../../planning/edit/field-edits';
import { appendToSection } from '../../planning/edit/sections';
import { unpadded } from '../../planning/names';
import { phaseHandle } from '../../planning/project/lookup';
import { RunError } from '../../system/run-error';
import { frontmatterValue } from '../../text/frontmatter-block';
import { codeSpan, section } from '../../text/template';
import { bullets, count, oneLine } from '../../text/words';
import { optional } from '../arguments';
import { askingForPhase, onTreeRow } from '../editor-command';
import { savingFor, setPhaseTitle } from '../phase-work';
import { agreePlans, describePlans, writePlans } from '../plan/drafting';
import { planPaths } from '../plan/plan-checker';
import type { CheckCorrection } from '../plan/plan-data';
import { defineWorkflow } from '../workflow';
import { agreeCorrections, withCorrections } from './check-corrections';

const MAX_REPORT = 60_000;
const TASK =
  'The phase is built, and its review found gaps. Plan only what closes them. Find the cause of each in the code first, and give each fix a check that fails today.';

export const planGaps = defineWorkflow({
  name: 'plan-gaps',
  title: 'Plan gaps',
  about: 'Plan fixes for the gaps that a review found',
  args: { phase: optional() },
  editor: {
    title: 'Plan Gaps',
    icon: 'wrench',
    when: 'towpath.hasGaps',
    menus: [onTreeRow(/is-needs-fixes/, 'inline@2')],
    rerunsAfterReload: true,
    completeArgs: askingForPhase(
      'Plan the gaps of which phase?',
      'No review has found gaps.',
      ({ status }) => status === 'needs-fixes',
    ),
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.snapshot();
    const phase = args.phase
      ? selectPhase(project, args.phase)
      : project.phases.findLast(({ status, shipped }) => status === 'needs-fixes' && !shipped);
    const path = phase?.objection?.path ?? phase?.verificationPath;
    if (!phase || !path || phase.status !== 'needs-fixes')
      throw new RunError(
        'bad-input',
        `${phase ? `Phase ${unpadded(phase.number)} has no` : 'No phase has'} open gaps from a review.`,
      );
    setPhaseTitle(run, 'Plan the gaps of', phase);
    await lockProject(run.workspace);
    return SavedAnswers.during(run, `plan-gaps ${phaseHandle(phase)}`, args.resume, async (answers) => {
      const purpose = `${TASK}\n\n${quotedFile(project, path, MAX_REPORT)}`;
      const destination = { project, phase, replaced: [], closesGaps: true };
      const { plans, corrections } = await agreePlans(answers, destination, {
        material: section('What to plan', purpose),
        purpose,
        faultsIn: (offered) => withCorrections(project, phase, offered).faults,
      });
      const agreed = await agreeCorrections(answers, corrections);
      const now = run.planning.snapshot();
      const { texts, faults } = withCorrections(now, phase, agreed);
      if (faults.length > 0) throw new RunError('failed', faults.join('\n'));
      if (plans.length + agreed.length === 0)
        throw new RunError('stopped', 'The checks stay as they are, and so do the gaps.');
      const saving = savingFor(phase, 'plan the gaps', `Planned the gaps of phase ${phase.number}`);
      await run.planning.save(saving, async (writer) => {
        await run.planning.assertUnedited(now, [...texts.keys()]);
        await run.planning.assertUnedited(project, planPaths(destination, plans));
        for (const [planPath, text] of texts) await writer.write(planPath, text);
        // With no new plan, nothing else would say that the phase needs another review.
        const marked = (text: string): string =>
          plans.length > 0 ? withReviewedCount(text, phase.plans.length) : withField(text, 'status', 'outdated');
        if (!phase.objection) await writer.edit(path, (text) => withCorrectionsNoted(marked(text), agreed));
        if (plans.length > 0) await writePlans(run, writer, destination, plans);
      });
      const done = [
        plans.length > 0 && describePlans(plans),
        agreed.length > 0 && `${count(agreed.length, 'check')} corrected`,
      ];
      return `Planned the gaps of phase ${unpadded(phase.number)}: ${done.filter(Boolean).join(', and ')}.`;
    });
  },
});

/** Adds `plans_reviewed` if missing. Without it, another tool's report would seem current after the fixes are built. */
function withReviewedCount(text: string, plans: number): string {
  return frontmatterValue(text, 'plans_reviewed') === undefined
    ? withField(text, 'plans_reviewed', String(plans))
    : text;
}

function withCorrectionsNoted(text: string, corrections: readonly CheckCorrection[]): string {
  const lines = corrections.map(
    ({ plan, check, correction, reason }) =>
      `${plan}: ${codeSpan(check)} became ${codeSpan(correction)}. ${oneLine(reason, 500)}`,
  );
  return appendToSection(text, (title) => title === 'Corrected checks', '## Corrected checks', bullets(lines));
}
