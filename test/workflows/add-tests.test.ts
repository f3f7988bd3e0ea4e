import { expect, test } from 'vitest';
import { builtShop, PHASE } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, call, command, lastResults, result, submit, write } from '../support/messages-server';
import { JOBS } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const planned = (name, run = `node test/${name}.js`) => ({
  path: `test/${name}.js`,
  kind: 'unit',
  covers: ['a.js'],
  cases: ['It adds up'],
  command: run,
});
const expecting = (total) => `require('assert').strictEqual(require('../a.js').total([1, 2]), ${total});\n`;
const sorting = () => [
  result({ files: [{ path: 'a.js', kind: 'skip', reason: 'Small' }], conventions: 'Plain node scripts.' }),
];

test('tests pass, fail or are blocked; only passing ones are committed, and the source never changes', async () => {
  const project = repository(builtShop());
  const source = project.read('a.js');
  const report = (kind, reason) => call('report_failure', { kind, reason });
  const script = {
    [JOBS.testSorting]: sorting(),
    [JOBS.testPlan]: [
      result({ tests: [{ ...planned('x'), path: 'a.js' }] }),
      result({ tests: [planned('good'), planned('bug'), planned('browser', 'no-such-browser test/browser.js')] }),
    ],
    'Write test/good.js': [[write('test/good.js', expecting(3)), submit()]],
    'Write test/bug.js': [
      [write('test/bug.js', expecting(4)), write('a.js', 'bent'), command('echo bent > a.js')],
      [report('bug', 'The tax is missing.'), submit()],
    ],
    'Write test/browser.js': [[write('test/browser.js', expecting(3)), report('blocked', 'No browser.'), submit()]],
  };
  const answers = [['continue', { 'a.js': 'unit' }], 'approve', 'restore'];
  const { outcome, message, requests } = await runWorkflow(project, 'add-tests', { script, answers });
  expect(briefOf(requests[1])).toContain('a.js: unit');
  expect(lastResults(requests[2])).toContain('a.js is not named as a test is');
  expect(lastResults(requests[5])).toMatch(/a.js is not a test file[\s\S]*were undone/);
  expect([outcome, message]).toEqual([
    'failed',
    'Test files: 1 passed, 1 failed, 1 blocked. Only those that pass are committed.',
  ]);
  expect(project.read('a.js')).toBe(source);
  expect(project.subjects()).toEqual(['test(01): Test a.js', 'docs(01): report the tests']);
  expect(project.status()).toBe('?? test/browser.js\n?? test/bug.js');
  expect(project.read(`${PHASE}/TESTS.md`)).toMatch(/test\/bug.js: failed[\s\S]*The tax is missing[\s\S]*3 !== 4/);
});

test('an unbuilt phase is refused, and skipping every file writes nothing', async () => {
  const project = repository(builtShop());
  expect((await runWorkflow(project, 'add-tests', { args: { phase: '2' } })).message).toBe('Phase 2 is not built yet.');
  await runWorkflow(project, 'add-tests', { script: { [JOBS.testSorting]: sorting() }, answers: ['continue'] });
  expect([project.subjects(), project.status()]).toEqual([[], '']);
});

test("a provider's error fails the run, and is not a blocked test", async () => {
  const project = repository(builtShop());
  const script = {
    [JOBS.testSorting]: sorting(),
    [JOBS.testPlan]: [result({ tests: [planned('good')] })],
    [JOBS.testWriting]: [{ status: 400, message: 'credit is too low' }],
  };
  const run = await runWorkflow(project, 'add-tests', {
    script,
    answers: [['continue', { 'a.js': 'unit' }], 'approve'],
  });
  expect([run.outcome, run.message, project.subjects()]).toEqual([
    'failed',
    expect.stringContaining('credit is too low'),
    [],
  ]);
});
