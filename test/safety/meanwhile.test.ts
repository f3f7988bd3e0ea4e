// The user goes on working while Towpath does.
import { describe, expect, test } from 'vitest';
import { savedVersions } from '../support/copies';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { call, command, lastResults, submit, write } from '../support/messages-server';
import { buildWith, FINISH, noticesOf, oneTask, PAUSE, titlesOf, whenPaused } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

describe.concurrent("during a slow hook on Towpath's commit", () => {
  /** The hook stands in for the user's own terminal, once. */
  function withUserInHook(hook, script) {
    const project = oneTask({ 'mine.txt': 'old\n' });
    project.git('switch', '-c', 'feature');
    project.write('mine.txt', 'feature\n');
    project.commitAll('Feature');
    project.git('switch', 'main');
    const own = 'unset GIT_INDEX_FILE GIT_REFLOG_ACTION GIT_TRACE2_EVENT';
    project.write(`.git/hooks/${hook}`, `#!/bin/sh\nrm "$0"; ${own}\n${script}\n`, 0o755);
    return project;
  }
  const logOf = (project, branch) => project.git('log', '--format=%s', branch).split('\n');

  test.for([
    ['switches branch', 'git switch -q feature', { main: ['Start'], feature: ['Feature', 'Start'] }],
    ['makes a branch', 'git switch -qc other', { main: ['Start'], other: ['Start'] }],
    ['commits', 'echo new > mine.txt; git commit -qm Mine mine.txt', { main: ['Mine', 'Start'] }],
    ['pulls', 'git pull -q --ff-only . feature', { main: ['Feature', 'Start'] }],
  ])('the user %s: no ref of theirs moves, and nothing is called verified', async ([, script, logs]) => {
    const project = withUserInHook('pre-commit', script);
    const run = await buildWith(project, [FINISH]);
    expect([run.outcome, run.message]).toEqual(['failed', expect.stringContaining('HEAD moved')]);
    for (const [branch, log] of Object.entries(logs)) expect(logOf(project, branch)).toEqual(log);
    expect([project.read('a.txt'), project.has(`${PHASE}/01-01-SUMMARY.md`)]).toEqual(['a\n', false]);
    expect((await buildWith(project, [[submit()]])).message).toBe('Built phase 1: 1 task verified.');
  });

  test('a commit of theirs that drops our work again is noticed', async () => {
    const project = withUserInHook('post-commit', 'echo new > mine.txt; git commit -qam Mine');
    expect((await buildWith(project, [FINISH])).message).toContain('HEAD moved');
    expect(logOf(project, 'main')).toEqual(['Mine', 'feat(01-01): Add a', 'Start']);
    expect((await buildWith(project, [[submit()]])).outcome).toBe('done');
    expect(project.git('show', 'HEAD:a.txt')).toBe('a');
  });
});

