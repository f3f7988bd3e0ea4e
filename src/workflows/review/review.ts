import { z } from 'zod';
import { phaseDescription } from '../../engine/jobs/phase-brief';
import { type Run, requireModelAndShell } from '../../engine/run/run';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { selectPhase } from '../../engine/run/select';
import { showingApp } from '../../engine/shell/show-app';
import { allowPhaseChecks } from '../../engine/workspace/approvals';
import { lockProject, openRepository } from '../../engine/workspace/project-lock';
import { unpadded } from '../../planning/names';
import { digestOf, type FileDigest } from '../../planning/project/file-digest';
import { dirOf, documentPathFor } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import { activeScope, frontPhase, phaseBuiltLast } from '../../planning/project/next-action';
import { objectionsIn } from '../../planning/project/objections';
import { entryIn, hasUnbuiltPlans, type Phase, type Project } from '../../planning/project/project';
import { RunError } from '../../system/run-error';
import { count, listed } from '../../text/words';
import { option, optional } from '../arguments';
import { askingForBuiltPhase, onTreeRow } from '../editor-command';
import { savingFor, setPhaseTitle } from '../phase-work';
import { sourceState } from '../proofs/code-state';
import { defineWorkflow } from '../workflow';
import { askAcceptance } from './acceptance';
import { furtherClaims } from './claims';
import { heldTally, type Item, item, statusOf, withResult } from './evidence';
import { gather } from './gather';
import { LastReview } from './last-review';
import { settleGap } from './one-gap';
import { reviewedProject } from './project-update';
import { showVerdicts } from './verdict-report';
import {
  earlierReview,
  isSameReview,
  provenRequirements,
  verificationText,
  withRecordMarks,
  withTicks,
} from './verification';

