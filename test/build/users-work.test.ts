import { describe, expect, test } from 'vitest';
import { plan, ROADMAP, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { call, command, lastResults, submit, write } from '../support/messages-server';
import { build } from '../support/workflow';

const LINES = 'one\ntwo\nthree\nfour\nfive\nsix\nseven\n';
const start = (extra = {}) =>
  repository({ ...shop(plan('01', [task('Edit a', 'a.txt')])), 'a.txt': LINES, 'other.txt': LINES, ...extra });
const editSeven = () => [call('edit_file', { path: 'a.txt', old: 'seven', new: 'SEVEN' }), submit()];

describe.concurrent("the user's work", () => {
  test('staged, unstaged and untracked changes stay exactly as they were', async () => {
    const project = start();
    project.write('other.txt', 'staged');
    project.write('new.txt', 'added');
    project.git('add', '.');
    project.write('other.txt', 'unstaged');
    project.write('notes.txt', 'untracked');
    const picture = () => [
      project.status(),
      project.git('diff'),
      project.git('diff', '--cached'),
      project.git('stash', 'list'),
    ];
    const before = picture();
    expect((await build(project, { Edit: [editSeven()] })).outcome).toBe('done');
    expect(project.filesOf('HEAD~1')).toEqual(['a.txt']);
    expect(picture()).toEqual(before);
  });

  test('a file with uncommitted work is not touched without an answer', async () => {
    const project = start();
    project.write('a.txt', `mine\n${LINES}`);
    expect((await build(project, { Edit: [editSeven()] })).outcome).toBe('waiting');
    expect([project.read('a.txt'), project.subjects()]).toEqual([`mine\n${LINES}`, []]);
  });

  test("with a yes, only the task's lines of that file are committed", async () => {
    const project = start();
    project.write('a.txt', LINES.replace('one', 'staged'));
    project.git('add', 'a.txt');
    project.write('a.txt', LINES.replace('one', 'staged').replace('four', 'unstaged'));
    await build(project, { Edit: [editSeven()] }, { answers: ['yes'] });
    expect(project.git('show', 'HEAD:a.txt')).toBe(LINES.replace('seven\n', 'SEVEN'));
    expect(project.git('diff', '--cached', '-U0').match(/^[+-]\w+/gm)).toEqual(['-one', '+staged']);
    expect(project.git('diff', '-U0').match(/^[+-]\w+/gm)).toEqual(['-four', '+unstaged']);
  });

  test('changes that cannot be told apart are not committed without a second yes', async () => {
    const project = start();
    project.write('a.txt', LINES.replace('seven', 'seven mine'));
    const run = await build(project, { Edit: [editSeven()] }, { answers: ['yes', 'no'] });
    expect([run.outcome, project.subjects()]).toEqual(['stopped', []]);
    expect(project.read('a.txt')).toContain('SEVEN mine');
  });

  test.for([[['no']], [[]]])("a command's change to it is undone on the answer %j", async ([answers]) => {
    const project = start();
    project.write('other.txt', 'mine');
    project.write('notes.txt', 'untracked');
    await build(project, { Edit: [[command('echo theirs > other.txt; rm notes.txt'), ...editSeven()]] }, { answers });
    expect([project.read('other.txt'), project.read('notes.txt')]).toEqual(['mine', 'untracked']);
    expect(project.git('show', 'HEAD:other.txt')).toBe(LINES.trimEnd());
  });

  test("a check's change to it is undone too", async () => {
    const project = start();
    project.write('other.txt', 'mine');
    const checks = [{ command: 'echo regenerated > other.txt && test -f a.txt' }];
    await build(project, { Edit: [[editSeven()[0], submit({ checks })]] }, { answers: ['no'] });
    expect([project.read('other.txt'), project.filesOf('HEAD~1')]).toEqual(['mine', ['a.txt']]);
  });

  test('a file stays theirs when a command moves it, or stops git from ignoring it', async () => {
    const project = start({ '.gitignore': '.env\n', '.env': 'A=1' });
    project.write('draft.txt', 'mine');
    await build(
      project,
      { Edit: [[command('echo dist > .gitignore; mv draft.txt moved.txt'), ...editSeven()]] },
      { answers: ['no'] },
    );
    expect([project.filesOf('HEAD~1'), project.read('draft.txt')]).toEqual([['.gitignore', 'a.txt'], 'mine']);
  });

  test('a hook cannot sweep it into the commit', async () => {
    const project = start();
    project.write('other.txt', 'mine');
    project.write('.git/hooks/pre-commit', '#!/bin/sh\ngit add -u\n', 0o755);
    expect((await build(project, { Edit: [editSeven()] })).message).toContain('other.txt to the commit');
    expect([project.subjects(), project.status()]).toEqual([[], ' M a.txt\n M other.txt']);
  });

  test('a repository inside theirs is not written to', async () => {
    const project = start();
    repository({ 'x.txt': 'theirs' }, project.path('sub'));
    const run = await build(project, { Edit: [[write('sub/x.txt', 'mine')], editSeven()] });
    expect(lastResults(run.requests[1])).toContain('repository of its own');
  });

  test('what they edit while the model thinks is theirs', async () => {
    const project = start();
    const meanwhile = () => {
      project.write('other.txt', 'typed meanwhile');
      return [command('true'), ...editSeven()];
    };
    await build(project, { Edit: [meanwhile] });
    expect(project.status()).toBe(' M other.txt');
  });

  test('an ignored file is not overwritten without a yes', async () => {
    const project = start({ '.gitignore': '.env\n', '.env': 'SECRET=1' });
    const run = await build(project, { Edit: [[write('.env', 'x')], editSeven()] }, { answers: ['no'] });
    expect(lastResults(run.requests[1])).toContain('does not want');
    expect(project.read('.env')).toBe('SECRET=1');
  });

  test('an unsaved buffer holds the write back until it is saved', async () => {
    const project = start();
    let unsaved = true;
    const save = () => {
      expect(project.read('a.txt')).toBe(LINES);
      unsaved = false;
      return 'continue';
    };
    const buffers = { isUnsaved: (path) => unsaved && path === 'a.txt', savedSince: () => false };
    const run = await build(project, { Edit: [editSeven()] }, { host: { buffers }, answers: [save] });
    expect([run.outcome, unsaved]).toEqual(['done', false]);
  });

  test('their own lines in the roadmap stay uncommitted, and its bytes are kept', async () => {
    const windows = (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const project = start({ '.planning/ROADMAP.md': windows(ROADMAP) });
    const edited = ROADMAP.replace('The shop opens.', 'My new goal.');
    project.write('.planning/ROADMAP.md', windows(edited));
    await build(project, { Edit: [editSeven()] });
    const today = new Date().toISOString().slice(0, 10);
    expect(project.read('.planning/ROADMAP.md')).toBe(
      windows(edited.replace('[ ]', '[x]').replace('0/1 | Planned | -', `1/1 | Built | ${today}`)),
    );
    expect(project.git('diff', '-U0').match(/^\+\*.*\./gm)).toEqual(['+**Goal**: My new goal.']);
  });
});
