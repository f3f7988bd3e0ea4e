// Chooses the model tier for a job, and explains the choice. Pure: the same facts give the same route.
import type { Effort } from '../frontend/model';
import type { WorkItem } from '../planning/plan/work-items';
import { type Role, TIERS, type Tier } from '../planning/preferences/jobs';
import type { Preferences } from '../planning/preferences/schema';
import { count } from '../text/words';

interface Profile {
  tiers: Record<Role, Tier>;
  /** Maps a task's weight, from `classifyTask`, to the tier that builds it. */
  tasks: Record<Tier, Tier>;
  effort: Effort;
  contextTokens: number;
  research: 'never' | 'optional' | 'always';
  checksPlans: boolean;
  reassesses: boolean;
}

export const PROFILES: Record<Preferences['profile'], Profile> = {
  budget: {
    tiers: {
      planner: 'standard',
      checker: 'light',
      researcher: 'light',
      executor: 'standard',
      verifier: 'standard',
      debugger: 'standard',
    },
    tasks: { light: 'light', standard: 'light', heavy: 'standard' },
    effort: 'low',
    contextTokens: 8000,
    research: 'never',
    checksPlans: false,
    reassesses: false,
  },
  balanced: {
    tiers: {
      planner: 'heavy',
      checker: 'standard',
      researcher: 'standard',
      executor: 'standard',
      verifier: 'standard',
      debugger: 'standard',
    },
    tasks: { light: 'light', standard: 'standard', heavy: 'heavy' },
    effort: 'medium',
    contextTokens: 24_000,
    research: 'optional',
    checksPlans: true,
    reassesses: false,
  },
  quality: {
    tiers: {
      planner: 'heavy',
      checker: 'heavy',
      researcher: 'standard',
      executor: 'heavy',
      verifier: 'heavy',
      debugger: 'heavy',
    },
    tasks: { light: 'standard', standard: 'heavy', heavy: 'heavy' },
    effort: 'high',
    contextTokens: 80_000,
    research: 'always',
    checksPlans: true,
    reassesses: true,
  },
};

export interface TaskClass {
  tier: Tier;
  why: string;
}

/**
 * A task's weight: what its plan declares, or else a count of its files and its length. Length alone is not enough for
 * heavy, as real plans are wordy.
 */
export function classifyTask(item: Pick<WorkItem, 'text' | 'files' | 'task'> & { isUnplanned?: boolean }): TaskClass {
  const { text, files, task, isUnplanned } = item;
  if (task?.weight) return { tier: task.weight, why: isUnplanned ? 'by default' : 'as its plan declares' };
  const why = `${count(files.length, 'file')}, ${text.length} characters`;
  if (files.length >= 8 || (files.length > 3 && text.length > 4000)) return { tier: 'heavy', why };
  return files.length > 3 || text.length >= 500
    ? { tier: 'standard', why }
    : { tier: 'light', why: 'short, with few files' };
}

/**
 * How tasks of one weight have gone on one tier. `under` (too weak), `ok` and `over` (too strong) count the user's
 * ratings, each of which weighs as much as two outcomes.
 */
export type TrackRecord = Record<'passed' | 'failed' | 'under' | 'ok' | 'over', number>;

export interface RouteFacts {
  profile: Preferences['profile'];
  role: Role;
  task?: TaskClass;
  history?: (tier: Tier) => TrackRecord;
  /** The fraction of the budget that has been spent. */
  pressure: number;
  /** The task has three or more failed attempts on record. */
  failedBefore?: boolean;
}

export function shiftTier(tier: Tier, by: number): Tier {
  return TIERS[Math.max(0, Math.min(TIERS.length - 1, TIERS.indexOf(tier) + by))] ?? tier;
}

export function tierFor({ profile, role, task, history, pressure, failedBefore }: RouteFacts): TaskClass {
  let tier = task ? PROFILES[profile].tasks[task.tier] : PROFILES[profile].tiers[role];
  const reasons = [task ? `a ${task.tier} task (${task.why}), ${profile} profile` : `the ${profile} profile's ${role}`];
  const move = (by: number, why: string): void => {
    if (shiftTier(tier, by) !== tier) reasons.push(why);
    tier = shiftTier(tier, by);
  };
  const suggestedShift = (at: Tier): number => {
    const { passed = 0, failed = 0, under = 0, ok = 0, over = 0 } = history?.(at) ?? {};
    const [bad, good] = [failed + 2 * under, passed + 2 * (ok + over)];
    return bad >= 2 && bad > 0.3 * (bad + good) ? 1 : over > under + ok ? -1 : 0;
  };
  // Do not move to a tier whose own track record would send the task straight back.
  const by = suggestedShift(tier);
  if (by !== 0 && suggestedShift(shiftTier(tier, by)) !== -by)
    move(by, by > 0 ? 'raised by past outcomes and ratings' : 'lowered by your ratings');
  if (failedBefore) move(1, 'raised, as it has failed before');
  else if (pressure >= (tier === 'heavy' ? 0.9 : 0.75) && (task || tier === 'heavy'))
    move(-1, `lowered, with ${Math.floor(pressure * 100)}% of the budget spent`);
  return { tier, why: reasons.join('; ') };
}
