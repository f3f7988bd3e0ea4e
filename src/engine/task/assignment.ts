import type { Tool } from '../../agent/tool';
import type { Repository } from '../../git/repository';
import type { Config } from '../../planning/documents/config';
import type { Declared } from '../../planning/plan/declarations';
import { coversPath } from '../../planning/plan/plan';
import type { WorkItem } from '../../planning/plan/work-items';
import type { Check } from '../../planning/verify/check';
import type { Jobs } from '../jobs/jobs';
import type { Journal } from '../journal/journal';
import type { Workspace } from '../workspace/workspace';

/** A task's place in its plan. */
export interface PlanProgress {
  isLastTask: boolean;
  /** An earlier task wrote tests before their code, so new tests may fail. */
  followsTestFirst?: boolean;
  /** The checks that must keep passing, each with the name of its finished task. */
  earlier: { check: Check; task: string }[];
  /** The files of the tasks whose verdict waits for the plan's end, and the commit before the first of them. */
  pending?: { since?: string; paths: readonly string[] };
}

/** A task as read from its file at one moment. */
export interface TaskText {
  item: WorkItem;
  fingerprint: string;
  declared: Declared;
  /** The files that the task or its plan lists, which it may change without a question. */
  named: string[];
  plan: PlanProgress;
}

/** The file in which a task is written. The user can edit it, or have a check in it corrected, during a run. */
export interface TaskOrigin {
  current(): TaskText;
  /** Such as `01-01-PLAN.md:17`; undefined for a check that is not in the file. */
  placeOf(command: string): string | undefined;
  correct(wrong: string, command: string, step: string): Promise<void>;
  canSkip: boolean;
}

/** One change to make, check and commit: a plan's task, a fix, a file of tests. */
export interface Assignment extends TaskText {
  workspace: Workspace;
  jobs: Jobs;
  repository: Repository;
  journal: Journal;
  config: Config;
  /** Without an origin, a stuck task fails and the user is not asked. */
  origin?: TaskOrigin;
  /** Names the task in the journal and in its commit. */
  key: string;
  step: string;
  /** Names the task in the ledger, such as `02-01#1`. */
  id: string;
  /** Names the task in messages, such as `Task 1 of 02-01`. */
  label: string;
  /** Such as `feat` and `02-01`. */
  commit: { type: string; scope: string };
  /** No planner has seen it, so the builder names its commit, and may find it too large. */
  isUnplanned?: boolean;
  /** A test that Towpath has seen fail during the job, and that must pass at its end. */
  seenFailing?(): Check | undefined;
  /** For the inspector: the requirements and decisions that apply. */
  context(): string;
  brief(parts: { item: WorkItem; leftovers: readonly string[]; files: string; checks: string }): string;
  system?: string;
  tools?: Tool[];
  /** Why this file may not be changed now, if it may not. */
  forbids?(path: string): string | undefined;
  /** Work that lacks proof goes back to the model, and is not committed as unverified. */
  needsProof?: boolean;
  /** Why the work cannot be handed in yet, if it cannot. */
  missingWork?(): string | undefined;
  /** Whether failed checks end the job, with nothing committed, instead of going back to the model. */
  acceptsFailure?(): boolean;
}

/** For work that is no part of a plan, such as a fix. */
export function standalone(item: WorkItem, fingerprint: string, declared: Omit<Declared, 'files'>): TaskText {
  const plan = { isLastTask: true, earlier: [] };
  return { item, fingerprint, declared: { ...declared, files: item.files }, named: item.files, plan };
}

/** Whether the task or its plan lists the file. Deleting one takes that, as a mention may be meant to protect it. */
export function isListedBy({ named }: TaskText, path: string): boolean {
  return named.some((entry) => coversPath(entry, path));
}

/** Whether the file is listed, or the task's text mentions it. */
export function isNamedBy(task: TaskText, path: string): boolean {
  return isListedBy(task, path) || task.item.text.includes(path);
}

/** A task's text without its checks and its lists of files. */
export function instructionsOf(text: string): string {
  return text.replace(/<(verify|files|read_first)>[\s\S]*?<\/\1>/g, '');
}
