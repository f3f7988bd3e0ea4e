import type { z } from 'zod';
import type { StepEntry } from '../frontend/events';
import type { Conversation, Effort, Listener, Model, Reply, Turn } from '../frontend/model';
import type { JobKind } from '../planning/preferences/jobs';
import type { Retries } from './retries';
import type { Tool } from './tool';
import type { LongOutputs } from './tools/long-outputs';
import type { Verdict } from './verdict';

/** One bounded piece of work for the model, in a fresh context. */
export interface Job<T> {
  kind: JobKind;
  /** The task that the ledger charges, for a job that serves a task without building it, such as a hook. */
  about?: string;
  system: string;
  brief: string;
  /** The files that the job is about, whose rules it is given. */
  files?: readonly string[];
  /** Its brief has the files that it is to change, so it needs no map of the others. */
  knowsItsFiles?: boolean;
  tools: Tool[];
  /** It may change nothing, so it gets no added tool that could. */
  onlyReads?: boolean;
  webSearch?: boolean;
  /** It is told nothing but its prompt and its brief. */
  isIndependent?: boolean;
  result: z.ZodType<T>;
  /** Judges a result that fits the schema. `caveats` name the hooks that gave no verdict on this version of it. */
  review?(result: T, caveats?: string[]): Promise<Verdict> | Verdict;
  /** Overrides `MAX_SUBMISSIONS`. */
  maxSubmissions?: number;
  /** What the job has learned that each new conversation must be told, such as the user's answers. */
  carried?(): string;
  /** Called before each request, which carries the results of the calls so far. */
  onRequest?(): void;
  /** For a job that changes files: how it treats the edits that an agent's own tools or an MCP server make. */
  ownWrites?: { allows(paths: readonly string[]): Promise<boolean>; watch<R>(work: () => Promise<R>): Promise<R> };
}

export interface Agent extends Omit<Listener, 'narrate' | 'notice'> {
  model: Model;
  effort?: Effort;
  /** For a text that is about to be cut, after which a secret in it would not be recognised. */
  redact(text: string): string;
  show(entry: StepEntry): void;
  /** The checkout that the job works in. Empty for one that an outside agent must do in an empty folder. */
  root: string;
  allowsEdit?(paths: readonly string[]): Promise<boolean>;
}

/** All that the loop is told of budgets, messages, reviews and retries comes through these two hooks. */
export interface Policy<T> {
  /** Stands around each request. It may add to the turn, such as the user's corrections, or throw to end the job. */
  request(turn: Turn, send: (turn: Turn) => Promise<Reply>): Promise<Reply>;
  /** Answers a call of `submit`. `failed` are the tools whose calls failed in the same reply. */
  submit(input: unknown, failed: readonly Tool[], conversation: Conversation): Promise<Ending<T> | SentBack>;
}

/** How a conversation ended: with a result, or with a note for the next conversation. */
export type Ending<T> =
  | { kind: 'result'; result: T; outcome: 'passed' | 'failed' }
  | { kind: 'handover'; why: 'full' | 'failed'; note: string };

export type SentBack = Extract<Verdict, { kind: 'sent-back' }>;

/** What a job carries from one conversation to the next. */
export interface Progress {
  retries: Retries;
  /** The job's tool calls so far, one line each. */
  actions: string[];
  outputs: LongOutputs;
  /** The model's latest text, which often holds its diagnosis of a failure. */
  lastWords?: string;
}
