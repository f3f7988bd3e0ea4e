// A conversation over the Messages API, shared by the Anthropic, Bedrock and Vertex providers.
import type Anthropic from '@anthropic-ai/sdk';
import type { Conversation, Listener, Model, ModelInfo, Reply, Setup, Turn, Usage } from '../../frontend/model';
import { userFetch } from '../../system/network';
import { type Failure, IMAGE_LEFT_OUT, type Server } from './failures';
import { type Answer, type Request, SILENCE_LIMIT_MS, sendWithRetries } from './retrying';
import { watchForRunaway } from './runaway';

export interface Connection extends Server {
  client: { messages: Pick<Anthropic.Messages, 'stream'> };
}

export const CLIENT_OPTIONS = { fetch: userFetch, maxRetries: 0, streamIdleTimeout: SILENCE_LIMIT_MS };

const MAX_OUTPUT_TOKENS = 64_000;
const OUTPUT_TOKENS_IF_UNKNOWN = 16_000;
const SEARCHES_PER_REQUEST = 5;
const NOT_RUN = 'Not run: read the message that follows first.';
const CACHED = { cache_control: { type: 'ephemeral' } } as const;

// Clearing old tool results invalidates the prompt cache, so it is done rarely and in bulk. It triggers below 100,000
// tokens, where the light model's price goes up.
const CLEARING: Anthropic.Beta.BetaContextManagementConfig = {
  edits: [
    {
      type: 'clear_tool_uses_20250919',
      trigger: { type: 'input_tokens', value: 90_000 },
      keep: { type: 'tool_uses', value: 8 },
      clear_at_least: { type: 'input_tokens', value: 30_000 },
      exclude_tools: ['load_skill', 'submit'],
    },
  ],
};

/**
 * Optional features. If a server rejects the first request with an error that matches `refusal`, it is retried without
 * that feature.
 */
const OPTIONAL_FEATURES = {
  search: { refusal: /web.search/i, name: 'Web search' },
  clear: { refusal: /context.management|\bbeta\b/i, name: 'Clearing old tool results' },
  effort: { refusal: /effort|output.config/i, name: 'The effort setting' },
  think: { refusal: /thinking/i, name: 'Adaptive thinking' },
};

type OptionalFeature = keyof typeof OPTIONAL_FEATURES;

const STOPS: Partial<Record<Anthropic.StopReason, Reply['stop']>> = {
  max_tokens: 'cut-off',
  pause_turn: 'paused',
  refusal: 'refused',
  model_context_window_exceeded: 'context-full',
};

export function messagesModel(connection: Connection, info: ModelInfo): Model {
  return { name: info.id, scripted: false, start: (setup) => new MessagesConversation(connection, info, setup) };
}

class MessagesConversation implements Conversation, Request {
  private readonly messages: { role: 'user' | 'assistant'; content: Anthropic.ContentBlockParam[] }[] = [];
  private unsent: Anthropic.ContentBlockParam[] = [];
  private readonly uses: Record<OptionalFeature, boolean | undefined>;

  constructor(
    private readonly connection: Connection,
    readonly info: ModelInfo,
    private readonly setup: Setup,
  ) {
    this.uses = { think: info.can?.think, effort: info.can?.effort, clear: info.can?.clear, search: setup.webSearch };
  }

  async send({ results, text, images = [] }: Turn, listener: Listener): Promise<Reply> {
    const content: Anthropic.ContentBlockParam[] = results.map((result) => ({
      type: 'tool_result',
      tool_use_id: result.id,
      content: result.text || '(empty)',
      is_error: result.isError,
    }));
    for (const { type, data } of images)
      this.unsent.push({ type: 'image', source: { type: 'base64', media_type: type, data } });
    if (text) this.unsent.push({ type: 'text', text });
    // The API takes only tool results until the search that it has begun is done.
    if (!this.isSearching()) content.push(...this.unsent.splice(0));
    if (content.length > 0) this.messages.push({ role: 'user', content });
    const reply = await sendWithRetries(this.connection, this, listener);
    if (reply.stop === 'context-full' || this.unsent.length === 0 || this.isSearching()) return reply;
    // The model must not act before it has read what is still unsent.
    return this.send({ results: reply.calls.map(({ id }) => ({ id, text: NOT_RUN, isError: true })) }, listener);
  }

  async request(listener: Listener, onStart: () => void): Promise<Answer> {
    const { content, stop_reason, usage } = await this.stream(listener, onStart);
    if (!stop_reason) throw new Error('The reply ended early.');
    if (content.length > 0) this.messages.push({ role: 'assistant', content });
    return {
      calls: content.filter((block) => block.type === 'tool_use').map(({ id, name, input }) => ({ id, name, input })),
      text: content.flatMap((block) => (block.type === 'text' ? block.text : [])).join('\n'),
      stop: STOPS[stop_reason] ?? 'finished',
      usage: usageOf(usage ?? {}),
    };
  }

