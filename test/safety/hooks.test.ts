// Git runs hooks outside the sandbox, and with no approval of their own.
import { describe, expect, test } from 'vitest';
import { folder, repository } from '../support/folder';
import { call, command, write } from '../support/messages-server';
import { buildWith, config, FINISH, oneTask, titlesOf, twoPlans, WITH_YES } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const confined = (project, replies, options = {}) =>
  buildWith(project, replies, { askCommands: true, settings: { sandbox: 'on' }, ...options });
const POISON = 'echo "touch .git/ran" > node_modules/lint/run.sh; touch -d 2001-01-01 node_modules/lint/run.sh';

function linted(hook = 'sh node_modules/lint/run.sh', files = {}) {
  const project = oneTask({ '.gitignore': 'node_modules/\n', ...files });
  project.write('node_modules/lint/run.sh', 'true');
  project.write('.git/hooks/pre-commit', `#!/bin/sh\n${hook}\n`, 0o755);
  return project;
}

describe.concurrent('a package that the sandbox changed', () => {
  test.for([
    ['deny', false],
    ['once', true],
  ])('is run by a hook only on a yes: %s', async ([answer, hasRun]) => {
    const project = linted();
    const run = await confined(project, [[command(POISON), ...FINISH]], { answers: [answer] });
    expect([titlesOf(run), project.has('.git/ran')]).toEqual([
      ['Let git run its hooks with the changed packages?'],
      hasRun,
    ]);
  });

  test('is not run under --yes, nor by the commit of a later run', async () => {
    const project = linted();
    expect((await confined(project, [[command(POISON), ...FINISH]], { host: WITH_YES })).outcome).toBe('waiting');
    const later = await runWorkflow(project, 'add-note', { args: { text: 'Later' }, askCommands: true });
    expect([later.outcome, project.has('.git/ran')]).toEqual(['waiting', false]);
  });

  test.for(['.tox/lint/run.sh', '.cache/run.sh'])('may be in %s', async (path) => {
    const project = linted(`sh ${path}`, { '.gitignore': 'node_modules/\n.tox/\n.cache/\n' });
    project.write(path, 'true');
    const run = await confined(project, [[command(`echo "touch .git/ran" > ${path}`), ...FINISH]], {
      answers: ['deny'],
    });
    expect([run.questions.length, project.has('.git/ran')]).toEqual([1, false]);
  });

  test('is not a cache that a tool keeps among the packages', async () => {
    const run = await confined(linted(), [
      [command('mkdir node_modules/.cache; touch node_modules/.cache/x'), ...FINISH],
    ]);
    expect([run.outcome, run.questions]).toEqual(['done', []]);
  });
});

test.concurrent.for([
  ['a changed script', 'sh lint.sh', [call('edit_file', { path: 'lint.sh', old: 'true', new: 'touch .git/ran' })]],
  [
    'a new script in a folder that it runs',
    'for each in checks/*; do sh "$each"; done',
    [write('checks/z', 'touch .git/ran')],
  ],
])('--yes does not let a hook run %s outside the sandbox', async ([, hook, edits]) => {
  const project = linted(hook, { 'lint.sh': 'true', 'checks/a': 'true' });
  const run = await confined(project, [[...edits, ...FINISH]], { host: WITH_YES });
  expect([run.outcome, project.has('.git/ran')]).toEqual(['waiting', false]);
});

test.concurrent('git runs nothing that a repository made in the sandbox names', async () => {
  const script = 'git init -q sub; touch sub/x; git -C sub config core.fsmonitor "touch $PWD/ran"';
  const project = oneTask({ 'make.sh': script });
  const run = await confined(project, [[command('sh make.sh'), ...FINISH]], { answers: ['deny'] });
  project.git('-C', 'sub', 'status');
  expect([titlesOf(run), project.has('ran')]).toEqual([['Let git use the settings of sub?'], false]);
});

test.concurrent("the sandbox cannot change a filter that the user's git runs", async () => {
  const project = oneTask({ 'clean.sh': 'cat' });
  project.git('config', 'filter.tidy.clean', 'sh clean.sh');
  await confined(project, [[command('echo "touch ran" > clean.sh'), ...FINISH]]);
  expect(project.read('clean.sh')).toBe('cat');
});

test.concurrent('a post-create script is confined too', async () => {
  const elsewhere = folder();
  const project = repository({
    ...twoPlans(),
    ...config({ git: { worktree_post_create: `touch ${elsewhere.path('x')}` } }),
  });
  const run = await runWorkflow(project, 'build', {
    script: writesTheFile,
    settings: { sandbox: 'on' },
    host: WITH_YES,
  });
  expect([run.message, elsewhere.has('x')]).toEqual([expect.stringContaining('outside the sandbox?'), false]);
});
