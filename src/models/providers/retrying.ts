// Sends a request until it succeeds. The SDKs' own retries are off, because they wait in silence, for as long as told.
import { totalTokens } from '../../frontend/events';
import type { Listener, ModelInfo, Reply, Usage } from '../../frontend/model';
import { stopped } from '../../system/run-error';
import {
  type Diagnosis,
  diagnose,
  type Failure,
  failureOf,
  isContextFull,
  refusesImages,
  type Server,
} from './failures';

export interface Answer extends Omit<Reply, 'room'> {
  usage: Usage;
}

/** A conversation whose latest turn has yet to be sent. */
export interface Request {
  readonly info: ModelInfo;
  /** Adds the reply to the history. Calls `onStart` once it has begun to arrive. */
  request(listener: Listener, onStart: () => void): Promise<Answer>;
  /** Replaces the turn's images with a note. Returns whether it had any. */
  dropImages(): boolean;
  /** May change the request so that the server takes it. Returns whether it did. */
  adapt(failure: Failure, listener: Listener): boolean;
}

/** A local model may take minutes over its first token. */
export const SILENCE_LIMIT_MS = 600_000;
/** A reply that breaks off is paid for, and one that does so this often is not a passing fault. */
const MAX_BROKEN_REPLIES = 8;
const LONGEST_PAUSE_MS = 60_000;
/** A server that keeps failing is given longer pauses than it asks for. */
const TRIES_AS_TOLD = 5;

export async function sendWithRetries(server: Server, pending: Request, listener: Listener): Promise<Reply> {
  const { id, window = server.settings.contextWindow } = pending.info;
  const outwait = backoff(listener);
  for (let broken = 0; ; ) {
    let hasStarted = false;
    try {
      const { usage, ...reply } = await pending.request(listener, () => {
        hasStarted = true;
        server.hasAnswered = true;
      });
      return { ...reply, room: { used: totalTokens(usage), window } };
    } catch (error) {
      if (listener.signal.aborted) throw stopped();
      const failure = failureOf(server, error);
      server.hasAnswered ||= failure.status !== undefined;
      if (refusesImages(failure) && pending.dropImages()) {
        listener.notice(`The model did not take the image (${failure.cause}), so it gets the text alone.`);
        continue;
      }
      if (pending.adapt(failure, listener)) continue;
      if (isContextFull(failure)) return { calls: [], text: '', stop: 'context-full', room: { used: window, window } };
      const diagnosis = diagnose(server, failure, id, hasStarted);
      const isTurnedAway = failure.status === 429 || failure.status === 529;
      if (hasStarted && !isTurnedAway && ++broken === MAX_BROKEN_REPLIES) throw diagnosis.error;
      await outwait(diagnosis, hasStarted ? `The reply broke off: ${failure.cause}` : failure.cause, failure.waitMs);
    }
  }
}

/** For one request. The function waits before the next try, or throws the failure's error if there is to be none. */
export function backoff(listener: Listener): (diagnosis: Diagnosis, cause: string, statedMs?: number) => Promise<void> {
  const began = Date.now();
  let tries = 0;
  const pause = (doublings: number): number => Math.min(LONGEST_PAUSE_MS, 500 * 2 ** doublings);
  return async ({ kind, error }, cause, statedMs) => {
    if (kind !== 'passing' && kind !== 'limit') throw error;
    const ms = statedMs ? Math.max(statedMs, tries < TRIES_AS_TOLD ? 0 : pause(tries - TRIES_AS_TOLD)) : pause(tries);
    const waitedMs = Date.now() - began;
    if (!(await listener.outwait?.({ cause, ms, waitedMs, tries: ++tries, isLimit: kind === 'limit' }))) throw error;
  };
}
