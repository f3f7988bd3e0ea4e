import { expect, test } from 'vitest';
import { CommentSender } from '../../src/editor/plans/comment-sender';
import { linesIn, withoutSecrets } from '../../src/editor/plans/comment-text';
import { taskVerdicts } from '../../src/engine/plan/task-verdicts';
import { Repository } from '../../src/git/repository';
import { readPlan } from '../../src/planning/plan/plan';
import { workItems } from '../../src/planning/plan/work-items';
import { planAt } from '../../src/planning/project/lookup';
import { forgetCommentsIn, type PlanComment, planComments } from '../../src/store/plan-comments';
import { openProject } from '../../src/system/disk-source';
import { Secrets } from '../../src/system/secrets';
import { buildOnFakes, runOnFakes } from '../support/fakes';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { briefOf, result, submit, write } from '../support/messages-server';
import { JOBS, planData } from '../support/scripts';

const PLAN = `${PHASE}/01-01-PLAN.md`;
const TEXT = plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')]);
const lineOf = (text, words) => text.split('\n').findLastIndex((line) => line.includes(words));
const commentOn = (words, text): PlanComment => {
  const line = lineOf(TEXT, words);
  return { id: text, path: PLAN, text, planText: TEXT, lines: [line, line] };
};
const replanning = () => ({
  [JOBS.plan]: Array(2).fill(result({ plans: [planData('Add c', 'c.txt')] })),
  [JOBS.planCheck]: Array(2).fill(result({ issues: [] })),
});
const firstOnly = { '<name>Add a': [[write('a.txt', 'a'), submit()]], '<name>Add b': Array(3).fill([submit()]) };

async function verdictsIn({ root }) {
  const project = openProject(root);
  const items = workItems(readPlan(project.documents, PLAN));
  const git = await Repository.find({ binary: 'git', dir: root, env: process.env });
  return taskVerdicts({ root, project }, planAt(project, PLAN).plan, items, git);
}

/** The editor's side, on a run that `play` plays. */
function reviewing(project, ...plays) {
  const store = planComments(project.root);
  const ended = [];
  let resolve: (answer) => void;
  const runs = {
    isRunning: false,
    question: undefined,
    state: { title: 'Build', steps: [] },
    answer(_, answer) {
      runs.question = undefined;
      resolve(answer);
    },
    start({ name, args }) {
      runs.isRunning = true;
      const ask = (question) =>
        new Promise((given) => {
          [runs.question, resolve] = [{ id: 1, question }, given];
        });
      const run = runOnFakes(project, name, { args, script: plays.shift() ?? replanning(), host: { ask } });
      ended.push(run.finally(() => Object.assign(runs, { isRunning: false })));
      return ended.at(-1);
    },
  };
  const sender = new CommentSender(runs);
  const builtTasks = async () =>
    (await verdictsIn(project)).flatMap(({ item, isBuilt }) => (isBuilt ? item.number : []));
  return {
    runs,
    ended,
    add: (words, text) => store.update(({ comments }) => comments.push(commentOn(words, text))),
    left: () => store.read().comments.map(({ text }) => text),
    send: (typed?) =>
      sender.send({ root: project.root, project: openProject(project.root), builtTasks, isRunHere: true, typed }, PLAN),
    asked: () => expect.poll(() => runs.question, { timeout: 20_000 }).toBeDefined(),
  };
}

test('comments start a revision, later ones answer its approval, and a double click sends them once', async () => {
  const project = repository(shop(TEXT));
  const { runs, ended, add, left, send, asked } = reviewing(project);
  add('Write b.txt', 'Call it c');
  add('Plan 01 of', 'Say why');
  expect((await Promise.all([send(), send()])).flatMap(({ sent }) => sent)).toHaveLength(2);
  await asked();
  expect(left()).toEqual([]);

  add('Write a.txt', 'Drop this');
  expect((await Promise.all([send('Be brief'), send('Be brief')])).flatMap(({ sent }) => sent)).toHaveLength(1);
  await asked();
  runs.answer(1, { action: 'approve', values: {} });
  const [{ requests, outcome }, ...others] = await Promise.all(ended);
  const [first, second] = requests.filter(({ system }) => system.includes(JOBS.plan)).map(briefOf);
  expect(first).toContain(TEXT.trim());
  expect(first).toMatch(/in the task "Add b":\n```\n {2}<action>Write b.txt.<\/action>\n```\nCall it c.*Say why/s);
  expect(second).toMatch(/The user asks: Be brief.*Drop this/s);
  expect([outcome, others, left()]).toEqual(['done', [], []]);
  expect(project.read(PLAN)).toContain('c.txt');
});

