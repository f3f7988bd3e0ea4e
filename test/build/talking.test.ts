// What the user can say during a build: messages, answers to approvals, and a word on each commit.

import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { saveImages } from '../../src/store/images';
import { pausedCallAt } from '../../src/store/interrupted-work';
import { sendToRun } from '../../src/store/run-files';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, call, command, lastResults, submit, write } from '../support/messages-server';
import { holds, JOBS, judging, planData, planning, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const oneTask = (check?) =>
  repository(shop(plan('01', [task('Add a', 'a.txt', check && `<automated>${check}</automated>`)])));
const FINISH = [write('a.txt', 'first\n'), submit()];
const REDO = [write('a.txt', 'second\n'), submit()];
const steer = (project, text, images?) => sendToRun(project.root, { kind: 'steer', text, images });
const committed = (project) => project.git('show', 'HEAD~1:a.txt').trim();

describe.concurrent('a message', () => {
  test("that comes during a task's last request is read before the commit", async () => {
    const project = oneTask();
    const run = await build(project, { 'Add a': [() => steer(project, 'Write second') && FINISH, REDO] });
    expect([run.outcome, committed(project), run.state.unread ?? []]).toEqual(['done', 'second', []]);
    expect(lastResults(run.requests[1])).toMatch(/Not handed in yet[\s\S]*Write second/);
    expect(run.entries.filter(({ type }) => type === 'message')).toMatchObject([{ message: { state: 'read' } }]);
    expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).toContain('Steered by the user: Write second');
  });

  test('that comes while the checks run is read before the commit, and costs no attempt', async () => {
    const project = oneTask();
    let sent = 0;
    const onEvent = ({ entry }) => entry?.result?.outcome === 'passed' && sent < 3 && steer(project, `Again ${++sent}`);
    const again = (number) => [write('a.txt', `try ${number}\n`), submit()];
    const run = await build(project, { 'Add a': [again(1), again(2), again(3), REDO] }, { onEvent });
    expect([run.outcome, committed(project), run.questions]).toEqual(['done', 'second', []]);
  });

  test('that comes after the last commit is shown as not read, and the summary does not claim it', async () => {
    const project = oneTask();
    const onEvent = ({ entry }) => entry?.paths?.includes('a.txt') && steer(project, 'Too late');
    const run = await build(project, { 'Add a': [FINISH] }, { onEvent });
    expect(run.state.unread).toMatchObject([{ text: 'Too late', state: 'unread' }]);
    expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).not.toContain('Too late');
  });

  test('that a pause leaves unread is kept for that work, and goes to no other', async () => {
    const project = oneTask();
    const pausing = () =>
      steer(project, 'Write second') && sendToRun(project.root, { kind: 'pause', text: '' }) && { hang: true };
    expect((await build(project, { 'Add a': [pausing] })).state.unread).toMatchObject([{ state: 'unread' }]);
    const other = await runWorkflow(project, 'quick', {
      args: { text: 'Add b.txt' },
      script: { [JOBS.task]: [writesTheFile] },
    });
    const run = await runWorkflow(project, 'resume', { script: { 'Add a': [REDO] } });
    expect([other, run].map(({ requests }) => briefOf(requests[0]).includes('Write second'))).toEqual([false, true]);
  });

  test('carries its image, or goes without it where the server takes none', async () => {
    const image = { type: 'image/png', data: 'iVBORw0KGgo=' };
    const imagesIn = ({ messages }) =>
      messages.flatMap(({ content }) => content).filter(({ type }) => type === 'image');
    const refusing = { status: 400, message: 'This model does not support image input' };
    for (const replies of [[REDO], [refusing, REDO]]) {
      const project = oneTask();
      const first = () => steer(project, 'Like this', saveImages(project.root, [image])) && FINISH;
      const run = await build(project, { 'Add a': [first, ...replies] });
      expect(imagesIn(run.requests[1])).toMatchObject([{ source: { media_type: image.type, data: image.data } }]);
      expect([run.outcome, imagesIn(run.requests.at(-1)).length]).toEqual(['done', 2 - replies.length]);
    }
  });
});

