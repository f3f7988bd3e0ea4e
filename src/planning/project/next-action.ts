import { count, listed } from '../../text/words';
import { phaseDetail } from '../documents/roadmap';
import { unpadded } from '../names';
import { stalePlans } from './fingerprints';
import { pausedWork } from './paused-work';
import {
  hasUnbuiltPlans,
  isFinished,
  isLive,
  isSignedOff,
  isVerifiedOrTicked,
  type Phase,
  type Project,
  type Scope,
} from './project';
import { phaseDependencies } from './related';
import { debugFiles } from './side-work';
import { unreadParts } from './unread';

export interface NextAction {
  command:
    | 'resume'
    | 'plan-gaps'
    | 'build'
    | 'review'
    | 'plan'
    | 'discuss'
    | 'change'
    | 'debug'
    | 'milestone'
    | 'begin'
    | 'doctor'
    | 'run-checks';
  phase?: Phase;
  reason: string;
  /** The file to open for details. */
  path?: string;
  /** A review that the user may want first, though most go on without it. */
  second?: NextAction;
}

/** Broken work comes first, unless a review that is still to come will find it. Work that has only changed comes last. */
export function nextAction(project: Project): NextAction {
  const action = nextWork(project);
  const open = project.phases.filter((phase) => !phase.shipped && !isSignedOff(phase));
  const broken = project.broken.find(({ path }) => !open.some(({ plans }) => plans.some((plan) => plan.path === path)));
  const mend = 'Mend it or have it debugged, and run the checks again.';
  if (broken && action.command !== 'resume')
    return { command: 'run-checks', path: broken.path, reason: `The work of ${broken.plan} is broken. ${mend}` };
  const changed = action.command === 'milestone' ? project.phases.filter(({ isChanged }) => isChanged) : [];
  if (changed.length === 0) return action;
  const numbers = listed(changed.map(({ number }) => unpadded(number)));
  return { command: 'run-checks', reason: `Files of phase ${numbers} have changed since the review.` };
}

/** The next step along the roadmap. */
export function nextWork(project: Project): NextAction {
  const paused = pausedWork(project)[0];
  const where = paused?.phase ? ` on phase ${unpadded(paused.phase.number)}` : '';
  if (paused) return { command: 'resume', ...paused, reason: `Work${where} was paused.` };
  const edited = project.phases.find(({ objection }) => objection?.edited);
  if (edited) {
    const reason = `Phase ${unpadded(edited.number)} is no longer verified. ${edited.objection?.reason}`;
    return { command: 'change', reason };
  }
  const phase = frontPhase(project);
  if (phase) {
    const built = phaseBuiltLast(phase.scope);
    const second = built && built !== phase && phase.summaries.length === 0 ? actionFor(project, built) : undefined;
    return { ...actionFor(project, phase), second };
  }
  for (const scope of scopesInSight(project)) {
    const path = scope.roadmapPath;
    const [unread] = unreadParts(project.documents, scope);
    if (unread && project.phases.length + scope.roadmap.unread.length > 0)
      return { command: 'doctor', path, reason: `The roadmap was not understood. ${unread.message}` };
  }
  const debug = project.scopes.flatMap((scope) => debugFiles(project, scope)).find((file) => file.open);
  if (debug) return { command: 'debug', path: debug.path, reason: `An investigation is open: ${debug.title}.` };
  const path = activeScope(project).roadmapPath;
  if (project.phases.some((candidate) => !candidate.backlog) || project.scopes.some(hasShippedAny))
    return { command: 'milestone', path, reason: 'Every phase is finished.' };
  return { command: 'begin', path, reason: path ? 'The roadmap names no phase.' : 'There is no roadmap yet.' };
}

export function hasShippedAny({ roadmap }: Scope): boolean {
  return roadmap.milestones.some(({ shipped }) => shipped);
}

/** The active workstream if the project names one, or else every scope. */
function scopesInSight({ activeWorkstream, scopes }: Project): Scope[] {
  return activeWorkstream ? [activeWorkstream] : scopes;
}

/** The phase to work on next, in the whole project. */
export function frontPhase(project: Project): Phase | undefined {
  return scopesInSight(project).map(currentPhase).find(Boolean);
}

/** The last open phase that has been worked on. */
export function phaseReached(scope: Scope): Phase | undefined {
  return scope.phases.findLast((phase) => isLive(phase) && phase.summaries.length > 0);
}

/** That phase, if it waits for its review. */
export function phaseBuiltLast(scope: Scope): Phase | undefined {
  const reached = phaseReached(scope);
  return reached?.status === 'built' ? reached : undefined;
}

/**
 * The phase to work on next. An earlier phase with unbuilt plans or gaps comes first, unless the roadmap has ticked it
 * or later work has overtaken it. One that was inserted behind the work comes before any new one.
 */
