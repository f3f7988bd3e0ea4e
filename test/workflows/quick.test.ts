import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withQuickRow } from '../../src/planning/edit/quick-row';
import { runOnFakes } from '../support/fakes';
import { findingsIn } from '../support/findings';
import { STATE, shop } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, call, lastResults, result, submit, write } from '../support/messages-server';
import { area, holds, JOBS, judging, planData, planning, quickPlan, writesTheFile } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const DIR = '.planning/quick/001-add-a-footer';
const script = (more = {}) => ({
  [JOBS.quick]: [quickPlan('Add a footer', 'footer.txt')],
  [JOBS.task]: [writesTheFile],
  ...more,
});
const TOO_LARGE = submit({ too_large: 'It spans three layers.' });
const quick = (project, args = {}, { run = runOnFakes, ...options } = {}) =>
  run(project, 'quick', { args: { text: 'Add a footer', ...args }, script: script(), ...options });

test('in a repository with no project it is one job and one commit, with nothing of ours, and can be undone', async () => {
  const project = repository({ 'a.txt': 'a' });
  const checks = [{ command: 'test -f footer.txt' }];
  const builds = [
    write('footer.txt', 'x'),
    submit({ summary: 'Pages had none.', subject: 'Show a footer', type: 'fix', checks }),
  ];
  const { message, requests, inspections } = await quick(
    project,
    {},
    { run: runWorkflow, script: { [JOBS.task]: [builds] } },
  );
  expect([message, requests.length, inspections.length]).toEqual(['Quick task 001: 1 task verified.', 1, 1]);
  expect(project.git('log', '--format=%B', 'HEAD^..')).toBe('fix: Show a footer\n\nPages had none.');
  expect([project.subjects().length, project.filesOf('HEAD'), project.has('.planning'), project.status()]).toEqual([
    1,
    ['footer.txt'],
    false,
    '',
  ]);
  expect(JSON.stringify([requests[0].system, requests[0].tools]).length).toBeLessThan(7500);

  // A rebase gives the commit another id.
  project.git('switch', '--quiet', '--create', 'upstream', 'HEAD^');
  project.write('b.txt', 'b');
  project.commitAll('Upstream moves on');
  project.git('rebase', '--quiet', 'upstream', 'main');
  expect((await runOnFakes(project, 'undo', { answers: ['undo'] })).message).toBe(
    'Undid quick task 001: 1 commit reverted.',
  );
  expect([project.has('footer.txt'), project.has('.planning'), project.status()]).toEqual([false, false, '']);
  expect((await runOnFakes(project, 'undo')).message).toBe('There is no quick task to undo here.');
});

test('in a project it is recorded, with the evidence', async () => {
  const project = repository(shop());
  await quick(project);
  expect(project.subjects()).toEqual(['feat(quick-001): Add a footer', 'docs(quick-001): record the task (done)']);
  expect(project.read(`${DIR}/SUMMARY.md`)).toContain(
    '| `test -f footer.txt` | proposed by the model | failed | passed | proof |',
  );
  expect([project.status(), findingsIn(project)]).toEqual(['', findingsIn(repository(shop()))]);
});

test('with no project, a change that the builder finds large is planned, and still leaves no trace', async () => {
  const project = repository({ 'a.txt': 'a' });
  const jobs = [[write('x.txt', 'x'), TOO_LARGE], [call('delete_file', { path: 'x.txt' }), TOO_LARGE], writesTheFile];
  const run = await quick(project, {}, { script: script({ [JOBS.task]: jobs }) });
  expect(lastResults(run.requests[1])).toContain('You have changed files.');
  expect([run.message, project.subjects(), project.has('.planning')]).toEqual([
    'Quick task 001: 1 task verified.',
    ['feat: Add a footer'],
    false,
  ]);
  expect(run.state.steps.filter(({ state }) => state !== 'done')).toEqual([]);
});

test('quick tasks and phases on two branches get different numbers', async () => {
  const project = repository(shop());
  const messages = [];
  for (const name of ['head', 'foot']) {
    project.git('switch', '--quiet', '--create', name, 'main');
    messages.push(
      (await quick(project, { text: `Add a ${name}` })).message,
      (await runOnFakes(project, 'add-phase', { args: { name } })).message,
    );
  }
  expect(messages.map((message) => /\d+/.exec(message)[0])).toEqual(['001', '3', '002', '4']);
});

test.each([
  ['9-old/9-PLAN.md', /^10-add-a-footer\/10-SUMMARY.md$/],
  ['041-old/PLAN.md', /^042-add-a-footer\/SUMMARY.md$/],
  ['260326-fkr-old/260326-fkr-PLAN.md', /^(\d{6}-[a-z0-9]{3})-add-a-footer\/\1-SUMMARY.md$/],
])('after %s it follows the numbering, and the table', async (old, expected) => {
  const table =
    '\r\n### Quick Tasks\r\n\r\n| # | Description | Status | Commit |\r\n|---|---|---|---|\r\n| 9 | Old | ✓ | abc |\r\n';
  const state = `${STATE.replaceAll('\n', '\r\n')}${table}`;
  const project = repository({
    ...shop(),
    '.planning/STATE.md': `${state}\r\nAfter.\r\n`,
    [`.planning/quick/${old}`]: '# Old',
  });
  await quick(project);
  expect(project.filesOf('HEAD').at(-1).replace('.planning/quick/', '')).toMatch(expected);
  const commit = project.git('rev-parse', 'HEAD^').slice(0, 7);
  expect(project.read('.planning/STATE.md').replace(/\| [\w-]+ \| Add/, '| N | Add')).toBe(
    `${state}| N | Add a footer | Done | ${commit} |\r\n\r\nAfter.\r\n`,
  );
});

