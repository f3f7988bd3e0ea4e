import type { Interruption } from '../system/run-error';
import type { WorkOffer } from './conversation';
import type { ChangeReport, Evidence } from './evidence';

export type StepState = 'waiting' | 'running' | 'done' | 'unverified' | 'failed';

export interface Step {
  id: string;
  title: string;
  /** The heading that the step is listed under, such as its plan. */
  group?: string;
  /** The path of the step's plan. An id would not do, as ids can repeat across workstreams. */
  plan?: string;
  /** Its number in that plan, if the step is a task. The plan's one other step writes its summary. */
  task?: number;
}

export interface CheckResult {
  command: string;
  /** The plan's own, one of the project's linters or `verification_commands`, or proposed by the model. */
  source: 'plan' | 'project' | 'proposed';
  outcome: 'passed' | 'failed' | 'unverified';
  exitCode: number | null;
  /** Why the check failed or proves nothing, and how it was adapted to this checkout. */
  note: string;
  output: string;
  /** For a browser check: the path of a picture of the page. */
  screenshot?: string;
}

export interface Spending {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
  /** Null once a model of unknown price was used. */
  usd: number | null;
}

export interface ToolEntry {
  type: 'tool';
  id: string;
  name: string;
  subject: string;
  /** It is `stopped` if its run ended first. */
  state: 'running' | 'done' | 'failed' | 'denied' | 'stopped';
  /** What the model was told, shortened. */
  output?: string;
  /** For a change to a file: the lines of a unified diff. */
  diff?: string[];
  /** The path of a picture that the model was shown. */
  screenshot?: string;
}

/** How a review or an audit judged one claim. */
export interface ClaimVerdict {
  claim: string;
  result: 'passed' | 'failed' | 'person';
  reason: string;
  places: { path: string; line?: number }[];
  /** The claim is a command, and the reason is its output. */
  isCheck?: boolean;
  /** It states a fault that the reviewer found, and not what should hold. */
  isFinding?: boolean;
  canBeWaived?: boolean;
  /** It is a gap that the user has waived, and so counts as passed. */
  waived?: 'dismissed' | 'deferred';
  screenshot?: string;
}

export interface VerdictReport {
  title: string;
  /** The planning file that holds the same verdicts. */
  path: string;
  /** Set where its gaps can be fixed, dismissed or deferred one by one. */
  phase?: string;
  verdicts: ClaimVerdict[];
}

/** What the user sent during a run. It is `unread` if the run ended before a model was given it. */
export interface UserMessage {
  id: number;
  text: string;
  /** The names under which its images are stored. */
  images: string[];
  state: 'queued' | 'read' | 'unread';
}

export type StepEntry =
  | { type: 'model'; name: string; why: string }
  | { type: 'narration'; text: string }
  | ToolEntry
  /** With `isInReport`, the run's closing report has the output of a failure. */
  | { type: 'check'; result: CheckResult; isInReport?: boolean }
  | { type: 'evidence'; evidence: Evidence }
  /** Without a commit, the changes are in the working tree. */
  | { type: 'changes'; commit?: string; paths: string[] }
  /** A worktree that holds unmerged work. */
  | { type: 'worktree'; dir: string }
  /** Files with conflict markers, from `dir`. */
  | { type: 'conflicts'; dir: string; paths: string[] }
  | { type: 'verdicts'; report: VerdictReport }
  | { type: 'change-report'; report: ChangeReport }
  | { type: 'message'; message: UserMessage }
  /** A request failed, and is sent again at the time `until`. A later entry with the same `since` replaces it. */
  | { type: 'wait'; cause: string; since: number; until: number }
  /** One that `lasts` stays in sight when its step folds. */
  | { type: 'notice'; text: string; lasts?: boolean };

export type RunEvent =
  | { type: 'start'; title: string }
  | { type: 'title'; title: string }
  | { type: 'model'; name: string; scripted: boolean }
  | { type: 'estimate'; text: string }
  | { type: 'steps'; steps: Step[] }
  | { type: 'step'; id: string; state: StepState }
  | { type: 'entry'; step: string; entry: StepEntry }
  | { type: 'queued'; message: UserMessage }
  | { type: 'spending'; spending: Spending }
  | { type: 'near-budget'; text: string }
  /** The run works in another folder than it was started in: Auto's worktree, or the user's checkout. */
  | { type: 'moved'; root: string }
  | ({ type: 'end' } & RunEnd);

export interface RunEnd {
  outcome: 'done' | Interruption;
  message: string;
  /** Set by workflows whose output is a report. */
  report?: { text: string; json: object };
  offer?: WorkOffer;
  account?: Account;
}

/** What one run did, by its records. */
export interface Account {
  /** The run's id. */
  run: string;
  title: string;
  /** When it ran, and what it cost. */
  summary: string;
  sections: { title: string; items: string[] }[];
}

/** What a workflow returns: a closing message, or a full `RunEnd`. */
export type Ending = string | RunEnd;

export function formatCost(usd: number | null): string {
  if (usd === null) return 'cost unknown';
  return usd > 0 && usd < 0.005 ? '<$0.01' : `$${usd.toFixed(2)}`;
}

export function totalTokens({ input, output, cacheRead, cacheWrite }: Omit<Spending, 'usd'>): number {
  return input + output + cacheRead + cacheWrite;
}
