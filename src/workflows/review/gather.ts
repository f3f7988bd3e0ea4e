import { phaseDetail, successCriteria } from '../../planning/documents/roadmap';
import { handoffLines } from '../../planning/documents/summary-digest';
import { planObjective, readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import type { Phase, Project } from '../../planning/project/project';
import { background } from '../../planning/text/excerpt';
import { parseFrontmatter } from '../../planning/text/frontmatter';
import { paragraphs, section } from '../../planning/text/template';
import { bullets, clip, oneLine } from '../../planning/text/words';
import { decisionSections } from '../jobs/briefing';
import { phaseDescription } from '../jobs/phase-brief';
import type { Run } from '../run/run';
import { projectChecks, runChecks } from '../shell/checking';
import type { Claim, Item } from './evidence';
import { judgeClaims } from './judgement';
import { checkMustHaves } from './must-haves';

const KEPT_OUTPUT = 1500;

/** The evidence on a phase: what code finds, what the checks show, and what the model can cite. */
export async function gather(
  run: Run,
  project: Project,
  phase: Phase,
  earlierGaps: readonly string[],
): Promise<Item[]> {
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
  const handedOn = plans.flatMap(({ id, content, summaryPath }) =>
    [
      `Intent: ${oneLine(planObjective(content), 400)}`,
      ...handoffLines(content.frontmatter?.fields),
      ...handoffLines(parseFrontmatter(project.documents.text(summaryPath))?.fields),
    ].map((line) => `${id}. ${line}`),
  );
  const context = [
    section(
      'The files that its plans name',
      bullets([...new Set(plans.flatMap(({ content }) => content.filesModified.map(({ text }) => text)))]),
    ),
    section(
      'What planners and builders handed on, which is no evidence',
      background('plans and summaries', bullets(handedOn)),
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
    judgeClaims(
      run,
      claims,
      paragraphs(phaseDescription(project, phase), decisionSections(project, phase), ...context),
    ),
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
  if (plans.length === 0)
    untried.push({
      kind: 'truth',
      claim: 'The work of this phase runs',
      result: 'person',
      evidence: 'It has no plans, so no check can show this. Try what it built.',
    });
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