  private isSearching(): boolean {
    const blocks = this.messages.flatMap(({ content }) => content);
    const answered = blocks.flatMap((block) => (block.type === 'web_search_tool_result' ? block.tool_use_id : []));
    const last = this.messages.at(-1)?.content ?? [];
    return last.some((block) => block.type === 'server_tool_use' && !answered.includes(block.id));
  }

  private async stream(listener: Listener, onStart: () => void): Promise<Anthropic.Message> {
    const headers = this.uses.clear ? { 'anthropic-beta': 'context-management-2025-06-27' } : {};
    const stream = this.connection.client.messages.stream(this.parameters(), { signal: listener.signal, headers });
    let usage: Anthropic.Usage | undefined;
    let narrated = false;
    const narrate = (text: string): void => {
      narrated ||= text !== '';
      listener.narrate(text);
    };
    const isRunaway = watchForRunaway();
    let runaway: Anthropic.Message | undefined;
    stream.on('streamEvent', (event, snapshot) => {
      usage = snapshot.usage;
      if (!runaway && event.type === 'content_block_delta' && isRunaway(...pieceOf(event.delta))) {
        // Nothing of it is kept, as the API takes no reply back without its signed thinking.
        runaway = { ...snapshot, content: [], stop_reason: 'max_tokens' };
        stream.abort();
      }
      if (event.type === 'content_block_stop' && narrated) listener.narrate('\n');
      if (event.type === 'content_block_stop') narrated = false;
    });
    stream.on('connect', onStart).on('text', narrate).on('thinking', narrate);
    try {
      const ended = await stream.finalMessage().catch((error: unknown) => runaway ?? Promise.reject(error));
      return runaway ?? ended;
    } finally {
      if (usage) listener.spend(usageOf(usage));
    }
  }

  adapt({ status, cause }: Failure, listener: Listener): boolean {
    if (this.messages.length > 1 || !status) return false;
    const refused = (Object.keys(OPTIONAL_FEATURES) as OptionalFeature[]).find(
      (feature) => this.uses[feature] && OPTIONAL_FEATURES[feature].refusal.test(cause),
    );
    if (!refused) return false;
    this.uses[refused] = false;
    listener.notice(`${OPTIONAL_FEATURES[refused].name} is not allowed here, so the work goes on without it.`);
    return true;
  }

  /** Only the newest message can be the cause, as the server took those before it. */
  dropImages(): boolean {
    const last = this.messages.at(-1);
    if (!last?.content.some(({ type }) => type === 'image')) return false;
    last.content = last.content.map((block) =>
      block.type === 'image' ? { type: 'text', text: IMAGE_LEFT_OUT } : block,
    );
    return true;
  }

  private parameters(): Anthropic.MessageStreamParams {
    const { info, setup, uses } = this;
    const tools: Anthropic.ToolUnion[] = setup.tools.map(({ name, description, schema }) => ({
      name,
      description,
      input_schema: { ...schema, type: 'object' },
    }));
    if (uses.search) tools.push({ type: 'web_search_20250305', name: 'web_search', max_uses: SEARCHES_PER_REQUEST });
    // Cache breakpoints: one on the system prompt, reused across jobs, and one on each of the last two user messages.
    // Two are needed because a breakpoint looks back only 20 blocks for a cache hit.
    const marked = this.messages.filter(({ role }) => role === 'user').slice(-2);
    const messages = this.messages.map((message) => {
      const last = marked.includes(message) ? message.content.at(-1) : undefined;
      return last?.type === 'text' || last?.type === 'tool_result'
        ? { ...message, content: message.content.with(-1, { ...last, ...CACHED }) }
        : message;
    });
    return {
      model: info.id,
      max_tokens: Math.min(MAX_OUTPUT_TOKENS, info.maxOutput ?? OUTPUT_TOKENS_IF_UNKNOWN),
      system: [{ type: 'text', text: setup.system, ...CACHED }],
      tools,
      messages,
      ...(uses.think && { thinking: { type: 'adaptive', display: 'summarized' } }),
      ...(uses.effort && setup.effort && { output_config: { effort: setup.effort } }),
      ...(uses.clear && { context_management: CLEARING }),
    };
  }
}

function pieceOf(delta: Anthropic.RawContentBlockDelta): [words: string, json?: string] {
  if (delta.type === 'input_json_delta') return ['', delta.partial_json];
  return [delta.type === 'text_delta' ? delta.text : delta.type === 'thinking_delta' ? delta.thinking : ''];
}

function usageOf(usage: Partial<Anthropic.Usage>): Usage {
  return {
    input: usage.input_tokens ?? 0,
    output: usage.output_tokens ?? 0,
    cacheRead: usage.cache_read_input_tokens ?? 0,
    cacheWrite: usage.cache_creation_input_tokens ?? 0,
    searches: usage.server_tool_use?.web_search_requests,
  };
}
