// Traceability: links each requirement and decision to its plans, commits and review results.

import { bodyRows, cellUnder, outline, plainText } from '../../text/markdown';
import { oneLine } from '../../text/words';
import { idsMentioned, parseRequirements, requirementIdsIn } from '../documents/requirements';
import { numberKey, unpadded } from '../names';
import type { PlanInPhase } from '../project/lookup';
import { isFinished, type Phase, type Project, type Scope } from '../project/project';
import { decisionRecords, isBinding } from '../project/records';
import { phaseRequirements } from '../project/requirement-index';
import { type Place, placeOf, planFacts } from './graphs';

export type TraceLink = Place & { label: string; commit?: string };

export interface TraceRow {
  id: string;
  text: string;
  place?: Place;
  plans: TraceLink[];
  /** Taken from the plans' summaries, not from git. */
  commits: TraceLink[];
  evidence: TraceLink[];
  /** For a requirement: it is ticked, or its phases are finished. */
  isClaimed?: boolean;
  /** The first missing step between the requirement or decision and a passed review. */
  hole?:
    | 'broken'
    | 'changed since review'
    | 'no phase'
    | 'no plan'
    | 'not built'
    | 'no commit'
    | 'not reviewed'
    | 'gaps found'
    | 'needs a person';
}

const VERDICTS = { passed: 'passed', gaps: 'gaps', human: 'needs a person', unknown: 'no verdict' };

function commitsIn(summary: string): string[] {
  const lines = summary.split('\n').filter((line) => /commit|`|^\s*(?:[-|]|\d+\.)/i.test(line));
  const hashes = lines.flatMap(
    (line) => line.match(/(?<![\w#./-])(?:[0-9a-f]{7,12}|[0-9a-f]{40})(?![\w/-]|\.\w)/g) ?? [],
  );
  // `1234567` may be a number and `defaced` a word, so they count only after `Commit:` or in backticks.
  const isHash = (hash: string): boolean =>
    (/\d/.test(hash) && /[a-f]/.test(hash)) || summary.includes(`Commit: ${hash}`) || summary.includes(`\`${hash}\``);
  return [...new Set(hashes.filter(isHash).map((hash) => hash.slice(0, 7)))];
}

export function traceOf(project: Project): TraceRow[] {
  return [...requirementTrace(project), ...project.scopes.flatMap((scope) => decisionRows(project, scope))];
}

export function requirementTrace(project: Project): TraceRow[] {
  const files = new Set(project.scopes.flatMap(({ requirementsPath }) => requirementsPath ?? []));
  return [...files].flatMap((path) => requirementRows(project, path));
}

function plansOf(phases: readonly Phase[]): PlanInPhase[] {
  return phases.flatMap((phase) => phase.plans.map((plan) => ({ plan, phase })));
}

function requirementRows(project: Project, path: string): TraceRow[] {
  const { documents } = project;
  const phases = project.phases.filter(({ scope }) => scope.requirementsPath === path);
  const plansById = new Map<string, PlanInPhase[]>();
  for (const found of plansOf(phases)) {
    const named = documents.parse(planFacts, found.plan.path).requirements;
    // Some plans name requirements only in their text, not in frontmatter.
    for (const id of new Set(named.length > 0 ? named : documents.parse(idsMentioned, found.plan.path)))
      plansById.set(id, [...(plansById.get(id) ?? []), found]);
  }
  const mapped = documents.parse(phasesInTable, path);
  return [...documents.parse(parseRequirements, path)]
    .filter(([, { isWithdrawn }]) => !isWithdrawn)
    .flatMap(([id, requirement]) => {
      const named = preferLive(plansById.get(id) ?? [], ({ phase }) => phase);
      const isAssignedTo = (phase: Phase): boolean =>
        mapped.get(id)?.includes(numberKey(phase.number)) || phaseRequirements(phase).some(({ text }) => text === id);
      const owningPhases =
        named.length > 0
          ? [...new Set(named.map(({ phase }) => phase))]
          : preferLive(phases.filter(isAssignedTo), (phase) => phase);
      // A requirement with no checkbox, phase or plan is treated as deferred, and left out.
      if (requirement.box === undefined && owningPhases.length === 0) return [];
      // If none of a phase's plans lists requirements, assume that they all serve each of the phase's requirements.
      const namesNone = (phase: Phase): boolean =>
        phase.plans.every((plan) => documents.parse(planFacts, plan.path).requirements.length === 0);
      const served = named.length > 0 ? owningPhases : owningPhases.filter(namesNone);
      const place = placeOf(project, path, requirement.id.start);
      const plans = named.length > 0 ? named : plansOf(served);
      const row = rowOf(project, { id, text: requirement.description, place }, plans, served);
      const isClaimed = requirement.done || (owningPhases.length > 0 && owningPhases.every(isFinished));
      return { ...row, isClaimed, hole: owningPhases.length === 0 ? 'no phase' : row.hole };
    });
}

