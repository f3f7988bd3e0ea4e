// Ollama drops the oldest messages of a request that is over its window, and reports no error. The brief goes first.
import { type Conversation, type Listener, type Model, type Setup, tokensIn } from '../../frontend/model';
import { RunError } from '../../system/run-error';

// Our count of tokens is rough, so only a large shortfall is a sign.
const SUSPECT_BELOW = 0.7;
const SMALLEST_WINDOW = 2048;
const OLLAMA_PORT = '11434';
const REMEDY =
  'Give the server a context window of at least 32,000 tokens. For Ollama, start it with OLLAMA_CONTEXT_LENGTH=32000.';

/** For a model on a local server. Compares what was sent with what the server says that it read. */
export function noticingTruncation(model: Model, address: string): Model {
  return { ...model, start: (setup) => watched(model, setup, address) };
}

function watched(model: Model, setup: Setup, address: string): Conversation {
  const conversation = model.start(setup);
  const isOllama = new URL(address).port === OLLAMA_PORT || /:[\w.-]+$/.test(model.name);
  let sent = tokensIn(setup.system + JSON.stringify(setup.tools));
  let window: Promise<number | undefined> | undefined;
  let hasWarned = false;
  let isFirst = true;
  const warn = ({ notice }: Listener, read: number): void => {
    if (!hasWarned)
      notice(`About ${sent} tokens were sent, but the server read ${read}, so it may have dropped a part. ${REMEDY}`);
    hasWarned = true;
  };
  return {
    async send(turn, listener) {
      sent += tokensIn([turn.text, ...turn.results.map(({ text }) => text)].join(''));
      const reply = await conversation.send(turn, listener);
      if (reply.stop === 'context-full') return reply;
      const isShort = sent > SMALLEST_WINDOW && reply.room.used < sent * SUSPECT_BELOW;
      // Other servers are not asked without cause.
      if (isShort || isOllama) window ??= ollamaWindow(address, model.name);
      const known = await window;
      if (known && sent > known && isFirst)
        throw new RunError(
          'failed',
          `The server's context window is ${known} tokens and this job needs about ${sent}, so the server dropped a part of it. ${REMEDY}`,
        );
      if (known && sent > known)
        return { calls: [], text: '', stop: 'context-full', room: { used: sent, window: known } };
      if (!known && isShort) warn(listener, reply.room.used);
      isFirst = false;
      sent += tokensIn(reply.text + JSON.stringify(reply.calls));
      return known ? { ...reply, room: { used: Math.max(reply.room.used, sent), window: known } } : reply;
    },
  };
}

/** Ollama tells the window of a model once it is loaded. Any other server gives undefined. */
async function ollamaWindow(address: string, model: string): Promise<number | undefined> {
  try {
    const response = await fetch(new URL('/api/ps', address), { signal: AbortSignal.timeout(3000) });
    const { models }: { models?: { name?: string; context_length?: number }[] } = Object(await response.json());
    return models?.find(({ name }) => name === model || name === `${model}:latest`)?.context_length;
  } catch {
    return undefined;
  }
}
