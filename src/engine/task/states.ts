// The states of a task. `task-job.ts` goes from each to the next.

import type { CheckResult } from '../../frontend/events';
import type { Candidate } from '../../proof/candidate';
import type { CheckRun } from '../../proof/check-run';
import type { Decision } from '../../proof/decide';
import type { Facts } from '../../proof/facts';
import type { FinishedTask } from '../journal/journal';
import type { Submission } from '../journal/submission';
import { MAX_REFORMATS } from '../saving/committing';

export type State =
  | { kind: 'baseline' }
  | { kind: 'build' }
  | { kind: 'observe'; attempt: Attempt }
  | { kind: 'inspect'; attempt: Attempt; seen: Seen }
  | { kind: 'decide'; attempt: Attempt; seen: Seen; decision: Decision }
  /** With `isForced`, the user has chosen to commit the work as it is, whatever the checks saw. */
  | { kind: 'commit'; attempt: Attempt; judged: Judged; isForced?: boolean }
  | Outcome;

export type StateOf<Kind extends State['kind']> = Extract<State, { kind: Kind }>;

/** Where a submission comes to rest. */
export type Outcome = Rejected | { kind: 'stuck'; impasse: Impasse } | { kind: 'finished'; task: FinishedTask };

/** The work goes back to the builder. */
export interface Rejected {
  kind: 'rejected';
  feedback: string;
  /** For the user, where the feedback holds a command's output. */
  summary?: string;
  /** It is not the builder's fault. */
  costsNoAttempt?: boolean;
}

export interface Impasse {
  kind: 'cannot-run' | 'blocked' | 'disputed' | 'out-of-attempts';
  reason: string;
  /** Why the last attempt failed: in short for a question, and with the checks' output for an error. */
  summary?: string;
  detail?: string;
  /** The command of the check in question, as the plan has it. */
  check?: string;
  correction?: string;
  /** What the check printed. */
  output?: string;
}

/** A submission on its way to a commit. */
export interface Attempt {
  submission: Submission;
  /** How often its files have changed after their checks, which then ran again. */
  rechecks: number;
  /** The files that a git hook rewrote at the last try to commit. */
  rewritten?: readonly string[];
}

export interface Seen {
  facts: Facts;
  candidate: Candidate;
}

export interface Judged extends Decision {
  /** The results of the task's checks and the project's. */
  checks: CheckResult[];
  /** Every result on the work, by its command. */
  runs: Map<string, CheckRun>;
  candidate: Candidate;
}

export function submitted(submission: Submission): State {
  return { kind: 'observe', attempt: { submission, rechecks: 0 } };
}

export function rejected(feedback: string, more?: Pick<Rejected, 'summary' | 'costsNoAttempt'>): Rejected {
  return { kind: 'rejected', feedback, ...more };
}

export function isOutcome(state: State): state is Outcome {
  return state.kind === 'rejected' || state.kind === 'stuck' || state.kind === 'finished';
}

/** For files that have changed since their checks ran. Undefined if that has happened too often. */
export function checkedAgain({ submission, rechecks }: Attempt, rewritten?: readonly string[]): State | undefined {
  const attempt = { submission: { ...submission, contest: undefined }, rechecks: rechecks + 1, rewritten };
  return rechecks < MAX_REFORMATS ? { kind: 'observe', attempt } : undefined;
}
