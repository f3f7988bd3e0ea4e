import { expect, test } from 'vitest';
import { reaching } from '../support/cli';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { meeting } from '../support/meeting';
import { briefOf, command, lastResults, result, startMessagesServer, submit, write } from '../support/messages-server';
import {
  area,
  beginning,
  holds,
  JOBS,
  judging,
  planData,
  planning,
  UNDERSTANDING,
  writesTheFile,
} from '../support/scripts';
import { hasScript, onTerminal } from '../support/terminal';

// The vision; every question of the form, with an own answer and one follow-up; and then Save.
const LINES = ['1', 'Calm', '', '9', 'm', '3', 'In a tin', 'No', '', '', '', 'Tolls', '1'];

async function discussTyping(keys) {
  const project = repository(shop());
  const server = await startMessagesServer({ [JOBS.discuss]: [result({ areas: [area('Storage')] })] });
  const ended = await onTerminal(project.root, 'discuss 1', reaching(server), () => keys.shift());
  server.close();
  return { project, ...ended };
}

test.runIf(hasScript)('on a terminal, questions are numbered prompts, and an empty line is no choice', async () => {
  const { project, screen, code } = await discussTyping(LINES.map((line) => `${line}\r`));
  expect(screen).toContain('1. One file (recommended)');
  expect(screen).toContain('Answer with one of the numbers.');
  expect(code, screen).toBe(0);
  expect(project.read(`${PHASE}/CONTEXT.md`)).toMatch(/D-01:\*\* Storage: In a tin — .* No\n[\s\S]*- Tolls/);
});

test.runIf(hasScript)('lines that are pasted ahead of their prompts are kept', async () => {
  const { project, screen, code } = await discussTyping(
    [LINES.slice(0, 2), LINES.slice(2)].map((lines) => `${lines.join('\r')}\r`),
  );
  expect(code, screen).toBe(0);
  expect(project.read(`${PHASE}/CONTEXT.md`)).toMatch(/D-01:\*\* Storage: In a tin — .* No\n[\s\S]*- Tolls/);
});

test.runIf(hasScript).each(['\x03', '\x04'])('leaving a prompt with %j is no answer', async (key) => {
  const { screen, code } = await discussTyping([key]);
  expect([code, screen]).toEqual([3, expect.stringContaining('Left unanswered')]);
});

test.runIf(hasScript)("words typed at an interview's menu answer its first question", async () => {
  const questions = result({ questions: [{ question: 'For whom?' }, { question: 'Where?' }] });
  const server = await startMessagesServer({ [JOBS.interview]: [questions, questions] });
  const keys = ['7\r', 'Lock Keepers\r', 'On a phone\r'];
  await onTerminal(folder().root, 'begin "A log"', reaching(server), () => keys.shift());
  server.close();
  expect(briefOf(server.requests[1])).toMatch(/For whom\?\nUser: Lock Keepers\s+You: Where\?\nUser: On a phone/);
});

test.runIf(hasScript)('a key means the same in every approval, and a denial takes a reason', async () => {
  const project = repository(shop(plan('01', [task('Add a', 'a.txt')])));
  const server = await startMessagesServer({
    'Add a': [
      [command('ls'), command('ls > list.txt')],
      [write('a.txt', 'a'), submit()],
    ],
  });
  const keys = ['1\r', '5\r', 'Use list_files\r', '4\r'];
  const { screen, code } = await onTerminal(project.root, 'build', reaching(server), () => keys.shift());
  server.close();
  // The last command is too complex for "Always allow", whose key is left out.
  expect([code, screen.match(/2\. Always allow/g).length, screen.match(/3\. Allow all in this run/g).length]).toEqual([
    0, 2, 3,
  ]);
  expect(screen).toMatch(/1\. Allow once\s+2\. \(Always allow: not available here\)\s+3\. Allow all/);
  expect(screen).toContain('Choose 1, 3, 4, 5');
  expect(screen).toContain('01-01#1, Add a: Run this command?');
  expect(lastResults(server.requests[1])).toContain('Their reason: Use list_files');
});

test.runIf(hasScript)("a parallel plan's output waits until the open prompt is answered", async () => {
  const project = repository(shop(plan('01', [task('Add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt')])));
  const [promptIsOpen, otherHasSpoken] = [meeting(2), meeting(2)];
  const server = await startMessagesServer({
    '<name>Add a': [[command('ls')], writesTheFile],
    '<name>Add b': [
      () => promptIsOpen().then(() => ({ say: 'Meanwhile, in the other plan.', calls: [write('b.txt', 'b')] })),
      () => otherHasSpoken().then(() => [submit()]),
    ],
  });
  const { screen, code } = await onTerminal(project.root, 'build', reaching(server), async (prompt) => {
    if (prompt.includes('Run this command?')) await promptIsOpen().then(otherHasSpoken);
    return '1\r';
  });
  server.close();
  expect(code, screen).toBe(0);
  // An answered prompt has a tick.
  expect(screen).toMatch(/Run this command\?[^✔]*✔[\s\S]*Meanwhile, in the other plan/);
});

test.runIf(hasScript)(
  'from an idea to a verified phase takes at most 20 answers, if the recommendations are taken',
  async () => {
    const project = folder();
    const questions = (round) =>
      result({ questions: [1, 2, 3].map((number) => ({ question: `Question ${round}.${number}?` })) });
    const plans = ['store', 'list'].map((name) => ({
      ...planData(`Add ${name}`, `${name}-1.js`, { requirements: ['LOG-01'] }),
      tasks: [1, 2].map(
        (number) =>
          planData(`Add ${name} ${number}`, `${name}-${number}.js`, {}, { action: 'As D-01, D-02, D-03 and D-04 say.' })
            .tasks[0],
      ),
    }));
    const checksItsWork = (request) => {
      const [wrote, submitted] = writesTheFile(request);
      return [wrote, command(`test -f ${wrote.input.path}`), submitted];
    };
    const server = await startMessagesServer({
      ...beginning(),
      [JOBS.interview]: [questions(1), questions(2), result({ understanding: UNDERSTANDING })],
      [JOBS.discuss]: [result({ areas: ['Storage', 'Times', 'Names', 'Backups'].map((title) => area(title)) })],
      ...planning(...plans),
      [JOBS.task]: Array(4).fill(checksItsWork),
      [JOBS.review]: [judging(() => holds('store-1.js', 'content of store-1.js'))],
    });
    let answers = 0;
    const answer = (prompt) => {
      answers++;
      const key =
        /(\d)\. (?:Take all recommendations|Approve, and allow its checks|Go straight)/.exec(prompt)?.[1] ?? '1';
      return /Your answer/.test(prompt) ? 'A log for a canal lock\r' : `${key}\r`;
    };
    let screen = '';
    for (const call of ['begin', 'discuss 1', 'plan 1', 'build 1', 'review 1']) {
      const ended = await onTerminal(project.root, call, reaching(server), answer);
      screen = ended.screen;
      expect(ended.code, screen).toBe(0);
    }
    server.close();
    expect(screen).toContain('Phase 1 is verified');
    expect(project.read('.planning/phases/01-log-a-boat/CONTEXT.md')).toMatch(/D-04:\*\* Backups: One file/);
    expect(answers).toBeLessThanOrEqual(20);
  },
);
