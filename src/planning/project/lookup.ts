import { numberKey, PHASE_NUMBER } from '../names';
import { baseName, dirName } from '../source';
import { groupBy } from '../text/words';
import type { Phase, PlanFile, Project, Scope } from './project';

export interface PlanInPhase {
  plan: PlanFile;
  phase: Phase;
}

const numberIndexes = new WeakMap<Scope, Map<string, Phase[]>>();
const folderIndexes = new WeakMap<Project, Map<string | null, Phase>>();

/** Live phases first. */
export function phasesNumbered(scope: Scope, number: string): Phase[] {
  const index = numberIndexes.get(scope) ?? groupBy(scope.phases, (phase) => numberKey(phase.number));
  numberIndexes.set(scope, index);
  const rank = (phase: Phase): number => (phase.archive ? 1 : phase.dir ? 0 : phase.entry?.ticked ? 3 : 2);
  return (index.get(numberKey(number)) ?? []).toSorted((a, b) => rank(a) - rank(b));
}

export function phaseHolding(project: Project, path: string): Phase | undefined {
  const index = folderIndexes.get(project) ?? new Map(project.phases.map((phase) => [phase.dir, phase]));
  folderIndexes.set(project, index);
  return index.get(dirName(path));
}

export function planAt(project: Project, path: string): PlanInPhase | undefined {
  const phase = phaseHolding(project, path);
  const plan = phase?.plans.find((candidate) => candidate.path === path);
  return phase && plan && { plan, phase };
}

export function scopeHolding(project: Project, path: string): Scope {
  return project.scopes.findLast((scope) => path.startsWith(`${scope.dir}/`)) ?? project.scopes[0];
}

/** A name that tells a phase from its twins: its folder, or its place in a roadmap. */
export function phaseHandle({ dir, scope, number }: Phase): string {
  return dir ?? `${scope.dir}#${number}`;
}

/** The phases that a person may mean by a number, a folder's name or a handle. */
export function phasesCalled(project: Project, name: string): Phase[] {
  const wanted = name.replaceAll('\\', '/').replace(/^\.\/|\/$|^phase /gi, '');
  const byFolder = project.phases.filter((phase) => `/${phaseHandle(phase)}`.endsWith(`/${wanted}`));
  const found = byFolder.length > 0 ? byFolder : project.scopes.flatMap((scope) => phasesNumbered(scope, wanted));
  const current = found.filter((phase) => !phase.archive && (phase.dir || !phase.entry?.ticked));
  return current.length > 0 ? current : found;
}

/** What an item of `depends_on` names: a plan, or a whole phase. */
export interface Dependency {
  phase: Phase;
  plan?: PlanFile;
}

const PLAN_NUMBER = String.raw`\d{1,4}[a-z]?(?:-fix\d*)?`;
const PHASE_AND_PLAN = new RegExp(`^(${PHASE_NUMBER})(?:-[a-z][a-z0-9-]{0,120}?)?-(${PLAN_NUMBER})(?:-.*)?$`, 'i');

export function resolveDependency(from: Phase, reference: string): Dependency | undefined {
  const written = reference
    .slice(0, 300)
    .replace(/ [(#].*|\/$/, '')
    .replace(/\.md$/i, '')
    .trim();
  const sibling = from.plans.find((plan) => baseName(plan.path).toLowerCase() === `${written.toLowerCase()}.md`);
  if (sibling) return { phase: from, plan: sibling };
  const name = baseName(written).replace(/^plan[- ]|-(?:plan|summary)$/gi, '');
  const folder = baseName(dirName(written));
  const home = (folder && phaseCalled(from.scope, folder)) || from;
  const planIn = (phase: Phase | undefined, number: string): Dependency | undefined => {
    const key = numberKey(`${phase?.number}-${number}`);
    const plan = phase?.plans.find((candidate) => numberKey(candidate.id) === key);
    return phase && plan && { phase, plan };
  };
  const inPhaseNumbered = (phaseNumber: string, number: string): Dependency | undefined => {
    if (numberKey(phaseNumber) === numberKey(home.number)) return planIn(home, number);
    const twins = phasesNumbered(from.scope, phaseNumber).toSorted(
      (a, b) => Number(b.archive === from.archive) - Number(a.archive === from.archive),
    );
    // A finished phase may have lost its plan files to an archive outside the folder.
    const cleared = twins.find(
      (phase) => phase.plans.length === 0 && phase.status !== 'not-started' && phase.status !== 'discussed',
    );
    return twins.map((phase) => planIn(phase, number)).find(Boolean) ?? (cleared && { phase: cleared });
  };

  const pair = PHASE_AND_PLAN.exec(name);
  const dotted = /^(.+)\.(\d+)$/.exec(name);
  const found =
    (pair?.[1] && pair[2] ? inPhaseNumbered(pair[1], pair[2]) : undefined) ??
    planIn(
      home,
      name.replace(/^[a-z]+-(?=\d)/i, (prefix) => (/^phase/i.test(prefix) ? prefix : '')),
    ) ??
    (dotted?.[1] && dotted[2] && numberKey(dotted[1]) === numberKey(home.number) ? planIn(home, dotted[2]) : undefined);
  if (found) return found;
  const phase = /^\d[\d.]*-\d+[a-z]?$/.test(name) ? undefined : phaseCalled(from.scope, name);
  // A bare `03` in a phase with no plan 03 is a phase only if that phase comes earlier.
  const earlier = phase && from.scope.phases.indexOf(phase) < from.scope.phases.indexOf(from);
  if (phase && phase !== from && (earlier || /[a-z]{2}/i.test(name))) return { phase };
  return dotted?.[1] && dotted[2] ? inPhaseNumbered(dotted[1], dotted[2]) : undefined;
}

function phaseCalled(scope: Scope, name: string): Phase | undefined {
  const number = new RegExp(`^(?:phase[- ]?)?(${PHASE_NUMBER})(?:$|[-: ])`, 'i').exec(name)?.[1];
  const candidates = number
    ? phasesNumbered(scope, number)
    : scope.phases.filter(({ dir }) => dir?.endsWith(`-${name}`));
  return candidates.find(({ dir }) => dir && baseName(dir) === name) ?? candidates[0];
}

export function isMet({ phase, plan }: Dependency): boolean {
  if (phase.archive || phase.entry?.ticked) return plan?.outcome !== 'unfinished';
  return plan ? plan.done : !['not-started', 'discussed', 'planned', 'building'].includes(phase.status);
}
