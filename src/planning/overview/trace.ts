// From each requirement and decision to its plans, commits and evidence.
import { parseDecisions } from '../documents/decisions';
import { idsMentioned, parseRequirements } from '../documents/requirements';
import type { PlanInPhase } from '../project/lookup';
import type { Phase, Project, Scope } from '../project/project';
import { phaseRequirements } from '../project/requirement-index';
import { oneLine } from '../text/words';
import { type Place, placeOf, planFacts } from './graphs';

export type Linked = Place & { label: string };

export interface Thread {
  id: string;
  text: string;
  place?: Place;
  plans: Linked[];
  /** As the plans' summaries give them. */
  commits: Linked[];
  evidence: Linked[];
  /** The first link that is missing. */
  hole?: 'no phase' | 'no plan' | 'not built' | 'no commit' | 'not reviewed' | 'gaps found' | 'needs a person';
}

const VERDICTS = { passed: 'passed', gaps: 'gaps', human: 'needs a person', unknown: 'no verdict' };

function commitsIn(summary: string): string[] {
  const lines = summary.split('\n').filter((line) => /commit|`|^\s*(?:[-|]|\d+\.)/i.test(line));
  const hashes = lines.flatMap(
    (line) => line.match(/(?<![\w#./-])(?:[0-9a-f]{7,12}|[0-9a-f]{40})(?![\w/-]|\.\w)/g) ?? [],
  );
  // All digits is a number, and all letters a word, unless the summary lists it as a commit.
  const isHash = (hash: string): boolean =>
    (/\d/.test(hash) && /[a-f]/.test(hash)) || summary.includes(`Commit: ${hash}`) || summary.includes(`\`${hash}\``);
  return [...new Set(hashes.filter(isHash).map((hash) => hash.slice(0, 7)))];
}

export function traceOf(project: Project): Thread[] {
  const requirementFiles = new Set(project.scopes.flatMap(({ requirementsPath }) => requirementsPath ?? []));
  return [
    ...[...requirementFiles].flatMap((path) => requirementThreads(project, path)),
    ...project.scopes.flatMap((scope) => decisionThreads(project, scope)),
  ];
}

function plansOf(phases: readonly Phase[]): PlanInPhase[] {
  return phases.flatMap((phase) => phase.plans.map((plan) => ({ plan, phase })));
}

function requirementThreads(project: Project, path: string): Thread[] {
  const { documents } = project;
  const phases = project.phases.filter(({ scope }) => scope.requirementsPath === path);
  const plansById = new Map<string, PlanInPhase[]>();
  for (const found of plansOf(phases)) {
    const named = documents.parse(planFacts, found.plan.path).requirements;
    // Some dialects name a requirement in the plan's text only.
    for (const id of new Set(named.length > 0 ? named : documents.parse(idsMentioned, found.plan.path)))
      plansById.set(id, [...(plansById.get(id) ?? []), found]);
  }
  const placed = new Set(phases.flatMap(phaseRequirements).map(({ text }) => text));
  return [...documents.parse(parseRequirements, path)].flatMap(([id, requirement]) => {
    const all = plansById.get(id) ?? [];
    const live = all.filter(({ phase }) => !phase.archive);
    // One with no box, phase or plan has been put off.
    if (requirement.box === undefined && all.length === 0 && !placed.has(id)) return [];
    const thread = threadOf(
      project,
      id,
      requirement.description,
      placeOf(project, path, requirement.id.start),
      live.length > 0 ? live : all,
    );
    return all.length === 0 && !placed.has(id) ? { ...thread, hole: 'no phase' as const } : thread;
  });
}

/** Only a decision with an id can be traced. */
function decisionThreads(project: Project, scope: Scope): Thread[] {
  const { documents } = project;
  const live = scope.phases.filter(({ archive }) => !archive);
  const ownsContext = scope.contextPath?.startsWith(`${scope.dir}/`);
  const sources = [
    { path: ownsContext ? scope.contextPath : undefined, phases: live, prefix: '' },
    ...live.map((phase) => ({ path: phase.contextPath, phases: [phase], prefix: `${phase.number} ` })),
  ];
  return sources.flatMap(({ path, phases, prefix }) =>
    documents.parse(parseDecisions, path).locked.flatMap(({ id, text, start }) => {
      if (!id) return [];
      const plans = plansOf(phases).filter(({ plan }) => documents.parse(idsMentioned, plan.path).has(id));
      return threadOf(
        project,
        prefix + id,
        text.slice(text.indexOf(id) + id.length).replace(/^\W+/, ''),
        placeOf(project, path, start),
        plans,
      );
    }),
  );
}

function threadOf(
  { documents }: Project,
  id: string,
  text: string,
  place: Place | undefined,
  found: readonly PlanInPhase[],
): Thread {
  const phases = [...new Set(found.map(({ phase }) => phase))];
  const commits = found.flatMap(({ plan: { summaryPath: path } }) =>
    path ? documents.parse(commitsIn, path).map((label) => ({ label, path })) : [],
  );
  const evidence = phases.flatMap(({ number, verdict, verificationPath: path }) =>
    path && verdict ? { label: `${number}: ${VERDICTS[verdict]}`, path } : [],
  );
  const holes: [Thread['hole'], boolean][] = [
    ['no plan', found.length === 0],
    ['not built', found.some(({ plan }) => !plan.done)],
    ['gaps found', phases.some(({ verdict }) => verdict === 'gaps')],
    ['needs a person', phases.some(({ verdict }) => verdict === 'human')],
    ['not reviewed', phases.some(({ verdict }) => verdict !== 'passed')],
    ['no commit', commits.length === 0],
  ];
  const plans = found.map(({ plan }) => ({ label: plan.id, path: plan.path }));
  return {
    id,
    text: oneLine(text, 300),
    place,
    plans,
    commits,
    evidence,
    hole: holes.find(([, applies]) => applies)?.[0],
  };
}
