import type { Job } from '../../agent/job';
import type { Retries } from '../../agent/retries';
import type { Image } from '../../frontend/model';
import type { TaskClass } from '../../models/routing';
import type { WorkItem } from '../../planning/plan/work-items';
import type { Workspace } from '../workspace/workspace';
import type { RunLedger } from './run-ledger';

/** What routing and the ledger are told of a job that builds one task. */
export interface TaskFacts {
  /** Such as `02-01#1`. */
  id: string;
  class: TaskClass;
  /** The task has three or more failed attempts on record, so it starts on a stronger model. */
  failedBefore: boolean;
  /** The task counts its failed attempts on the job's own counters. */
  retries: Retries;
  changedFiles(): string[];
  /** Called with each model that works on the task. */
  onModel(name: string): void;
}

/** Gives work to a model. `modelJobs` does that for real, and a test can answer in its place. */
export interface Jobs {
  /** Fails early, and says what to do, if no model can be reached. */
  requireModel(): Promise<void>;
  /** False where there is no key, for work that can do without a model. */
  hasModel(): Promise<boolean>;
  /** Runs a job to its result, with the project's context and hooks. */
  run<T>(step: string, job: Job<T>, task?: TaskFacts): Promise<T>;
  /**
   * Runs a job on which the repository has no say: it gets no hooks, instructions, skills or added tools, and its
   * model comes from the user's own settings. An outside agent starts in an empty folder, where it finds no rules.
   */
  runIndependent<T>(step: string, job: Job<T>): Promise<T>;
  /** The inspector's context window. Undefined if there is no inspector for the work of this builder. */
  inspectorWindow(builder: 'own' | 'outside'): Promise<number | undefined>;
  /** What these tasks will cost, as a sentence. Undefined for replies that are played. */
  estimate(items: readonly WorkItem[]): Promise<string | undefined>;
  /** The recording or script that answers in place of a model, if one does. */
  readonly playback?: { isOutdated?: boolean; left(): number };
  /** What each request has cost. */
  readonly ledger: RunLedger;
  /** What every job is told, such as a handoff note, and shown, such as the images that came with the request. */
  readonly notes: string[];
  readonly images: Image[];
  /** The reports of the project's hooks, by path. They are saved when the run ends, as a task may be under way. */
  readonly hookReports: Map<string, string>;
  /** The same jobs, with the same budget, in another workspace. */
  in(workspace: Workspace): Jobs;
  hasLocalInspector(): Promise<boolean>;
  /** Has the model that builds tasks call a tool. Resolves to its name, or throws what is wrong. */
  tryModel(): Promise<string>;
  close(): Promise<void>;
}
