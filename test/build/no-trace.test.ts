import { expect, test } from 'vitest';
import { progressText } from '../../src/cli/progress-text';
import { buildOnFakes, runOnFakes } from '../support/fakes';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, command, lastResults, submit, write } from '../support/messages-server';
import { holds, JOBS, judging, planData, planning, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const privately = (...tasks) =>
  repository({
    ...shop(plan('01', tasks)),
    '.planning/config.json': '{ "commit_docs": false }',
    '.gitignore': '.planning/\n',
  });

test('under commit_docs: false, messages have nothing of ours, and resuming, Review and Undo still know the commits', async () => {
  const project = privately(task('Add a', 'a.txt'), task('Add b', 'b.txt', 'Look at it.'), task('Add c', 'c.txt'));
  expect((await buildOnFakes(project, { [JOBS.task]: [writesTheFile, writesTheFile] })).outcome).toBe('failed');
  const resumed = await buildOnFakes(project, { [JOBS.task]: [writesTheFile] });
  expect([resumed.message, resumed.requests.length]).toEqual(['Built phase 1: 2 tasks verified, 1 unverified.', 1]);
  expect(project.git('log', '--reverse', '--format=%B', 'HEAD~3..')).toBe(
    ['a', 'b', 'c'].map((name) => `feat: Add ${name}\n\nDid the task.`).join('\n\n'),
  );

  const review = await runOnFakes(project, 'review', { script: judging(() => holds('a.txt', 'content of')) });
  expect(briefOf(review.requests[0])).toContain('1+content of b.txt');
  expect(briefOf(review.requests[0])).not.toContain("no task's");
  expect((await runOnFakes(project, 'undo', { args: { phase: '1' }, answers: ['undo'] })).message).toBe(
    'Undid phase 1: 3 commits reverted.',
  );
});

test('a .planning that is only ignored leaves no trace either, even in plans that are built side by side', async () => {
  const plans = ['a', 'b'].map((name, at) => plan(`0${at + 1}`, [task(`Add ${name}`, `${name}.txt`)]));
  const project = repository({ ...shop(...plans), '.planning/.gitignore': '*\n', 'mine.txt': 'mine' });
  expect((await build(project, writesTheFile)).message).toBe('Built phase 1: 2 tasks verified.');
  expect(project.git('log', '--format=%B')).not.toMatch(/Towpath|01-0/);
});

test("the user's answer is no error, and a blocker is in the ending", async () => {
  const replies = [
    [submit({ question: 'Which one?' })],
    [write('a.txt', 'a'), submit({ blockers: ['The script has never been run'] })],
  ];
  const run = await build(
    privately(task('Add a', 'a.txt')),
    { [JOBS.task]: replies },
    { answers: [['answer', { answer: 'This one' }]] },
  );
  expect(run.requests[1].messages.at(-1).content[0]).not.toMatchObject({ is_error: true });
  expect([lastResults(run.requests[1]), run.message]).toEqual([
    expect.stringContaining('This one'),
    expect.stringMatching(/1 task verified\.[\s\S]*- The script has never been run$/),
  ]);
});

test("a planner's command runs in a copy", async () => {
  const project = repository({ ...shop(), 'kept.txt': 'kept' });
  const script = planning(planData('Open', 'a.txt'));
  script[JOBS.plan].unshift([command(`cat kept.txt; rm kept.txt ${project.path('kept.txt')}; touch junk`)]);
  const run = await runWorkflow(project, 'plan', { args: { phase: '1' }, script, answers: ['plan', 'approve'] });
  expect(lastResults(run.requests[1])).toContain('\nkept');
  expect([project.has(`${PHASE}/01-01-PLAN.md`), project.status()]).toEqual([true, '']);
});

test('on the command line, the lines of parallel plans name their task', () => {
  const steps = ['01-01', '01-02'].map((plan) => ({ id: `${plan}#1`, plan, state: 'running', entries: [] }));
  const event = { type: 'entry', step: '01-02#1', entry: { type: 'notice', text: 'Hello' } };
  expect([steps, steps.slice(1)].map((some) => progressText({ steps: some }, event))).toEqual([
    '[01-02#1]  Hello\n',
    '  Hello\n',
  ]);
});
