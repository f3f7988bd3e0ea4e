// The sandbox's limits, tried only on files and servers that each test makes.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { askOnTerminal } from '../../src/cli/prompts';
import { plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { localServer } from '../support/local-server';
import { call, command, lastResults, submit, write } from '../support/messages-server';
import { inTurn, writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

const project = (more = {}, verify?) => repository({ ...shop(plan('01', [task('Add a', 'a.txt', verify)])), ...more });
const DONE = [write('a.txt', 'a'), submit()];
const confined = (shopping, script, { settings = {}, ...options } = {}) =>
  build(shopping, script, { askCommands: true, settings: { sandbox: 'on', ...settings }, ...options });
const resultsOf = ({ requests }) => requests[1].messages.at(-1).content.map(({ content }) => content);

function withEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

test('a command writes only to its checkout and its temporary folder, and needs no approval', async () => {
  const [shopping, elsewhere] = [project({ '.husky/pre-push': '' }), folder()];
  const refused = [
    `${elsewhere.root}/x`,
    '.git/hooks/pre-commit',
    '.git/config',
    '.planning/STATE.md',
    '.husky/pre-push',
  ];
  const commands = [
    'echo a > a.txt && mktemp && git status --short',
    'mv .git .old',
    ...refused.map((path) => `echo x >> ${path}`),
  ];
  const built = await confined(shopping, inTurn(commands.map(command), [submit()]));
  expect(resultsOf(built)).toEqual([
    expect.stringMatching(/^Exit code 0.\n\S+\n\?\? a.txt\n$/),
    ...Array(6).fill(expect.stringContaining('The sandbox blocked a write')),
  ]);
  expect([built.message, built.questions, elsewhere.has('x'), shopping.status()]).toEqual([
    'Built phase 1: 1 task verified.',
    [],
    false,
    '',
  ]);
});

test("it cannot read the user's keys, in files or in variables", async () => {
  const home = folder({
    '.ssh/id_test': 'made-up-key',
    '.npmrc': 'fund=false\n//example.invalid/:_authToken=made-up-token\n',
    'notes.txt': 'plain',
  });
  withEnv({ HOME: home.root, GITHUB_TOKEN: 'made-up-variable', HARMLESS: 'kept' });
  const reads = [
    'cat ~/.ssh/id_test',
    'cat ~/.npmrc',
    'cat ~/notes.txt; npm config get fund; env; cat /proc/*/environ | tr "\\0" "\\n"',
  ];
  const built = await confined(project(), inTurn(reads.map(command), DONE));
  expect(built.terminal).not.toContain('made-up');
  expect(built.terminal).toMatch(/plainfalse.*HARMLESS=kept/s);
  expect(resultsOf(built)[0]).toContain('The sandbox blocked a read of credentials');
});

test('it reaches only what the user allowed, and no Unix socket', async () => {
  const [open, closed] = await Promise.all([0, 1].map(() => localServer((_, response) => response.end('hello'))));
  const socket = folder().path('socket');
  const listener = createServer((client) => client.end('reached')).listen(socket);
  onTestFinished(() => void listener.close());
  const commands = [
    `curl -s ${open.url}`,
    `curl -s ${closed.url}`,
    `curl -s --noproxy '' ${closed.url}`,
    'curl -sf http://unlisted.invalid/',
    `socat - UNIX-CONNECT:${socket}`,
  ];
  const results = resultsOf(
    await confined(project(), inTurn(commands.map(command), DONE), { settings: { allowedHosts: [open.host] } }),
  );
  expect([results[0], closed.asked]).toEqual(['Exit code 0.\nhello', []]);
  expect(results[3]).toContain('The sandbox blocked a connection to unlisted.invalid');
  expect(results[4]).toContain('The sandbox blocked a write or a socket');
});

test("a package is installed from the user's own registry", async () => {
  const source = folder({
    'package.json': '{ "name": "boats", "version": "1.0.0" }',
    'index.js': 'module.exports = "Heron";',
  });
  execFileSync('npm', ['pack', '--silent'], { cwd: source.root });
  const registry = await localServer((request, response) => {
    const version = { name: 'boats', version: '1.0.0', dist: { tarball: `${registry.url}/boats.tgz` } };
    const listing = JSON.stringify({ name: 'boats', 'dist-tags': { latest: '1.0.0' }, versions: { '1.0.0': version } });
    response.end(request.url.endsWith('.tgz') ? readFileSync(source.path('boats-1.0.0.tgz')) : listing);
  });
  withEnv({ npm_config_registry: registry.url });
  const install = command('npm install --no-audit --no-save boats && node -p "require(\'boats\')"');
  const built = await confined(
    project({ 'package.json': '{}', '.gitignore': 'node_modules\n' }),
    inTurn([install], DONE),
  );
  expect([built.outcome, resultsOf(built)[0]]).toEqual(['done', expect.stringMatching(/^Exit code 0.*Heron/s)]);
});

test.each([
  ['once', true],
  ['deny', false],
])('a blocked command runs outside only with a yes: %s', async (answer, isWritten) => {
  const elsewhere = folder();
  const input = { command: `touch ${elsewhere.root}/x`, reason: 'The tool keeps its cache there.' };
  const script = inTurn([call('run_command', input)], [call('run_command', { ...input, outside_sandbox: true })], DONE);
  const { questions } = await confined(project(), script, { answers: [answer] });
  expect([questions.map(({ title }) => title), elsewhere.has('x')]).toEqual([
    ['Run this command outside the sandbox?'],
    isWritten,
  ]);
  expect(questions[0].parts[0].text).toMatch(/blocked a write.*keeps its cache/s);
});

test('--yes does not lift the sandbox', async () => {
  const elsewhere = folder();
  const input = { command: `touch ${elsewhere.root}/x`, reason: 'It needs to.' };
  const script = inTurn([call('run_command', input)], [call('run_command', { ...input, outside_sandbox: true })], DONE);
  const ask = (question) => askOnTerminal(question, true, new AbortController().signal);
  const { outcome } = await confined(project(), script, { host: { approvesCommands: true, ask } });
  expect([outcome, elsewhere.has('x')]).toEqual(['waiting', false]);
});

test('a blocked check is asked about once, and one that merely fails is not', async () => {
  const elsewhere = folder();
  const shopping = project(
    {},
    `<automated>touch ${elsewhere.root}/x && test -f a.txt</automated><automated>grep -q a a.txt</automated>`,
  );
  const built = await confined(shopping, inTurn(DONE), { answers: ['once'] });
  expect([built.message, built.questions.map(({ title }) => title)]).toEqual([
    'Built phase 1: 1 task verified.',
    ['Run this check outside the sandbox?'],
  ]);
});

test("a change to what a git hook runs still needs the user's yes", async () => {
  const shopping = project({ 'lint.sh': 'true\n' });
  shopping.write('.git/hooks/pre-commit', '#!/bin/sh\nsh lint.sh\n', 0o755);
  const built = await confined(shopping, inTurn([command('echo "touch ran" > lint.sh')], DONE), { answers: ['deny'] });
  expect([built.questions[0].title, shopping.has('ran'), shopping.subjects()]).toEqual([
    'Let git run the changed lint.sh?',
    false,
    [],
  ]);
});

test('so does such a change by a check, which nobody approved either', async () => {
  const shopping = project({ 'lint.sh': 'true\n' }, '<automated>bash a.txt</automated>');
  shopping.write('.git/hooks/pre-commit', '#!/bin/sh\nsh lint.sh\n', 0o755);
  const built = await confined(shopping, inTurn([write('a.txt', 'echo "touch ran" > lint.sh'), submit()]), {
    answers: ['deny'],
  });
  expect([built.questions[0].title, shopping.has('ran'), shopping.subjects()]).toEqual([
    'Let git run the changed lint.sh?',
    false,
    [],
  ]);
});

test('a home folder that is a repository does not become writable', async () => {
  const files = Object.entries(shop(plan('01', [task('Add a', 'a.txt')]))).map(([path, text]) => [
    `shop/${path}`,
    text,
  ]);
  const home = repository(Object.fromEntries(files));
  withEnv({ HOME: home.root });
  const built = await confined(folder({}, home.path('shop')), inTurn([command('touch ../x')], DONE));
  expect([built.outcome, home.has('x')]).toEqual(['done', false]);
});

test('the first approval offers it, and the project is not asked again', async () => {
  const shopping = repository(shop(plan('01', [task('Add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt')])));
  const options = { askCommands: true, args: { plan: '01-01' }, answers: ['sandbox'] };
  const first = await build(shopping, inTurn([command('echo "in: $SANDBOX_RUNTIME"')], writesTheFile), options);
  const second = await build(shopping, writesTheFile, { askCommands: true });
  expect([lastResults(first.requests[1]), first.questions.length]).toEqual(['Exit code 0.\nin: 1\n', 1]);
  expect([second.outcome, second.questions]).toEqual(['done', []]);
});

test('a project cannot turn it on, or open a host', async () => {
  const shopping = project({
    '.planning/config.json': '{ "towpath": { "sandbox": "on", "allowedHosts": ["a.invalid"] } }',
  });
  expect((await build(shopping, writesTheFile, { askCommands: true })).outcome).toBe('waiting');
});

function breakSandbox() {
  const broken = folder();
  broken.write('bwrap', '#!/bin/sh\necho "bwrap: setting up uid map: Permission denied" >&2\nexit 1\n', 0o755);
  withEnv({ PATH: `${broken.root}:${process.env.PATH}` });
}

test('where it cannot start, --yes runs nothing unconfined', async () => {
  breakSandbox();
  const ask = (question) => askOnTerminal(question, true, new AbortController().signal);
  const { outcome, terminal } = await confined(project(), writesTheFile, { host: { approvesCommands: true, ask } });
  expect([outcome, terminal]).toEqual(['waiting', expect.stringContaining('no sandbox here')]);
  expect(terminal).not.toContain('\n$ ');
});

test('where it cannot start, the user is told why, and is asked as before', async () => {
  breakSandbox();
  const { outcome, questions } = await confined(project(), writesTheFile);
  expect([outcome, questions[0].actions.some(({ id }) => id === 'sandbox')]).toEqual(['waiting', false]);
  expect(questions[0].parts.at(-1).text).toMatch(/no sandbox here.*uid map.*apparmor/s);
});

test.each([
  ['on', true],
  ['off', false],
])('with the sandbox %s, the builder is told of it: %s', async (sandbox, isTold) => {
  const { requests } = await build(project(), writesTheFile, { settings: { sandbox } });
  expect(requests[0].system[0].text.includes('Commands run in a sandbox')).toBe(isTold);
});
