// How far a phase and a project have got. Every view takes its status words and its numbers from here.

import { count } from '../../text/words';
import { nextMilestoneStep } from './milestone-audit';
import { activeScope, currentPhase, hasShippedAny, phaseBuiltLast } from './next-action';
import {
  hasUnbuiltPlans,
  isFinished,
  isLive,
  isVerifiedOrTicked,
  type Phase,
  type PhaseStatus,
  type PlanFile,
  type Project,
  plansDone,
  type Scope,
  STATUS_LABELS,
} from './project';
import { unreadParts } from './unread';
import { taskOutline } from './unverified';

/** How a task ended, in a plan that has no summary yet. */
export interface TaskResult {
  plan: string;
  path: string;
  task: number;
  name: string;
  state: 'done' | 'unverified' | 'failed';
}

export interface PhaseFigure {
  status: PhaseStatus | 'broken';
  /** What is wrong with it, if anything is, and otherwise its status. */
  word: string;
  /** The word, with any caveat. */
  label: string;
  /** Such as `1/2 plans`, or `2/3 tasks` while a plan is half built. Empty with no plan. */
  built: string;
  /** Decides its colour. A built phase is `active` while its review is next. */
  state: 'done' | 'active' | 'attention' | 'waiting';
}

const ALERTS = { dropped: 'Dropped', broken: 'Broken', failed: 'Failed', unverified: 'Unverified' };

export class Figures {
  constructor(
    private readonly project: Project,
    readonly results: readonly TaskResult[] = [],
  ) {}

  resultsOf(plans: readonly PlanFile[]): TaskResult[] {
    return this.results.filter(({ path }) => plans.some((plan) => plan.path === path));
  }

  /** The tasks of these plans that are committed. Undefined unless one of the plans is half built. */
  tasksBuilt(plans: readonly PlanFile[]): { done: number; total: number; text: string } | undefined {
    const committed = this.resultsOf(plans).filter(({ state }) => state !== 'failed');
    if (committed.length === 0) return undefined;
    const tasks = plans.flatMap(({ path, done }) =>
      this.project.documents
        .parse(taskOutline, path)
        .map(
          ({ isDone }, at) => done || isDone || committed.some((each) => each.path === path && each.task === at + 1),
        ),
    );
    const [done, total] = [tasks.filter(Boolean).length, tasks.length];
    return { done, total, text: `${done}/${count(total, 'task')}` };
  }

  /** What is wrong with a plan, if anything is. */
  planAlert(plan: PlanFile): 'broken' | 'failed' | 'unverified' | 'unfinished' | undefined {
    if (this.project.broken.some(({ path }) => path === plan.path)) return 'broken';
    const states = [...this.resultsOf([plan]).map(({ state }) => state), plan.outcome];
    return (['failed', 'unverified', 'unfinished'] as const).find((state) => states.includes(state));
  }

  alertOf(phase: Phase): keyof typeof ALERTS | undefined {
    const has = (wanted: TaskResult['state']): boolean =>
      this.resultsOf(phase.plans).some(({ state }) => state === wanted);
    if (phase.entry?.dropped) return 'dropped';
    if (phase.isBroken) return 'broken';
    if (has('failed')) return 'failed';
    if (phase.status.startsWith('needs')) return undefined;
    return has('unverified') || isInDoubt(phase) ? 'unverified' : undefined;
  }

  phase(phase: Phase): PhaseFigure {
    const { plans, isBroken, isChanged } = phase;
    const [alert, tasks] = [this.alertOf(phase), this.tasksBuilt(plans)];
    const status = tasks && phase.status === 'planned' ? 'building' : phase.status;
    const word = alert ? ALERTS[alert] : STATUS_LABELS[status];
    return {
      status: isBroken ? 'broken' : status,
      word,
      label: isChanged && !alert ? `${word}, changed since review` : word,
      built: tasks?.text ?? (plans.length > 0 ? `${plansDone(phase)}/${count(plans.length, 'plan')}` : ''),
      state: alert && alert !== 'dropped' ? 'attention' : stateOf(phase),
    };
  }

