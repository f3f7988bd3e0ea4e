// Every question about a file shows its diff.
import { describe, expect, test } from 'vitest';
import { flatten, questionText } from '../../src/frontend/questions';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { call, command, submit, write } from '../support/messages-server';
import { build } from '../support/workflow';

const edit = (path, old, text) => call('edit_file', { path, old, new: text });
const remove = (path) => call('delete_file', { path });

/** The first question of a task that makes these calls, with `mine` uncommitted. */
async function askedAfter(calls, committed = {}, mine = {}) {
  const project = repository({ ...shop(plan('01', [task('Add a', 'a.txt')])), ...committed });
  for (const [path, text] of Object.entries(mine)) project.write(path, text);
  const { questions } = await build(project, { 'Add a': [[...calls, write('a.txt', 'a'), submit()]] });
  return questions[0];
}

describe.concurrent('a question about a file', () => {
  const b = { 'b.txt': 'old\n' };

  test.for([
    ['You have uncommitted work', [edit('b.txt', 'mine', 'new')], b, { 'b.txt': 'mine\n' }, '-mine\n+new'],
    ['Change b.txt?', [edit('b.txt', 'old', 'new')], { '.gitignore': 'b.txt\n' }, b, '-old\n+new'],
    ['A command changed files', [command('echo new > b.txt')], b, { 'b.txt': 'mine\n' }, '-mine\n+new'],
    ['Are these changes part', [command('sh go.sh')], { ...b, 'go.sh': 'echo new > b.txt' }, {}, '-old\n+new'],
    ['Delete files', [remove('b.txt')], b, {}, '-old'],
  ] as const)('shows its diff: %s', async ([title, calls, committed, mine, diff]) => {
    const question = await askedAfter(calls, committed, mine);
    expect([question.title, questionText(question)]).toEqual([
      expect.stringContaining(title),
      expect.stringContaining(`b.txt\n${diff}`),
    ]);
  });

  test('gives each of several files its own committed version', async () => {
    const question = await askedAfter([remove('b.txt'), remove('c.txt')], { ...b, 'c.txt': 'other\n' });
    expect(flatten(question.parts).filter(({ type }) => type === 'diff')).toMatchObject([
      { path: 'b.txt', before: 'old\n', after: '' },
      { path: 'c.txt', before: 'other\n', after: '' },
    ]);
  });

  test('hides a secret that only an earlier version holds', async () => {
    const secret = { 'deploy/credentials.json': '{ "api_token": "tok-4f9a7c21e8b3" }\n' };
    const question = await askedAfter([command('rm deploy/credentials.json')], secret);
    expect(questionText(question)).toContain('-{ "api_token": "[redacted]" }');
    expect(JSON.stringify(question)).not.toContain('4f9a7c21e8b3');
  });

  test('stays small for binary files, long changes and long files', async () => {
    const long = Array.from({ length: 20_000 }, (_, line) => `line ${line}\n`).join('');
    const mine = { 'a.bin': 'a\0b', 'gone.txt': long, 'long.txt': long };
    const question = await askedAfter([command('rm a.bin gone.txt; echo more >> long.txt')], {}, mine);
    expect(flatten(question.parts).filter(({ type }) => type === 'diff')).toMatchObject([
      { before: expect.stringContaining('binary'), after: '' },
      { before: expect.stringContaining('too many to show'), after: '' },
      { before: 'line 19998\nline 19999\n', after: 'line 19998\nline 19999\nmore\n' },
    ]);
  });
});
