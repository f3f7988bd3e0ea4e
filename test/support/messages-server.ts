// A local Messages API. It streams, signs thinking blocks and refuses what the real one refuses; only its replies are scripted.

import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { crc32 } from 'node:zlib';

export const API_KEY = 'sk-ant-test-0123456789';

const ACCEPTED = new RegExp(`^(?:Bearer (?:${API_KEY}|none)$|AWS4-HMAC-SHA256 Credential=)`);
const USAGE = {
  input_tokens: 1000,
  output_tokens: 200,
  cache_read_input_tokens: 2000,
  cache_creation_input_tokens: 400,
};

export const call = (name, input) => ({ name, input });
export const write = (path, content) => call('write_file', { path, content });
export const read = (path) => call('read_file', { path });
/** The reply that must come before `calls`, if any of them replaces a file: only one that was read may be replaced. */
export function readsBefore(project, calls) {
  const paths = calls.flatMap(({ name, input }) =>
    name === 'write_file' && project.has(input.path) ? input.path : [],
  );
  return paths.length > 0 ? [paths.map(read)] : [];
}
export const command = (text) => call('run_command', { command: text });
export const submit = (input = {}) => call('submit', { summary: 'Did the task.', ...input });
export const result = (input) => [call('submit', input)];

/** Words of the inspector's prompt. A script that has no reply for them finds no fault. */
export const INSPECTOR = 'You are inspecting one finished task';
export const NO_FAULTS = result({ faults: [] });

const blocksOf = (message) =>
  typeof message.content === 'string' ? [{ type: 'text', text: message.content }] : message.content;
export const briefOf = (request) =>
  blocksOf(request.messages[0])
    .map((block) => block.text)
    .join('');
export const lastResults = (request) =>
  blocksOf(request.messages.at(-1))
    .map((block) => block.content ?? block.text)
    .join('\n');

export const isInspection = (request) => JSON.stringify(request.system ?? '').includes(INSPECTOR);

function signature({ model, system, tools, messages }, index, thinking) {
  const bound = JSON.stringify([model, system, tools, messages.slice(0, index), thinking], (key, value) =>
    key === 'cache_control' ? undefined : value,
  );
  return createHash('sha256').update(bound).digest('base64');
}

export function faultIn(request) {
  const { messages, tool_choice, thinking, temperature, top_p, top_k } = request;
  if (['any', 'tool'].includes(tool_choice?.type)) return 'tool_choice may not force a tool';
  if (thinking && thinking.type !== 'adaptive') return 'thinking must be adaptive';
  if ((temperature ?? 1) !== 1 || top_p !== undefined || top_k !== undefined) return 'sampling may not be changed';
  if (!(request.max_tokens <= 128_000)) return 'max_tokens is too large';
  if (JSON.stringify(request).split('"cache_control":').length > 5) return 'at most four cache markers';
  const last = messages.at(-1);
  if (last.role !== 'user' && !blocksOf(last).some(({ type }) => type === 'server_tool_use'))
    return 'prefill is not supported';
  for (const [index, message] of messages.entries()) {
    const blocks = blocksOf(message);
    if (blocks.length === 0 || blocks.some((block) => block.type === 'text' && !block.text.trim()))
      return 'content may not be empty';
    if (
      blocks.some((block) => block.type === 'thinking' && block.signature !== signature(request, index, block.thinking))
    ) {
      return 'a thinking block does not match the conversation before it';
    }
    if (message.role === 'assistant' && blocks[0].type !== 'thinking') return 'a thinking block was removed';
    const asked =
      index > 0 ? blocksOf(messages[index - 1]).flatMap((block) => (block.type === 'tool_use' ? block.id : [])) : [];
    const answered = blocks.flatMap((block) => (block.type === 'tool_result' ? block.tool_use_id : []));
    const resultsFirst = blocks.slice(0, answered.length).every(({ type }) => type === 'tool_result');
    if (!resultsFirst || String(asked.toSorted()) !== String(answered.toSorted()))
      return 'each tool_use needs its tool_result first in the next message';
  }
  return undefined;
}

/**
 * `script` maps text of a job's system prompt or brief to its replies, which are used up in order; or it is a function
 * of the request. A reply is a list of calls, or `{ say, calls, stop, status, cut, hang, delay }`, or a function that gives one.
 */
export async function replyFrom(script, request, knowsInspector = true) {
  const text = JSON.stringify(request.system) + briefOf(request);
  const take = (replies) => (typeof replies === 'function' ? replies : replies?.shift());
  const fits = ([key, left]) => key !== INSPECTOR && text.includes(key) && left.length > 0;
  const next =
    knowsInspector && isInspection(request)
      ? (take(script[INSPECTOR]) ?? NO_FAULTS)
      : take(typeof script === 'function' ? script : Object.entries(script).find(fits)?.[1]);
  const reply = typeof next === 'function' ? await next(request) : next;
  return Array.isArray(reply)
    ? { calls: reply }
    : (reply ?? { status: 400, message: `No scripted reply is left for: ${lastResults(request).slice(-600)}` });
}

/**
 * The inspector's requests are kept apart, in `inspections`.
 * With `strict` off, it stands behind an agent, whose requests are not ours to judge. It also answers at Bedrock's and Vertex's paths. `calls` has each request's address and headers.
 */
