import { describe, expect, test } from 'vitest';
import { PHASE } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { command, lastResults, read, submit, write } from '../support/messages-server';
import { buildWith, config, noticesOf, oneTask } from '../support/real';
import { runWorkflow } from '../support/workflow';

const FILES = { 'app.js': 'old\n', 'mine.js': 'old\n' };

function withNested(kind, settings = {}) {
  const ignore = kind === 'ignored' ? { '.gitignore': 'api/\n' } : {};
  const project = oneTask({ ...ignore, ...config(settings) }, 'grep -q new api/app.js', 'api/app.js');
  if (kind === 'submodule') {
    project.git('-c', 'protocol.file.allow=always', 'submodule', 'add', repository(FILES).root, 'api');
    project.commitAll('Add the submodule');
  } else repository(FILES, project.path('api'));
  return [project, folder({}, project.path('api'))];
}

describe.concurrent.for(['untracked', 'ignored', 'submodule'])('a change in a nested repository that is %s', (kind) => {
  test('is said not to be committed, and is not verified', async () => {
    const [project, api] = withNested(kind);
    const run = await buildWith(project, [
      [write('api/app.js', 'new\n')],
      [command('echo new > api/app.js'), submit()],
    ]);
    expect(lastResults(run.requests[1])).toContain('planning.sub_repos');
    expect([run.outcome, run.questions, api.status()]).toEqual(['done', [], ' M app.js']);
    expect(run.message).toContain('unverified');
    for (const text of [noticesOf(run), project.read(`${PHASE}/01-01-SUMMARY.md`)])
      expect(text).toMatch(/Changed in api, a repository of its own, and not committed: app.js/);
  });

  test("is committed there if the project lists it, without the user's own work", async () => {
    const [project, api] = withNested(kind, { planning: { sub_repos: ['./api/'] } });
    api.write('mine.js', 'mine\n');
    const run = await buildWith(project, [
      [write('api/app.js', 'new\n'), command('echo made > api/made.js'), submit()],
    ]);
    expect([run.outcome, api.subjects(), api.filesOf('HEAD'), api.status()]).toEqual([
      'done',
      ['feat(01-01): Add a'],
      ['app.js', 'made.js'],
      ' M mine.js',
    ]);
    expect(noticesOf(run)).toMatch(/Committed in api as \w{7}: app.js, made.js/);
    const pointer = kind === 'submodule' ? `160000 commit ${api.git('rev-parse', 'HEAD')}\tapi` : '';
    expect(project.git('ls-tree', 'HEAD', 'api')).toBe(pointer);
  });
});

test.concurrent("the user's uncommitted work there is put back, and a stopped task's edits are taken up again", async () => {
  const [project, api] = withNested('ignored', { planning: { sub_repos: ['api'] } });
  api.write('mine.js', 'mine\n');
  await buildWith(project, [[write('api/app.js', 'new\n'), command('echo lost > api/mine.js')]], { answers: ['no'] });
  const run = await buildWith(project, [[submit()]]);
  expect([run.outcome, api.read('mine.js'), api.filesOf('HEAD')]).toEqual(['done', 'mine\n', ['app.js']]);
});

test.concurrent('a commit there has the same guards as any other, and Undo names it', async () => {
  const [project, api] = withNested('ignored', { planning: { sub_repos: ['api'] } });
  project.write('.env', 'DB_PASSWORD=purple-otter');
  api.write('.git/hooks/pre-commit', '#!/bin/sh\ntest ! -f lint.sh || sh lint.sh', 0o755);
  const harm = command('echo new > api/app.js; cp .env api/settings; echo x > api/debug.log; rm api/mine.js');
  const replies = [
    [write('api/lint.sh', 'touch ran')],
    [harm, submit()],
    [command('rm api/settings'), submit()],
    [submit()],
  ];
  const answer = (question) =>
    question.kind !== 'command' ? 'no' : question.title.includes('lint.sh') ? 'deny' : 'run';
  const run = await buildWith(project, replies, { askCommands: true, answers: ['once', answer, answer, answer] });
  expect(lastResults(run.requests[2])).toContain('In api: settings holds the value of a secret');
  expect([run.outcome, api.filesOf('HEAD'), api.status()]).toEqual(['done', ['app.js'], '?? debug.log']);
  expect((await runWorkflow(project, 'undo', { args: { plan: '01-01' } })).message).toMatch(
    /yours to revert: \w{7} in api/,
  );
});

test.concurrent('a file that is ignored there is overwritten only with a yes, and a new one needs none', async () => {
  const [project, api] = withNested('ignored', { planning: { sub_repos: ['api'] } });
  api.write('.git/info/exclude', '*.local\n');
  api.write('mine.local', 'mine\n');
  const edits = [write('api/mine.local', 'lost\n'), write('api/made.local', 'a\n'), write('api/made.local', 'b\n')];
  const run = await buildWith(project, [[read('api/mine.local')], edits, [write('api/app.js', 'new\n'), submit()]], {
    answers: ['no'],
  });
  expect([run.questions.map(({ title }) => title), api.read('mine.local'), api.read('made.local')]).toEqual([
    ['Change api/mine.local?'],
    'mine\n',
    'b\n',
  ]);
});

test.concurrent('a file that the user saves there during a command is not committed', async () => {
  const [project, api] = withNested('ignored', { planning: { sub_repos: ['api'] } });
  const buffers = { isUnsaved: () => false, savedSince: (path) => path === 'api/mine.js' };
  const replies = [[command('echo new > api/app.js; echo saved > api/mine.js'), submit()]];
  await buildWith(project, replies, { host: { buffers } });
  expect([api.filesOf('HEAD'), api.status()]).toEqual([['app.js'], ' M mine.js']);
});
