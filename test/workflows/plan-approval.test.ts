import { expect, test } from 'vitest';
import { projectFiles } from '../../src/workflows/begin/project-files';
import { runOnFakes } from '../support/fakes';
import { PHASE, plan as planFile, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, result } from '../support/messages-server';
import { JOBS, planData, planning, UNDERSTANDING } from '../support/scripts';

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

test('Begin saves what the user left out, though no requirement repeats it', () => {
  const files = projectFiles({
    understanding: { ...UNDERSTANDING, constraints: ['--help fits a screen'] },
    preferences: { mode: 'interactive', depth: 'quick', parallel: true, branching: 'none', commitDocs: true },
    requirements: [],
    phases: [],
  });
  expect(files.get('.planning/CONTEXT.md')).toMatch(/- --help fits a screen.*## Deferred Ideas\n\n- Tolls/s);
});