/** Checks the code against the phase's goal. Summaries are not evidence: they say what was intended. */
export const review = defineWorkflow({
  name: 'review',
  title: 'Review',
  about: 'Check a built phase against its goal',
  args: {
    phase: optional(),
    fix: option('GAP', 'Fix the gap that has this number, and judge it again'),
    dismiss: option('GAP', 'Dismiss this gap, as no fault'),
    defer: option('GAP', 'Leave this gap for later, as a todo'),
    reason: option('TEXT', 'Why the gap is dismissed or deferred'),
  },
  editor: {
    title: 'Review',
    icon: 'eye',
    when: 'towpath.hasBuiltPhase',
    menus: [onTreeRow(/is-(built|needs-review|needs-fixes)/, 'inline@1')],
    rerunsAfterReload: true,
    completeArgs: askingForBuiltPhase('Review which phase?'),
  },
  async perform(run, args): Promise<string> {
    // This fails where there is no project, before a lock is taken there.
    run.planning.project();
    await lockProject(run.workspace);
    const project = run.planning.project();
    const phase = args.phase
      ? selectPhase(project, args.phase)
      : (phaseBuiltLast(activeScope(project)) ?? frontPhase(project));
    if (!phase) throw new RunError('bad-input', 'No phase waits for a review.');
    if (phase.archive || phase.summaries.length === 0 || hasUnbuiltPlans(phase))
      throw new RunError(
        'bad-input',
        `Phase ${unpadded(phase.number)} is ${phase.archive ? 'archived' : 'not built yet'}.`,
      );
    const title = setPhaseTitle(run, 'Review', phase);
    const repository = await openRepository(run.workspace);
    const assertSameBranch = await repository.pinBranch();
    const report = project.documents.text(phase.verificationPath);
    const earlier = earlierReview(report);
    const lastReview = async (): Promise<{ inputs: unknown[]; last: LastReview }> => {
      const code = [
        await sourceState(run.workspace, repository),
        phase.plans.map(({ path }) => project.documents.text(path)),
      ];
      const promised = [phaseDescription(project, phase), furtherClaims(project, phase)];
      return {
        inputs: [...code, ...(phase.objection?.claims ?? [])],
        last: new LastReview(run.root, project, phase, [code, promised]),
      };
    };
    let { inputs, last } = await lastReview();
    const settled = await settleGap(run, repository, phase, args, last.current);
    if (args.fix) ({ inputs, last } = await lastReview());
    const waived = [...earlier.waived, ...(settled?.waived ?? [])];
    if (!settled?.items) await requireModelAndShell(run);
    run.resumeNote.write({ name: 'review', args: { phase: phaseHandle(phase) }, title });

    return SavedAnswers.during(run, `review ${phaseHandle(phase)}`, true, async (answers) => {
      let items =
        settled?.items ??
        (settled ? undefined : last.unchanged) ??
        (await answers.remember([...inputs, ...waived], z.array(item), () =>
          gather(run, project, phase, { ...earlier, waived }, last.settled),
        ));
      await assertSameBranch();
      const remember = last.prepare(items);
      const restsOn = digestOf(project.documents, last.filesOf(items));
      const save = async (final: readonly Item[], acceptance?: string): Promise<void> => {
        // A review that was cut off may have saved this very result.
        if (!args.resume || phase.isChanged || !isSameReview(report, phase, final))
          await saveReview(run, project, phase, final, { heldBefore: earlier.held, restsOn, acceptance });
        remember(final);
      };
      // Gaps are mended before a person is asked to spend time.
      if (statusOf(items) === 'human_needed') {
        if (phase.status !== 'needs-review' || settled) await save(items);
        else remember(items);
        const open = withResult(items, 'person');
        const tried = items.filter(({ isAnswer }) => isAnswer);
        const { answered, text } = await showingApp(run.workspace, (note) =>
          askAcceptance(answers, `Phase ${phase.number}`, open, tried, note),
        );
        items = items.map((old) => answered[open.indexOf(old)] ?? old);
        await assertSameBranch();
        await save(items, text);
      } else await save(items);
      showVerdicts(run.ui, title, documentPathFor(phase, 'VERIFICATION'), items, phaseHandle(phase));
      if (statusOf(items) === 'passed') allowPhaseChecks(run.root, dirOf(phase), []);
      const number = unpadded(phase.number);
      const gaps = withResult(items, 'failed').map(({ claim }) => claim.replace(/\.$/, ''));
      return {
        passed: `Phase ${number} is verified: ${heldTally(items)}.`,
        gaps_found: `The review of phase ${number} found ${count(gaps.length, 'gap')}. Not shown to hold: ${listed(gaps, 3)}.`,
        human_needed: `Phase ${number} has ${count(withResult(items, 'person').length, 'point')} that a person has yet to try.`,
      }[statusOf(items)];
    });
  },
});

function saveReview(
  run: Run,
  project: Project,
  phase: Phase,
  items: readonly Item[],
  { heldBefore, restsOn, acceptance }: { heldBefore: readonly string[]; restsOn: FileDigest; acceptance?: string },
): Promise<void> {
  const objections = objectionsIn(project.documents, phase.documents).map(({ path }) => project.documents.text(path));
  const status = statusOf(items).replace('_', ' ');
  const saving = savingFor(phase, `review the phase (${status})`, `Reviewed phase ${phase.number}: ${status}`);
  return run.planning.save(saving, async (writer) => {
    const report = withRecordMarks(verificationText(phase, items, heldBefore, objections, restsOn), project, phase);
    const files = new Map([[documentPathFor(phase, 'VERIFICATION'), report]]);
    await writer.applyTogether(acceptance ? files.set(documentPathFor(phase, 'UAT'), acceptance) : files, [
      [phase.scope.requirementsPath, (text) => withTicks(text, provenRequirements(project, phase, items))],
      [entryIn(project.scopes[0], 'PROJECT.md'), (text) => reviewedProject(text, project, phase, items)],
    ]);
  });
}