test('comments stay while another run works, and when the planner fails', async () => {
  const { runs, ended, add, left, send } = reviewing(
    repository(shop(TEXT)),
    ...Array(2).fill({ [JOBS.plan]: [{ message: 'Down' }] }),
  );
  add('Write b.txt', 'Call it c');
  runs.isRunning = true;
  expect(await send()).toMatchObject({ sent: [], notice: expect.stringContaining('"Build" is still running') });
  runs.isRunning = false;
  await send();
  expect([(await ended[0]).outcome, left()]).toEqual(['failed', ['Call it c']]);
  expect((await send()).sent).toHaveLength(1);
  await ended[1];
});

test('a task has its verdict before the summary and after, and a built one takes no comment', async () => {
  const project = repository(shop(TEXT));
  await buildOnFakes(project, firstOnly);
  const [built, failed] = await verdictsIn(project);
  expect([built.result, failed.result, failed.commit]).toEqual(['verified', 'failed', undefined]);
  expect(built.evidence()).toMatch(/`test -f a.txt` \| the plan \| failed \| passed/);
  expect(failed.evidence()).toMatch(/`test -f b.txt` .* failed/);

  const { runs, ended, add, left, send, asked } = reviewing(project);
  add('Write a.txt', 'Too late');
  add('Write b.txt', 'In time');
  expect((await send()).refused).toMatchObject([{ why: expect.stringContaining('Task 1 of 01-01 is built') }]);
  await asked();
  expect(JSON.stringify(runs.question)).toContain('Task 1 of 01-01 is built, but this draft changes it');
  runs.answer(1, { action: 'cancel', values: {} });
  await ended[0];
  expect(left()).toEqual(['Too late']);

  await buildOnFakes(project, { '<name>Add b': [[write('b.txt', 'b'), submit()]] }, { settings: { inspect: false } });
  const verdicts = await verdictsIn(project);
  expect(verdicts.map(({ result: each }) => each)).toEqual(['verified', 'verified, not inspected']);
  expect(verdicts[0].commit).toBe(built.commit.slice(0, 10));
  expect(verdicts[1].evidence()).toMatch(/^### Add b.*test -f b.txt/s);
  expect(verdicts[0].evidence()).not.toContain('b.txt');
  expect((await send()).refused).toMatchObject([{ why: expect.stringContaining('Plan 01-01 is built') }]);
});

test("another tool's summary gives no verdict", async () => {
  const project = repository({ ...shop(TEXT), [`${PHASE}/01-01-SUMMARY.md`]: '### Add a\nAll verified.' });
  expect((await verdictsIn(project)).map(({ result: each }) => each)).toEqual(Array(2).fill('no verdict recorded'));
});

test('a comment is stored without the secrets in it or in its plan, and keeps to its line', () => {
  const secrets = new Secrets();
  for (const secret of ['hunter2-x9Qz7', 'first half\nsecond half']) secrets.hide(secret);
  const planText = 'Key: first half\nsecond half\nLog in with hunter2-x9Qz7\nLog out\n';
  const typed: PlanComment = { id: '1', path: PLAN, text: 'Not hunter2-x9Qz7', planText, lines: [3, 3] };
  expect(withoutSecrets(typed, (text) => secrets.redact(text))).toMatchObject({
    text: 'Not [redacted]',
    planText: 'Key: [redacted]\nLog in with [redacted]\nLog out\n',
    lines: [2, 2],
  });
});

test.for(['hunter2-x9Qz7', '[redacted]'])('a comment with a secret is forgotten once a brief has it as %s', (read) => {
  const { root } = folder({});
  const secrets = new Secrets();
  secrets.hide('hunter2-x9Qz7');
  const sent = ['Use hunter2-x9Qz7', 'Use [redacted]', 'Unread'];
  const store = planComments(root);
  store.write({ version: 1, comments: sent.map((sentAs) => ({ ...commentOn('Write b.txt', sentAs), sentAs })) });
  forgetCommentsIn(root, `The user asks: Use ${read}`, secrets);
  expect(store.read().comments).toMatchObject([{ text: 'Unread' }]);
});

test.for([
  ['lines come before it', 'Write b.txt', TEXT.replace('<tasks>', '<tasks>\n\n\n'), 'Write b.txt'],
  ['it is rewritten too', 'Write b.txt', `\n\n${TEXT.replace('Write b.txt', 'Make it')}`, 'Make it'],
  ['it has a twin', 'It is there', TEXT.replace('<tasks>', `<tasks>${'\n'.repeat(9)}`), 'It is there'],
  ['its task moves', 'Write a.txt', plan('01', [task('Add b', 'b.txt'), task('Add a', 'a.txt')]), 'Write a.txt'],
  ['the line ends change', 'Write b.txt', TEXT.replaceAll('\n', '\r\n'), 'Write b.txt'],
  ['the plan is emptied', 'Write b.txt', '', ''],
])('a comment keeps to its line when %s', ([, before, text, after]) => {
  expect(linesIn(text, commentOn(before, 'Why?'))).toEqual(Array(2).fill(lineOf(text, after)));
});
