// The limits on a job's retries, and their counters. docs/architecture.md explains why a task is retried.
import { ModelError, RunError } from '../system/run-error';

/** How often the checks or proof rules may reject a task before the user is asked what to do. */
export const MAX_ATTEMPTS = 3;
/** The limit on failed attempts over all runs of an unchanged task. Each further run needs confirmation. */
export const MAX_ATTEMPTS_IN_ALL_RUNS = 9;
/** How many rejected results end a job. A job can raise this with `maxSubmissions`. */
export const MAX_SUBMISSIONS = 4;
/** A builder also submits to ask a question, and may submit a malformed result. Neither is an attempt. */
export const MAX_BUILDER_SUBMISSIONS = 2 * MAX_ATTEMPTS + 5;
/** How often one job starts an agent again that has crashed. */
export const MAX_RESTARTS = 3;

const MAX_TURNS = 100;
const MAX_IDENTICAL_TURNS = 6;
const MAX_REMINDERS = 3;
const MAX_CONVERSATIONS = 8;
const MAX_FULL_WINDOWS = 3;

/**
 * What one job has used up. Each `count…` method throws at its limit: a `stuck` ModelError where a stronger model may
 * still do better, and otherwise a RunError.
 */
export class Retries {
  private turns = 0;
  private conversations = 0;
  private fullWindows = 0;
  private sentBack = 0;
  private failedAttempts = 0;
  private hasEscalated = false;
  // These three are reset for each conversation.
  private reminders = 0;
  private identicalTurns = 0;
  private lastExchange = '';

  get attemptsLeft(): number {
    return MAX_ATTEMPTS - this.failedAttempts;
  }

  /** A job moves to a stronger model at most once. */
  get mayEscalate(): boolean {
    return !this.hasEscalated;
  }

  /** A model gets one retry to fix its own mistake. The last attempt goes to a stronger model. */
  get wantsStrongerModel(): boolean {
    return this.attemptsLeft === 1;
  }

  /** When true, a job that ends in an error is recorded in the ledger as the model's failure. */
  get wasSentBackRepeatedly(): boolean {
    return this.sentBack > 1;
  }

  countConversation(): void {
    if (++this.conversations > MAX_CONVERSATIONS)
      throw new RunError(
        'failed',
        `The job went through ${MAX_CONVERSATIONS} conversations, as models failed or filled their context, and did not finish. Try again later, or split the work.`,
      );
    [this.reminders, this.identicalTurns, this.lastExchange] = [0, 0, ''];
  }

  countFullWindow(): void {
    if (++this.fullWindows > MAX_FULL_WINDOWS)
      throw new RunError('failed', "The work outgrew the model's context. Split it into smaller tasks.");
  }

  countTurn(): void {
    if (++this.turns > MAX_TURNS)
      throw new RunError(
        'failed',
        `The model did not finish in ${MAX_TURNS} turns. Split the work into smaller tasks.`,
      );
  }

  /** `exchange` stands for a turn's tool calls and their results. It is empty if the model called no tool. */
  countExchange(exchange: string): void {
    this.identicalTurns = exchange && exchange === this.lastExchange ? this.identicalTurns + 1 : 1;
    this.lastExchange = exchange;
    if (this.identicalTurns === MAX_IDENTICAL_TURNS)
      throw new ModelError(
        'stuck',
        `The model is stuck: it made the same call with the same result ${MAX_IDENTICAL_TURNS} times.`,
      );
  }

  countReminder(): void {
    if (++this.reminders > MAX_REMINDERS)
      throw new ModelError(
        'stuck',
        'The model kept ending its turn without submitting a result. If it calls no tools at all, `towpath models --try` says why.',
      );
  }

  countSentBack(feedback: string, limit = MAX_SUBMISSIONS): void {
    if (++this.sentBack >= limit)
      throw new ModelError(
        'stuck',
        `The model gave no usable result in ${this.sentBack} tries. The last fault: ${feedback}`,
      );
  }

  /** Never throws: with no attempts left, the task asks the user what to do. */
  countFailedAttempt(): void {
    this.failedAttempts++;
  }

  /** Escalating from a stuck model resets the count of rejected results. */
  countEscalation(wasStuck: boolean): void {
    this.hasEscalated = true;
    if (wasStuck) this.sentBack = 0;
  }
}