  /**
   * The figure of one workstream, and the same with what it counts. Each part of its roadmap that was not understood
   * counts as a phase that is not started.
   */
  progress(scope: Scope = activeScope(this.project)): { percent: number; progress: string } {
    const { project } = this;
    const { phases } = scope;
    const unread = unreadParts(project.documents, scope).length;
    const shareOf = (plan: PlanFile, phase: Phase): number => {
      const tasks = this.tasksBuilt([plan]);
      if (this.planAlert(plan) === 'broken') return 0;
      return tasks ? tasks.done / tasks.total : builtShare(plan, phase);
    };
    const built = phases.length + unread === 0 && hasShippedAny(scope) ? 100 : percentDone(phases, unread, shareOf);
    const percent = built === 100 && this.hasLooseEnds(scope) ? 99 : built;
    const counted = phases.filter(isLive).length + unread;
    const of =
      counted > 0 ? ` of ${count(counted, 'phase')} done` : percent > 0 ? ' done, with no phase open' : ' done';
    return { percent, progress: `${percent}%${of}` };
  }

  /** What no open phase's share shows: a broken quick task or shipped phase, a missing summary, or an audit's gaps. */
  private hasLooseEnds(scope: Scope): boolean {
    const { project } = this;
    const others = project.phases.flatMap((phase) => (phase.scope === scope ? [] : phase.plans));
    return (
      project.broken.some(({ path }) => !others.some((plan) => plan.path === path)) ||
      scope.phases.some(({ plans }) => this.resultsOf(plans).length > 0) ||
      (scope === activeScope(project) && scope.phases.some(isLive) && nextMilestoneStep(project) === 'gaps')
    );
  }
}

/** It has gaps, needs a person, or has unverified work that no review has passed. */
function isInDoubt({ shipped, status, plans }: Phase): boolean {
  if (shipped || status === 'verified') return false;
  return status.startsWith('needs') || plans.some(({ outcome }) => outcome === 'unverified');
}

function builtShare(plan: PlanFile, phase: Phase): number {
  return Number(plan.done || isFinished(phase));
}

/**
 * Progress through the open milestones. Phases weigh the same, so an unplanned phase counts as 0%. One that is in doubt
 * counts as having one more plan to build, and the last per cent waits for the last review.
 */
export function percentDone(phases: readonly Phase[], unread = 0, shareOf = builtShare): number {
  const counted = phases.filter(isLive);
  if (counted.length + unread === 0) return phases.some((phase) => !phase.backlog) ? 100 : 0;
  const share = (phase: Phase): number => {
    const plans = phase.plans.map((plan) => shareOf(plan, phase));
    const parts = plans.length > 0 ? plans : [Number(isFinished(phase) || isVerifiedOrTicked(phase))];
    return parts.reduce((sum, part) => sum + part) / (parts.length + Number(isInDoubt(phase)));
  };
  const mean = counted.reduce((sum, phase) => sum + share(phase), 0) / (counted.length + unread);
  return Math.min(Math.floor(100 * mean + 1e-9), counted.some(awaitsReview) ? 99 : 100);
}

function awaitsReview(phase: Phase): boolean {
  return phase.status === 'built' && (currentPhase(phase.scope) === phase || phaseBuiltLast(phase.scope) === phase);
}

function stateOf(phase: Phase): PhaseFigure['state'] {
  const isTickedEarly = isVerifiedOrTicked(phase) && !phase.shipped && hasUnbuiltPlans(phase);
  if (phase.status.startsWith('needs') || isTickedEarly) return 'attention';
  if (phase.shipped || (isVerifiedOrTicked(phase) && !awaitsReview(phase))) return 'done';
  return phase.plans.length > 0 || phase.status === 'built' ? 'active' : 'waiting';
}
