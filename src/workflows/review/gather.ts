import { decisionSections } from '../../engine/jobs/briefing';
import { phaseDescription } from '../../engine/jobs/phase-brief';
import type { Run } from '../../engine/run/run';
import { allPassed, projectChecks, runChecks } from '../../engine/shell/checking';
import type { CheckResult } from '../../frontend/events';
import { CHARACTERS_PER_TOKEN } from '../../frontend/model';
import { Repository } from '../../git/repository';
import { criteriaOf, phaseDetail } from '../../planning/documents/roadmap';
import { handoffLines } from '../../planning/documents/summary-digest';
import { descriptionIn } from '../../planning/edit/project-edits';
import { planObjective, readPlan } from '../../planning/plan/plan';
import { isRetired, retiredIn } from '../../planning/plan/retired';
import { planInterfaces } from '../../planning/plan/safeguards';
import { workItems } from '../../planning/plan/work-items';
import { lastingProofs, proofsOf } from '../../planning/project/built-proofs';
import { entryIn, type Phase, type Project } from '../../planning/project/project';
import { phaseTopic } from '../../planning/project/related';
import { background } from '../../text/excerpt';
import { parseFrontmatter } from '../../text/frontmatter';
import { paragraphs, section } from '../../text/template';
import { bullets, clip, groupBy, oneLine } from '../../text/words';
import { suiteFinding } from '../proofs/code-state';
import { ProofRunner } from '../proofs/proof-runner';
import { recordBroken } from '../proofs/rerun-proofs';
import { furtherClaims, withoutRepeats } from './claims';
import { type Claim, canBeWaived, type Item, SUITE_CLAIM, sharedByPlans } from './evidence';
import { judgeClaims } from './judgement';
import { checkMustHaves } from './must-haves';
import { phaseDiff } from './phase-diff';

const KEPT_OUTPUT = 1500;
const MAX_DIFF = 80_000;

/**
 * Gathers the evidence on a phase: static checks of its must-haves, its check commands, and the model's verdicts.
 * `settled` is what the last review found to hold, in files that have not changed since.
 */
