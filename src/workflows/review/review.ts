import { z } from 'zod';
import type { Repository } from '../../git/repository';
import { takeSnapshot } from '../../git/snapshot';
import { RunError } from '../../host/run-error';
import { documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import { currentPhase } from '../../planning/project/next-action';
import { hasUnbuiltPlans, type Phase, type Project } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import { count, listed } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { selectPhase } from '../run/select';
import { Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { askAcceptance } from './acceptance';
import { type Item, item, statusOf } from './evidence';
import { gather } from './gather';
import { earlierReview, provenRequirements, verificationText, withTicks } from './verification';

/** Works back from the phase's goal. Summaries are not read: they say what was meant, not what is. */
export async function review(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const phase = args.phase ? selectPhase(project, args.phase) : project.scopes.map(currentPhase).find(Boolean);
  if (!phase) throw new RunError('bad-input', 'No phase waits for a review.');
  if (phase.archive || phase.summaries.length === 0 || hasUnbuiltPlans(phase))
    throw new RunError('bad-input', `Phase ${phase.number} is ${phase.archive ? 'archived' : 'not built yet'}.`);
  const title = `Review phase ${phase.number}: ${phase.name}`;
  run.setTitle(title, phase);
  const repository = await run.openRepository();
  const assertSameBranch = await repository.pinBranch();
  await run.requireModel();
  run.resumeWith({ name: 'review', args: { phase: phaseHandle(phase) }, title });
  const earlier = earlierReview(project.documents.text(phase.verificationPath));

  return Session.during(run, `review ${phaseHandle(phase)}`, true, async (session) => {
    const inputs = [await sourceState(repository), phase.plans.map(({ path }) => project.documents.text(path))];
    let items = await session.remember(inputs, z.array(item), () => gather(run, project, phase, earlier.gaps));
    await assertSameBranch();
    // Gaps are mended before a person is asked to spend time.
    if (statusOf(items) === 'human_needed') {
      if (phase.status !== 'needs-review') await save(run, project, phase, items, earlier.held);
      const open = items.filter(({ result }) => result === 'person');
      const { answered, text } = await askAcceptance(session, `Phase ${phase.number}`, open);
      items = items.map((old) => answered[open.indexOf(old)] ?? old);
      await assertSameBranch();
      await save(run, project, phase, items, earlier.held, text);
    } else await save(run, project, phase, items, earlier.held);
    const tally = (result: Item['result']): number => items.filter((each) => each.result === result).length;
    return {
      passed: `Phase ${phase.number} is verified: all ${items.length} points hold.`,
      gaps_found: `The review of phase ${phase.number} found ${count(tally('failed'), 'gap')}. Not shown to hold: ${listed(
        items.filter(({ result }) => result === 'failed').map(({ claim }) => claim),
        3,
      )}.`,
      human_needed: `Phase ${phase.number} has ${count(tally('person'), 'point')} that a person has yet to try.`,
    }[statusOf(items)];
  });
}

/** Changes with any file but the planning files, so saved evidence is never used for other code. */
async function sourceState(repository: Repository): Promise<string[]> {
  const tracked = (await repository.run(['ls-files', '--stage'])).split('\n');
  const uncommitted = [...(await takeSnapshot(repository))].flatMap(([path, { hash, change }]) =>
    change === 'new' ? [] : `${path} ${hash}`,
  );
  return [...tracked, ...uncommitted].filter((line) => !line.includes(`${PLANNING_DIR}/`));
}

function save(
  run: Run,
  project: Project,
  phase: Phase,
  items: readonly Item[],
  heldBefore: readonly string[],
  acceptance?: string,
): Promise<void> {
  const { config, requirementsPath } = phase.scope;
  const status = statusOf(items).replace('_', ' ');
  const saving = {
    subject: `docs(${fileNumberOf(phase)}): review the phase (${status})`,
    scope: config,
    progress: { phase, activity: `Reviewed phase ${phase.number}: ${status}` },
  };
  return PlanningWriter.save(run, saving, async (writer) => {
    const files = new Map([[documentPathFor(phase, 'VERIFICATION'), verificationText(phase, items, heldBefore)]]);
    await writer.apply(acceptance ? files.set(documentPathFor(phase, 'UAT'), acceptance) : files);
    if (requirementsPath)
      await writer.edit(requirementsPath, (text) => withTicks(text, provenRequirements(project, phase, items)));
  });
}