function preferLive<T>(items: T[], phaseOf: (item: T) => Phase): T[] {
  const live = items.filter((item) => !phaseOf(item).archive);
  return live.length > 0 ? live : items;
}

/** Reads the traceability table, which maps each requirement to its phase numbers. */
function phasesInTable(text: string): Map<string, string[]> {
  const phases = new Map<string, string[]>();
  for (const row of bodyRows(outline(text))) {
    const cell = cellUnder(row, /^\W*phase/)?.text ?? '';
    const numbers = cell.replace(/\([^()]*\)/g, '').match(/\d+(?:\.\d+)*/g) ?? [];
    for (const { text: id } of row.cells[0] ? requirementIdsIn(row.cells[0]) : [])
      phases.set(id, [...(phases.get(id) ?? []), ...numbers.map(numberKey)]);
  }
  return phases;
}

/** Only a decision with an id can be traced. */
function decisionRows(project: Project, scope: Scope): TraceRow[] {
  const { documents } = project;
  const live = scope.phases.filter(({ archive }) => !archive);
  const ownsContext = scope.contextPath?.startsWith(`${scope.dir}/`);
  const sources = [
    { path: ownsContext ? scope.contextPath : undefined, phases: live, prefix: '' },
    ...live.map((phase) => ({ path: phase.contextPath, phases: [phase], prefix: `${unpadded(phase.number)} ` })),
  ];
  const holding = decisionRecords(documents, scope).filter(isBinding);
  return sources.flatMap(({ path, phases, prefix }) =>
    holding.flatMap(({ id, label, words, start, ...record }) => {
      if (!id || record.path !== path) return [];
      const plans = plansOf(phases).filter(({ plan }) =>
        [id, label].some((form) => documents.parse(idsMentioned, plan.path).has(form)),
      );
      return rowOf(project, { id: prefix + id, text: words, place: placeOf(project, path, start) }, plans);
    }),
  );
}

function rowOf(
  { documents, broken }: Project,
  { id, text, place }: Pick<TraceRow, 'id' | 'text' | 'place'>,
  found: readonly PlanInPhase[],
  phases = [...new Set(found.map(({ phase }) => phase))],
): TraceRow {
  const planless = phases.flatMap(({ plans, summaries }) => (plans.length === 0 ? summaries : []));
  const summaries = [...found.flatMap(({ plan }) => plan.summaryPath ?? []), ...planless];
  const commits = summaries.flatMap((path) =>
    documents.parse(commitsIn, path).map((label) => ({ label, path, commit: label })),
  );
  const evidence = phases.flatMap(({ number, verdict, verificationPath: path }) =>
    path && verdict ? { label: `${unpadded(number)}: ${VERDICTS[verdict]}`, path } : [],
  );
  const holes: [TraceRow['hole'], boolean][] = [
    ['broken', found.some(({ plan }) => broken.some(({ path }) => path === plan.path))],
    ['no plan', found.length + planless.length === 0],
    ['not built', found.some(({ plan }) => !plan.done)],
    ['gaps found', phases.some(({ verdict }) => verdict === 'gaps')],
    ['needs a person', phases.some(({ verdict }) => verdict === 'human')],
    ['not reviewed', phases.some(({ verdict }) => verdict !== 'passed')],
    ['no commit', commits.length === 0],
    ['changed since review', phases.some(({ isChanged }) => isChanged)],
  ];
  const plans = found.map(({ plan }) => ({ label: plan.id, path: plan.path }));
  const hole = holes.find(([, applies]) => applies)?.[0];
  return { id, text: oneLine(plainText(text), 300), place, plans, commits, evidence, hole };
}
