import { expect, test } from 'vitest';
import { freePort } from '../../src/system/ports';
import { reaching, towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { localServer } from '../support/local-server';
import { briefOf, call, command, lastResults, startMessagesServer, submit, write } from '../support/messages-server';
import { processesIn } from '../support/processes';
import { inTurn } from '../support/scripts';
import { WEB_APP, webApp } from '../support/web-app';
import { build } from '../support/workflow';

const start = (text, ready) => call('start_process', { command: text, ready });
const project = (more?) => webApp([task('Add a', 'a.txt')], more);
const DONE = [write('a.txt', 'a'), submit()];

test.each(['off', 'on'])(
  'a server is reached by the next command, and ends with its task (sandbox %s)',
  async (sandbox) => {
    const shopping = project();
    const fetchIt = (request) => [
      command(`curl -s localhost:${/on port (\d+)/.exec(lastResults(request))[1]}`),
      call('process_log', { id: 1 }),
    ];
    const built = await build(shopping, inTurn([start('npm run dev &', '$PORT')], fetchIt, DONE), {
      settings: { sandbox },
    });
    expect(lastResults(built.requests[2])).toMatch(/<h1>Lock log.*It is running.*Listening on/s);
    expect([built.outcome, processesIn(shopping.root)]).toEqual(['done', []]);
  },
);

test('it is ready on a text or an address, can be stopped, and one that fails says why', async () => {
  const [port, taken] = [await freePort(), await localServer((_, response) => response.end())];
  const calls = [
    start('sleep 0.3; echo Watching for CHANGES; sleep 99', 'watching for changes'),
    call('process_log', { id: 1, stop: true }),
    start('node server.js', `http://localhost:${port}/`),
    start('echo no database; exit 3', 'ready'),
    start('node server.js', String(taken.port)),
    start('sleep 99', 'never'),
  ];
  const { requests } = await build(project(), inTurn(calls, DONE), { settings: { commandTimeoutSeconds: 8 } });
  expect(requests[1].messages.at(-1).content.map(({ content }) => content.split('\n')[0])).toEqual([
    'Process 1 is ready.',
    'It has ended.',
    `Process 2 is ready, on port ${port}.`,
    'It ended with exit code 3 before it was ready.',
    expect.stringContaining('is in use already'),
    expect.stringContaining('it had not printed "never"'),
  ]);
});

test.each([
  ['echo up; sleep 99', 'done'],
  ['exit 3', 'failed'],
])('one that the user edits to `%s` is shown and reported as it ran', async (edited, state) => {
  const answers = ['once', ['edit', { command: edited }]];
  const built = await build(project(), inTurn([start('sleep 99', 'up')], { status: 401 }), {
    askCommands: true,
    answers,
  });
  expect(lastResults(built.requests[1])).toContain(`The user changed the command to: ${edited}`);
  expect(built.entries.filter(({ name }) => name === 'start_process')).toMatchObject([{ subject: edited, state }]);
});

test('it needs approval like any command', async () => {
  const script = inTurn([start('touch ran; sleep 99', 'x')], { status: 401 });
  const shopping = project();
  const built = await build(shopping, script, { askCommands: true, answers: ['once', 'deny'] });
  expect([lastResults(built.requests[1]), shopping.has('ran')]).toEqual([expect.stringContaining('denied'), false]);
});

test("a check cannot pass on the builder's own server", async () => {
  const port = await freePort();
  const shopping = webApp([task('Add a', 'a.txt', `<automated>curl -sf localhost:${port}</automated>`)]);
  const built = await build(shopping, inTurn([start('node server.js', String(port)), ...DONE], { status: 401 }));
  expect([lastResults(built.requests[1]), shopping.subjects()]).toEqual([
    expect.stringContaining('These checks failed'),
    [],
  ]);
});

test.each([
  ['SIGINT', 'off'],
  ['SIGKILL', 'off'],
  ['SIGKILL', 'on'],
])('nothing is left after %s (sandbox %s)', async (signal, sandbox) => {
  const shopping = project();
  const server = await startMessagesServer(
    inTurn([start('npm run dev', '$PORT'), call('browser', { steps: 'open /' })], { hang: true }),
  );
  const env = { ...reaching(server), TMPDIR: process.env.TEST_SCRATCH };
  const running = towpath(shopping.root, ['build', '--yes', '--sandbox', sandbox], env);
  await expect.poll(() => server.requests.length, { timeout: 90_000 }).toBe(2);
  expect(processesIn(process.env.TEST_SCRATCH).join('\n')).toMatch(/node server.js.*chrom|chrom.*node server.js/s);
  running.child.kill(signal);
  await running;
  server.close();
  await expect.poll(() => processesIn(process.env.TEST_SCRATCH), { timeout: 20_000 }).toEqual([]);
});

test.each(['off', 'on'])('parallel plans that want one port both get it (sandbox %s)', async (sandbox) => {
  const port = String(await freePort());
  const shopping = repository({
    ...WEB_APP,
    ...shop(plan('01', [task('Add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt')])),
    '.planning/config.json': '{ "parallelization": true }',
  });
  const script = (request) =>
    request.messages.length === 1
      ? [start('node server.js', port), command(`pwd; sleep 2; curl -s localhost:${port}`)]
      : [write(briefOf(request).includes('<name>Add a') ? 'a.txt' : 'b.txt', 'x'), submit()];
  const built = await build(shopping, script, { settings: { sandbox } });
  const results = built.requests.filter(({ messages }) => messages.length > 1).map(lastResults);
  expect([built.message, results]).toEqual([
    'Built phase 1: 2 tasks verified.',
    Array(2).fill(expect.stringMatching(/is ready.*worktrees.*Lock log/s)),
  ]);
});
