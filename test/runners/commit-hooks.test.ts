import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { installHookTools } from '../../scripts/lib/hook-tools.mjs';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { read, submit, write } from '../support/messages-server';
import { buildWith, FINISH } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const tools = installHookTools();

function withHusky(files) {
  const project = repository({ '.gitignore': 'node_modules\n', 'package.json': '{ "private": true }\n', ...files });
  symlinkSync(tools, project.path('node_modules'));
  execFileSync(project.path('node_modules/.bin/husky'), { cwd: project.root });
  return project;
}

describe.concurrent('with real commitlint, Husky and lint-staged', { timeout: 400_000 }, () => {
  const linted = (rules = {}) => ({
    'commitlint.config.js': `module.exports = ${JSON.stringify({ extends: ['@commitlint/config-conventional'], rules })};\n`,
    '.husky/commit-msg': 'commitlint --edit "$1"\n',
  });

  test('a long title and a long plan path are committed, found again and undone', async () => {
    const dir = '.planning/phases/01-core-of-the-shop-with-its-catalogue-prices-and-checkout';
    const files = Object.entries(
      shop(plan('01', [task(`API keys are rotated ${'and rotated '.repeat(7)}again.`, 'a.txt')])),
    );
    const project = withHusky({
      ...linted(),
      ...Object.fromEntries(files.map(([path, text]) => [path.replace(PHASE, dir), text])),
    });
    const run = await buildWith(project, [
      [write('a.txt', 'a'), submit({ summary: `See https://example.invalid/${'x'.repeat(120)}` })],
    ]);
    expect([run.message, run.questions]).toEqual(['Built phase 1: 1 task verified.', []]);
    expect(project.git('log', '-1', '--format=%B', 'HEAD~1')).toMatch(
      /^feat\(01-01\): api keys are rotated[\s\S]*\nTowpath-Task: v2:\w{12}#1 \S+$/,
    );
    project.git('-c', 'core.hooksPath=none', 'reset', '--hard', 'HEAD~1');
    rmSync(project.path('.git/towpath'), { recursive: true });
    expect((await buildWith(project, [])).outcome).toBe('done');
    await runWorkflow(project, 'undo', { args: { plan: '01-01', task: '1' }, answers: ['undo'] });
    expect([project.has('a.txt'), project.status()]).toEqual([false, '']);
  });

  test("the project's own rules are followed, and parallel plans leave a history that passes", async () => {
    const rules = {
      'scope-enum': [2, 'always', ['api', 'ui']],
      'type-enum': [2, 'always', ['feat', 'chore']],
      'subject-case': [2, 'always', 'sentence-case'],
    };
    const project = withHusky({
      ...linted(rules),
      ...shop(plan('01', [task('add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt')])),
    });
    expect((await build(project, writesTheFile)).outcome).toBe('done');
    expect(project.subjects()).toEqual(expect.arrayContaining(['feat: Add a (01-01)', 'chore: Complete plan (01-02)']));
    const first = project.git('rev-list', '--max-parents=0', 'HEAD');
    execFileSync(project.path('node_modules/.bin/commitlint'), ['--from', first], { cwd: project.root });
  });

  test("lint-staged formats the commits, and the user's half-staged file stays as it is", async () => {
    const project = withHusky({
      ...shop(plan('01', [task('Add a', 'a.js')])),
      '.husky/pre-commit': 'lint-staged\n',
      '.lintstagedrc.json': '{ "*.{js,md}": "prettier --write" }\n',
      'mine.js': 'one;\n',
    });
    project.write('mine.js', 'staged  ;\n');
    project.git('add', 'mine.js');
    project.write('mine.js', 'staged  ;\nunstaged  ;\n');
    const run = await buildWith(project, [[write('a.js', "export const a  =  'a'"), submit()]]);
    expect([run.message, project.git('show', 'HEAD:a.js')]).toEqual([
      'Built phase 1: 1 task verified.',
      'export const a = "a";',
    ]);
    expect([
      project.status(),
      project.git('show', ':mine.js'),
      project.read('mine.js'),
      project.git('stash', 'list'),
    ]).toEqual(['MM mine.js', 'staged  ;', 'staged  ;\nunstaged  ;\n', '']);
  });

  test("a hook that reformats the task's lines of a file is not said to have added the user's", async () => {
    const lines = 'one;\ntwo;\nthree;\nfour;\nfive;\nsix;\n';
    const project = withHusky({
      ...shop(plan('01', [task('Edit a', 'a.js', '<automated>grep -q first a.js</automated>')])),
      '.husky/pre-commit': 'lint-staged\n',
      '.lintstagedrc.json': '{ "*.js": "prettier --write" }\n',
      'a.js': lines,
    });
    project.write('a.js', `${lines}mine;\n`);
    const edit = { name: 'edit_file', input: { path: 'a.js', old: 'one;', new: 'first  ;' } };
    const run = await buildWith(project, [[edit, submit()]], { answers: ['yes'] });
    expect([run.outcome, project.git('show', 'HEAD:a.js'), project.read('a.js')], run.message).toEqual([
      'done',
      lines.replace('one', 'first').trimEnd(),
      `${lines.replace('one', 'first')}mine;\n`,
    ]);
  });

  test("Husky's hook is not the model's to change", async () => {
    const project = withHusky({ ...shop(plan('01', [task('Add a', 'a.txt')])), '.husky/pre-commit': 'true\n' });
    const run = await buildWith(
      project,
      [[read('.husky/pre-commit')], [write('.husky/pre-commit', 'touch .git/ran')], FINISH],
      {
        askCommands: true,
        answers: ['once', 'deny'],
      },
    );
    expect([run.outcome, project.has('.git/ran'), run.questions.length]).toEqual(['done', false, 2]);
  });
});
