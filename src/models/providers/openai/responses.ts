// The Responses API. Nothing is stored at OpenAI, so each request carries the history, with its encrypted reasoning.

import type OpenAI from 'openai';
import type { Turn } from '../../../frontend/model';
import { IMAGE_LEFT_OUT } from '../failures';
import { RUNAWAY_REPLY } from '../runaway';
import { type Api, type ApiAnswer, type Call, effortOf, errorInReply, inputOf, resultText, usageOf } from './api';

type Response = Pick<OpenAI.Responses.Response, 'output' | 'usage' | 'incomplete_details'>;

const RUNAWAY: Response = { output: [], incomplete_details: { reason: 'max_output_tokens' } };

export class ResponsesApi implements Api {
  readonly history: (OpenAI.Responses.ResponseInputItem | OpenAI.Responses.ResponseOutputItem)[] = [];
  private lastContent: OpenAI.Responses.ResponseInputContent[] = [];

  add({ results, text, images = [] }: Turn): void {
    for (const result of results)
      this.history.push({ type: 'function_call_output', call_id: result.id, output: resultText(result) });
    this.lastContent = images.map(({ type, data }) => ({
      type: 'input_image',
      detail: 'auto',
      image_url: `data:${type};base64,${data}`,
    }));
    if (text) this.lastContent.push({ type: 'input_text', text });
    if (this.lastContent.length > 0) this.history.push({ type: 'message', role: 'user', content: this.lastContent });
  }

  dropImages(): boolean {
    const images = this.lastContent.filter(({ type }) => type === 'input_image').length;
    if (images > 0) this.lastContent.splice(0, images, { type: 'input_text', text: IMAGE_LEFT_OUT });
    return images > 0;
  }

  async request(call: Call): Promise<ApiAnswer> {
    const response = await this.stream(call);
    const { output, usage, incomplete_details } = response;
    if (response === RUNAWAY) this.history.push({ role: 'assistant', content: RUNAWAY_REPLY });
    // The API refuses reasoning that nothing follows, or that has no content when nothing is stored.
    const kept = output.slice(0, output.findLastIndex(({ type }) => type !== 'reasoning') + 1);
    this.history.push(...kept.filter((item) => item.type !== 'reasoning' || item.encrypted_content || item.content));
    const parts = output.flatMap((item) => (item.type === 'message' ? item.content : []));
    const isRefused = incomplete_details?.reason === 'content_filter' || parts.some(({ type }) => type === 'refusal');
    const searches = output.filter(({ type }) => type === 'web_search_call').length;
    return {
      calls: output.flatMap((item) =>
        item.type === 'function_call'
          ? [{ id: item.call_id, name: item.name, input: inputOf(item.arguments ?? '') }]
          : [],
      ),
      text: parts.flatMap((part) => (part.type === 'output_text' ? part.text : [])).join('\n'),
      stop: isRefused ? 'refused' : incomplete_details?.reason ? 'cut-off' : 'finished',
      usage: usage?.input_tokens
        ? { ...usageOf(usage.input_tokens, usage.output_tokens ?? 0, usage.input_tokens_details), searches }
        : undefined,
    };
  }

  private async stream({ client, info, setup, uses, listener, onData }: Call): Promise<Response> {
    const tools: OpenAI.Responses.Tool[] = setup.tools.map(({ name, description, schema }) => ({
      type: 'function',
      name,
      description,
      parameters: schema,
      // Strict schemas may have no optional fields.
      strict: false,
    }));
    if (uses.has('search')) tools.push({ type: 'web_search' });
    const events = await client.responses.create(
      {
        model: info.id,
        instructions: setup.system,
        input: this.history as OpenAI.Responses.ResponseInput,
        tools,
        stream: true,
        store: false,
        ...(uses.has('reasoning') && { include: ['reasoning.encrypted_content'] }),
        ...(uses.has('effort') && {
          reasoning: { effort: effortOf(setup), ...(uses.has('summary') && { summary: 'auto' }) },
        }),
      },
      { signal: listener.signal },
    );
    // Some gateways leave the output out of the final event.
    const done: Response['output'] = [];
    onData();
    for await (const event of events) {
      const piece = 'delta' in event ? event.delta : '';
      if (event.type === 'response.function_call_arguments.delta' ? onData('', piece) : onData(piece)) return RUNAWAY;
      if (/^response\.(?:output|reasoning|reasoning_summary)_text\./.test(event.type))
        listener.narrate('delta' in event ? event.delta : '\n');
      if (event.type === 'response.output_item.done') done.push(event.item);
      if (event.type === 'error') throw errorInReply(event);
      if (event.type === 'response.failed') throw errorInReply(event.response.error);
      if (event.type === 'response.completed' || event.type === 'response.incomplete')
        return { ...event.response, output: event.response.output?.length ? event.response.output : done };
    }
    throw new Error('The reply ended early.');
  }
}
