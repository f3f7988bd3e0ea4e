import type { RunEvent } from './events';
import type { Answer, Question } from './questions';

/** USD per million tokens. */
export interface Price {
  input: number;
  output: number;
  cacheRead: number;
}

/** These come from the user's own settings or environment, never from the repository. */
export interface Settings {
  model: string;
  apiKey?: string;
  baseUrl?: string;
  budgetUsd: number;
  budgetAction: 'warn' | 'pause' | 'halt';
  /** Of one model job, less the time spent waiting for the user. */
  jobTimeoutMinutes: number;
  commandTimeoutSeconds: number;
  prices: Record<string, Price>;
}

export const DEFAULT_SETTINGS: Settings = {
  model: 'claude-sonnet-5-5',
  budgetUsd: 20,
  budgetAction: 'pause',
  jobTimeoutMinutes: 60,
  commandTimeoutSeconds: 600,
  prices: {},
};

export interface CommandInput {
  type(text: string): void;
  end(): void;
  interrupt(): void;
}

export interface Terminal {
  write(text: string): void;
  /** Sends what the user types to a running command. Returns the function that ends this. */
  connect?(input: CommandInput): () => void;
}

/** What only an editor knows of a file, by its path from the project root. */
export interface Buffers {
  isUnsaved(path: string): boolean;
  savedSince(path: string, time: number): boolean;
}

/** What a door (the editor, the command line) gives a workflow. */
export interface Host {
  root: string;
  gitBinary: string;
  settings: Settings;
  /** How to supply a key at this door, as a sentence. */
  keyAdvice: string;
  signal: AbortSignal;
  terminal: Terminal;
  buffers?: Buffers;
  /** Resolves with a complete answer only. Rejects with `waiting` when nobody can answer, or `stopped`. */
  ask(question: Question, signal?: AbortSignal): Promise<Answer>;
  emit(event: RunEvent): void;
}
