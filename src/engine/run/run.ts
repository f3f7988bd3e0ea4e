import type { Checkouts } from '../../checkout/checkouts';
import type { Frontend, Settings } from '../../frontend/frontend';
import type { Image } from '../../frontend/model';
import type { Answer, Question } from '../../frontend/questions';
import type { CommitStyle } from '../../git/commit-style';
import type { GitSetup } from '../../git/git';
import type { Project } from '../../planning/project/project';
import type { Results } from '../../proof/lab';
import type { Browser } from '../../system/browser/browser';
import type { CommandGate } from '../../system/command-gate';
import type { Secrets } from '../../system/secrets';
import type { Servers } from '../../system/servers';
import type { Approvals } from './approvals';
import type { Budget } from './budget';
import type { Inbox } from './inbox';
import type { McpServers } from './mcp-servers';
import type { Models } from './models';
import type { LockState } from './project-lock';
import type { RunLedger } from './run-ledger';
import type { Steps } from './steps';

/**
 * The parts that a workflow works with. `startRun` makes them. A function that needs only a few names them, as
 * in `Pick<Run, 'ask' | 'steps'>`.
 */
export interface Run {
  /** The checkout in which code is changed: the user's own, or a worktree. */
  readonly root: string;
  /** The user's checkout, which holds the planning files. */
  readonly projectRoot: string;
  /** Reads the planning files as they are on disk now. It fails if there is no `.planning` folder. */
  project(): Project;
  readonly git: GitSetup;
  /** The user's settings, with the project's and then the call's on top. */
  readonly settings: Settings;
  readonly frontend: Frontend;
  /** Asks the user. Questions from parallel plans wait their turn. */
  ask(question: Question): Promise<Answer>;
  readonly steps: Steps;
  readonly inbox: Inbox;
  readonly lock: LockState;
  readonly secrets: Secrets;
  readonly approvals: Approvals;
  readonly checkouts: Checkouts;
  readonly models: Models;
  readonly gate: CommandGate;
  readonly servers: Servers;
  readonly browser: Browser;
  readonly mcpServers: McpServers;
  readonly budget: Budget;
  readonly ledger: RunLedger;
  readonly memory: RunMemory;
}

/** What one part of a run leaves for a later part. None of it outlives the run. */
export interface RunMemory {
  /** The reports of hooks, by path. They are saved when the run ends, as a task may be under way before that. */
  readonly hookReports: Map<string, string>;
  /** Texts that every job is told, such as a handoff note. */
  readonly notes: string[];
  /** The images that came with the request. Every job is shown them. */
  readonly images: Image[];
  readonly results: Results;
  /** Set by Auto: a plan that needs the user's choice is left for later, so that other work goes on. */
  setsPlansAside: boolean;
  /** Whether this run has noted what Resume should run. */
  isResumable: boolean;
  hasMentionedLinks?: boolean;
  hasMentionedBrowser?: boolean;
  modelHasWritten?: boolean;
  /** The versions of files that the user lets git run, each as its path and a hash. */
  readonly approvedFiles: Set<string>;
  /** What the sandbox kept each command from, for the user to read if the model asks to run it outside. */
  readonly blockedCommands: Map<string, string>;
  /** By repository: the form of message that its last commit was accepted in. */
  readonly commitStyles: Map<string, CommitStyle>;
}

/** The same run, at work in a worktree. Planning files are still those of the user's checkout. */
export function inWorktree(run: Run, root: string): Run {
  // No file of a worktree is open in the editor, but its settings apply.
  const buffers = { isUnsaved: () => false, savedSince: () => false, formatOf: run.frontend.buffers?.formatOf };
  const frontend = { ...run.frontend, root, projectRoot: run.projectRoot, buffers, code: undefined };
  return { ...run, root, frontend, git: { ...run.git, dir: root } };
}

/** The same run, whose questions are shown in this step. Plans that are built side by side need that. */
export function askingInStep(run: Run, id: string): Run {
  const step = run.steps.fullId(id);
  const ask = (question: Question): Promise<Answer> => run.ask({ step, ...question });
  return {
    ...run,
    ask,
    frontend: { ...run.frontend, ask },
    approvals: run.approvals.askingWith(ask),
    steps: run.steps.at(id),
  };
}

/** The same run with a signal that never aborts, for saves that must happen even after Stop. */
export function ignoringStop(run: Run): Run {
  const frontend = { ...run.frontend, signal: new AbortController().signal };
  return { ...run, frontend, steps: run.steps.shownOn(frontend) };
}

/** The same run, for a workflow within another, such as Plan within Auto. */
export function nextStage(run: Run): Run {
  return { ...run, steps: run.steps.nextStage() };
}
