import { readdirSync, readlinkSync, statSync, symlinkSync, truncateSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { plan, ROADMAP, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { call, command, lastResults, read, submit, write } from '../support/messages-server';
import { build } from '../support/workflow';

const LINES = 'one\ntwo\nthree\nfour\nfive\nsix\nseven\n';
const start = (extra = {}) =>
  repository({ ...shop(plan('01', [task('Edit a', 'a.txt')])), 'a.txt': LINES, 'other.txt': LINES, ...extra });
const editSeven = () => [call('edit_file', { path: 'a.txt', old: 'seven', new: 'SEVEN' }), submit()];
const savedCopies = (project, name, version = 'yours') =>
  readdirSync(project.path('.git/towpath/saved'), { recursive: true })
    .filter((path) => path.endsWith(`${version}/${name}`))
    .map((path) => project.read(`.git/towpath/saved/${path}`));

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

  test('a script and a link come back as they were, and a file too large to hold is said not to', async () => {
    const project = start();
    project.write('mine.sh', 'true', 0o755);
    project.write('data.db', '');
    truncateSync(project.path('data.db'), 101 * 2 ** 20);
    symlinkSync('a.txt', project.path('link'));
    const run = await build(
      project,
      { Edit: [[command('rm mine.sh link data.db')], editSeven()] },
      { answers: ['no'] },
    );
    expect([statSync(project.path('mine.sh')).mode & 0o100, readlinkSync(project.path('link'))]).toEqual([
      0o100,
      'a.txt',
    ]);
    expect(run.questions[0].parts[0].text).toContain('data.db was too large to hold');
    expect(lastResults(run.requests[1])).toMatch(/undone.*link.*mine.sh/);
    expect(lastResults(run.requests[1])).not.toContain('data.db');
  });

  test('no folder of copies is named when nothing could be saved', async () => {
    const project = start();
    project.write('data.db', '');
    truncateSync(project.path('data.db'), 101 * 2 ** 20);
    const run = await build(project, { Edit: [[command('rm data.db')]] });
    expect(run.questions[0].parts[0].text).toBe(
      'Your version of data.db was too large to hold, and cannot be put back. These changed while `rm data.db` ran.',
    );
  });

  describe.for([
    ['a tool', write('a.txt', 'second')],
    ['a command', command('echo second > a.txt')],
  ])("their edit to a file that is already the task's, against %s", ([, overwrite]) => {
    const script = (project) => {
      const meanwhile = () => {
        project.write('a.txt', 'first, and mine');
        return [read('a.txt')];
      };
      return { Edit: [[write('a.txt', 'first')], meanwhile, [overwrite, submit()]] };
    };

    test('stays on a no', async () => {
      const project = start();
      await build(project, script(project), { answers: ['no'] });
      expect(project.read('a.txt')).toBe('first, and mine');
    });

    test('is saved on a yes', async () => {
      const project = start();
      expect((await build(project, script(project), { answers: ['yes', 'yes'] })).outcome).toBe('done');
      expect(savedCopies(project, 'a.txt')).toContain('first, and mine');
    });
  });

  test.for([
    ['yes', LINES.replace('one', 'mine').replace('seven', 'SEVEN')],
    ['no', LINES.replace('seven', 'SEVEN')],
  ])('lines that the task wrote away are offered back: %s', async ([answer, expected]) => {
    const project = start();
    const mine = LINES.replace('one', 'mine');
    project.write('a.txt', mine);
    const rewrite = [write('a.txt', LINES.replace('seven', 'SEVEN')), submit()];
    expect((await build(project, { Edit: [rewrite] }, { answers: ['yes', answer] })).outcome).toBe('done');
    expect([project.read('a.txt'), project.git('show', 'HEAD:a.txt')]).toEqual([
      expected,
      LINES.replace('seven\n', 'SEVEN'),
    ]);
    expect(savedCopies(project, 'a.txt')).toEqual([mine]);
  });

  test('staged work that was committed along is not left staged to undo the task', async () => {
    const project = start();
    project.write('a.txt', LINES.replace('seven', 'seven mine'));
    project.git('add', 'a.txt');
    await build(project, { Edit: [editSeven()] }, { answers: ['yes', 'yes'] });
    expect([project.status(), project.git('show', 'HEAD:a.txt').endsWith('SEVEN mine')]).toEqual(['', true]);
    expect(savedCopies(project, 'a.txt', 'staged')).toEqual([LINES.replace('seven', 'seven mine')]);
  });

  test('work that is only staged stays staged', async () => {
    const project = start();
    project.write('a.txt', LINES.replace('seven', 'staged'));
    project.git('add', 'a.txt');
    project.write('a.txt', LINES);
    await build(project, { Edit: [editSeven()] }, { answers: ['yes'] });
    expect([project.git('show', ':a.txt').endsWith('staged'), project.subjects()[0]]).toEqual([
      true,
      'feat(01-01): Edit a',
    ]);
  });

  test.for(['--skip-worktree', '--assume-unchanged'])('a file under %s is not overwritten unasked', async (flag) => {
    const project = start();
    project.git('update-index', flag, 'other.txt');
    project.write('other.txt', 'my settings');
    const replies = [[read('other.txt')], [write('other.txt', 'theirs')], editSeven()];
    const run = await build(project, { Edit: replies }, { answers: ['no'] });
    expect([run.questions[0].title, project.read('other.txt')]).toEqual(['Change other.txt?', 'my settings']);
  });

  test('what they save from another program while a command runs can be kept out of the commit', async () => {
    const project = start();
    const waits = command('touch named.txt; echo $((6 * 7)); until test -f go; do sleep 0.05; done; rm go');
    const onEvent = ({ type, text }) => {
      if (type !== 'terminal' || text.trim() !== '42') return;
      for (const path of ['other.txt', 'private.txt', 'go']) project.write(path, 'mine');
    };
    const run = await build(project, { Edit: [[waits, ...editSeven()]] }, { onEvent, answers: ['leave'] });
    expect(run.questions[0].parts[1].items).toEqual(['other.txt', 'private.txt']);
    expect([project.filesOf('HEAD~1'), project.status()]).toEqual([
      ['a.txt', 'named.txt'],
      ' M other.txt\n?? private.txt',
    ]);
  });

  test('what a check generates is committed where the task names it, and reported where it does not', async () => {
    const check = '<automated>for f in gen/old gen/new gen/litter other.txt; do cp a.txt $f; done</automated>';
    const project = start({
      ...shop(plan('01', [task('Edit a', 'a.txt, other.txt, gen/, gen/new', check)])),
      'gen/old': 'old',
    });
    const run = await build(project, { Edit: [editSeven()] });
    expect(project.filesOf('HEAD~1')).toEqual(['a.txt', 'gen/new', 'other.txt']);
    expect(run.entries.map(({ text }) => text).join()).toMatch(
      /Changed while a check ran but not committed.*: gen\/old\./,
    );
  });

  test('a generated file with brackets in its name is committed too', async () => {
    const untagged = plan('01', [], { files_modified: '[a.txt, "logo (dark).svg"]' }).replace(/<tasks>[\s\S]*/, '');
    const project = start(shop(untagged));
    const checks = [{ command: 'cp a.txt "logo (dark).svg" && grep -q SEVEN a.txt' }];
    await build(project, { 'Plan 01': [[editSeven()[0], submit({ checks })]] });
    expect(project.git('show', 'HEAD:a.txt')).toContain('SEVEN');
    expect(project.git('ls-files', 'logo*')).toBe('logo (dark).svg');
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
    const run = await build(
      project,
      { Edit: [[read('.env')], [write('.env', 'x')], editSeven()] },
      { answers: ['no'] },
    );
    expect(lastResults(run.requests[2])).toContain('does not want');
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
