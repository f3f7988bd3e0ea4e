import { describe, expect, test } from 'vitest';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, call, command, lastResults, submit, write } from '../support/messages-server';
import { build } from '../support/workflow';

const SUMMARY = `${PHASE}/01-01-SUMMARY.md`;
const oneTask = (verify?, extra = {}) =>
  repository({ ...shop(plan('01', [task('Add a', 'a.txt', verify)])), ...extra });
const doesA = () => [write('a.txt', 'a\n'), submit()];

describe.concurrent('building a phase', () => {
  test('runs plans in dependency order, with one commit for each task and one for its record', async () => {
    const project = repository({
      ...shop(
        plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')], { depends_on: '["01-02"]', wave: 2 }),
        plan('02', [task('Add c', 'c.txt')]),
      ),
      'AGENTS.md': 'Use tabs.',
      [`${PHASE}/01-CONTEXT.md`]: '## Locked decisions\n\n- **D-01**: Prices are in cents\n',
    });
    const run = await build(project, {
      '<name>Add a': [doesA()],
      '<name>Add b': [[write('b.txt', 'b\n'), submit({ deviations: ['Added a guard'], deferred: ['A cache'] })]],
      '<name>Add c': [[write('c.txt', 'c\n'), submit({ summary: 'Made the c file.' })]],
    });
    expect(run.message).toBe('Built phase 1: 3 tasks verified.');
    expect(project.subjects()).toEqual([
      'feat(01-02): Add c',
      'docs(01-02): complete plan',
      'feat(01-01): Add a',
      'feat(01-01): Add b',
      'docs(01-01): complete plan',
    ]);
    expect(project.filesOf('HEAD~1')).toEqual(['b.txt']);
    expect(project.status()).toBe('');
    for (const evidence of [
      '| `test -f a.txt` | the plan | failed | passed | proof |',
      '| Red, then green | held |',
      project.git('rev-parse', '--short=10', 'HEAD~1'),
      'Added a guard',
      'A cache',
    ]) {
      expect(project.read(SUMMARY)).toContain(evidence);
    }
    expect(project.read('.planning/ROADMAP.md')).toMatch(/- \[x\] \*\*Phase 1[\s\S]*\| 2\/2 \| Built \| \d{4}/);
    expect(project.read('.planning/STATE.md')).toContain('Status: Built');
    const [, second] = run.requests;
    expect(second.messages).toHaveLength(1);
    for (const context of ['Use tabs.', 'Prices are in cents', 'Made the c file.', 'Plan 01 of the shop.'])
      expect(briefOf(second)).toContain(context);
    const builder = 1000 * 0.1 + 400 * 0.125 + 2000 * 0.01 + 200 * 0.5;
    const inspector = 1000 * 2 + 400 * 2.5 + 2000 * 0.1 + 200 * 10;
    expect(run.state.spending.usd).toBeCloseTo((3 * (builder + inspector)) / 1e6, 9);
  });

  test('keeps the fixed text of a task under 10 KB, and marks it for the cache', async () => {
    const [{ system, tools, messages }] = (await build(oneTask(), { 'Add a': [doesA()] })).requests;
    expect(Buffer.byteLength(JSON.stringify([system, tools]))).toBeLessThan(10_000);
    expect([system[0].cache_control, messages[0].content[0].cache_control]).toEqual([
      { type: 'ephemeral' },
      { type: 'ephemeral' },
    ]);
    expect(tools.find(({ name }) => name === 'submit').input_schema.required).toEqual(['summary']);
  });

  test.for([
    ['a failing check', undefined],
    ['prose', 'It looks right'],
    ['a check that cannot fail', 'test -f a.txt || true'],
  ])('a model that claims success gets no commit under %s', async ([, verify]) => {
    const project = oneTask(verify);
    const claim = [submit({ checks: [{ command: 'test -d .' }] })];
    const run = await build(project, { 'Add a': [claim, claim, claim] });
    expect(run).toMatchObject({ outcome: 'failed', message: expect.stringContaining('failed 3 times') });
    expect([project.subjects(), project.has(SUMMARY)]).toEqual([[], false]);
  });

  test('after three failures it leaves the edits, which the next build takes up without redoing finished tasks', async () => {
    const project = repository(
      shop(
        plan('01', [
          task('Add a', 'a.txt'),
          task('Add b', 'b.txt', '`grep right b.txt || { echo "saw $(cat b.txt)"; exit 1; }`'),
        ]),
      ),
    );
    const first = await build(project, {
      '<name>Add a': [doesA()],
      '<name>Add b': [[write('b.txt', 'wrong'), write('helper.txt', 'h'), submit()], [submit()], [submit()]],
    });
    expect(lastResults(first.requests[2])).toContain('saw wrong');
    expect(first.message).toContain('saw wrong');
    expect(project.status()).toBe('?? b.txt\n?? helper.txt');
    const second = await build(project, { '<name>Add b': [[write('b.txt', 'right'), submit()]] });
    expect([second.outcome, second.questions]).toEqual(['done', []]);
    expect(project.subjects()).toEqual(['feat(01-01): Add a', 'feat(01-01): Add b', 'docs(01-01): complete plan']);
    expect(project.filesOf('HEAD~1')).toEqual(['b.txt', 'helper.txt']);
  });

  test("runs the model's checks for prose, and records them as proposed", async () => {
    const project = oneTask('The file greets the buyer.');
    const checks = [
      { command: 'cat a.txt', output_contains: 'hello' },
      { command: 'grep TODO a.txt', exit_code: 1 },
    ];
    const run = await build(project, {
      'Add a': [[write('a.txt', 'hi'), submit({ checks })], [submit()], [write('a.txt', 'hello'), submit()]],
    });
    expect(run.checks.map(({ outcome }) => outcome)).toEqual([
      'failed',
      'passed',
      'failed',
      'passed',
      'passed',
      'passed',
    ]);
    expect(project.read(SUMMARY)).toContain('| `grep TODO a.txt` | proposed by the model | failed | passed | proof |');
  });

  test('a failing check that the model withdraws leaves the task unverified', async () => {
    const proposing = (text) => submit({ checks: [{ command: text }] });
    const run = await build(oneTask('It greets'), {
      'Add a': [[write('a.txt', 'a'), proposing('grep -q hello a.txt')], [proposing('ls -l')]],
    });
    expect(run.message).toContain('1 unverified');
  });

  test("what one task's check wrote is not the user's work in the next, and an ignored file is noted", async () => {
    const tasks = [
      task('Add a', 'a.txt', '<automated>test -f a.txt && echo new > gen.txt</automated>'),
      task('Add b', 'gen.txt'),
    ];
    const project = repository({ ...shop(plan('01', tasks)), 'gen.txt': 'old', '.gitignore': 'lib\n' });
    const run = await build(project, {
      '<name>Add a': [doesA()],
      '<name>Add b': [[write('gen.txt', 'b'), write('lib/x.js', 'x'), submit()]],
    });
    expect([run.outcome, project.status()]).toEqual(['done', '']);
    expect(project.read(SUMMARY)).toContain('git ignores it: lib/x.js');
  });

  test('work with no runnable check is committed as unverified', async () => {
    const project = oneTask('It looks right');
    expect((await build(project, { 'Add a': [doesA()] })).message).toContain('1 unverified');
    expect(project.read(SUMMARY)).toContain('verification: unverified');
    expect(project.git('log', '-1', '--format=%b', 'HEAD~1')).toContain('Unverified');
  });

  test('a plan with no task tags runs as one task, with the checks of its section', async () => {
    const project = repository(
      shop('# Plan 01: Greeting\n\nWrite a.txt.\n\n## Verification\n\n```sh\ntest -f a.txt\n```\n'),
    );
    const run = await build(project, { 'Write a.txt': [doesA()] });
    expect(run.checks).toMatchObject([{ command: 'test -f a.txt', outcome: 'passed' }]);
    expect(project.subjects()[0]).toBe('feat(01-01): Greeting');
  });

  test.for([
    ['commit_docs is off', { '.planning/config.json': '{"planning":{"commit_docs":false}}' }, 'feat: Add a'],
    ['git ignores them', { '.gitignore': '.planning\n' }, 'feat: Add a'],
  ])('planning files are written but not committed when %s', async ([, files, subject]) => {
    const project = oneTask(undefined, files);
    expect((await build(project, { 'Add a': [doesA()] })).outcome).toBe('done');
    expect([project.subjects(), project.has(SUMMARY)]).toEqual([[subject], true]);
  });

  test("a summary follows the project's naming, and keeps the failed one that it replaces", async () => {
    const project = repository({
      ...shop(
        plan('01', [task('Old', 'o.txt')]),
        plan('02', [task('Add a', 'a.txt')]),
        plan('03', [task('Add b', 'b.txt')]),
      ),
      '.planning/config.json': '{"parallelization":false}',
      [`${PHASE}/SUMMARY-01-01.md`]: '---\nkey_files: []\n---\nDone.',
      [`${PHASE}/SUMMARY-01-03.md`]: '---\nstatus: failed\n---\nThe disk was full.',
    });
    await build(project, { '<name>Add a': [doesA()], '<name>Add b': [[write('b.txt', 'b'), submit()]] });
    expect(project.read(`${PHASE}/SUMMARY-01-02.md`)).toContain('key_files:\n  - a.txt');
    expect(project.read(`${PHASE}/SUMMARY-01-03.md`)).toMatch(/status: complete[\s\S]*The disk was full/);
  });

  test("names stay text, and a check's by-products stay out of the commit", async () => {
    const file = 'app/[id] $(touch x)/é.txt';
    const project = repository(
      shop(
        plan('01', [
          task('Add `touch y` $(touch z)', 'a.txt', '<automated>test -f a.txt && touch coverage.out</automated>'),
        ]),
      ),
    );
    await build(project, { Add: [[write(file, 'e'), ...doesA()]] });
    expect(project.subjects()[0]).toBe('feat(01-01): Add `touch y` $(touch z)');
    expect(project.filesOf('HEAD~1')).toEqual(['a.txt', file]);
    expect(project.status()).toBe('?? coverage.out');
  });

  test('builds a project in a subfolder of its repository, and one with no commit yet', async () => {
    const files = Object.entries(shop(plan('01', [task('Add a', 'a.txt')]))).map(([path, text]) => [
      `web app/${path}`,
      text,
    ]);
    const project = repository(Object.fromEntries(files));
    project.git('update-ref', '-d', 'HEAD');
    const run = await build(
      { root: project.path('web app') },
      { 'Add a': [[command('echo l > ../lock'), ...doesA()]] },
    );
    expect(run.outcome).toBe('done');
    expect(project.filesOf('HEAD~1')).toEqual(['lock', 'web app/a.txt']);
  });

  test('a flood of generated files goes back to the model', async () => {
    const project = oneTask();
    const flood = command('mkdir deps && cd deps && touch $(seq 250)');
    const run = await build(project, {
      'Add a': [
        [flood, ...doesA()],
        [write('.gitignore', 'deps\n'), submit()],
      ],
    });
    expect(lastResults(run.requests[1])).toContain('250 new files');
    expect(project.filesOf('HEAD~1')).toEqual(['.gitignore', 'a.txt']);
  });
});

