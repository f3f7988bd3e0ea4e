import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { reaching, towpath } from '../support/cli';
import { copiesOf } from '../support/copies';
import { folder, repository } from '../support/folder';
import { command, startMessagesServer, submit, write } from '../support/messages-server';
import { attempt, nodeTests, PRICE, shopWith } from '../support/proof';
import { config, noticesOf, twoPlans } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

const BOTH = 'Built phase 1: 2 tasks verified.';
const scripted = (...replies) => ({ '<name>Add a': replies, '<name>Add b': [writesTheFile] });
const usedWorktrees = (project) => project.git('for-each-ref', 'refs/towpath/snapshots') !== '';
const leftovers = (project) => [
  project.git('worktree', 'list').split('\n').length - 1,
  project.git('branch'),
  project.status(),
];

/** A virtualenv at `dir`, with the record that `pip install -e` writes for the project's `lib`. */
function installEditable(project, dir) {
  execFileSync('python3', ['-m', 'venv', '--without-pip', dir]);
  const site = execFileSync(join(dir, 'bin/python'), ['-c', 'import site; print(site.getsitepackages()[0], end="")']);
  folder({ '__editable__.shop-1.0.pth': `${project.path('lib')}\n` }, site.toString());
  folder({}, dir).write('bin/shop', `#!${dir}/bin/python\nimport shop\nassert shop.PRICE == 2\n`, 0o755);
}
const PYTHON = {
  ...twoPlans('shop', 'lib/shop.py'),
  '.gitignore': '.venv\n__pycache__\n',
  'pyproject.toml': '',
  'lib/shop.py': 'PRICE = 1\n',
};

describe.concurrent('a worktree tests its own code', () => {
  test("with an editable install in the project's virtualenv", async () => {
    const project = repository(PYTHON);
    installEditable(project, project.path('.venv'));
    const run = await build(project, scripted([write('lib/shop.py', 'PRICE = 2\n'), submit()]));
    expect([run.message, usedWorktrees(project)]).toEqual([BOTH, true]);
  });

  test('with workspace links that are absolute, and generated files that git ignores', async () => {
    const check = `node -e "require('./made/x.js'); process.exit(require('own') - 2)"`;
    const project = repository({
      ...twoPlans(check, 'own/index.js'),
      '.gitignore': 'node_modules\nmade\n',
      'own/index.js': 'module.exports = 1',
      'made/x.js': '',
      'node_modules/dep/index.js': '',
    });
    symlinkSync(project.path('own'), project.path('node_modules/own'));
    const run = await build(project, scripted([write('own/index.js', 'module.exports = 2'), submit()]));
    expect([run.message, usedWorktrees(project)]).toEqual([BOTH, true]);
  });

  test("and nothing done in it reaches the user's checkout, even when it is kept", async () => {
    const project = repository({
      ...twoPlans(),
      '.gitignore': 'node_modules\n',
      'node_modules/dep/index.js': 'mine',
      'node_modules/gone/index.js': 'mine',
    });
    const harm = command(
      `echo changed > node_modules/dep/index.js; rm -r node_modules/gone/*; touch ${project.root}/stray.txt`,
    );
    const run = await build(project, scripted([harm]));
    expect([
      project.read('node_modules/dep/index.js'),
      project.has('node_modules/gone/index.js'),
      project.status(),
    ]).toEqual(['mine', true, '']);
    const { dir } = run.entries.find(({ type }) => type === 'worktree');
    const links = readdirSync(dir, { recursive: true })
      .map((path) => join(dir, path))
      .filter((path) => lstatSync(path).isSymbolicLink());
    expect([folder({}, dir).read('node_modules/dep/index.js'), links.map((path) => readlinkSync(path))]).toEqual([
      'changed\n',
      [],
    ]);
  });

  test('and what a merge cannot bring back is named and kept', async () => {
    const project = repository({ ...twoPlans(), '.gitignore': 'made\n', 'made/x.js': 'old', 'made/same.js': 'same' });
    const run = await build(
      project,
      scripted([command('echo new > made/x.js'), write('package.json', '{}'), write('a.txt', 'a'), submit()]),
    );
    const [, saved] = /made\/x.js, which changed in the worktree only, so a copy is in (.*)\./.exec(noticesOf(run));
    expect((await copiesOf(project)).map(({ dir }) => dir)).toEqual([saved]);
    expect([folder({}, saved).read('made/x.js'), project.read('made/x.js'), noticesOf(run)]).toEqual([
      'new\n',
      'old',
      expect.stringContaining('install the packages again'),
    ]);
  });

  test('with a long path', async () => {
    const project = repository({ ...twoPlans(), [`${'folder-name/'.repeat(16)}file.json`]: '{}' });
    expect([(await build(project, writesTheFile)).message, usedWorktrees(project)]).toEqual([BOTH, true]);
  });
});

describe.concurrent('plans are built in the checkout, and the run says why,', () => {
  test('with an editable install outside the project', async () => {
    const [project, venv] = [repository(PYTHON), folder().path('venv')];
    installEditable(project, venv);
    const server = await startMessagesServer(scripted([write('lib/shop.py', 'PRICE = 2\n'), submit()]));
    const { stdout, stderr } = await towpath(project.root, ['build', '--yes'], {
      ...reaching(server),
      VIRTUAL_ENV: venv,
      PATH: `${venv}/bin:${process.env.PATH}`,
    });
    server.close();
    expect([stdout.trim(), stderr, usedWorktrees(project)]).toEqual([
      BOTH,
      expect.stringContaining('editable mode'),
      false,
    ]);
  });

  test.for([
    [
      /could not be set up[\s\S]*No licence/,
      (project) => project.write('.git/hooks/post-checkout', '#!/bin/sh\necho No licence; exit 1', 0o755),
    ],
    [
      /post-create script failed/,
      (project) => folder(config({ git: { worktree_post_create: 'false' } }), project.root),
    ],
    [
      /the link shared would lead elsewhere/,
      (project) => symlinkSync(project.path('.planning'), project.path('shared')),
    ],
    [
      /package.json names a dependency/,
      (project) => project.write('package.json', '{"dependencies":{"a":"file:../a"}}'),
    ],
  ])('where %s', async ([reason, arrange]) => {
    const project = repository(twoPlans());
    arrange(project);
    project.commitAll();
    const run = await build(project, writesTheFile);
    expect([run.message, noticesOf(run), leftovers(project)]).toEqual([
      BOTH,
      expect.stringMatching(reason),
      [0, '* main', ''],
    ]);
  });
});

test.concurrent("a check that writes into a package in proof's scratch copy leaves the user's alone", async () => {
  const project = shopWith(
    { files: 'src/price.js, test/new.test.js', check: 'node --test test/new.test.js' },
    { 'node_modules/dep/log': '' },
  );
  const cases = {
    taxes:
      "require('fs').appendFileSync('node_modules/dep/log', process.cwd() + '\\n'); assert.equal(m.withTax(100), 120);",
  };
  const run = await attempt(project, [
    write('src/price.js', PRICE),
    write('test/new.test.js', nodeTests('price', cases)),
  ]);
  expect([run.verdict, run.terminal]).toEqual(['verified', expect.stringContaining('In a copy')]);
  expect([...new Set(project.read('node_modules/dep/log').trim().split('\n'))]).toEqual([project.root]);
});