export function currentPhase(scope: Scope): Phase | undefined {
  const phases = scope.phases.filter(isLive);
  const lastStarted = phases.findLastIndex((phase) => phase.summaries.length > 0);
  const isOpen = (phase: Phase): boolean => !isVerifiedOrTicked(phase) && !(phase.overtaken && isFinished(phase));
  const earlier = phases.slice(0, Math.max(0, lastStarted)).filter(isOpen);
  const reached = phases[lastStarted];
  const following = phases
    .slice(lastStarted + 1)
    .find((phase) => isOpen(phase) || (!phase.overtaken && hasPlansAfterTick(phase)));
  const hasMovedOn =
    reached?.status === 'built' && reached.entry?.ticked && !reached.objection && following?.status === 'planned';
  const isInserted = (phase: Phase): boolean =>
    /\.|\d[a-z]$/i.test(phase.number) &&
    phase.summaries.length === 0 &&
    [undefined, reached?.milestone].includes(phase.entry?.milestone);
  const isReachedOpen = reached && !isSignedOff(reached) && !reached.overtaken;
  return (
    earlier.find((phase) => phase.status === 'needs-fixes' || (hasUnbuiltPlans(phase) && !phase.overtaken)) ??
    (isReachedOpen && !hasMovedOn ? reached : undefined) ??
    earlier.find(isInserted) ??
    (following && firstNeeded(following, isOpen)) ??
    earlier[0] ??
    phases.find((phase) => phase.verdict === 'gaps' && hasPlansAfterTick(phase)) ??
    (reached?.overtaken && isOpen(reached) ? reached : undefined)
  );
}

/** The phase, or an open one that it waits for, where the roadmap lists that one later. */
function firstNeeded(phase: Phase, isOpen: (phase: Phase) => boolean): Phase {
  // Prose may name a phase for another reason, as in "Nothing; can run beside Phase 5".
  if (!/^(?:phase [\d.]+(?:, | and |$))+$/i.test(phaseDetail(phase.entry, 'depends on')?.text ?? '')) return phase;
  const { phases } = phase.scope;
  const needed = phaseDependencies(phase).find(
    (other) => phases.indexOf(other) > phases.indexOf(phase) && isLive(other) && isOpen(other),
  );
  return needed ? firstNeeded(needed, isOpen) : phase;
}

/** A ticked phase is `complete`, unless something shows that one of its plans is still to do. */
function hasPlansAfterTick({ status }: Phase): boolean {
  return status === 'planned' || status === 'building';
}

export function actionFor(project: Project, phase: Phase): NextAction {
  const title = `Phase ${unpadded(phase.number)}`;
  const unbuilt = phase.plans.filter((plan) => !plan.done);
  const stale = stalePlans(project, phase);
  const { objection } = phase;
  const action = (command: NextAction['command'], path: string | undefined, reason: string): NextAction => ({
    command,
    phase,
    path,
    reason,
  });
  if (objection && unbuilt.length === 0) {
    const command = phase.status === 'needs-fixes' ? 'plan-gaps' : 'review';
    return action(command, objection.path, `${title} is not verified. ${objection.reason}`);
  }
  if (stale[0] && phase.status === 'planned') {
    const ids = listed(stale.map(({ plan }) => plan));
    return action('plan', stale[0].path, `Earlier work or a decision has changed since ${ids} was planned.`);
  }
  switch (phase.status) {
    case 'needs-fixes':
      if (phase.isChanged)
        return action('review', phase.verificationPath, `${title} has changed since its review found gaps.`);
      return action('plan-gaps', phase.verificationPath, `The review of phase ${unpadded(phase.number)} found gaps.`);
    case 'needs-review':
      return action('review', phase.verificationPath, `${title} has checks that need a person.`);
    case 'built':
      return action('review', phase.summaries.at(-1), `${title} is built and not yet reviewed.`);
    case 'planned':
    case 'building':
      return action('build', unbuilt[0]?.path, `${title} has ${count(unbuilt.length, 'plan')} to build.`);
    case 'discussed': {
      const state = unbuilt.length > 0 ? 'only sketched' : 'discussed and has no plans';
      return action('plan', phase.contextPath, `${title} is ${state}.`);
    }
    default:
      return action('discuss', phase.scope.roadmapPath, `${title} has not been discussed or planned.`);
  }
}

/** The scope with work in progress, where new todos, notes and the like are saved. */
export function activeScope({ activeWorkstream, scopes }: Project): Scope {
  if (scopes.length === 1) return scopes[0];
  return activeWorkstream ?? scopes.find(currentPhase) ?? scopes.find(({ roadmapPath }) => roadmapPath) ?? scopes[0];
}

/** Where STATE.md may stand: at the `wanted` phase, unless there is none or the work has gone past it. */
export function truePosition(scope: Scope, wanted?: Phase): Phase | undefined {
  const reached = phaseReached(scope);
  const actual = phaseBuiltLast(scope) ?? currentPhase(scope) ?? reached;
  const isBefore = (phase: Phase, other: Phase): boolean =>
    isLive(phase) && scope.phases.indexOf(phase) < scope.phases.indexOf(other);
  if (!wanted) return actual;
  if (!reached || wanted === actual || !isBefore(wanted, reached)) return wanted;
  // It never goes back to a still earlier phase, such as one that waits for its review.
  return actual && isBefore(actual, wanted) ? reached : actual;
}
