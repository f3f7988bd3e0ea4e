// The Chat Completions API, as OpenAI and the servers that copy it speak it.

import type OpenAI from 'openai';
import { Stream } from 'openai/core/streaming';
import type { Reply, Turn, Usage } from '../../../frontend/model';
import { IMAGE_LEFT_OUT } from '../failures';
import { RUNAWAY_REPLY } from '../runaway';
import { type Api, type ApiAnswer, type Call, effortOf, errorInReply, inputOf, resultText, usageOf } from './api';
import { type Delta, isWhole, JoinedReply } from './joined-reply';

interface Chunk {
  choices?: { delta?: Delta; message?: Delta; finish_reason?: string | null; error?: unknown }[];
  usage?: OpenAI.CompletionUsage | null;
  isLast?: boolean;
}

const STOPS: Record<string, Reply['stop']> = { length: 'cut-off', content_filter: 'refused' };

export class ChatApi implements Api {
  readonly history: OpenAI.ChatCompletionMessageParam[] = [];

  add({ results, text, images = [] }: Turn): void {
    for (const result of results)
      this.history.push({ role: 'tool', tool_call_id: result.id, content: resultText(result) });
    const parts: OpenAI.ChatCompletionContentPart[] = images.map(({ type, data }) => ({
      type: 'image_url',
      image_url: { url: `data:${type};base64,${data}` },
    }));
    if (parts.length > 0)
      this.history.push({ role: 'user', content: text ? [...parts, { type: 'text', text }] : parts });
    else if (text) this.history.push({ role: 'user', content: text });
  }

  dropImages(): boolean {
    const last = this.history.at(-1);
    if (last?.role !== 'user' || typeof last.content === 'string') return false;
    last.content = last.content.map((part) => (part.type === 'text' ? part.text : IMAGE_LEFT_OUT)).join('\n');
    return true;
  }

  async request({ client, info, setup, uses, listener, onData }: Call): Promise<ApiAnswer> {
    const response = await client.chat.completions
      .create(
        {
          model: info.id,
          messages: [{ role: 'system', content: setup.system }, ...this.history],
          tools: setup.tools.map(({ name, description, schema }) => ({
            type: 'function',
            function: { name, description, parameters: schema },
          })),
          stream: true,
          ...(uses.has('usage') && { stream_options: { include_usage: true } }),
          ...(uses.has('effort') && { reasoning_effort: effortOf(setup) }),
          // OpenRouter caches Claude's prompts only when asked.
          ...(client.baseURL.startsWith('https://openrouter.ai/') &&
            info.id.startsWith('anthropic/') && { cache_control: { type: 'ephemeral' } }),
        },
        { signal: listener.signal },
      )
      .asResponse();
    onData();
    const reply = new JoinedReply();
    let [finish, usage]: [string?, Usage?] = [];
    let hasNarrated = false;
    for await (const chunk of chunksOf(response)) {
      const [choice] = chunk.choices ?? [];
      if (choice?.error) throw errorInReply(choice.error);
      const { words, json } = reply.add(choice?.delta ?? choice?.message ?? {});
      if (onData(words, json)) {
        this.history.push({ role: 'assistant', content: RUNAWAY_REPLY });
        return { calls: [], text: '', stop: 'cut-off' };
      }
      if (words) listener.narrate(words);
      hasNarrated ||= words !== '';
      finish = choice?.finish_reason || finish || (chunk.isLast ? 'unsaid' : undefined);
      if (chunk.usage?.prompt_tokens) usage = reportedUsage(chunk.usage);
    }
    if (hasNarrated) listener.narrate('\n');
    const { text, calls, reasoning, isRefusal } = reply;
    const seemsWhole = calls.every(({ function: { arguments: json } }) => !json || isWhole(json));
    if (!finish || finish === 'error' || (finish === 'unsaid' && !(seemsWhole && (text || calls.length > 0))))
      throw new Error('The reply ended early.');
    const answer: ApiAnswer = {
      calls: calls.map(({ id, function: { name, arguments: json } }) => ({ id, name, input: inputOf(json) })),
      text,
      stop: isRefusal ? 'refused' : (STOPS[finish] ?? 'finished'),
      usage,
    };
    // Servers parse the arguments of earlier calls, and refuse a history in which they are not JSON.
    for (const call of calls)
      if (!call.function.arguments || typeof inputOf(call.function.arguments) === 'string')
        call.function.arguments = '{}';
    const said = calls.length > 0 ? { content: text || null, tool_calls: calls } : { content: text || '(empty)' };
    this.history.push({ role: 'assistant', ...said, ...reasoning });
    return answer;
  }
}

/** A server that does not stream gives its whole reply, or its error, as JSON. */
async function* chunksOf(response: Response): AsyncGenerator<Chunk> {
  if (response.headers.get('content-type')?.includes('/json')) {
    const whole: Chunk & { error?: unknown } = Object([await response.json()].flat()[0]);
    if (whole.error) throw errorInReply(whole.error);
    return yield { ...whole, isLast: true };
  }
  // The SDK does not say whether the stream ended with [DONE], which tells a whole reply from one that broke off.
  let tail = '';
  const watching = new TransformStream<Uint8Array, Uint8Array>({
    transform(bytes, next) {
      tail = (tail + Buffer.from(bytes.subarray(-40))).slice(-40);
      next.enqueue(bytes);
    },
  });
  yield* Stream.fromSSEResponse<Chunk>(new Response(response.body?.pipeThrough(watching)), new AbortController());
  if (/^data: ?\[DONE\]/m.test(tail)) yield { isLast: true };
}

function reportedUsage(usage: OpenAI.CompletionUsage & { cost?: number }): Usage {
  const { prompt_tokens: prompt, completion_tokens, total_tokens = 0, prompt_tokens_details, cost } = usage;
  // Gemini counts thinking in the total alone.
  const output = Math.max(completion_tokens ?? 0, total_tokens - prompt);
  return { ...usageOf(prompt, output, prompt_tokens_details), ...(cost && { usd: cost }) };
}