describe.concurrent('a save', () => {
  test('while a check runs is asked about, and kept, when a later build rewrites the file', async () => {
    const check = `test -f a.txt && { ${PAUSE}; }`;
    const project = oneTask({ 'notes.txt': 'old\n' }, check);
    let saves = 1;
    const onEvent = whenPaused(project, () => saves-- > 0 && project.write('notes.txt', 'mine\n'));
    await buildWith(project, [FINISH], { onEvent });
    project.write(
      `${PHASE}/01-02-PLAN.md`,
      plan('02', [task('Notes', 'notes.txt', '<automated>grep -q new notes.txt</automated>')]),
    );
    const run = await buildWith(project, [[write('notes.txt', 'new\n'), submit()]], {
      answers: ['yes'],
      args: { phase: '1' },
    });
    expect(titlesOf(run)[0], run.message).toBe('You have uncommitted work in notes.txt');
    expect(await savedVersions(project, 'notes.txt')).toEqual(['mine\n']);
  });

  test('of their own file while a check runs stays in place when nobody answers', async () => {
    const project = oneTask({}, `test -f a.txt && { ${PAUSE}; }`);
    project.write('notes.txt', 'first\n');
    const onEvent = whenPaused(project, () => project.write('notes.txt', 'second\n'));
    await buildWith(project, [FINISH], { onEvent, settings: { commandTimeoutSeconds: 2 } });
    expect([project.read('notes.txt'), await savedVersions(project, 'notes.txt')]).toEqual(['second\n', ['first\n']]);
  });

  test.for([
    ['is not taken for the task', 'mine', ' M notes.txt', 'second\n'],
    ['can be taken back', 'no', ' M notes.txt', 'first\n'],
  ])('of their own file while a command runs %s', async ([, answer, status, text]) => {
    const project = oneTask({ 'notes.txt': 'old\n' });
    project.write('notes.txt', 'first\n');
    const onEvent = whenPaused(project, () => project.write('notes.txt', 'second\n'));
    const run = await buildWith(project, [[command(PAUSE), ...FINISH]], { onEvent, answers: [answer] });
    expect([run.outcome, project.status(), project.read('notes.txt')]).toEqual(['done', status, text]);
    expect([text, ...(await savedVersions(project, 'notes.txt'))]).toEqual(
      expect.arrayContaining(['first\n', 'second\n']),
    );
  });

  test('in the editor, of a file that a command edits too, is asked about as any mixed file', async () => {
    const project = oneTask({ 'b.txt': 'old\n' });
    const buffers = {
      isUnsaved: () => false,
      savedSince: (path) => path === 'b.txt',
      writtenElsewhereSince: () => true,
    };
    const onEvent = whenPaused(project, () => project.write('b.txt', 'new\ntyped\n'));
    const replies = [[command(`echo new | tee a.txt > b.txt; ${PAUSE}`), submit({ deviations: ['b.txt too'] })]];
    const run = await buildWith(project, replies, { onEvent, host: { buffers }, answers: ['no'] });
    expect([titlesOf(run), project.subjects()]).toEqual([['Commit your changes along with the task?'], []]);
  });

  test('in a second window can be called theirs', async () => {
    const project = oneTask({ 'notes.txt': 'old\n' });
    const host = { buffers: { isUnsaved: () => false, savedSince: () => false } };
    const onEvent = whenPaused(project, () => project.write('notes.txt', 'mine\n'));
    const run = await buildWith(project, [[command(PAUSE), ...FINISH]], { onEvent, host, answers: ['leave'] });
    expect(run.questions[0].actions[1].label).toBe('No, they are mine');
    expect([project.filesOf('HEAD~1'), project.status()]).toEqual([['a.txt'], ' M notes.txt']);
  });

  test('under --yes is left out and named, while what the builder declares is committed', async () => {
    const project = oneTask({ 'notes.txt': 'old\n', 'gen.sh': 'mkdir gen; touch gen/x.js gen/y.js' });
    const onEvent = whenPaused(project, () => project.write('notes.txt', 'mine\n'));
    const replies = [[command(`sh gen.sh; ${PAUSE}`)], [FINISH[0], submit({ deviations: ['Generated gen/.'] })]];
    const run = await buildWith(project, replies, { onEvent, host: { approvesCommands: true } });
    expect(lastResults(run.requests[1])).toMatch(/gen\/x.js.*in deviations/);
    expect([project.filesOf('HEAD~1'), project.status()]).toEqual([['a.txt', 'gen/x.js', 'gen/y.js'], ' M notes.txt']);
    expect(noticesOf(run)).toMatch(/Left out of the commit.*: notes.txt\./);
  });

  test('is offered before a command edits a file that has unsaved text', async () => {
    const project = oneTask({ 'src/b.js': 'old\n' });
    const unsaved = new Set(['src/b.js', 'elsewhere.md']);
    const buffers = {
      isUnsaved: (path) => unsaved.has(path),
      unsaved: () => [...unsaved],
      save: async (paths) => paths.map((path) => unsaved.delete(path)),
      savedSince: () => false,
    };
    const replies = [[command('sed -i s/old/new/ src/*.js'), FINISH[0], submit({ deviations: ['src/b.js'] })]];
    const run = await buildWith(project, replies, { host: { buffers }, answers: ['save'] });
    expect([titlesOf(run), [...unsaved]]).toEqual([['src/b.js has unsaved changes'], ['elsewhere.md']]);
  });

  test('while the question about their file is open is not written over', async () => {
    const project = oneTask({ 'a.txt': 'old\n' }, 'grep -q new a.txt');
    project.write('a.txt', 'first\n');
    const saveAgain = () => {
      project.write('a.txt', 'second\n');
      return 'yes';
    };
    const run = await buildWith(project, [[write('a.txt', 'new\n')]], { answers: [saveAgain] });
    expect([project.read('a.txt'), lastResults(run.requests[1])]).toEqual([
      'second\n',
      expect.stringContaining('has changed since'),
    ]);
  });
});

test.concurrent('files that a check regenerates are asked about by no later command, check or build', async () => {
  const stamping = (file) => `<automated>date +%N > stamp.txt; date +%N > report.out; test -f ${file}</automated>`;
  const tasks = ['a.txt', 'b.txt'].map((file) => task(`Add ${file}`, file, stamping(file)));
  const project = repository({ ...shop(plan('01', tasks)), 'stamp.txt': '0', 'run.sh': 'date +%N > stamp.txt' });
  const run = await build(project, (request) => [command('sh run.sh'), ...writesTheFile(request)], {
    host: { approvesCommands: true },
  });
  expect([run.message, run.questions, project.status()]).toEqual([
    'Built phase 1: 2 tasks verified.',
    [],
    ' M stamp.txt\n?? report.out',
  ]);
});

test.concurrent("two projects of one repository do not take up each other's worktrees", async () => {
  const plans = (check) => shop(plan('01', [task('Add a', 'a.txt', check)]), plan('02', [task('Add b', 'b.txt')]));
  const under = (dir, files) =>
    Object.fromEntries(Object.entries(files).map(([path, text]) => [`${dir}/${path}`, text]));
  const top = repository({
    ...under('web', plans('<automated>grep -q never a.txt</automated>')),
    ...under('api', plans()),
  });
  const [web, api] = ['web', 'api'].map((dir) => folder({}, top.path(dir)));
  const refused = (request) =>
    request.messages.length > 1 ? [call('list_files', {}), submit()] : writesTheFile(request);
  expect((await build(web, refused)).message).toContain('Its work is kept on the branch');
  expect((await build(api, writesTheFile)).message).toBe('Built phase 1: 2 tasks verified.');
  expect(top.git('ls-files', '*.txt').split('\n')).toEqual(['api/a.txt', 'api/b.txt', 'web/b.txt']);
  expect(top.git('worktree', 'list').split('\n')).toHaveLength(2);
});
