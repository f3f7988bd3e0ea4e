// A local server for OpenAI's two APIs. It streams, and refuses what the real ones refuse; only its replies are scripted.
import { createServer } from 'node:http';
import { INSPECTOR, NO_FAULTS } from './messages-server';

export const OPENAI_KEY = 'sk-proj-test-0123456789';

const textOf = (content) =>
  typeof content === 'string' ? content : (content ?? []).map((part) => part.text ?? '').join('');

/** A request in one form for both APIs: all of its text, the text since the model last spoke, and its tools. */
export function viewOf(request) {
  const items = request.input ?? request.messages;
  const texts = items.map((item) => textOf(item.content ?? item.output));
  const spoke = items.findLastIndex((item) => item.role === 'assistant' || /_call$|reasoning/.test(item.type ?? ''));
  const offered = [...(request.tools ?? []), ...items.flatMap((item) => item.tools ?? [])];
  const tools = offered.flatMap((tool) =>
    tool.tools
      ? tool.tools.map(({ name }) => ({ name, namespace: tool.name }))
      : [{ name: (tool.function ?? tool).name }],
  );
  return {
    model: request.model,
    text: [request.instructions ?? '', ...texts].join('\n'),
    last: texts.slice(spoke + 1).join('\n'),
    tools,
  };
}

function schemaFault({ tools = [], temperature, max_tokens }) {
  if (temperature !== undefined || max_tokens !== undefined) return 'Unsupported parameter';
  if (/"pattern":"(?:[^"\\]|\\.)*\(\?<?[=!]/.test(JSON.stringify(tools))) return 'regex lookaround is not supported';
  const bad = tools
    .map((tool) => tool.function ?? tool)
    .find(({ name, parameters }) => !/^[\w-]{1,64}$/.test(name) || parameters.type !== 'object');
  return bad && `Invalid schema for function ${bad.name}`;
}

function responsesFault({ input, store, tools, include }) {
  if (tools.some(({ strict }) => strict !== false)) return "'required' must list every key of a strict schema";
  if (store !== false) return 'this organization stores no responses';
  const calls = input.filter(({ type }) => type === 'function_call');
  const answered = input.filter(({ type }) => type === 'function_call_output').map(({ call_id }) => call_id);
  if (String(calls.map(({ call_id }) => call_id)) !== String(answered)) return 'No tool output found for function call';
  const kept = input.filter((item) => item.encrypted_content === `sealed ${item.id}`).map(({ id }) => id);
  const lost = include && calls.find(({ id }) => !kept.includes(id.replace(/^fc_(\d+).*/, 'rs_$1')));
  return lost && `Item ${lost.id} was provided without its required reasoning item`;
}

/** What each kind of server adds to a reply, in pieces, and what it wants back. */
const REASONING = {
  'llama.cpp': {
    deltas: [{ reasoning_content: 'Let me ' }, { reasoning_content: 'think.' }],
    isKept: (message) => message.reasoning_content === 'Let me think.',
  },
  ollama: {
    deltas: [{ reasoning: 'Let me ' }, { reasoning: 'think.' }],
    isKept: (message) => message.reasoning === 'Let me think.',
  },
  openrouter: {
    deltas: [
      { type: 'reasoning.text', index: 0, text: 'Let me ' },
      { type: 'reasoning.text', index: 0, text: 'think.', signature: null },
      { type: 'reasoning.text', index: 0, signature: 'signed' },
      { type: 'reasoning.encrypted', index: 1, data: 'sealed' },
    ].map((detail) => ({ reasoning_details: [detail] })),
    isKept: ({ reasoning_details: [text, sealed] = [] }) =>
      text?.text === 'Let me think.' && text.signature === 'signed' && sealed?.data === 'sealed',
  },
  gemini: {
    deltas: [],
    isKept: ({ tool_calls }) => !tool_calls || tool_calls[0].extra_content?.google.thought_signature === 'signed',
  },
};

function chatFault({ messages, model }, dialect) {
  if (/^gpt-[5-9]/.test(model))
    return `Function tools are not supported for ${model} in /v1/chat/completions. Please use /v1/responses instead`;
  for (const [index, message] of messages.entries()) {
    if (message.role !== 'assistant') continue;
    if (dialect && !REASONING[dialect].isKept(message)) return `the reasoning of ${dialect} was not sent back`;
    const calls = message.tool_calls ?? [];
    if (calls.some((call) => !call.function.arguments.endsWith('}'))) return 'arguments are not JSON';
    if (calls.some(({ id }, at) => messages[index + 1 + at]?.tool_call_id !== id))
      return 'tool_calls must be followed by tool messages';
  }
  return undefined;
}

/**
 * `script` is a function of a request's view. It gives a list of calls, or `{ text, calls, status, error, headers, cut,
 * finish, usage }`. With `strict` off, the server stands behind an agent, whose requests are not ours to judge.
 */
