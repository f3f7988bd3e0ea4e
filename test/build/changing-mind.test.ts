// Pause, Resume and messages reach the work that they were meant for, and no other.

import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { followOtherRuns } from '../../src/editor/other-runs';
import { RunSession } from '../../src/editor/run-session';
import { PAUSED } from '../../src/frontend/frontend';
import { followingAuto } from '../../src/store/auto-worktree';
import { pausedCallAt } from '../../src/store/interrupted-work';
import { sendToRun } from '../../src/store/run-files';
import { PLACEHOLDER } from '../../src/text/placeholders';
import { buildOnFakes } from '../support/fakes';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { API_KEY, briefOf, read, result, submit, write } from '../support/messages-server';
import { JOBS, planData, planning, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const oneTask = () => repository(shop(plan('01', [task('Add a', 'a.txt')])));
const finishing = () => ({ script: { [JOBS.task]: [writesTheFile] } });
const FINISH = [write('a.txt', 'first\n'), submit()];
const holding = (...answers) => ({ settings: { holdCommits: true }, answers });

/** Pauses a workflow as the editor does, once a model is at work. */
function paused(project, name, args) {
  const onEvent = ({ state }, controller) => state === 'running' && controller.abort(PAUSED);
  return runWorkflow(project, name, { args, onEvent, script: () => ({ hang: true }) });
}

test('Resume after a stopped quick task finishes that, and the next Resume takes up the phase', async () => {
  const project = oneTask();
  const onEvent = ({ state }, controller) => state === 'running' && controller.abort();
  await runWorkflow(project, 'quick', { args: { text: 'Add b.txt' }, onEvent, script: () => ({ hang: true }) });
  for (const ending of ['Quick task 001: 1 task verified', 'Built phase 1'])
    expect((await runWorkflow(project, 'resume', finishing())).message).toContain(ending);
});

describe.concurrent('a paused quick task', () => {
  test('stays what Resume is about, with its note, through a failed Resume and another quick task', async () => {
    const project = oneTask();
    await paused(project, 'quick', { text: 'Add b.txt' });
    await runWorkflow(project, 'pause', { args: { text: 'Mind the gap' } });
    await runWorkflow(project, 'resume', { script: () => ({ status: 401 }) });
    await runWorkflow(project, 'quick', { args: { text: 'Add c.txt' }, ...finishing() });
    const run = await runWorkflow(project, 'resume', finishing());
    expect([run.message, briefOf(run.requests[0]), pausedCallAt(project.root)]).toEqual([
      expect.stringContaining('Quick task 001: 1 task verified'),
      expect.stringContaining('Mind the gap'),
      undefined,
    ]);
  });

  test('is forgotten once it is finished by its id', async () => {
    const project = oneTask();
    await paused(project, 'quick', { text: 'Add b.txt' });
    const run = await runWorkflow(project, 'quick', { args: { plan: '001' }, ...finishing() });
    expect([run.outcome, pausedCallAt(project.root)]).toEqual(['done', undefined]);
  });

  test('can be paused in a second window, whose Continue is then about that request', async () => {
    const project = oneTask();
    const window = new (class extends RunSession {
      tell() {}
      async execute() {}
      hidingIn = async () => this.hide;
    })();
    const following = followOtherRuns(window, () => [project.root], 20);
    const args = { text: `Add b.txt with ${API_KEY}` };
    const running = runWorkflow(project, 'quick', { args, script: () => ({ hang: true }) });
    await vi.waitUntil(() => window.isRunning, 30_000);
    expect([await window.pause(), (await running).outcome]).toEqual([true, 'stopped']);
    following.dispose();
    expect(window.request).toMatchObject({ name: 'quick', args: { text: `Add b.txt with ${PLACEHOLDER}` } });
  });

  test("is paused and resumed in the user's checkout, while Auto has a worktree", async () => {
    const project = oneTask();
    await runWorkflow(project, 'auto', { args: { worktree: true }, script: () => ({ status: 401 }) });
    await paused(project, 'quick', { text: 'Add b' });
    const pause = await runWorkflow(project, 'pause', { args: { stoppedIn: project.root } });
    const moves = [];
    const onEvent = ({ type, root }) => type === 'moved' && moves.push(root);
    await runWorkflow({ root: followingAuto(project.root) }, 'resume', { onEvent, ...finishing() });
    expect([pause.message, moves, project.has('b.txt')]).toEqual([
      expect.stringContaining('Paused "Quick task'),
      [project.root],
      true,
    ]);
  });
});

test.concurrent('Plan can be steered and paused from a terminal, and Resume plans that phase with the message', async () => {
  const project = repository(shop());
  let pausing: ReturnType<typeof runWorkflow>;
  const script = async () => {
    await runWorkflow(project, 'steer', { args: { text: 'Use cents' } });
    pausing = runWorkflow(project, 'pause');
    return { status: 529 };
  };
  const first = await runWorkflow(project, 'plan', {
    args: { phase: '2', research: false },
    script: () => (pausing ? { hang: true } : script()),
  });
  expect([first.outcome, (await pausing).message]).toEqual(['stopped', expect.stringMatching(/phases\/02-/)]);
  const run = await runWorkflow(project, 'resume', {
    script: planning(planData('Add a', 'a.txt')),
    answers: ['resume'],
  });
  expect([run.state.title, briefOf(run.requests[0])]).toEqual([
    expect.stringContaining('Plan phase 2'),
    expect.stringContaining('Use cents'),
  ]);
});

test.concurrent('Continue after a paused build takes up its handoff', async () => {
  const project = oneTask();
  await paused(project, 'build', {});
  await runWorkflow(project, 'pause', { args: { text: 'Mind the gap' } });
  const run = await build(project, writesTheFile, { args: { resume: true }, answers: ['resume'] });
  expect([briefOf(run.requests[0]), project.has(`${PHASE}/.continue-here.md`)]).toEqual([
    expect.stringContaining('Mind the gap'),
    false,
  ]);
});

test.concurrent('a question that is answered beside a run gets neither its messages nor its pause', async () => {
  const project = oneTask();
  const first = async () => {
    sendToRun(project.root, { kind: 'steer', text: 'Write second' });
    sendToRun(project.root, { kind: 'pause', text: '' });
    await new Promise((resolve) => setTimeout(resolve, 700));
    return [read('README.md')];
  };
  const script = { [JOBS.ask]: [first, result({ answer: 'Nowhere.' })] };
  const run = await runWorkflow(project, 'ask', { args: { text: 'Where?' }, script });
  expect([run.outcome, JSON.stringify(run.requests).includes('Write second')]).toEqual(['done', false]);
});

describe.concurrent('held work', () => {
  test('that the user edits and then sends back is changed with no further question', async () => {
    const project = oneTask();
    const touchUp = () => {
      project.write('a.txt', 'mine\n');
      return ['change', { request: 'Say second' }];
    };
    const script = { 'Add a': [FINISH, [read('a.txt')], [write('a.txt', 'second\n'), submit()]] };
    const run = await build(project, script, holding(touchUp, 'commit'));
    expect([run.questions.map(({ title }) => title), run.outcome]).toEqual([
      ['Commit this? Add a', 'Commit this? Add a'],
      'done',
    ]);
  });

  test('needs no second builder if git fails while its files are read', async () => {
    const project = oneTask();
    const index = readFileSync(`${project.root}/.git/index`);
    const breakGit = () => {
      project.write('.git/index', 'damaged');
      return 'commit';
    };
    expect((await buildOnFakes(project, writesTheFile, holding(breakGit))).outcome).toBe('failed');
    project.write('.git/index', index);
    const run = await buildOnFakes(project, writesTheFile, holding('commit'));
    expect([run.outcome, run.requests.length]).toEqual(['done', 0]);
  });

  test("is discarded from a parallel plan's worktree, and a message outlasts that", async () => {
    const project = repository(shop(plan('01', [task('Add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt')])));
    const answer = ({ title }) => {
      if (!title.includes('Add a')) return 'commit';
      sendToRun(project.root, { kind: 'steer', text: 'Be brief' });
      return 'discard';
    };
    const first = await build(project, writesTheFile, holding(answer, answer, answer));
    expect(readFileSync(`${/kept in (\S+)\./.exec(first.message)[1]}/a.txt`, 'utf8')).toContain('a.txt');
    const run = await build(project, writesTheFile);
    expect([run.outcome, briefOf(run.requests[0]), project.status()]).toEqual([
      'done',
      expect.stringContaining('Be brief'),
      '',
    ]);
  });
});