describe.concurrent('what needs a person', () => {
  const checkpoint = (type, body) => `<task type="checkpoint:${type}">${body}</task>`;

  test('a checkpoint waits, and a reported problem is fixed and shown again', async () => {
    const project = repository(
      shop(
        plan('01', [
          task('Add a', 'a.txt'),
          checkpoint('human-verify', '<what-built>The page</what-built><how-to-verify>Open it</how-to-verify>'),
        ]),
      ),
    );
    expect((await build(project, { 'Add a': [doesA()] })).outcome).toBe('waiting');
    expect(project.has(SUMMARY)).toBe(false);
    const run = await build(
      project,
      { 'Too dark': [[write('a.txt', 'light'), submit()]] },
      { answers: [['fix', { problem: 'Too dark' }], 'approve'] },
    );
    expect(run.questions[0].parts[0].text).toBe('Open it');
    expect(project.subjects()).toEqual(['feat(01-01): Add a', 'fix(01-01): Too dark', 'docs(01-01): complete plan']);
  });

  test('a decision reaches the tasks after it and the summary', async () => {
    const options =
      '<options><option id="a"><name>SQLite</name><pros>Small</pros></option><option id="b"><name>Postgres</name></option></options>';
    const tasks = [
      checkpoint('decision', `<decision>Which store?</decision>${options}`),
      checkpoint('human-action', '<action>Log in</action>'),
      task('Add a', 'a.txt'),
    ];
    const project = repository(shop(plan('01', tasks)));
    const run = await build(project, { 'Add a': [doesA()] }, { answers: [['decide', { choice: '1' }], 'done'] });
    expect(briefOf(run.requests[0])).toContain('The user decided: Postgres');
    expect(project.read(SUMMARY)).toContain('Which store?: Postgres');
  });

  test('a change of architecture stops and asks', async () => {
    const script = { 'Add a': [[submit({ question: 'Add a queue?' })], doesA()] };
    const run = await build(oneTask(), script, { answers: [['answer', { answer: 'No, keep it simple' }]] });
    expect(lastResults(run.requests[1])).toContain('No, keep it simple');
    expect(run.outcome).toBe('done');
  });

  test('a denied command does not run, and an approved prefix is remembered outside the project', async () => {
    const project = oneTask();
    const calls = [command('touch denied'), command('node --version'), command('node --version && touch chained')];
    const first = await build(
      project,
      { 'Add a': [calls] },
      { askCommands: true, answers: ['once', 'deny', 'always'] },
    );
    expect([first.outcome, first.questions.length, project.status()]).toEqual(['waiting', 4, '']);
    const second = await build(
      project,
      { 'Add a': [[command('node --version'), command('ls'), ...doesA()]] },
      { askCommands: true, answers: ['once', 'run'] },
    );
    expect([second.outcome, second.questions.map(({ parts }) => parts[0].text)]).toEqual([
      'done',
      ['test -f a.txt', 'ls'],
    ]);
  });

  test('a denied check leaves its task unverified', async () => {
    const run = await build(oneTask(), { 'Add a': [doesA()] }, { askCommands: true, answers: ['deny'] });
    expect(run.message).toContain('0 tasks verified, 1 unverified');
  });

  test('a deletion that the plan did not name is asked about, and can be put back', async () => {
    const project = oneTask(undefined, { 'keep.txt': 'k' });
    const run = await build(
      project,
      {
        'Add a': [
          [command('rm keep.txt'), ...doesA()],
          [call('list_files', {}), submit()],
        ],
      },
      { answers: ['no'] },
    );
    expect(run.questions[0].parts[1].items).toEqual(['keep.txt']);
    expect([project.read('keep.txt'), project.filesOf('HEAD~1')]).toEqual(['k', ['a.txt']]);
  });
});
