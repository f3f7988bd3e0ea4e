import { setTimeout as sleep } from 'node:timers/promises';
import Anthropic, { APIConnectionError, APIError } from '@anthropic-ai/sdk';
import { messageOf, RunError, stopped } from '../host/run-error';
import type { Conversation, Listener, Model, Reply, Setup, Turn } from './model';

export interface AnthropicOptions {
  model: string;
  apiKey: string;
  baseUrl?: string;
  keyAdvice: string;
}

const DEFAULT_ADDRESS = 'https://api.anthropic.com';
const MAX_OUTPUT_TOKENS = 64_000;
const STREAM_ATTEMPTS = 4;
const SEARCHES_PER_REQUEST = 5;

const STOPS: Partial<Record<Anthropic.StopReason, Reply['stop']>> = {
  max_tokens: 'cut-off',
  pause_turn: 'paused',
  refusal: 'refused',
  model_context_window_exceeded: 'context-full',
};

export function anthropicModel(options: AnthropicOptions): Model {
  const client = new Anthropic({
    apiKey: options.apiKey,
    authToken: null,
    baseURL: options.baseUrl || DEFAULT_ADDRESS,
    maxRetries: 4,
    streamIdleTimeout: 300_000,
  });
  return { name: options.model, scripted: false, start: (setup) => new AnthropicConversation(client, options, setup) };
}

class AnthropicConversation implements Conversation {
  private readonly messages: Anthropic.MessageParam[] = [];
  private searches: boolean;

  constructor(
    private readonly client: Anthropic,
    private readonly options: AnthropicOptions,
    private readonly setup: Setup,
  ) {
    this.searches = setup.webSearch === true;
  }

  async send({ results, text }: Turn, listener: Listener): Promise<Reply> {
    const content: Anthropic.ContentBlockParam[] = results.map((result) => ({
      type: 'tool_result',
      tool_use_id: result.id,
      content: result.text || '(empty)',
      is_error: result.isError,
    }));
    if (text) content.push({ type: 'text', text });
    if (content.length > 0) this.messages.push({ role: 'user', content });
    const message = await this.request(listener);
    if (message.content.length > 0) this.messages.push({ role: 'assistant', content: message.content });
    return {
      calls: message.content.flatMap((block) =>
        block.type === 'tool_use' ? [{ id: block.id, name: block.name, input: block.input }] : [],
      ),
      stop: (message.stop_reason && STOPS[message.stop_reason]) ?? 'finished',
    };
  }

  /** The SDK retries until a stream starts. A stream that breaks after that is ours to ask for again. */
  private async request(listener: Listener): Promise<Anthropic.Message> {
    const { signal } = listener;
    for (let attempt = 1; ; attempt++) {
      const stream = this.client.messages.stream(this.parameters(), { signal });
      let usage: Anthropic.Usage | undefined;
      let narrated = false;
      const narrate = (text: string): void => {
        narrated ||= text !== '';
        listener.narrate(text);
      };
      stream.on('streamEvent', (event, snapshot) => {
        usage = snapshot.usage;
        if (event.type === 'content_block_stop' && narrated) listener.narrate('\n');
        if (event.type === 'content_block_stop') narrated = false;
      });
      stream.on('text', narrate).on('thinking', narrate);
      try {
        const message = await stream.finalMessage();
        if (!message.stop_reason) throw new Error('The reply ended early.');
        return message;
      } catch (error) {
        if (signal.aborted) throw stopped();
        if (
          this.searches &&
          this.messages.length === 1 &&
          error instanceof APIError &&
          /web.search/i.test(error.message)
        ) {
          this.searches = false;
          listener.notice('Web search is not allowed for this key, so the work goes on without it.');
          continue;
        }
        if (!stream.response || attempt === STREAM_ATTEMPTS) throw this.explain(error);
        listener.notice(`The reply broke off (${causeOf(error)}). Asking again.`);
        await sleep(500 * 3 ** (attempt - 1), undefined, { signal }).catch(() => {});
      } finally {
        if (usage) listener.spend(usageOf(usage));
      }
    }
  }

  private parameters(): Anthropic.MessageStreamParams {
    const tools: Anthropic.ToolUnion[] = this.setup.tools.map(({ name, description, schema }) => ({
      name,
      description,
      input_schema: { ...schema, type: 'object' },
    }));
    if (this.searches) tools.push({ type: 'web_search_20250305', name: 'web_search', max_uses: SEARCHES_PER_REQUEST });
    return {
      model: this.options.model,
      max_tokens: MAX_OUTPUT_TOKENS,
      thinking: { type: 'adaptive', display: 'summarized' },
      // One marker keeps the fixed text cached across jobs; the other follows the conversation.
      system: [{ type: 'text', text: this.setup.system, cache_control: { type: 'ephemeral' } }],
      cache_control: { type: 'ephemeral' },
      tools,
      messages: this.messages,
    };
  }

  private explain(error: unknown): RunError {
    const cause = causeOf(error);
    const status = error instanceof APIError ? error.status : undefined;
    if (status === 401 || status === 403)
      return new RunError('no-key', `The API refused the key (${cause}). ${this.options.keyAdvice}`);
    if (status === 404)
      return new RunError(
        'failed',
        `The API does not know the model "${this.options.model}" (${cause}). Choose another model.`,
      );
    if (status === 429)
      return new RunError(
        'failed',
        `The API's rate limit still holds after several retries (${cause}). Try again later.`,
      );
    if (status && status >= 500)
      return new RunError('failed', `The API is overloaded or down (${cause}). Try again later.`);
    if (error instanceof APIConnectionError) {
      return new RunError(
        'failed',
        `${this.client.baseURL} could not be reached (${cause}). Check the network and the API address.`,
      );
    }
    return new RunError('failed', `The model request failed: ${cause}`);
  }
}

function causeOf(error: unknown): string {
  const body: { error?: { message?: unknown } } | undefined = error instanceof APIError ? error.error : undefined;
  return String(body?.error?.message ?? messageOf(error)).replace(/\.$/, '');
}

function usageOf(usage: Anthropic.Usage): Parameters<Listener['spend']>[0] {
  return {
    input: usage.input_tokens ?? 0,
    output: usage.output_tokens ?? 0,
    cacheRead: usage.cache_read_input_tokens ?? 0,
    cacheWrite: usage.cache_creation_input_tokens ?? 0,
    searches: usage.server_tool_use?.web_search_requests,
  };
}