describe.concurrent('an approval', () => {
  const asking = (answers) => ({ askCommands: true, answers: ['once', ...answers] });

  test("has its step and the model's reason, and the command can be edited", async () => {
    const script = {
      'Add a': [[call('run_command', { command: 'echo wrong > a.txt', reason: 'To make the file' })], [submit()]],
    };
    const project = oneTask();
    const run = await build(project, script, asking([['edit', { command: 'echo right > a.txt' }]]));
    expect(run.questions[1]).toMatchObject({
      step: '01-01#1',
      parts: expect.arrayContaining([{ type: 'text', text: "The model's reason: To make the file" }]),
    });
    expect([committed(project), lastResults(run.requests[1])]).toEqual([
      'right',
      expect.stringContaining('The user changed the command to: echo right'),
    ]);
    expect(run.entries.filter(({ name }) => name === 'run_command')).toMatchObject([{ subject: 'echo right > a.txt' }]);
  });

  test('cannot be edited into a command that moves the repository', async () => {
    const run = await build(
      oneTask(),
      { 'Add a': [[command('ls')], FINISH] },
      asking([['edit', { command: 'git commit -am x' }]]),
    );
    expect(lastResults(run.requests[1])).toContain('Refused: git commit');
  });

  test('that is denied is shown as denied, not as failed', async () => {
    const run = await build(
      oneTask(),
      { 'Add a': [[command('ls'), call('read_file', { path: 'no.txt' })], FINISH] },
      asking(['deny']),
    );
    expect(run.entries.filter(({ type }) => type === 'tool').map(({ state, diff }) => [state, diff])).toEqual([
      ['denied', undefined],
      ['failed', undefined],
      ['done', ['+first']],
    ]);
  });

  test("of a plan's checks lasts through build and review, covers nothing else, and then ends", async () => {
    const project = repository(shop());
    const planned = await runWorkflow(project, 'plan', {
      args: { research: false },
      script: planning(planData('Add a', 'a.txt')),
      answers: ['approve-checks'],
    });
    expect(JSON.stringify(planned.questions[0].parts.at(-2))).toContain('test -f a.txt');
    const built = await build(
      project,
      { 'Add a': [[command('test -f a.txt; ls')], FINISH] },
      { askCommands: true, answers: ['deny'] },
    );
    const script = { [JOBS.review]: [judging(() => holds('a.txt', 'first'))] };
    const reviewed = await runWorkflow(project, 'review', { script, askCommands: true });
    expect([built.questions.map(({ title }) => title), reviewed.questions, reviewed.outcome]).toEqual([
      ['Run this command?'],
      [],
      'done',
    ]);
    expect((await runWorkflow(project, 'run-checks', { args: { plan: '01-01' }, askCommands: true })).outcome).toBe(
      'waiting',
    );
  });
});