export async function startMessagesServer(script, { models = undefined, usageOf = () => USAGE, strict = true } = {}) {
  const requests = [];
  const inspections = [];
  const calls = [];
  const refusals = [];
  let ids = 0;
  const server = createServer(async (incoming, response) => {
    const fail = (status, message, headers = { 'retry-after-ms': '1' }) => {
      response.writeHead(status, { 'content-type': 'application/json', ...headers });
      response.end(JSON.stringify({ type: 'error', error: { type: 'api_error', message } }));
    };
    const body = await incoming.toArray().catch(() => undefined);
    if (!body) return;
    const { url, headers } = incoming;
    if (url.startsWith('/v1/models'))
      return models
        ? response.setHeader('content-type', 'application/json').end(JSON.stringify({ data: models, has_more: false }))
        : fail(404, 'not found');
    if (incoming.method !== 'POST' || url.includes('count_tokens')) return fail(404, 'not found');
    const inPath = /\/models?\/([^/]+?)(?:\/invoke|:stream)/.exec(url)?.[1];
    const request = {
      ...JSON.parse(Buffer.concat(body).toString()),
      ...(inPath && { model: decodeURIComponent(inPath) }),
    };
    calls.push({ url, headers });
    if (!ACCEPTED.test(headers.authorization)) return fail(401, 'invalid API key');
    if (models && !models.some(({ id }) => id === request.model)) return fail(404, `model: ${request.model}`);
    if (
      request.context_management &&
      !`${headers['anthropic-beta']}${request.anthropic_beta}`.includes('context-management-2025-06-27')
    )
      return refusals.push('context_management needs its beta') && fail(400, 'extra inputs are not permitted');
    const fault = strict && faultIn(request);
    if (fault) return refusals.push(fault) && fail(400, fault);
    (isInspection(request) ? inspections : requests).push(request);
    const reply = await replyFrom(script, request, strict);
    if (reply.status) return fail(reply.status, reply.message ?? 'scripted failure', reply.headers);
    if (reply.delay) await new Promise((resolve) => setTimeout(resolve, reply.delay));
    stream(response, request, { usage: usageOf(request, reply.calls ?? []), ...reply }, () => `toolu_${++ids}`);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    requests,
    inspections,
    calls,
    refusals,
    play(next) {
      script = next;
    },
    close: () => server.close().closeAllConnections(),
  };
}

function stream(response, request, { say = 'Working on it.', calls = [], text, stop, cut, hang, usage }, nextId) {
  const isBedrock = response.req.url.includes('/invoke');
  const send = (type, data) =>
    response.write(
      isBedrock ? bedrockFrame({ type, ...data }) : `event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`,
    );
  let index = 0;
  const block = (content_block, ...deltas) => {
    send('content_block_start', { index, content_block });
    for (const delta of deltas) send('content_block_delta', { index, delta });
    send('content_block_stop', { index: index++ });
  };
  response.writeHead(200, { 'content-type': isBedrock ? 'application/vnd.amazon.eventstream' : 'text/event-stream' });
  send('message_start', {
    message: {
      id: 'msg_1',
      type: 'message',
      role: 'assistant',
      model: request.model,
      content: [],
      stop_reason: null,
      usage: { ...usage, output_tokens: 1 },
    },
  });
  const thinking = request.thinking?.display === 'summarized' ? say : '';
  block(
    { type: 'thinking', thinking: '', signature: '' },
    ...thinking.split(/(?<= )/).map((word) => ({ type: 'thinking_delta', thinking: word })),
    { type: 'signature_delta', signature: signature(request, request.messages.length, thinking) },
  );
  if (hang) return;
  if (text) block({ type: 'text', text: '' }, { type: 'text_delta', text });
  if (stop === 'pause_turn') block({ type: 'server_tool_use', id: nextId(), name: 'web_search', input: {} });
  for (const { name, input } of calls) {
    const pieces = JSON.stringify(input).match(/.{1,40}/gsu);
    block(
      { type: 'tool_use', id: nextId(), name, input: {} },
      ...pieces.map((partial_json) => ({ type: 'input_json_delta', partial_json })),
    );
  }
  if (cut === 'socket') return response.write('', () => response.destroy());
  if (cut === 'error') send('error', { error: { type: 'overloaded_error', message: 'Overloaded' } });
  if (cut) return response.end();
  send('message_delta', {
    delta: { stop_reason: stop ?? (calls.length > 0 ? 'tool_use' : 'end_turn') },
    usage: { output_tokens: usage.output_tokens },
  });
  send('message_stop', {});
  response.end();
}

/** One message of AWS's binary event stream. */
function bedrockFrame(event) {
  const word = (value) => Buffer.from([value >>> 24, value >>> 16, value >>> 8, value]);
  const fields = Object.entries({
    ':event-type': 'chunk',
    ':content-type': 'application/json',
    ':message-type': 'event',
  });
  const headers = Buffer.concat(
    fields.flatMap(([name, value]) =>
      [[name.length], name, [7, 0, value.length], value].map((part) => Buffer.from(part)),
    ),
  );
  const payload = Buffer.from(JSON.stringify({ bytes: Buffer.from(JSON.stringify(event)).toString('base64') }));
  const lengths = Buffer.concat([word(16 + headers.length + payload.length), word(headers.length)]);
  const message = Buffer.concat([lengths, word(crc32(lengths)), headers, payload]);
  return Buffer.concat([message, word(crc32(message))]);
}
