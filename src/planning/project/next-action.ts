import { count, listed } from '../text/words';
import { staleFingerprints } from './fingerprints';
import { hasUnbuiltPlans, isLive, type Phase, type Project, type Scope } from './project';
import { debugFiles } from './side-work';

export interface NextAction {
  command: 'resume' | 'plan-gaps' | 'build' | 'review' | 'plan' | 'discuss' | 'debug' | 'milestone' | 'begin';
  phase?: Phase;
  reason: string;
  /** The file that tells more. */
  path?: string;
}

export function nextAction(project: Project): NextAction {
  const paused = pausedWork(project)[0];
  if (paused)
    return {
      command: 'resume',
      ...paused,
      reason: `Work${paused.phase ? ` on phase ${paused.phase.number}` : ''} was paused.`,
    };
  const phase = project.scopes.map(currentPhase).find(Boolean);
  if (phase) return actionFor(project, phase);
  const debug = project.scopes.flatMap((scope) => debugFiles(project, scope)).find((file) => file.open);
  if (debug) return { command: 'debug', path: debug.path, reason: `An investigation is open: ${debug.title}.` };
  const roadmap = project.scopes.find((scope) => scope.roadmapPath)?.roadmapPath;
  if (project.phases.some((candidate) => !candidate.backlog))
    return { command: 'milestone', path: roadmap, reason: 'Every phase is finished.' };
  return {
    command: 'begin',
    path: roadmap,
    reason: roadmap ? 'The roadmap names no phase.' : 'There is no roadmap yet.',
  };
}

/** Handoff notes, less those left behind in phases that have since been finished. */
export function pausedWork(project: Project): { phase?: Phase; path: string }[] {
  const inPhases = project.phases.flatMap((phase) =>
    phase.handoffPath && isLive(phase) && !isSettled(phase) ? [{ phase, path: phase.handoffPath }] : [],
  );
  return [...inPhases, ...project.scopes.flatMap(({ handoffPath }) => (handoffPath ? [{ path: handoffPath }] : []))];
}

export function isSettled(phase: Phase): boolean {
  return phase.status === 'verified' || phase.status === 'complete' || phase.entry?.ticked === true;
}

/** Archived, or finished in a milestone that has shipped. */
export function isShelved(phase: Phase): boolean {
  return phase.archive !== undefined || (phase.milestone?.shipped === true && isSettled(phase));
}

/** The phase at the front of the work. Earlier phases that the roadmap has ticked are left in peace. */
export function currentPhase(scope: Scope): Phase | undefined {
  const phases = scope.phases.filter((phase) => isLive(phase) && !isShelved(phase));
  const front = phases.findLastIndex((phase) => phase.summaries.length > 0);
  const behind = phases.slice(0, Math.max(0, front)).filter((phase) => !isSettled(phase));
  const reached = phases[front];
  return (
    behind.find((phase) => phase.status === 'needs-fixes' || hasUnbuiltPlans(phase)) ??
    (reached && reached.status !== 'verified' ? reached : undefined) ??
    phases.slice(front + 1).find((phase) => !isSettled(phase)) ??
    behind[0]
  );
}

function actionFor(project: Project, phase: Phase): NextAction {
  const title = `Phase ${phase.number}`;
  const unbuilt = phase.plans.filter((plan) => !plan.done);
  const stale = unbuilt.filter((plan) => staleFingerprints(project, phase, plan.path).length > 0);
  switch (phase.status) {
    case 'needs-fixes':
      return {
        command: 'plan-gaps',
        phase,
        path: phase.verificationPath,
        reason: `The review of phase ${phase.number} found gaps.`,
      };
    case 'needs-review':
      return {
        command: 'review',
        phase,
        path: phase.verificationPath,
        reason: `${title} has checks that need a person.`,
      };
    case 'built':
      return {
        command: 'review',
        phase,
        path: phase.summaries.at(-1),
        reason: `${title} is built and not yet reviewed.`,
      };
    case 'planned':
    case 'building':
      return stale.length > 0 && phase.status === 'planned'
        ? {
            command: 'plan',
            phase,
            path: stale[0]?.path,
            reason: `Earlier work or a decision has changed since ${listed(stale.map((plan) => plan.id))} was planned.`,
          }
        : {
            command: 'build',
            phase,
            path: unbuilt[0]?.path,
            reason: `${title} has ${count(unbuilt.length, 'plan')} to build.`,
          };
    case 'discussed':
      return { command: 'plan', phase, path: phase.contextPath, reason: `${title} is discussed and has no plans.` };
    default:
      return {
        command: 'discuss',
        phase,
        path: phase.scope.roadmapPath,
        reason: `${title} has not been discussed or planned.`,
      };
  }
}

/** Each phase of the open milestones weighs the same, so phases with no plans yet hold the figure down. */
export function percentDone(phases: readonly Phase[]): number {
  const counted = phases.filter((phase) => isLive(phase) && !phase.milestone?.shipped);
  if (counted.length === 0) return phases.some((phase) => !phase.backlog) ? 100 : 0;
  const share = (phase: Phase): number => {
    if (phase.plans.length === 0) return isSettled(phase) || phase.summaries.length > 0 ? 1 : 0;
    return phase.plans.filter((plan) => plan.done).length / phase.plans.length;
  };
  return Math.floor((100 * counted.reduce((sum, phase) => sum + share(phase), 0)) / counted.length + 1e-9);
}

/** The scope in which work goes on: new side work is kept there. */
export function activeScope({ scopes }: Project): Scope {
  return scopes.find(currentPhase) ?? scopes.find(({ roadmapPath }) => roadmapPath) ?? scopes[0];
}
