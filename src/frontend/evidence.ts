// What Towpath established about one task, as the JSON, the summary and the panel show it.

import type { z } from 'zod';
import type { evidence, fault } from './evidence-schema';

export type Evidence = z.infer<typeof evidence>;
export type Fault = z.infer<typeof fault>;
export type RuleEvidence = Evidence['rules'][number];
export type RuleName = RuleEvidence['rule'];
export type CheckEvidence = Evidence['checks'][number];
export type CheckState = CheckEvidence['after'];

export const RULE_TITLES: Record<RuleName, string> = {
  'red-green': 'Red, then green',
  yardstick: 'The yardstick is fixed',
  'nothing-lost': 'Nothing is lost',
  'self-contained': 'The commit is what was checked',
  'real-change': 'The change is the task',
};

/** A test or check that the work gets past only because it changed, or no longer runs. */
export interface ChangedTest {
  name: string;
  now: keyof typeof TEST_FATES;
}

export const TEST_FATES = {
  fails: 'its original fails on the new code',
  skipped: 'now skipped',
  gone: 'no longer run',
};

/** What `verify` found. */
export interface ChangeReport {
  /** Names the change, such as "the uncommitted work". */
  title: string;
  /** The verdict and its cause. */
  sentence: string;
  evidence: Evidence;
  changedTests: ChangedTest[];
  /** The commands that failed, or could not run. `isOriginal` marks a run of the old tests on the new code. */
  failures: { command: string; output: string; isOriginal?: boolean }[];
  /** The checkout holds the change, so that its lines are there to mark and to edit. */
  isCheckedOut: boolean;
  /** What a model could do about it. */
  offer?: keyof typeof CHANGE_OFFERS;
}

export const CHANGE_OFFERS = { writeTest: 'Write the test that proves it', fix: 'Fix it' };

export function testsTurnedGreen({ checks }: Evidence): string[] {
  const proofs = checks.filter(({ role }) => role === 'proof');
  return [...new Set(proofs.flatMap(({ tests = [], command }) => (tests.length > 0 ? tests : command)))];
}

export const NOT_INSPECTED = 'verified, not inspected';

export const WITHOUT_TITLES: Record<NonNullable<Evidence['without']>, string> = {
  work: 'Without the work',
  source: 'Its tests without its source',
  covered: 'Without the code under test',
};

export const CHECK_ORIGINS: Record<CheckEvidence['source'], string> = {
  plan: 'the plan',
  project: "the project's checks",
  proposed: 'proposed by the model',
  suite: "the project's tests",
  earlier: 'an earlier task',
};

/** Formats a state for display: `not-tried` becomes "not tried". */
export function inWords(state: CheckState | RuleEvidence['result']): string {
  return state.replace('-', ' ');
}
