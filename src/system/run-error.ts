/** Why a run ended early. `no-key` is bad input whose remedy is Set API Key. */
export type Interruption = 'failed' | 'bad-input' | 'no-key' | 'waiting' | 'stopped';

/** An ending that we expect, with a message for the user. */
export class RunError extends Error {
  override readonly name = 'RunError';

  constructor(
    readonly kind: Interruption,
    message: string,
  ) {
    super(message);
  }
}

/** Compares by name, because each lazily loaded bundle has its own copy of the class. */
export function isRunError(error: unknown): error is RunError {
  return error instanceof Error && error.name === 'RunError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** For work whose failure only means that there is no answer, such as reading what may be missing or malformed. */
export function orUndefined<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function stopped(): RunError {
  return new RunError('stopped', 'Stopped.');
}

/** A failure that switching models may fix: the model is `missing`, `busy`, has `refused` the work, or is `stuck` on it. */
export class ModelError extends RunError {
  constructor(
    readonly trouble: 'missing' | 'busy' | 'refused' | 'stuck',
    message: string,
    /** Set where the conversation was lost with its process, and a new one may do: what happened, as a clause. */
    readonly crash?: string,
  ) {
    super('failed', message);
  }
}

export function crashOf(error: unknown): string | undefined {
  return isRunError(error) ? (error as Partial<ModelError>).crash : undefined;
}

export function troubleOf(error: unknown): ModelError['trouble'] | undefined {
  return isRunError(error) ? (error as Partial<ModelError>).trouble : undefined;
}
