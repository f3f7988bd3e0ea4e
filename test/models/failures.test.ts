import { expect, test } from 'vitest';
import { endpointOf, isFree } from '../../src/models/endpoints';
import { towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { API_KEY, briefOf, call, startMessagesServer, submit, write } from '../support/messages-server';
import { inTurn, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const project = () => repository(shop(plan('01', [task('Add a', 'a.txt')])));
const [SONNET, OPUS] = ['claude-sonnet-5-5', 'claude-opus-5-5'];

test.each([
  [{ status: 529 }],
  [{ stop: 'refusal' }],
  [{ status: 400, message: 'This model requires 30-day data retention' }],
  [{ status: 400, message: 'anthropic_version: Invalid API version' }],
  [{ status: 429, headers: { 'retry-after': '3600' } }],
])('after %j the fallback takes over', async (trouble) => {
  const script = (request) => (request.model === OPUS ? trouble : writesTheFile(request));
  const built = await build(project(), script, { settings: { models: { executor: [OPUS, SONNET] } } });
  expect([built.outcome, built.requests.at(-1).model]).toEqual(['done', SONNET]);
});

test.each([
  [400, 'request (9000 tokens) exceeds the available context size (8192 tokens), try increasing it'],
  [413, 'Payload Too Large'],
  [400, 'Input is too long for requested model.'],
  [400, 'Message exceeds token limit.'],
  [400, "This model's maximum context length is 8192 tokens."],
])('%i "%s" leads to a handoff', async (status, message) => {
  const built = await build(project(), inTurn([write('a.txt', 'a')], { status, message }, [submit()]));
  expect([built.outcome, briefOf(built.requests[2])]).toEqual(['done', expect.stringContaining('Taking over')]);
});

test.each([
  [{ status: 429, headers: { 'retry-after': '3600' } }, /wait of 60 minutes/],
  [{ status: 400, message: 'You have reached your specified workspace API usage limits.' }, /spending limit/],
])('%j is said at once, and the run can be resumed', async (trouble, message) => {
  const shopping = project();
  const built = await build(shopping, () => trouble);
  expect([built.requests.length, built.message]).toEqual([1, expect.stringMatching(message)]);
  expect((await runWorkflow(shopping, 'resume', { script: writesTheFile })).outcome).toBe('done');
});

test('a wait of some seconds is said', async () => {
  const built = await build(project(), inTurn({ status: 429, headers: { 'retry-after': '3' } }, writesTheFile));
  const { since, until } = built.entries.find(({ type }) => type === 'wait');
  expect([built.outcome, until - since]).toEqual(['done', 3000]);
});

test('a gateway gets ANTHROPIC_AUTH_TOKEN in both headers, at an address that ends in /v1', async () => {
  const server = await startMessagesServer(writesTheFile);
  const env = { ANTHROPIC_AUTH_TOKEN: API_KEY, ANTHROPIC_BASE_URL: `${server.url}/v1/` };
  const { code } = await towpath(project().root, ['build', '--yes', '--model', 'anthropic/claude-sonnet-5.5'], env);
  server.close();
  expect([code, server.calls[0]]).toMatchObject([0, { url: '/v1/messages', headers: { 'x-api-key': API_KEY } }]);
  expect(server.requests[0].thinking.type).toBe('adaptive');
});

test('a release that Towpath has never heard of is taken from the list', async () => {
  const models = ['claude-haiku-5-5', 'claude-haiku-7', 'claude-opus-5-6', 'claude-fable-9', OPUS].map((id) => ({
    id,
  }));
  const used = async (settings) =>
    (await build(project(), writesTheFile, { api: { models }, settings })).requests[0].model;
  expect([await used({}), await used({ model: 'opus' })]).toEqual(['claude-haiku-7', 'claude-opus-5-6']);
});

// Each request is 100,000 tokens in and 20,000 out, which at the real price of Fable 5.1 is $2.
test.each([
  ['claude-fable-5-1', 2],
  ['claude-fable-6', 4],
  ['claude-mythos-6', 15],
  ['claude-newline-1', 3],
])('%s stays within the budget at $%i a request', async (model, price) => {
  let turn = 0;
  const built = await build(project(), () => [call('search', { pattern: `x${turn++}` })], {
    settings: { model, budgetUsd: 21, budgetAction: 'halt', contextWindow: 1e6 },
    api: { usageOf: () => ({ input_tokens: 100_000, output_tokens: 20_000 }) },
  });
  expect([built.message, built.requests.length]).toEqual([
    expect.stringContaining('budget is used up'),
    Math.floor(21 / price),
  ]);
});

test('a message that comes while a search is unfinished waits for its end', async () => {
  const { connect } = await import('../../src/models/providers/anthropic');
  const server = await startMessagesServer(
    inTurn({ stop: 'pause_turn' }, [submit()], [submit({ summary: 'Read it.' })]),
  );
  const provider = connect({ address: server.url, key: API_KEY, settings: { contextWindow: 1e6 } });
  const conversation = provider.open({ id: SONNET }).start({ system: 'Research.', tools: [], webSearch: true });
  const listener = { signal: new AbortController().signal, narrate() {}, notice() {}, spend() {} };
  await conversation.send({ results: [], text: 'Look it up.' }, listener);
  const { calls } = await conversation.send({ results: [], text: 'Only in French.' }, listener);
  server.close();
  expect(server.requests.map((request) => JSON.stringify(request).includes('French'))).toEqual([false, false, true]);
  expect(calls[0].input.summary).toBe('Read it.');
});

test('a first request that would cost more than the budget is not sent', async () => {
  const built = await build(project(), writesTheFile, {
    settings: { model: 'gpt-7-pro', budgetUsd: 0.3, budgetAction: 'halt' },
  });
  expect([built.requests, built.message]).toEqual([[], expect.stringMatching(/unknown price.*would go over/)]);
});

test("a gateway's key does not go to Anthropic when that is the fallback", () => {
  const settings = {
    provider: 'compatible',
    baseUrl: 'https://gateway.invalid',
    apiKey: 'gateway-key',
    models: { executor: ['a', 'anthropic:b'] },
  };
  expect(['compatible', 'anthropic'].map((provider) => endpointOf(settings, provider).key)).toEqual([
    'gateway-key',
    undefined,
  ]);
});

test.each([
  ['qwen3-coder:30b', 'sk-1234', true],
  ['my-model', 'lm-studio', true],
  ['my-model', 'sk-1234', false],
  ['sonnet', '', false],
  ['deepseek-chat', '', false],
  ['qwen-max', 'sk-1234', false],
])('%s on this machine, with the key "%s", is free: %s', (model, key, expected) => {
  expect(isFree({ address: 'http://localhost:4000', key }, model)).toBe(expected);
});