describe.concurrent('with holdCommits', () => {
  const holding = (answers) => ({ settings: { holdCommits: true }, answers });

  test('the user sees each diff, and can ask for a change', async () => {
    const project = oneTask();
    const run = await build(
      project,
      { 'Add a': [FINISH, REDO] },
      holding([['change', { request: 'Say second' }], 'commit']),
    );
    expect(run.questions.map(({ parts }) => parts[1])).toMatchObject([
      { path: 'a.txt', before: '', after: 'first\n' },
      { after: 'second\n' },
    ]);
    expect([lastResults(run.requests[1]), committed(project)]).toEqual([
      expect.stringContaining('Say second'),
      'second',
    ]);
  });

  test('an edit made meanwhile is checked before anything is committed', async () => {
    const project = oneTask('grep -q first a.txt');
    const spoil = () => {
      project.write('a.txt', 'spoilt\n');
      return 'commit';
    };
    const run = await build(project, { 'Add a': [FINISH, { status: 401, message: 'Enough' }] }, holding([spoil]));
    expect([project.subjects(), run.checks.at(-1).outcome]).toEqual([[], 'failed']);
  });

  test('a harmless edit made meanwhile is shown again, and committed with no further question', async () => {
    const project = oneTask();
    const touchUp = () => {
      project.write('a.txt', 'mine\n');
      return 'commit';
    };
    const run = await build(project, { 'Add a': [FINISH] }, holding([touchUp, 'commit']));
    expect([run.outcome, run.questions.length, committed(project), project.status()]).toEqual(['done', 2, 'mine', '']);
  });

  test('a change that was asked for is still asked for after a failure', async () => {
    const project = oneTask();
    await build(project, { 'Add a': [FINISH, { status: 401 }] }, holding([['change', { request: 'Say second' }]]));
    const run = await build(project, { 'Add a': [REDO] }, holding(['commit']));
    expect([briefOf(run.requests[0]), committed(project)]).toEqual([expect.stringContaining('Say second'), 'second']);
  });

  test('a message that came while the commit was held sends the work back once, in the next run too', async () => {
    const project = oneTask();
    await build(project, { 'Add a': [FINISH] }, holding([() => steer(project, 'Write second') && 'later']));
    await build(project, { 'Add a': [REDO] }, holding(['later']));
    const run = await build(project, {}, holding(['commit']));
    expect([run.requests, run.state.unread, committed(project)]).toEqual([[], undefined, 'second']);
    expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).toContain('Steered by the user: Write second');
  });

  test('Discard takes the work out, keeps a copy, and the next build starts afresh', async () => {
    const project = oneTask();
    await build(project, { 'Add a': [FINISH] }, holding(['later']));
    const run = await build(project, {}, holding(['discard']));
    const copy = /kept in (\S+)\./.exec(run.message)[1];
    expect([project.status(), readFileSync(`${copy}/a.txt`, 'utf8')]).toEqual(['', 'first\n']);
    await build(project, { 'Add a': [REDO] }, holding(['commit']));
    expect(committed(project)).toBe('second');
  });

  test('"Not now" commits nothing, and the next build asks again without the model', async () => {
    const project = oneTask();
    const first = await build(project, { 'Add a': [FINISH] }, holding(['later']));
    expect([first.outcome, project.subjects()]).toEqual(['waiting', []]);
    const second = await build(project, {}, holding(['commit']));
    expect([second.outcome, second.requests, committed(project)]).toEqual(['done', [], 'first']);
  });
});

test('a todo that is added while a command runs is there at once, and committed when the run ends', async () => {
  const project = oneTask();
  let adding: Promise<{ outcome?: string }> | undefined;
  const onEvent = ({ text }) => {
    if (text?.includes('until')) adding ??= runWorkflow(project, 'add-todo', { args: { text: 'Paint the gate' } });
  };
  const waits = command('until ls .planning/todos/pending/*.md; do sleep 0.1; done');
  const run = await build(project, { 'Add a': [[waits], FINISH] }, { onEvent });
  expect([(await adding).outcome, run.outcome, project.status()]).toEqual(['done', 'done', '']);
  expect(project.subjects()).toEqual(['feat(01-01): Add a', 'docs(01-01): complete plan', 'docs: add 1 todo']);
});

test('Pause and Resume are about the quick task that was running, and not the phase', async () => {
  const project = oneTask();
  let pausing: ReturnType<typeof runWorkflow>;
  const hanging = () => {
    pausing = runWorkflow(project, 'pause', { args: { text: 'Mind the gap' } });
    return { hang: true };
  };
  await runWorkflow(project, 'quick', { args: { text: 'Add b.txt' }, script: { [JOBS.task]: [hanging] } });
  expect([(await pausing).message, project.has(`${PHASE}/.continue-here.md`)]).toEqual([
    expect.stringContaining('Paused "Quick task 001'),
    false,
  ]);
  const run = await runWorkflow(project, 'resume', { script: { [JOBS.task]: [writesTheFile] } });
  expect([run.message, briefOf(run.requests[0]), pausedCallAt(project.root)]).toEqual([
    expect.stringContaining('Quick task 001: 1 task verified'),
    expect.stringContaining('Mind the gap'),
    undefined,
  ]);
});