export async function startOpenAiServer(
  script,
  {
    models = undefined,
    apis = ['responses', 'chat/completions'],
    dialect = undefined,
    key = OPENAI_KEY,
    strict = true,
    others = {},
  } = {},
) {
  const [requests, calls, refusals] = [[], [], []];
  let turns = 0;
  const server = createServer(async (incoming, response) => {
    const json = (status, body, headers = {}) =>
      response
        .writeHead(status, { 'content-type': 'application/json', 'retry-after-ms': '1', ...headers })
        .end(JSON.stringify(body));
    const fail = (status, message) => json(status, { error: { message, type: 'invalid_request_error' } });
    const body = await incoming.toArray().catch(() => undefined);
    if (!body) return;
    const { url, headers } = incoming;
    calls.push({ url, headers });
    if (others[url]) return json(200, others[url]);
    if (key && headers.authorization !== `Bearer ${key}`) return fail(401, 'Incorrect API key provided');
    if (url === '/v1/models' && models) return json(200, { object: 'list', data: models });
    if (!apis.includes(url.replace('/v1/', ''))) return fail(404, 'Unknown request URL');
    const request = JSON.parse(Buffer.concat(body).toString());
    const fault =
      strict && (schemaFault(request) || (request.input ? responsesFault(request) : chatFault(request, dialect)));
    if (fault) return refusals.push(fault) && fail(400, fault);
    const view = viewOf(request);
    const isInspection = strict && view.text.includes(INSPECTOR);
    if (!isInspection) requests.push(request);
    const given = isInspection ? (script[INSPECTOR]?.(view) ?? NO_FAULTS) : await script(view);
    const reply = Array.isArray(given) ? { calls: given } : given;
    if (reply.status)
      return json(reply.status, { error: reply.error ?? { message: 'scripted failure' } }, reply.headers);
    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    if (reply.hang) return;
    const stream = request.input ? streamResponse : streamChat;
    stream(
      response,
      request,
      { calls: [], usage: { input: 3000, cached: 2000, output: 200 }, ...reply },
      ++turns,
      dialect,
    );
    response.end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}/v1`,
    requests,
    calls,
    refusals,
    play(next) {
      script = next;
    },
    close: () => server.close().closeAllConnections(),
  };
}

const argumentsOf = ({ input }) => (typeof input === 'string' ? input : JSON.stringify(input));

function streamResponse(response, { model, include }, { text, calls, usage, cut, finish }, turn) {
  const send = (type, data) => response.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
  const id = `rs_${turn}`;
  const output = [
    { type: 'reasoning', id, summary: [], ...(include && { encrypted_content: `sealed ${id}` }) },
    ...(text
      ? [
          {
            type: 'message',
            id: `msg_${turn}`,
            role: 'assistant',
            content: [{ type: 'output_text', text, annotations: [] }],
          },
        ]
      : []),
    ...calls.map((call, index) => ({
      id: `fc_${turn}_${index}`,
      call_id: `call_${turn}_${index}`,
      name: call.name,
      namespace: call.namespace,
      ...(call.isFreeform
        ? { type: 'custom_tool_call', input: call.input }
        : { type: 'function_call', arguments: argumentsOf(call) }),
    })),
  ];
  send('response.created', { response: { id: `resp_${turn}`, model, status: 'in_progress', output: [] } });
  if (cut) return send('response.failed', { response: { error: { code: 'server_error', message: 'Overloaded' } } });
  for (const [output_index, item] of output.entries()) {
    send('response.output_item.added', { output_index, item: item.content ? { ...item, content: [] } : item });
    if (item.content)
      send('response.output_text.delta', { output_index, item_id: item.id, content_index: 0, delta: text });
    send('response.output_item.done', { output_index, item });
  }
  send(finish ? 'response.incomplete' : 'response.completed', {
    response: {
      id: `resp_${turn}`,
      output,
      incomplete_details: finish ? { reason: finish } : null,
      usage: {
        input_tokens: usage.input,
        input_tokens_details: { cached_tokens: usage.cached },
        output_tokens: usage.output,
        total_tokens: usage.input + usage.output,
      },
    },
  });
}

function streamChat(response, { model }, { text, calls, usage, cut, finish }, turn, dialect) {
  const chunk = (data) =>
    response.write(
      `data: ${JSON.stringify({ id: `chat_${turn}`, object: 'chat.completion.chunk', created: 1, model, ...data })}\n\n`,
    );
  const send = (delta, finish_reason = null) => chunk({ choices: [{ index: 0, delta, finish_reason }] });
  send({ role: 'assistant', content: '' });
  if (cut) return chunk({ error: { code: 502, message: 'Overloaded' } });
  for (const delta of REASONING[dialect]?.deltas ?? []) send(delta);
  if (text) send({ content: text });
  for (const [index, call] of calls.entries()) {
    const head = { id: `call_${turn}_${index}`, type: 'function' };
    // Gemini sends each call whole, with no index, and signs the first.
    if (dialect === 'gemini') {
      const extra_content = index === 0 ? { google: { thought_signature: 'signed' } } : undefined;
      send({ tool_calls: [{ ...head, function: { name: call.name, arguments: argumentsOf(call) }, extra_content }] });
      continue;
    }
    send({ tool_calls: [{ ...head, index, function: { name: call.name, arguments: '' } }] });
    for (const piece of argumentsOf(call).match(/.{1,40}/gsu))
      send({ tool_calls: [{ index, function: { arguments: piece } }] });
  }
  send({}, finish ?? (calls.length > 0 && dialect !== 'gemini' ? 'tool_calls' : 'stop'));
  chunk({
    choices: [],
    usage: {
      prompt_tokens: usage.input,
      completion_tokens: usage.output,
      total_tokens: usage.input + usage.output,
      prompt_tokens_details: { cached_tokens: usage.cached },
    },
  });
  response.write('data: [DONE]\n\n');
}
