import { z } from 'zod';
import type { Run } from '../../engine/run/run';
import { requireModelAndShell } from '../../engine/run/run';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { selectPhase } from '../../engine/run/select';
import { showingApp } from '../../engine/shell/show-app';
import { allowPhaseChecks } from '../../engine/workspace/approvals';
import { lockProject, openRepository } from '../../engine/workspace/project-lock';
import type { Workspace } from '../../engine/workspace/workspace';
import type { Repository } from '../../git/repository';
import { unpadded } from '../../planning/names';
import { dirOf, documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import { activeScope, frontPhase, phaseBuiltLast } from '../../planning/project/next-action';
import { objectionsIn } from '../../planning/project/objections';
import { hasBeenBuilt, hasUnbuiltPlans, type Phase, type Project } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import { RunError } from '../../system/run-error';
import { count, listed } from '../../text/words';
import { optional } from '../arguments';
import { askingForPhase, onTreeRow } from '../editor-command';
import { defineWorkflow } from '../workflow';
import { askAcceptance } from './acceptance';
import { type Item, item, statusOf } from './evidence';
import { gather } from './gather';
import { showVerdicts } from './verdict-report';
import { earlierReview, isSameReview, provenRequirements, verificationText, withTicks } from './verification';

/** Checks the code against the phase's goal. Summaries are not evidence: they say what was intended. */
export const review = defineWorkflow({
  name: 'review',
  title: 'Review',
  about: 'Check a built phase against its goal',
  args: { phase: optional() },
  editor: {
    title: 'Review',
    icon: 'eye',
    when: 'towpath.hasBuiltPhase',
    menus: [onTreeRow(/is-(built|needs-review|needs-fixes)/, 'inline@1')],
    rerunsAfterReload: true,
    completeArgs: askingForPhase('Review which phase?', 'No phase is built.', hasBeenBuilt),
  },
  async perform(run, args): Promise<string> {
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
    const title = `Review phase ${unpadded(phase.number)}: ${phase.name}`;
    run.ui.setTitle(title, phase);
    const repository = await openRepository(run.workspace);
    const assertSameBranch = await repository.pinBranch();
    await requireModelAndShell(run);
    run.resumeNote.write({ name: 'review', args: { phase: phaseHandle(phase) }, title });
    const report = project.documents.text(phase.verificationPath);
    const earlier = earlierReview(report);
    const save = async (items: readonly Item[], acceptance?: string): Promise<void> => {
      // A review that was cut off may have saved this very result.
      if (!args.resume || !isSameReview(report, phase, items))
        await saveReview(run, project, phase, items, earlier.held, acceptance);
    };

    return SavedAnswers.during(run, `review ${phaseHandle(phase)}`, true, async (answers) => {
      const inputs = [
        await sourceState(run.workspace, repository),
        phase.plans.map(({ path }) => project.documents.text(path)),
        ...(phase.objection?.claims ?? []),
      ];
      let items = await answers.remember(inputs, z.array(item), () => gather(run, project, phase, earlier.gaps));
      await assertSameBranch();
      // Gaps are mended before a person is asked to spend time.
      if (statusOf(items) === 'human_needed') {
        if (phase.status !== 'needs-review') await save(items);
        const open = items.filter(({ result }) => result === 'person');
        const { answered, text } = await showingApp(run.workspace, (note) =>
          askAcceptance(answers, `Phase ${phase.number}`, open, note),
        );
        items = items.map((old) => answered[open.indexOf(old)] ?? old);
        await assertSameBranch();
        await save(items, text);
      } else await save(items);
      showVerdicts(run.ui, title, documentPathFor(phase, 'VERIFICATION'), items);
      if (statusOf(items) === 'passed') allowPhaseChecks(run.root, dirOf(phase), []);
      const tally = (result: Item['result']): number => items.filter((each) => each.result === result).length;
      return {
        passed: `Phase ${unpadded(phase.number)} is verified: all ${items.length} points hold.`,
        gaps_found: `The review of phase ${unpadded(phase.number)} found ${count(tally('failed'), 'gap')}. Not shown to hold: ${listed(
          items.filter(({ result }) => result === 'failed').map(({ claim }) => claim.replace(/\.$/, '')),
          3,
        )}.`,
        human_needed: `Phase ${unpadded(phase.number)} has ${count(tally('person'), 'point')} that a person has yet to try.`,
      }[statusOf(items)];
    });
  },
});

/** A cache key for the tracked source, without planning files, so that saved evidence is not reused for other code. */
async function sourceState({ checkouts }: Workspace, repository: Repository): Promise<string[]> {
  const tracked = (await repository.run(['ls-files', '--stage'])).split('\n');
  const uncommitted = [...(await checkouts.of(repository).checkpoint()).uncommitted].flatMap(
    ([path, { hash, change }]) => (change === 'new' ? [] : `${path} ${hash}`),
  );
  return [...tracked, ...uncommitted].filter((line) => !line.includes(`${PLANNING_DIR}/`));
}

function saveReview(
  run: Run,
  project: Project,
  phase: Phase,
  items: readonly Item[],
  heldBefore: readonly string[],
  acceptance?: string,
): Promise<void> {
  const { config, requirementsPath } = phase.scope;
  const objections = objectionsIn(project.documents, phase.documents).map(({ path }) => project.documents.text(path));
  const status = statusOf(items).replace('_', ' ');
  const saving = {
    subject: `docs(${fileNumberOf(phase)}): review the phase (${status})`,
    scope: config,
    progress: { phase, activity: `Reviewed phase ${phase.number}: ${status}` },
  };
  return run.planning.save(saving, async (writer) => {
    const files = new Map([
      [documentPathFor(phase, 'VERIFICATION'), verificationText(phase, items, heldBefore, objections)],
    ]);
    await writer.applyTogether(acceptance ? files.set(documentPathFor(phase, 'UAT'), acceptance) : files, [
      [requirementsPath, (text) => withTicks(text, provenRequirements(project, phase, items))],
    ]);
  });
}
