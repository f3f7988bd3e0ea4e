import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { agentsLackingAdapter, presetFor } from '../../src/models/agent-presets';
import { isAlive } from '../../src/system/processes';
import { towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { call, command, submit, write } from '../support/messages-server';
import { build, runWorkflow } from '../support/workflow';

const AGENT = fileURLToPath(new URL('../support/scripted-agent.mjs', import.meta.url));
const project = (more = {}) => repository({ ...shop(plan('01', [task('Add a', 'a.txt')])), ...more });

function agentPlaying(...prompts) {
  const home = folder({ 'script.json': JSON.stringify(prompts), 'log.jsonl': '' });
  return {
    settings: {
      provider: 'agent',
      agentCommand: [process.execPath, AGENT, `${home.root}/script.json`, `${home.root}/log.jsonl`],
    },
    told: (key) =>
      home
        .read('log.jsonl')
        .trim()
        .split('\n')
        .flatMap((line) => JSON.parse(line)[key] ?? []),
  };
}

test('one process serves the run, with a new session for each job, behind a token', async () => {
  const { settings, told } = agentPlaying([write('a.txt', 'a'), submit()], [write('b.txt', 'b'), submit()]);
  const shopping = repository(shop(plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')])));
  const env = {
    TOWPATH_SETTINGS: JSON.stringify(settings),
    TOWPATH_KEYS: '{"https://a.invalid":"sk-stored-0123456789"}',
  };
  const { stdout, stderr } = await towpath(shopping.root, ['build', '--yes'], env);
  expect(stdout, stderr).toBe('Built phase 1: 2 tasks verified.\n');
  expect([told('sessionId'), told('withoutToken'), told('keys')]).toEqual([['0', '2'], [401, 401, 401, 401], []]);
  expect(told('inspectsIn').map((folder) => folder.startsWith(shopping.root))).toEqual([false, false]);
  // It is killed as the command line ends, and counts as alive until the system has collected it.
  await expect.poll(() => [...new Set(told('pid'))].map(isAlive), { timeout: 10_000 }).toEqual([false]);
});

test('calls that arrive late and shuffled run in the order in which they were announced', async () => {
  const shopping = project();
  const { settings } = agentPlaying([{ together: [write('draft.txt', 'a'), command('mv draft.txt a.txt'), submit()] }]);
  const built = await build(shopping, {}, { settings });
  expect([built.message, shopping.read('a.txt')]).toEqual(['Built phase 1: 1 task verified.', 'a']);
});

test("what its own tools write is the task's, and the user's uncommitted work is not", async () => {
  const shopping = project({ 'mine.txt': 'old' });
  shopping.write('mine.txt', 'new');
  const { settings } = agentPlaying([{ shell: 'echo a > a.txt' }, submit()]);
  const built = await build(shopping, {}, { settings });
  expect([built.message, shopping.status()]).toEqual([
    'Built phase 1: 1 task verified.',
    expect.stringMatching(/^ ?M mine.txt\s*$/),
  ]);
});

test.each([
  ['build', {}, 'echo a > a.txt; git add a.txt; git commit -qm mine', /HEAD moved/],
  ['quick', { text: 'Add b' }, 'git commit -qm mine --allow-empty', /HEAD moved/],
  ['build', {}, 'echo x >> .planning/ROADMAP.md', /Only Towpath writes planning files/],
])('in %s, its own `%j %s` ends the run', async (name, args, shell, message) => {
  const { settings } = agentPlaying([{ shell }, submit()]);
  expect(await runWorkflow(project(), name, { args, settings })).toMatchObject({
    outcome: 'failed',
    message: expect.stringMatching(message),
  });
});

test('it may edit project files once it asks, and nothing else', async () => {
  const edit = (path) => ({ asks: { kind: 'edit', title: 'Edit', locations: [{ path }] } });
  const shell = (title) => ({ asks: { kind: 'execute', title, rawInput: { command: title } } });
  const steps = [
    edit('a.txt'),
    edit('../a.txt'),
    edit('.planning/STATE.md'),
    shell('rm -r src'),
    shell('towpath/submit'),
  ];
  const { settings, told } = agentPlaying([
    ...steps,
    { asks: { title: 'submit (towpath MCP Server)' } },
    write('a.txt', 'a'),
    submit(),
  ]);
  await build(project(), {}, { settings });
  expect(told('answer')).toEqual(['allow_once', ...Array(4).fill('reject_once'), 'allow_once']);
});

test('a steer reaches it as a new prompt, with the result that it waited for', async () => {
  const shopping = project();
  const { settings, told } = agentPlaying([command('echo the-$((6*7))')], [write('a.txt', 'a'), submit()]);
  const steer = async () => {
    await towpath(shopping.root, ['steer', 'Use tabs']);
    return 'run';
  };
  const built = await build(shopping, {}, { settings, askCommands: true, answers: ['once', steer] });
  expect([built.outcome, told('prompt')[1]]).toEqual(['done', expect.stringMatching(/the-42.*Use tabs/s)]);
});

const crash = { crash: 'out of memory' };

test('one that crashes is started again, and told what was done', async () => {
  const { settings, told } = agentPlaying([write('a.txt', 'a'), crash], [submit()]);
  const built = await build(project(), {}, { settings });
  expect([built.message, new Set(told('pid')).size, told('prompt')[1]]).toEqual([
    'Built phase 1: 1 task verified.',
    2,
    expect.stringMatching(/Taking over.*write_file a\.txt/s),
  ]);
});

test('a fourth crash is told with what the agent printed, and its work is kept', async () => {
  const shopping = project();
  const crashed = await build(shopping, {}, agentPlaying([write('a.txt', 'a'), crash], [crash], [crash], [crash]));
  expect(crashed.message).toMatch(/ended unexpectedly \(exit code 7\).*out of memory/s);
  expect((await runWorkflow(shopping, 'resume', agentPlaying([submit()]))).outcome).toBe('done');
});

test('the cap is in tokens, and holds within one long prompt', async () => {
  const searches = Array.from({ length: 40 }, (_, index) => call('search', { pattern: `x${index}` }));
  const { settings, told } = agentPlaying(searches);
  const built = await build(project(), {}, { settings: { ...settings, budgetTokens: 4000, budgetAction: 'halt' } });
  expect(built.message).toMatch(/used up.* of a budget of 4,000 tokens/);
  expect(told('result').length).toBeLessThan(20);
});

test.each([
  [['no-such-agent'], /"no-such-agent" was not found/],
  [[process.execPath, '-e', 'console.error("unknown option --acp"); process.exit(2)'], /exit code 2.*unknown option/s],
])('the command %j gets a clear error', async (agentCommand, message) => {
  expect((await build(project(), {}, { settings: { provider: 'agent', agentCommand } })).message).toMatch(message);
});

test.each([
  [['npx', '-y', '@github/copilot@1.0.102', '--acp'], 'GitHub Copilot CLI'],
  [['node', '/x/node_modules/@agentclientprotocol/claude-agent-acp/dist/index.js'], 'Claude Agent'],
  [['C:\\npm\\codex-acp.cmd'], 'Codex'],
  [['/home/copilot/gemini', '--acp'], undefined],
])('%j is known as %s', (words, title) => expect(presetFor(words)?.title).toBe(title));

test('an agent that is installed without its adapter comes with the command that installs it', () => {
  const bin = folder();
  for (const program of ['claude', 'codex', 'codex-acp']) bin.write(program, '#!/bin/sh\n', 0o755);
  vi.stubEnv('PATH', bin.root);
  onTestFinished(() => vi.unstubAllEnvs());
  expect(agentsLackingAdapter()).toEqual([
    { title: 'Claude Agent', install: 'npm install --global @agentclientprotocol/claude-agent-acp' },
  ]);
});

test("an agent's limit is waited out in the same session, and a reply that was cut off is not taken as finished", async () => {
  const limit = { fails: "You've hit your usage limit. Try again in 1 second." };
  const { settings, told } = agentPlaying([write('a.txt', 'a'), limit], [{ stop: 'max_turn_requests' }], [submit()]);
  const built = await build(project(), {}, { settings });
  expect([built.outcome, told('sessionId'), told('prompt').slice(1)]).toEqual([
    'done',
    ['0', '0', '0'],
    ['Go on.', 'Go on.'],
  ]);
  const cut = agentPlaying([{ stop: 'max_tokens' }], [write('a.txt', 'a'), submit()]);
  await build(project(), {}, { settings: cut.settings });
  expect(cut.told('prompt')[1]).toContain('cut off');
});

test('an agent of another version of the protocol is refused', async () => {
  const { settings } = agentPlaying([{ version: 7 }]);
  expect((await build(project(), {}, { settings })).message).toContain('speaks version 7 of the Agent Client Protocol');
});
