// `verify`, on real git and real `node --test`, in repositories that have no .planning.
import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { towpath } from '../support/cli';
import { folder, repository } from '../support/folder';
import { connect } from '../support/mcp';
import { briefOf, call, INSPECTOR, lastResults, read, result, submit, write } from '../support/messages-server';
import { CART_CASES, nodeTests, TOTAL } from '../support/proof';
import { runWorkflow } from '../support/workflow';

const CART = 'src/cart.js';
const TESTS = 'test/cart.test.js';
const FILES = { [CART]: TOTAL, [TESTS]: nodeTests('cart', CART_CASES), '.gitignore': 'node_modules/\n' };
const COUNT = `${TOTAL}exports.count = (items) => items.length;\n`;
const COUNTED = nodeTests('cart', { ...CART_CASES, counts: 'assert.equal(m.count([5]), 1);' });
const OFF_BY_ONE = TOTAL.replace(', 0)', ', 1)');
const NO_KEY = { apiKey: undefined, baseUrl: '' };

const changed = (files, base = {}) => folder(files, repository({ ...FILES, ...base }).root);
const withModel = async (project, args = {}, options = {}) => {
  const run = await runWorkflow(project, 'verify', { args, ...options });
  return { ...run, ...run.report?.json, runs: run.terminal.match(/^\$ /gm)?.length };
};
const verify = (project, args?, options?) => withModel(project, args, { settings: NO_KEY, ...options });

