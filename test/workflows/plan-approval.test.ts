import { describe, expect, test } from 'vitest';
import { projectFiles } from '../../src/workflows/begin/project-files';
import { runOnFakes } from '../support/fakes';
import { builtShop, PHASE, plan as planFile, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, result, submit } from '../support/messages-server';
import { JOBS, planData, planning, quickPlan, UNDERSTANDING } from '../support/scripts';

test("the approval shows the planner's blocker, decision and secret, and both models get every note", async () => {
  const plan = planData('Pay', 'pay.js', {
    blockers: ['The rate is unknown'],
    decisions: ['Round down'],
    secrets: [{ name: 'PAY_KEY', service: 'Bank', how_to_get: 'Ask the bank' }],
  });
  const run = await runOnFakes(repository(shop()), 'plan', {
    args: { phase: '1', research: false },
    script: {
      [JOBS.plan]: Array(3).fill(result({ plans: [plan] })),
      [JOBS.planCheck]: Array(3).fill(result({ issues: [] })),
    },
    answers: [['revise', { request: 'Use cents' }], ['revise', { request: 'No cache' }], 'approve'],
  });
  expect(JSON.stringify(run.questions[0])).toMatch(/The rate is unknown.*Round down.*PAY_KEY/);
  for (const job of [JOBS.plan, JOBS.planCheck])
    expect(briefOf(run.requests.findLast(({ system }) => JSON.stringify(system).includes(job)))).toMatch(
      /Use cents.*No cache/s,
    );
});

test('a plan that is edited while its replacement waits for approval is not overwritten', async () => {
  const project = repository(shop(planFile('01', [task('Add a', 'a.txt')])));
  const path = `${PHASE}/01-01-PLAN.md`;
  const edited = project.read(path).replace('Add a', 'Add my a');
  const editsAndApproves = () => {
    project.write(path, edited);
    return 'approve';
  };
  const run = await runOnFakes(project, 'plan', {
    args: { phase: '1', research: false },
    script: planning(planData('Pay', 'pay.js')),
    answers: [editsAndApproves],
  });
  expect([run.message, project.read(path)]).toEqual([`${path} was edited meanwhile. Run this again.`, edited]);
});

test('a decision that is added while a change waits for approval is not overwritten', async () => {
  const path = '.planning/CONTEXT.md';
  const project = repository({ ...shop(), [path]: '## Locked Decisions\n\n- **D-P01**: Euros\n' });
  const edited = '## Locked Decisions\n\n- **D-P02**: No cache\n- **D-P01**: Euros\n';
  const editsAndAgrees = () => {
    project.write(path, edited);
    return 'change';
  };
  const script = {
    [JOBS.change]: [result({ changes: [{ id: 'D-P01', words: 'Pounds' }] })],
    [JOBS.impact]: [result({ contradicted: [] })],
  };
  const run = await runOnFakes(project, 'change', { args: { text: 'Pounds' }, script, answers: [editsAndAgrees] });
  expect([run.message, project.read(path)]).toEqual([`${path} was edited meanwhile. Run this again.`, edited]);
});

describe('what the user writes during a wait is kept', () => {
  const PLAN = `${PHASE}/01-01-PLAN.md`;
  const plans = () => planning(planData('Pay', 'pay.js'));
  const writing = (project, path, text, reply) => () => {
    project.write(path, text);
    return reply;
  };
  const expectKept = (run, project, path) =>
    expect([run.message, project.read(path)]).toEqual([`${path} was edited meanwhile. Run this again.`, 'Mine']);

  test('by Plan, in a buffer that is saved only when Towpath asks', async () => {
    const project = repository(shop(planFile('01', [task('Add a', 'a.txt')])));
    const run = await runOnFakes(project, 'plan', {
      args: { phase: '1', research: false },
      script: plans(),
      host: { buffers: { isUnsaved: (path) => path === PLAN && project.read(PLAN) !== 'Mine' } },
      answers: ['approve', writing(project, PLAN, 'Mine', 'continue')],
    });
    expectKept(run, project, PLAN);
  });

  test.for([PLAN, '.planning/CONTEXT.md'])('by Import, which then writes nothing: %s', async (path) => {
    const project = repository({
      ...shop(),
      '.planning/CONTEXT.md': '## Locked Decisions\n\n- **D-P01**: Express 5.x\n',
    });
    const changes = ['convert', { blocker0: 'change', 'blocker0.change': 'Fastify' }];
    const run = await runOnFakes(project, 'import', {
      args: { phase: '1', text: '# Pay\n\n1. Serve it with Fastify from pay.js\n' },
      script: {
        [JOBS.conflicts]: [result({ conflicts: [] })],
        [JOBS.impact]: [result({ contradicted: [] })],
        ...plans(),
      },
      answers: [changes, writing(project, path, 'Mine', 'approve')],
    });
    expectKept(run, project, path);
    expect([project.subjects(), project.status().split('\n').length]).toEqual([[], 1]);
  });

  test('by Plan Gaps', async () => {
    const project = repository({ ...builtShop(), [`${PHASE}/01-VERIFICATION.md`]: '---\nstatus: gaps_found\n---\n' });
    const path = `${PHASE}/01-02-PLAN.md`;
    const answers = [writing(project, path, 'Mine', 'approve')];
    expectKept(await runOnFakes(project, 'plan-gaps', { script: plans(), answers }), project, path);
  });

  test('by a quick task that turns out to need a plan', async () => {
    const project = repository(shop());
    const path = '.planning/quick/001-add-a-footer/PLAN.md';
    const script = {
      [JOBS.quick]: [writing(project, path, 'Mine', quickPlan('Add a footer', 'footer.txt'))],
      [JOBS.task]: [[submit({ too_large: 'It spans three layers.' })]],
    };
    expectKept(await runOnFakes(project, 'quick', { args: { text: 'Add a footer' }, script }), project, path);
  });

  test('by Remove Phase, in the dependencies of a plan', async () => {
    const path = '.planning/phases/02-cart/02-02-PLAN.md';
    const needing = (ids) => `---\ndepends_on: ${JSON.stringify(ids)}\n---\n`;
    const project = repository({ ...shop(planFile('01', [task('Add a', 'a.txt')])), [path]: needing(['01-01']) });
    const answers = ['repoint', writing(project, path, needing(['01-01', '02-01']), 'remove')];
    await runOnFakes(project, 'remove-phase', { args: { phase: '1' }, answers });
    expect(project.read(path)).toBe(needing(['02-01']));
  });
});

test('Begin saves what the user left out, though no requirement repeats it', () => {
  const files = projectFiles({
    understanding: { ...UNDERSTANDING, constraints: ['--help fits a screen'] },
    preferences: { mode: 'interactive', depth: 'quick', parallel: true, branching: 'none', commitDocs: true },
    requirements: [],
    phases: [],
  });
  expect(files.get('.planning/CONTEXT.md')).toMatch(/- --help fits a screen.*## Deferred Ideas\n\n- Tolls/s);
});