test('a failed task is recorded as failed, and asking again finishes it', async () => {
  const project = repository(shop());
  const lying = [[submit()], [submit()], [submit()]];
  expect((await quick(project, {}, { script: script({ [JOBS.task]: lying }) })).outcome).toBe('failed');
  expect(project.read(`${DIR}/SUMMARY.md`)).toContain('status: failed');
  expect(project.read('.planning/STATE.md')).toMatch(/\| 001 \| Add a footer \| [\d-]+ \| - \| Failed \|/);
  const { requests } = await quick(project);
  expect(requests).toHaveLength(1);
  expect(project.read('.planning/STATE.md').match(/\| 001 .*/g)).toEqual([expect.stringContaining('| Done |')]);
});

test('a stopped task leaves a true record', async () => {
  const project = repository(shop());
  const onEvent = (event, controller) => event.entry?.state === 'done' && controller.abort();
  const { outcome } = await quick(
    project,
    {},
    { run: runWorkflow, onEvent, script: script({ [JOBS.task]: [[write('footer.txt', 'x')]] }) },
  );
  expect(outcome).toBe('stopped');
  expect(project.read('.planning/STATE.md')).toContain('| Paused |');
  expect(project.status()).toBe('?? footer.txt');
});

test('a discarded task is recorded as that, and asking again builds it', async () => {
  const project = repository(shop());
  await quick(project, {}, { settings: { holdCommits: true }, answers: ['discard'] });
  expect(project.subjects()).toEqual(['docs(quick-001): record the task (discarded)']);
  expect(project.read('.planning/STATE.md')).toContain('| Discarded |');
  expect((await quick(project)).message).toBe('Quick task 001: 1 task verified.');
});

test('a task with no plan does not credit one with its choice of model', async () => {
  const { state } = await quick(repository(shop()), {}, { run: runWorkflow });
  const [builder] = state.steps.flatMap(({ entries }) => entries).filter(({ type }) => type === 'model');
  expect(builder.why).toContain('a standard task (by default)');
});

test('a large job is offered as a phase', async () => {
  const project = repository(shop());
  const large = {
    [JOBS.quick]: [quickPlan('Add a footer', 'footer.txt', { too_large: 'It spans three layers.' })],
    [JOBS.task]: [[TOO_LARGE]],
    ...planning(planData('Footer', 'f.txt')),
  };
  const { message } = await quick(project, {}, { script: large, answers: ['phase', 'plan', 'approve'] });
  expect(message).toBe('Planned phase 3: 1 plan in 1 wave.');
  expect(project.has('.planning/quick')).toBe(false);
});

test('discuss, research, full and an own branch', async () => {
  const project = repository(shop());
  const all = script({
    [JOBS.discuss]: [result({ areas: [area('Place')] })],
    [JOBS.research]: [result({ findings: 'Footers go last.', sources: [] })],
    [JOBS.planCheck]: [result({ issues: [] })],
    [JOBS.review]: [judging(() => holds('footer.txt', 'content of'))],
  });
  const answers = [
    ['start', { text: 'Add a footer', discuss: 'yes', research: 'yes', full: 'yes', branch: 'yes' }],
    ['save', { area0: '0' }],
  ];
  const { message, requests } = await quick(
    project,
    { text: undefined, selection: 'a.js:3\nTODO footer' },
    { script: all, answers },
  );
  expect(message).toBe('Quick task 001: 1 task verified. Its review passed.');
  expect(briefOf(requests[2])).toMatch(/Place: One file[\s\S]*Footers go last[\s\S]*TODO footer/);
  expect(briefOf(requests[4])).toContain('Place: One file');
  expect(project.git('branch', '--show-current')).toBe('towpath/quick-001-add-a-footer');
  expect(project.read(`${DIR}/VERIFICATION.md`)).toContain('status: passed');
  await runOnFakes(project, 'merge', { answers: ['merge'] });
  expect(project.read('.planning/STATE.md')).toContain('| Verified |');
});

test.each([
  [['Page footer'], true],
  [['Page footer colours'], false],
  [['Remove page footer'], false],
  [['Page footer', 'Footer of the page'], false],
])('of the todos %j it closes one: %s', async (titles, closes) => {
  const todos = titles.map((title, index) => [
    `.planning/todos/pending/00${index}-x.md`,
    `---\ntitle: ${title}\nstatus: pending\n---\n`,
  ]);
  const project = repository({ ...shop(), ...Object.fromEntries(todos) });
  await quick(project, { text: 'Add the page footer' });
  expect(project.has('.planning/todos/done/000-x.md')).toBe(closes);
});

test('an empty description changes nothing', async () => {
  const project = repository({ 'a.txt': 'a' });
  expect(await quick(project, { text: ' ' })).toMatchObject({ outcome: 'bad-input', requests: [] });
  expect(project.has('.planning')).toBe(false);
});

test('any description makes one row, and writing it again changes nothing', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom('|', '\\', '\n', '#', 'a', ' ', '`', '<!--') }), (description) => {
      const row = { id: '001', description, date: 'd', commit: 'c', status: 's', dir: 'x' };
      const once = withQuickRow(STATE, row);
      expect(once.startsWith(STATE)).toBe(true);
      expect(once.trimEnd().split('\n').at(-1).replace(/\\./g, '').split('|')).toHaveLength(8);
      expect(withQuickRow(once, row)).toBe(once);
    }),
  );
});