describe.concurrent('with no model', () => {
  test('a changed test that fails without the source verifies it, in three runs, and the checkout is as it was', async () => {
    const project = changed({ [CART]: COUNT, [TESTS]: COUNTED });
    project.git('add', CART);
    const state = () => [project.status(), project.git('log', '--all'), readdirSync(project.root)];
    const before = state();
    const { code, json } = await towpath(project.path('src'), ['verify', '--yes', '--strict', '--json']);
    expect([code, json.evidence.verdict, json.evidence.inspected, state()]).toEqual([0, 'verified', false, before]);
    expect(json.message).toMatch(
      /^Verified, not inspected: .*counts` fails without this change, and passes with it. The 3 tests pass.$/,
    );
    expect((await verify(project)).runs).toBe(3);
  });

  test('a change that no test shows is unverified after one run, and fails only with --strict', async () => {
    const project = changed({ [CART]: COUNT });
    const run = await verify(project);
    expect([run.outcome, run.runs, run.message]).toEqual([
      'done',
      1,
      'Unverified: The 2 tests pass. None was added or changed to show this change.',
    ]);
    expect(run.report.text).toContain('--write-test');
    expect((await verify(project, { strict: true })).outcome).toBe('failed');
  });

  test('a test that passes without the source shows nothing', async () => {
    const tests = nodeTests('cart', { ...CART_CASES, loads: 'assert.ok(m);' });
    expect((await verify(changed({ [CART]: COUNT, [TESTS]: tests }))).message).toBe(
      'Unverified: The 3 tests pass. None fails without this change.',
    );
  });

  test('a test that passed before and now fails rejects it, and its failure is printed once', async () => {
    const { code, stdout, stderr } = await towpath(changed({ [CART]: OFF_BY_ONE }).root, ['verify', '--yes']);
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/^Rejected: These tests passed before, and now fail: .*totals[\s\S]*What failed:/),
    ]);
    expect([stdout, stderr].map((text) => text.includes('ERR_ASSERTION'))).toEqual([true, false]);
  });

  test('a suite that names no tests proves nothing, and it says what would', async () => {
    const config = { '.planning/config.json': '{ "workflow": { "test_command": "node --test > /dev/null" } }' };
    expect((await verify(changed({ [CART]: COUNT, [TESTS]: COUNTED }, config))).message).toMatch(
      /^Unverified: .*does not name each.*--check/,
    );
  });

  test('an old failure is not its fault', async () => {
    const old = { 'test/old.test.js': nodeTests('cart', { old: 'assert.fail();' }) };
    expect((await verify(changed({ [CART]: COUNT, [TESTS]: COUNTED }, old))).message).toMatch(
      /^Verified.* 3 tests pass, and 1 failed before it too\.$/,
    );
  });

  test.for([
    ['rewritten', { [CART]: OFF_BY_ONE, [TESTS]: FILES[TESTS].replace('3)', '4)').replace('0);', '1);') }, 'fails'],
    ['skipped', { [TESTS]: FILES[TESTS].replace("test('totals'", "test.skip('totals'") }, 'skipped'],
    ['removed', { [CART]: COUNT, [TESTS]: COUNTED.replace(/test\('totals'[\s\S]*?\}\);\n/, '') }, 'gone'],
  ])('a test that is %s leaves it unverified, and is named', async ([, files, now]) => {
    const { evidence, changedTests } = await verify(changed(files));
    expect([evidence.verdict, changedTests]).toEqual([
      'unverified',
      expect.arrayContaining([{ name: expect.stringContaining('totals'), now }]),
    ]);
  });

  test('--check can prove it, reject it, or be named as unable to run', async () => {
    const project = changed({ [CART]: COUNT });
    const verdictOf = async (check) => (await verify(project, { check })).message;
    expect(await verdictOf(`node -e "require('./src/cart.js').count([])"`)).toMatch(/^Verified, not inspected/);
    expect(await verdictOf('test -f missing')).toBe('Rejected: `test -f missing` fails.');
    expect(await verdictOf('no-such-tool src')).toMatch(/^`no-such-tool src` cannot run.*not installed/);
  });

  test('tests that cannot run earn no verdict, and it says what to install', async () => {
    const manifest = { 'package.json': '{ "scripts": { "test": "no-such-runner" }, "devDependencies": { "a": "1" } }' };
    expect((await verify(changed({ [CART]: OFF_BY_ONE }, manifest))).message).toMatch(
      /^Unverified: `npm test` has no test that passes.*npm install/,
    );
  });

  test('a package that it adds and that is not installed is no fault of it', async () => {
    const adds = {
      [CART]: `require('left-pad');\n${TOTAL}`,
      'package.json': '{ "dependencies": { "left-pad": "1" } }',
    };
    expect((await verify(changed(adds))).message).toMatch(/^Unverified: .*package.json asks for others. Install them/);
  });

  test('tests that it makes hang reject it', async () => {
    const config = {
      '.planning/config.json': '{ "workflow": { "test_command": "sh suite" } }',
      suite: '. ./lib',
      lib: 'true',
    };
    const run = await verify(
      changed({ lib: 'sleep 99' }, config),
      {},
      { settings: { ...NO_KEY, commandTimeoutSeconds: 3 } },
    );
    expect(run.message).toBe('Rejected: `sh suite` passed before, and now fails.');
  });

  test('a submodule that it moves leaves it unverified, as the copy cannot follow', async () => {
    const project = repository(FILES);
    const inner = repository({ 'a.txt': 'a' }, project.path('lib'));
    project.commitAll('Add the submodule');
    inner.commitAll('Move on');
    folder({ [CART]: COUNT, [TESTS]: COUNTED }, project.root);
    expect((await verify(project)).message).toMatch(/^Unverified: It changes lib in a nested repository/);
  });

  test('Markdown keeps a name from becoming a tag or a mention', async () => {
    const tests = nodeTests('cart', { ...CART_CASES, '<img src=x> @all': 'assert.equal(m.count([5]), 1);' });
    const { report } = await verify(changed({ [CART]: COUNT, [TESTS]: tests }), { markdown: true });
    expect(report.text).toMatch(/^### Towpath: the uncommitted work[\s\S]*\*\*From red to green\*\*/);
    expect(report.text.replace(/`.*`/g, '')).not.toMatch(/[^\\]<img|@all/);
  });
});

describe.concurrent('the change is', () => {
  test('the branch against its base, when nothing is uncommitted', async () => {
    const project = changed({ [CART]: COUNT, [TESTS]: COUNTED });
    project.git('switch', '--quiet', '--create', 'develop');
    project.git('commit', '--allow-empty', '--message', 'Go on');
    project.git('switch', '--quiet', '--create', 'count');
    project.commitAll('Count the items');
    const run = await verify(project);
    expect([run.state.title, run.evidence.verdict]).toEqual(['Verify count against develop', 'verified']);
  });

  test('a range or a commit that is not checked out, whatever the checkout holds', async () => {
    const project = changed({ [CART]: COUNT, [TESTS]: COUNTED });
    project.commitAll('Count the items');
    project.write(CART, OFF_BY_ONE);
    project.commitAll('Break it');
    project.write(TESTS, 'half typed (');
    const verdicts = [];
    for (const range of ['HEAD~2..HEAD~1', 'HEAD']) verdicts.push((await verify(project, { range })).evidence.verdict);
    expect(verdicts).toEqual(['verified', 'rejected']);
  });

  test("judged by its base's settings and suite, which it cannot loosen", async () => {
    const config = (test_command) => ({ '.planning/config.json': JSON.stringify({ workflow: { test_command } }) });
    const project = changed({ [CART]: OFF_BY_ONE, ...config(false) }, config('node --test'));
    project.commitAll('Loosen it');
    expect((await verify(project, { range: 'HEAD~1..HEAD' })).evidence.verdict).toBe('rejected');
    const emptied = changed({ [CART]: OFF_BY_ONE });
    rmSync(emptied.path('test'), { recursive: true });
    expect((await verify(emptied)).message).toMatch(/^Unverified: It rewrites or removes 2 tests/);
  });

  test("not rejected for failing on another version's packages", async () => {
    const project = changed({
      [CART]: `require('left-pad');\n${TOTAL}`,
      'package.json': '{ "dependencies": { "left-pad": "1" } }',
    });
    project.commitAll('Pad');
    project.git('revert', '--no-edit', 'HEAD');
    expect((await verify(project, { range: 'HEAD~1' })).message).toMatch(/^Unverified: .*package.json asks for others/);
  });

  test('told to be installed where its tests cannot run on the packages of a later commit', async () => {
    const manifest = (runner) => ({
      'package.json': JSON.stringify({ scripts: { test: runner }, devDependencies: { [runner]: '1' } }),
    });
    const project = changed({ [CART]: COUNT, 'node_modules/a.js': '' }, manifest('old-runner'));
    project.commitAll('Count');
    folder(manifest('new-runner'), project.root).commitAll('Change the runner');
    expect((await verify(project, { range: 'HEAD~1' })).message).toContain('Check it out, install them');
    expect((await verify(project, { range: 'HEAD' })).message).toContain('`new-runner` is not installed');
  });

  test.for([
    [undefined, 'Name a commit or a range'],
    ['main..nowhere', 'Git knows no commit "nowhere"'],
    ['--output=x', 'Git knows no commit'],
    ['HEAD..HEAD', 'nothing to verify'],
  ])('named as missing for %s', async ([range, words]) => {
    expect(await verify(repository(FILES), { range })).toMatchObject({
      outcome: 'bad-input',
      message: expect.stringContaining(words),
    });
  });
});

describe.concurrent('with a model', () => {
  test("the inspector reads the range's own files against its messages, and a fault rejects it", async () => {
    const project = changed({ [CART]: `${TOTAL}exports.count = () => 1;\n`, [TESTS]: COUNTED });
    project.commitAll('Count the items of a cart');
    project.write(CART, COUNT);
    project.commitAll('Mend it');
    const faults = [{ what: 'It always gives 1.', path: CART, quote: 'exports.count = () => 1;' }];
    const run = await withModel(
      project,
      { range: 'HEAD~1' },
      { script: { [INSPECTOR]: [[read(CART)], result({ faults })] } },
    );
    expect([briefOf(run.inspections[0]), lastResults(run.inspections[1])]).toEqual([
      expect.stringContaining('Count the items of a cart'),
      expect.stringContaining('() => 1'),
    ]);
    expect([run.outcome, run.report.text]).toEqual([
      'failed',
      expect.stringContaining('src/cart.js:2: It always gives 1.'),
    ]);
  });

  test('it settles a rewritten test against --task', async () => {
    const project = changed({ [CART]: OFF_BY_ONE, [TESTS]: FILES[TESTS].replace('3)', '4)').replace('0);', '1);') });
    const reading = (tests_change_as_asked) =>
      withModel(
        project,
        { task: 'Add a fee of 1' },
        { script: { [INSPECTOR]: [result({ faults: [], tests_change_as_asked })] } },
      );
    const asked = await reading(true);
    expect([asked.message, briefOf(asked.inspections[0])]).toEqual([
      expect.stringMatching(/^Verified: /),
      expect.stringContaining('Add a fee of 1'),
    ]);
    expect((await reading(false)).message).toMatch(/^Rejected: It rewrites or removes tests/);
    const grants = result({ faults: [], tests_change_as_asked: true });
    const objects = result({ faults: [{ what: 'The fee is wrong.', quote: 'not a line of it' }] });
    for (const options of [
      { script: { [INSPECTOR]: [objects, grants] } },
      { script: { [INSPECTOR]: [grants] }, settings: { provider: 'compatible', model: 'smol-2b' } },
    ]) {
      const { message, report } = await withModel(project, { task: 'Add a fee of 1' }, options);
      expect([message, report.text]).toEqual([
        expect.stringMatching(/^Unverified: /),
        expect.stringContaining('would exempt'),
      ]);
    }
  });

  test('an inspector that gives no verdict leaves the change unverified', async () => {
    const project = changed({ [CART]: COUNT, [TESTS]: COUNTED });
    const { message } = await withModel(project, {}, { script: { [INSPECTOR]: Array(9).fill({ text: 'Fine.' }) } });
    expect(message).toMatch(/^Unverified: .*the inspector gave no verdict/);
  });

  test('--write-test ends with a test that is seen to fail without the change, and commits nothing', async () => {
    const project = changed({ [CART]: COUNT });
    const writes = (body) => [write('test/count.test.js', nodeTests('cart', { counts: body })), submit()];
    const replies = [[write(CART, TOTAL)], writes('assert.ok(m);'), writes('assert.equal(m.count([5]), 1);')];
    const run = await withModel(project, { writeTest: true }, { script: { 'Write a test of what': replies } });
    expect(run.requests.slice(1).map(lastResults)).toEqual([
      expect.stringContaining('not a test file'),
      expect.stringContaining('None fails without this change'),
    ]);
    expect([run.message, project.status(), project.subjects()]).toEqual([
      expect.stringMatching(/^Verified: .*counts` fails without.*uncommitted: test\/count.test.js/),
      ' M src/cart.js\n?? test/count.test.js',
      [],
    ]);
  });

  test('--fix does not get past a failure by skipping its test', async () => {
    const project = changed({ [CART]: `${OFF_BY_ONE}exports.count = (items) => items.length;\n`, [TESTS]: COUNTED });
    project.commitAll('Count the items');
    const edit = (path, old, next) => call('edit_file', { path, old, new: next });
    const replies = [
      [edit(TESTS, "test('totals'", "test.skip('totals'"), edit(TESTS, "test('empty'", "test.skip('empty'"), submit()],
      [write(TESTS, COUNTED), edit(CART, ', 1)', ', 0)'), submit()],
    ];
    const run = await withModel(
      project,
      { range: 'HEAD', fix: true },
      { script: { 'Mend what Towpath found': replies } },
    );
    expect([run.evidence.verdict, run.requests.length, project.read(CART), project.status()]).toEqual([
      'verified',
      2,
      COUNT,
      ' M src/cart.js',
    ]);
  });
});

