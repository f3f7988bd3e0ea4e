import { decisionSections, repositoryRules } from '../../engine/jobs/briefing';
import { phaseDescription } from '../../engine/jobs/phase-brief';
import type { Run } from '../../engine/run/run';
import { projectChecks, runChecks } from '../../engine/shell/checking';
import { CHARACTERS_PER_TOKEN } from '../../frontend/model';
import { Repository } from '../../git/repository';
import { phaseDetail, successCriteria } from '../../planning/documents/roadmap';
import { handoffLines } from '../../planning/documents/summary-digest';
import { planObjective, readPlan } from '../../planning/plan/plan';
import { planInterfaces } from '../../planning/plan/safeguards';
import { workItems } from '../../planning/plan/work-items';
import type { Phase, Project } from '../../planning/project/project';
import { phaseTopic } from '../../planning/project/related';
import { checkKey, mustKeepPassing } from '../../planning/verify/check';

import { background } from '../../text/excerpt';
import { parseFrontmatter } from '../../text/frontmatter';
import { paragraphs, section } from '../../text/template';
import { bullets, clip, oneLine } from '../../text/words';
import { furtherClaims, withoutRepeats } from './claims';
import type { Claim, Item } from './evidence';
import { judgeClaims } from './judgement';
import { checkMustHaves } from './must-haves';
import { phaseDiff } from './phase-diff';

const KEPT_OUTPUT = 1500;
const MAX_DIFF = 80_000;

/** Gathers the evidence on a phase: static checks of its must-haves, its check commands, and the model's verdicts. */
export async function gather(
  run: Run,
  project: Project,
  phase: Phase,
  earlierGaps: readonly string[],
): Promise<Item[]> {
  const plans = phase.plans.map((plan) => ({ ...plan, content: readPlan(project.documents, plan.path) }));
  const found = plans.flatMap(({ id, content }) => checkMustHaves(run.workspace, id, content));
  const decided = [
    ...found.filter((each): each is Item => 'result' in each),
    ...(await run.ui.perform('checks', 'Run the checks again', () => rerunChecks(run, project, phase))),
  ];
  if (decided.some(({ kind, result }) => kind === 'check' && result === 'failed')) run.ui.mark('checks', 'failed');
  const criteria = successCriteria(phase.entry);
  const goal = criteria.length > 0 ? criteria : [phaseDetail(phase.entry, 'goal')?.text ?? phase.name];
  const claims = withoutRepeats([
    ...goal.map((claim): Claim => ({ kind: 'truth', claim })),
    ...found.filter((each) => !('result' in each)),
    ...furtherClaims(project, phase),
  ]);
  const repository = await Repository.find(run.workspace.git);
  const diffLimit = Math.min(MAX_DIFF, run.settings.contextWindow * CHARACTERS_PER_TOKEN * 0.15);
  const handedOn = plans.flatMap(({ id, content, summaryPath }) =>
    [
      `Intent: ${oneLine(planObjective(content), 400)}`,
      ...handoffLines(content.frontmatter?.fields),
      ...handoffLines(parseFrontmatter(project.documents.text(summaryPath))?.fields),
    ].map((line) => `${id}. ${line}`),
  );
  const context = [
    repository && (await phaseDiff(repository, project, phase, diffLimit)),
    section(
      'The files that its plans name',
      bullets([...new Set(plans.flatMap(({ content }) => content.filesModified.map(({ text }) => text)))]),
    ),
    section(
      'The interfaces that its plans give',
      background('interfaces', paragraphs(...plans.map(({ content }) => planInterfaces(content)))),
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
  const judged = await run.ui.perform('judge', 'Judge each truth against the code', () =>
    judgeClaims(
      run,
      claims,
      paragraphs(
        repositoryRules(run.workspace),
        phaseDescription(project, phase),
        decisionSections(project, phase, phaseTopic(phase)),
        ...context,
      ),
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
    ...own.filter(({ check }) => mustKeepPassing(check)),
    ...projectChecks(phase.scope.config).map((check) => ({ check, plan: undefined })),
  ];
  const outcomes = new Map<string, Omit<Item, 'plan'> | undefined>();
  const items: Item[] = [];
  for (const { check, plan } of all) {
    const [result] = outcomes.has(checkKey(check)) ? [] : await runChecks(run.workspace, 'checks', [check]);
    if (result) {
      const { command, outcome, note, output, exitCode, screenshot } = result;
      const evidence = `${clip(output, KEPT_OUTPUT)}${note || `Exit code ${exitCode}.`}`;
      // A check that was not run is left to a person. One that ran but proves nothing is dropped.
      outcomes.set(
        checkKey(check),
        outcome === 'unverified' && exitCode !== null
          ? undefined
          : {
              kind: 'check',
              claim: command,
              result: outcome === 'unverified' ? 'person' : outcome,
              evidence,
              screenshot,
            },
      );
    }
    const known = outcomes.get(checkKey(check));
    if (
      known &&
      !items.some((other) => other.claim === known.claim && other.result === known.result && other.plan === plan)
    )
      items.push({ ...known, plan });
  }
  return items;
}
