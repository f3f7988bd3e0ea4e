import { z } from 'zod';
import type { Repository } from '../../git/repository';
import { takeSnapshot } from '../../git/snapshot';
import { RunError } from '../../host/run-error';
import { phaseDetail, successCriteria } from '../../planning/documents/roadmap';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import { currentPhase } from '../../planning/project/next-action';
import { hasUnbuiltPlans, type Phase, type Project } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import { section } from '../../planning/text/template';
import { bullets, clip, count, listed } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import { projectChecks, runChecks } from '../checking';
import { PlanningWriter } from '../planning-writer';
import type { Run } from '../run';
import { selectPhase } from '../select';
import { Session } from '../session';
import { askAcceptance } from './acceptance';
import { type Claim, type Item, item, statusOf } from './evidence';
import { judgeClaims } from './judgement';
import { checkMustHaves } from './must-haves';
import { earlierReview, provenRequirements, verificationText, withTicks } from './verification';

const KEPT_OUTPUT = 1500;

/** Works back from the phase's goal. Summaries are not read: they say what was meant, not what is. */
export async function review(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const phase = args.phase ? selectPhase(project, args.phase) : project.scopes.map(currentPhase).find(Boolean);
  if (!phase) throw new RunError('bad-input', 'No phase waits for a review.');
  if (phase.archive || phase.plans.length === 0 || hasUnbuiltPlans(phase))
    throw new RunError('bad-input', `Phase ${phase.number} is ${phase.archive ? 'archived' : 'not built yet'}.`);
  const title = `Review phase ${phase.number}: ${phase.name}`;
  run.setTitle(title);
  const repository = await run.openRepository();
  await run.loadModel();
  run.resumeWith({ name: 'review', args: { phase: phaseHandle(phase) }, title });
  const earlier = earlierReview(project.documents.text(phase.verificationPath));

  return Session.during(run, `review ${phaseHandle(phase)}`, true, async (session) => {
    const inputs = [await sourceState(repository), phase.plans.map(({ path }) => project.documents.text(path))];
    let items = await session.remember(inputs, z.array(item), () => gather(run, project, phase, earlier.gaps));
    // Gaps are mended before a person is asked to spend time.
    if (statusOf(items) === 'human_needed') {
      if (phase.status !== 'needs-review') await save(run, project, phase, items, earlier.held);
      const open = items.filter(({ result }) => result === 'person');
      const { answered, text } = await askAcceptance(session, `Phase ${phase.number}`, open);
      items = items.map((old) => answered[open.indexOf(old)] ?? old);
      await save(run, project, phase, items, earlier.held, text);
    } else await save(run, project, phase, items, earlier.held);
    const tally = (result: Item['result']): number => items.filter((each) => each.result === result).length;
    return {
      passed: `Phase ${phase.number} is verified: all ${items.length} points hold.`,
      gaps_found: `The review of phase ${phase.number} found ${count(tally('failed'), 'gap')}: ${listed(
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

async function gather(run: Run, project: Project, phase: Phase, earlierGaps: readonly string[]): Promise<Item[]> {
  const plans = phase.plans.map((plan) => ({ ...plan, content: readPlan(project.documents, plan.path) }));
  const found = plans.flatMap(({ id, content }) => checkMustHaves(run.root, id, content));
  const decided = [
    ...found.filter((each): each is Item => 'result' in each),
    ...(await run.step('checks', 'Run the checks again', () => rerunChecks(run, project, phase))),
  ];
  const criteria = successCriteria(phase.entry);
  const goal = criteria.length > 0 ? criteria : [phaseDetail(phase.entry, 'goal')?.text ?? phase.name];
  const claims = [
    ...goal.map((claim): Claim => ({ kind: 'truth', claim })),
    ...found.filter((each) => !('result' in each)),
  ];
  const context = [
    section(
      'The files that its plans name',
      bullets([...new Set(plans.flatMap(({ content }) => content.filesModified.map(({ text }) => text)))]),
    ),
    section('What code has found', bullets(decided.map(({ claim, result }) => `${result}: ${clip(claim, 300)}`))),
    section(
      'Gaps of the last review',
      earlierGaps.length > 0
        ? `${bullets(earlierGaps)}\n\nThey were worked on since. Judge every claim afresh: a fix may have broken what held.`
        : '',
    ),
  ];
  const judged = await run.step('judge', 'Judge each truth against the code', () =>
    judgeClaims(run, project, phase, claims, context.filter(Boolean).join('\n\n')),
  );
  const nothingRan = plans.filter(
    ({ id }) => !decided.some(({ kind, plan, result }) => kind === 'check' && plan === id && result !== 'person'),
  );
  const untried = nothingRan.map(
    ({ id }): Item => ({
      kind: 'truth',
      plan: id,
      claim: `The work of plan ${id} runs`,
      result: 'person',
      evidence: 'None of its checks can show this. Try what it built.',
    }),
  );
  const manual = plans.flatMap(({ id, content }) =>
    workItems(content).flatMap(({ name, verification }) =>
      verification.manual.map(
        (evidence): Item => ({ kind: 'truth', plan: id, claim: name, result: 'person', evidence }),
      ),
    ),
  );
  return [...judged, ...decided, ...untried, ...manual];
}

async function rerunChecks(run: Run, project: Project, phase: Phase): Promise<Item[]> {
  const own = phase.plans.flatMap(({ id, path }) =>
    workItems(readPlan(project.documents, path)).flatMap(({ task, verification }) =>
      task?.checkpoint ? [] : verification.checks.map((check) => ({ check, plan: id })),
    ),
  );
  // A test that had to fail before its code was written is not expected to fail now.
  const all = [
    ...own.filter(({ check }) => check.expect.exit !== 'nonzero'),
    ...projectChecks(phase.scope.config).map((check) => ({ check, plan: undefined })),
  ];
  const outcomes = new Map<string, Omit<Item, 'plan'> | undefined>();
  const items: Item[] = [];
  for (const { check, plan } of all) {
    const [result] = outcomes.has(check.command) ? [] : await runChecks(run, 'checks', [check]);
    if (result) {
      const { command, outcome, note, output, exitCode } = result;
      const evidence = `${clip(output, KEPT_OUTPUT)}${note || `Exit code ${exitCode}.`}`;
      // One that was not run is left to a person; one that cannot fail shows nothing either way.
      outcomes.set(
        check.command,
        outcome === 'unverified' && exitCode !== null
          ? undefined
          : { kind: 'check', claim: command, result: outcome === 'unverified' ? 'person' : outcome, evidence },
      );
    }
    const known = outcomes.get(check.command);
    if (known && !items.some((other) => other.claim === known.claim && other.plan === plan))
      items.push({ ...known, plan });
  }
  return items;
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