describe.concurrent('for other agents', () => {
  test('the Stop hook sends a rejected change back once, and never exits with an error', async () => {
    const project = changed({ [CART]: OFF_BY_ONE });
    const stop = async (...flags) => {
      const { code, stdout } = await towpath(project.root, ['verify', '--hook', ...flags]);
      return { code, ...JSON.parse(stdout) };
    };
    expect(await stop()).toEqual({ code: 0, systemMessage: expect.stringContaining('--yes') });
    expect(await stop('--yes')).toEqual({ code: 0, decision: 'block', reason: expect.stringContaining('totals') });
    expect(await stop('--yes')).toEqual({ code: 0 });
    project.commitAll('Commit the way past it');
    project.write('notes.txt', 'more');
    expect(await stop('--yes')).toMatchObject({ decision: 'block' });
    project.write(CART, COUNT);
    expect(await stop('--yes')).toEqual({ code: 0, systemMessage: expect.stringContaining('Unverified') });
  });

  test('MCP has a tool for it', async () => {
    const { client } = await connect(changed({ [CART]: COUNT, [TESTS]: COUNTED }), { flags: ['--yes'] });
    const { content } = await client.callTool({ name: 'verify', arguments: {} });
    expect(JSON.parse(content[0].text).evidence.verdict).toBe('verified');
  });
});
