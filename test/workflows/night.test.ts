// Auto in a worktree of its own, and the account of a run.

import { chmodSync, cpSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { isWanted, newsIn } from '../../src/frontend/news';
import { autoWorktreeOf } from '../../src/store/auto-worktree';
import { notifyDesktop } from '../../src/system/desktop-notification';
import { reaching, towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { command, startMessagesServer, submit, write } from '../support/messages-server';
import { holds, inTurn, JOBS, judging, writesTheFile } from '../support/scripts';
import { hasScript, onTerminal } from '../support/terminal';
import { build, runWorkflow } from '../support/workflow';

const ONE_PHASE = '# Roadmap: Shop\n\n- [ ] **Phase 1: Core**\n\n### Phase 1: Core\n**Goal**: The shop opens.\n';
const start = (config = { git: { isolation: 'worktree' } }, fields = {}) =>
  repository({
    ...shop(plan('01', [task('Add a', 'a.txt')], fields)),
    '.planning/ROADMAP.md': ONE_PHASE,
    '.planning/config.json': JSON.stringify(config),
    'mine.txt': 'mine\n',
  });
const team = (...first) => ({
  [JOBS.task]: [...first, writesTheFile],
  [JOBS.review]: [judging(() => holds('a.txt', 'content of a.txt'))],
});
const sectionsOf = ({ sections }) => Object.fromEntries(sections.map(({ title, items }) => [title, items]));

describe.concurrent("Auto's worktree", () => {
  test('is offered, leaves the checkout alone, is followed by status, and goes with Merge', async () => {
    const project = start({});
    project.write('mine.txt', 'edited\n');
    const head = project.git('rev-parse', 'HEAD');
    const run = await runWorkflow(project, 'auto', { script: team({ status: 529 }), answers: ['worktree'] });
    const { dir, branch } = autoWorktreeOf(project.root);
    expect(run.message).toContain(`Its work is on ${branch}, which Merge brings into`);
    expect([project.git('rev-parse', 'HEAD'), project.has('a.txt')]).toEqual([head, false]);
    expect(sectionsOf(run.account)).toMatchObject({
      'Built and verified': [expect.stringMatching(/^Add a .*: [0-9a-f]{7}$/)],
      'What it waited for': [expect.stringContaining('The provider, once')],
    });
    expect((await towpath(project.root, ['status'])).stdout).toMatch(/100%[\s\S]*in Auto's worktree/);

    expect((await runWorkflow(project, 'add-todo', { args: { text: 'Paint it' } })).outcome).toBe('done');
    expect((await towpath(project.root, ['list-todos'])).stdout).toContain('Paint it');
    project.write('.git/info/exclude', 'shop.db\n');
    writeFileSync(join(dir, 'shop.db'), 'rows');
    const merged = await runWorkflow(project, 'merge', { answers: ['merge'] });
    expect(readFileSync(`${/a copy is in (.*)\.$/.exec(merged.message)[1]}/shop.db`, 'utf8')).toBe('rows');
    expect([merged.message, existsSync(dir), project.has('a.txt'), project.status().trim()]).toEqual([
      expect.stringMatching(/^Merged/),
      false,
      true,
      'M mine.txt',
    ]);
    expect(project.git('worktree', 'list').trim().split('\n')).toHaveLength(1);
    expect((await towpath(project.root, ['history'])).stdout).toMatch(/1 .*Merge\n[\s\S]* done .*Auto/);
  });

  test('is not merged over work that is uncommitted on either side, nor through a conflict', async () => {
    const project = start();
    await runWorkflow(project, 'auto', { script: team() });
    const { dir } = autoWorktreeOf(project.root);
    const merge = async () => (await runWorkflow(project, 'merge', { answers: ['merge'] })).message;
    writeFileSync(join(dir, 'mine.txt'), 'an edit there\n');
    expect(await merge()).toContain('holds work that is not on its branch: mine.txt');
    project.git('-C', dir, 'checkout', 'mine.txt');
    project.write('a.txt', 'my own\n');
    expect([await merge(), project.read('a.txt')]).toEqual([expect.stringContaining('Nothing was merged'), 'my own\n']);
    project.git('add', '.');
    project.git('commit', '-m', 'Mine');
    expect([await merge(), existsSync(dir)]).toEqual([expect.stringContaining(`in ${dir}, and resolve`), true]);
  });

  test('needs no approval in the sandbox, and has the ignored files', async () => {
    const project = start();
    project.write('.git/info/exclude', 'node_modules\n');
    project.write('node_modules/text', 'content of a.txt\n');
    const script = { ...team(), [JOBS.task]: [[command('cp node_modules/text a.txt'), submit()]] };
    const run = await runWorkflow(project, 'auto', { script, settings: { sandbox: 'on' }, askCommands: true });
    expect([run.message, run.questions]).toEqual([expect.stringContaining('Auto verified 1 phase'), []]);
  });

  test('is left alone when the user has moved it, and made again when they have deleted it', async () => {
    const project = start();
    await runWorkflow(project, 'auto', { script: team() });
    const { dir } = autoWorktreeOf(project.root);
    project.git('worktree', 'move', dir, `${dir}-moved`);
    expect((await runWorkflow(project, 'auto')).message).toContain(`was moved to ${dir}-moved`);
    rmSync(`${dir}-moved`, { recursive: true });
    expect((await runWorkflow(project, 'auto')).message).toContain('Every phase is finished');
  });

  test('gets the keys that the user adds or changes later, and keeps values of its own', async () => {
    const project = start(undefined, { user_setup: '[{ service: Pay, env_vars: [{ name: PAY_KEY }] }]' });
    project.write('.git/info/exclude', '.env\n');
    project.write('.env', 'DB=mine\nOLD=1\nMAIL_KEY=wrong\n');
    expect((await runWorkflow(project, 'auto', { script: team() })).questions[0].title).toBe('This phase needs keys');
    const { dir } = autoWorktreeOf(project.root);
    writeFileSync(join(dir, '.env'), 'DB=its-own\nOLD=1\nMAIL_KEY=wrong\n');
    project.write('.env', 'DB=mine\nMAIL_KEY=right\nPAY_KEY="pay-0123\nX=456789"\n');
    project.write('.gitignore', '.env.local\n');
    project.write('.env.local', 'PORT=1\n');
    expect((await runWorkflow(project, 'resume', { script: team() })).message).toContain('Auto verified 1 phase');
    const read = (name) => readFileSync(join(dir, name), 'utf8').replace(/\n+/g, '\n');
    expect([read('.env'), read('.env.local'), project.git('-C', dir, 'status', '--short')]).toEqual([
      'DB=its-own\nMAIL_KEY=right\nPAY_KEY="pay-0123\nX=456789"\n',
      'PORT=1\n',
      '',
    ]);
  });

  test('follows a repository that is renamed, and not a copy of one', async () => {
    const project = start();
    await runWorkflow(project, 'auto', { script: team({ status: 401 }) });
    const { dir } = autoWorktreeOf(project.root);
    const [copy, renamed] = [folder(), folder()];
    cpSync(project.root, copy.root, { recursive: true });
    expect(autoWorktreeOf(copy.root)).toBeUndefined();
    renameSync(project.root, renamed.root);
    expect((await towpath(renamed.root, ['status'])).stdout).toContain("in Auto's worktree");
    expect(autoWorktreeOf(project.root)).toBeUndefined();
    expect((await runWorkflow(renamed, 'resume', { script: team() })).message).toContain('Auto verified 1 phase');
    expect((await runWorkflow(renamed, 'merge', { answers: ['merge'] })).message).toMatch(/^Merged/);
    expect([renamed.has('a.txt'), existsSync(dir)]).toEqual([true, false]);
  });

  test('is refused where it would lack the planning files', async () => {
    const project = start();
    project.write('.planning/STATE.md', '# State\n');
    expect((await runWorkflow(project, 'auto', { script: team() })).message).toContain(
      'not committed: .planning/STATE.md',
    );
  });

  test('is paused and resumed from the checkout, where a quick task can run meanwhile', async ({ expect }) => {
    const project = start();
    const server = await startMessagesServer(team({ hang: true }));
    const running = towpath(project.root, ['auto', '--yes'], reaching(server));
    await expect.poll(() => server.requests.length, { timeout: 60_000 }).toBe(1);
    expect((await runWorkflow(project, 'merge')).message).toContain('still at work');
    const quick = await runWorkflow(project, 'quick', { args: { text: 'Add a footer' }, script: writesTheFile });
    expect([quick.outcome, project.has('footer.txt')]).toEqual(['done', true]);
    expect((await towpath(project.root, ['pause'])).code).toBe(0);
    expect((await running).stderr).toContain('Stopped.');
    const resumed = await towpath(project.root, ['resume', '--yes'], reaching(server));
    server.close();
    expect([resumed.stdout, resumed.stderr]).toEqual([
      expect.stringContaining('Auto verified 1 phase'),
      expect.stringContaining('Built and verified\n- Add a'),
    ]);
    expect((await runWorkflow(project, 'merge', { answers: ['merge'] })).message).toMatch(/^Merged/);
    expect(['a.txt', 'footer.txt'].map(project.has)).toEqual([true, true]);
  });
});

describe.concurrent('history', () => {
  test('says what was set aside, and why', async () => {
    const run = await runWorkflow(start({ mode: 'autonomous' }), 'auto', {
      script: () => [write('b.txt', `${Math.random()}`), submit()],
    });
    const sections = sectionsOf(run.account);
    expect([sections['Failed or set aside'], sections['Built and verified']]).toEqual([
      [expect.stringMatching(/^Add a .*after \d attempts: ./)],
      undefined,
    ]);
  });

  test('names where a run died, and is saved with secrets hidden', async ({ expect }) => {
    const project = start({});
    const secret = 'pk_live_0123456789abcdefghij';
    const server = await startMessagesServer(
      inTurn([command(`echo ${secret}`)], { status: 429, headers: { 'retry-after': '600' } }),
    );
    const running = towpath(project.root, ['build', '--yes'], reaching(server));
    const account = async () => (await runWorkflow(project, 'history', { args: { run: '1' } })).report?.text;
    await expect.poll(account, { timeout: 60_000 }).toMatch(/still running[\s\S]*The provider/);
    running.child.kill('SIGKILL');
    await running;
    server.close();
    expect(await account()).toMatch(/It died .*at work on: Add a .*waiting for the provider[\s\S]*Resume carries on/);

    project.write('.env', `PAY_KEY=${secret}\n`);
    await towpath(project.root, ['history', '--save', 'report.txt']);
    expect(project.read('report.txt')).toMatch(/It died[\s\S]*echo \[redacted\]/);
    expect(project.read('report.txt')).not.toContain(secret);
    expect((await towpath(project.root, ['history', '--save', 'mine.txt'])).stderr).toContain('is not a saved account');
    expect((await towpath(project.root, ['history', '9'])).stderr).toContain('There is no run "9"');
  });

  test('knows a quick task in a repository that has no planning files', async () => {
    const project = repository({ 'mine.txt': 'mine\n' });
    await runWorkflow(project, 'quick', { args: { text: 'Add a footer' }, script: writesTheFile });
    const { report } = await runWorkflow(project, 'history', { args: { run: '1' } });
    expect(report.text).toMatch(
      new RegExp(`Built and verified\n- Add a footer.*${project.git('rev-parse', 'HEAD').slice(0, 7)}`),
    );
  });
});

test.runIf(hasScript)("the terminal's bell rings when a run has finished, unless that is switched off", async () => {
  const server = await startMessagesServer(writesTheFile);
  const rings = async (notifications) => {
    const env = { ...reaching(server), TOWPATH_SETTINGS: JSON.stringify({ notifications }) };
    return (await onTerminal(start({}).root, 'build --yes', env, () => undefined)).screen.includes('\x07');
  };
  expect([await rings({}), await rings({ finished: false })]).toEqual([true, false]);
  server.close();
});

test.runIf(process.platform === 'linux')("the desktop is given a run's words as text", async ({ expect }) => {
  const bin = folder({});
  bin.write('notify-send', '#!/bin/sh\nprintf "%s\\n" "$@" > "$0.got"\n', 0o755);
  vi.stubEnv('PATH', bin.root);
  notifyDesktop('Towpath: shop', '-u <b>$(id)');
  vi.unstubAllEnvs();
  await expect
    .poll(() => bin.has('notify-send.got') && bin.read('notify-send.got'))
    .toContain('--\nTowpath: shop\n-u &lt;b>$(id)\n');
});

test('each kind of news has its own switch', () => {
  const events = [
    ...['done', 'waiting', 'failed', 'no-key', 'stopped'].map((outcome) => ({ type: 'end', outcome, message: '' })),
    { type: 'near-budget', text: '' },
  ];
  const told = events
    .flatMap((event) => newsIn(event)?.kind ?? [])
    .filter((kind) => isWanted({ notifications: { finished: false } }, kind));
  expect(told).toEqual(['needsYou', 'failed', 'failed', 'nearBudget']);
});

test.for([
  ['vercel', '.vercel/project.json', 'send', 'env add PAY_KEY production\npay-0123456789'],
  ['convex', 'convex.json', 'send', 'env set PAY_KEY --prod\npay-0123456789'],
  ['convex', 'convex.json', 'keep', ''],
])(
  '%s, known by %s, is given a secret on its standard input only after a yes: %s',
  async ([program, sign, action, got]) => {
    const project = start({}, { user_setup: '[{ service: Pay, env_vars: [{ name: PAY_KEY }] }]' });
    const file = join(project.root, 'node_modules/.bin', program);
    project.write(sign, '{}');
    project.write('.gitignore', 'node_modules\n');
    project.write(`node_modules/.bin/${program}`, '#!/bin/sh\n{ echo "$@"; cat; } > "$0.got"\n');
    writeFileSync(`${file}.got`, '');
    chmodSync(file, 0o755);
    const answers = [
      ['save', { PAY_KEY: 'pay-0123456789' }],
      [action, { target: 'production' }],
    ];
    const run = await build(project, writesTheFile, { answers });
    expect([run.outcome, readFileSync(`${file}.got`, 'utf8')]).toEqual(['done', got]);
    expect(JSON.stringify([run.state, run.questions, run.requests])).not.toContain('pay-0123456789');
  },
);