export async function gather(
  run: Run,
  project: Project,
  phase: Phase,
  { gaps: earlierGaps = [], waived = [] }: { gaps?: readonly string[]; waived?: readonly Item[] } = {},
  settled: readonly Item[] = [],
): Promise<Item[]> {
  const plans = phase.plans.map((plan) => ({ ...plan, content: readPlan(project.documents, plan.path) }));
  const found = plans.flatMap(({ id, content }) => checkMustHaves(run.workspace, id, content));
  const decided = [
    ...found.filter((each): each is Item => 'result' in each),
    ...(await run.ui.perform('checks', 'Run the checks again', () => rerunChecks(run, project, phase, 'checks'))),
  ];
  if (decided.some(({ kind, result }) => (kind === 'check' || kind === 'truth') && result === 'failed'))
    run.ui.mark('checks', 'failed');
  const criteria = criteriaOf(phase.entry).map(({ text }) => text);
  const goal = criteria.length > 0 ? criteria : [phaseDetail(phase.entry, 'goal')?.text ?? phase.name];
  const all = withoutRepeats([
    ...goal.map((claim): Claim => ({ kind: 'truth', claim })),
    ...found.filter((each) => !('result' in each)),
    ...furtherClaims(project, phase),
  ]);
  // The goal rests on all of the code, so it is always judged.
  const kept = all.flatMap(({ claim }) =>
    goal.includes(claim) ? [] : (settled.find((item) => item.claim === claim) ?? []),
  );
  const claims = all.filter(({ claim }) => !kept.some((item) => item.claim === claim));
  const repository = await Repository.find(run.workspace.git);
  const diffLimit = Math.min(MAX_DIFF, run.settings.contextWindow * CHARACTERS_PER_TOKEN * 0.15);
  const handedOn = plans.flatMap(({ id, content, summaryPath }) =>
    [
      `Intent: ${oneLine(planObjective(content), 400)}`,
      ...handoffLines(content.frontmatter?.fields),
      ...handoffLines(parseFrontmatter(project.documents.text(summaryPath))?.fields),
    ].map((line) => `${id}. ${line}`),
  );
  const files = new Set(plans.flatMap(({ content }) => content.filesModified.map(({ text }) => text)));
  const interfaces = paragraphs(...plans.map(({ content }) => planInterfaces(content)));
  const reworked = `${bullets(earlierGaps)}\n\nThey were worked on since. Judge each claim below afresh: a fix may have broken what held.`;
  const description = project.documents.parse(descriptionIn, entryIn(project.scopes[0], 'PROJECT.md'))?.text ?? '';
  const context = [
    repository && (await phaseDiff(repository, project, phase, diffLimit)),
    section('The files that its plans name', bullets([...files])),
    section('The interfaces that its plans give', background('interfaces', interfaces)),
    section(
      'What planners and builders handed on, which is no evidence',
      background('plans and summaries', bullets(handedOn)),
    ),
    section('What code has found', bullets(decided.map(({ claim, result }) => `${result}: ${clip(claim, 300)}`))),
    section(
      'What the user has dismissed or deferred, and is no finding again',
      bullets(waived.map(({ claim, evidence }) => `${claim} (${evidence})`)),
    ),
    section('The description of the product', background('PROJECT.md', description)),
    earlierGaps.length > 0 && section('Gaps of the last review', reworked),
  ];
  const judged = await run.ui.perform('judge', 'Judge each truth against the code', () => {
    const decisions = decisionSections(project, phase, phaseTopic(phase));
    const brief = paragraphs(phaseDescription(project, phase), decisions, ...context);
    return judgeClaims(run, claims, brief, [...files]);
  });
  const ran = decided.filter(({ kind, result }) => kind === 'check' && result !== 'person');
  // A check that several plans share belongs to none of them.
  const nothingRan = plans.filter((plan) => {
    const commands = proofsOf(project, plan).map(({ check }) => check.command);
    if (commands.length === 0 && retiredIn(plan.content).length > 0) return false;
    return !ran.some((item) => item.plan === plan.id || commands.includes(item.claim));
  });
  const untried = nothingRan.map(({ id }) =>
    forPerson(`The work of plan ${id} runs`, 'None of its checks can show this. Try what it built.', id),
  );
  if (plans.length === 0)
    untried.push(
      forPerson('The work of this phase runs', 'It has no plans, so no check can show this. Try what it built.'),
    );
  const manual = plans.flatMap(({ id, content }) =>
    workItems(content).flatMap(({ name, verification }) =>
      verification.manual.flatMap((how) => (isRetired(content, how) ? [] : forPerson(name, how, id))),
    ),
  );
  const asAnswered = (item: Item): Item =>
    (item.result === 'person' && settled.find(({ claim, isAnswer }) => isAnswer && claim === item.claim)) || item;
  const items = [...judged, ...kept, ...decided, ...untried, ...manual].map(asAnswered);
  const waiverOf = ({ claim }: Item): Item | undefined => waived.find((each) => each.claim === oneLine(claim, 500));
  return [
    ...items.map((item) => {
      const waiver = item.result === 'failed' && canBeWaived(item) && waiverOf(item);
      return waiver ? { ...waiver, kind: item.kind, plan: item.plan } : item;
    }),
    ...waived.filter((waiver) => !items.some((item) => waiverOf(item) === waiver)),
  ];
}

function forPerson(claim: string, evidence: string, plan?: string): Item {
  return { kind: 'truth', plan, claim, result: 'person', evidence };
}

export async function rerunChecks(run: Run, project: Project, phase: Phase, step: string): Promise<Item[]> {
  const { workspace, ui, root } = run;
  const found: { result: CheckResult; plan?: string }[] = [];
  const runner = new ProofRunner(workspace, project, 0);
  for (const [plan, proofs] of groupBy(lastingProofs(project, { ...phase, shipped: false }), (proof) => proof.plan)) {
    const { results } = await runner.run(step, plan, proofs);
    if (allPassed(results)) recordBroken(root, project, plan, []);
    for (const [at, result] of results.entries())
      if (!proofs[at]?.isSuite || result.outcome !== 'passed') found.push({ result, plan: plan.id });
  }
  const general = projectChecks(phase.scope.config).filter(
    (check) => !found.some(({ result }) => result.command === check.command),
  );
  found.push(...(await runChecks(workspace, step, general)).map((result) => ({ result })));
  const items = found.flatMap(({ result: { command, outcome, note, output, exitCode, screenshot }, plan }): Item[] => {
    const evidence = `${clip(output, KEPT_OUTPUT)}${note || `Exit code ${exitCode}.`}`;
    // A check that was not run is left to a person. One that ran but proves nothing is dropped.
    if (outcome === 'unverified' && exitCode !== null) return [];
    const result = outcome === 'unverified' ? 'person' : outcome;
    return [{ kind: 'check', claim: command, result, evidence, screenshot, plan }];
  });
  const suite = await suiteFinding(workspace, project, [phase]);
  if (suite) {
    ui.notice(step, suite.reason);
    const result = ({ held: 'passed', broken: 'failed', 'not-tried': 'person' } as const)[suite.result];
    items.push({ kind: 'truth', claim: SUITE_CLAIM, result, evidence: suite.reason });
  }
  return sharedByPlans(items, ({ claim, result }) => `${result} ${claim}`);
}
