import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { installHookTools } from '../../scripts/lib/hook-tools.mjs';
import { reaching, towpath } from '../support/cli';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { lastResults, read, startMessagesServer, submit, write } from '../support/messages-server';
import { buildWith, config, FINISH, failuresOf, oneTask } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const tools = installHookTools();
const hook = (project, name, script) => project.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`, 0o755);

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

describe.concurrent('the style', () => {
  test.for([
    [['fix(cart): round the total', 'feat: add stock'], 'main', 'feat(01-01): add a'],
    [['Round the total', 'Add stock'], 'main', 'Add a (01-01)'],
    [['[SHOP-1] Round the total', '[SHOP-22] Add stock'], 'feature/SHOP-7-cart', '[SHOP-7] Add a (01-01)'],
    [['fix(SHOP-1): round the total'], 'feature/shop-7-cart', 'feat(SHOP-7): add a (01-01)'],
    [['SHOP-1: Round the total'], 'main', 'Add a (01-01)'],
  ])('follows a history of %j', async ([subjects, branch, wanted]) => {
    const project = oneTask();
    for (let at = 0; at < 6; at++) project.commitAll(subjects[at % subjects.length]);
    project.git('switch', '-C', branch);
    await buildWith(project, [FINISH]);
    expect(project.subjects().at(-2)).toBe(wanted);
  });

  test('follows the template and the type that are set', async () => {
    const project = oneTask(config({ git: { commit_template: '{ticket} {type}: {subject}', commit_type: 'chore' } }));
    project.git('switch', '-c', 'SHOP-7');
    await buildWith(project, [FINISH]);
    expect(project.subjects()).toEqual(['SHOP-7 chore: add a (01-01)', 'SHOP-7 docs: complete plan (01-01)']);
  });
});

describe.concurrent('trouble with a commit costs the builder nothing', () => {
  test('a hook that wants a ticket gets one question, and waiting for it costs no second request', async () => {
    const project = oneTask();
    hook(project, 'commit-msg', 'grep -q "SHOP-[0-9]" "$1" || { echo "Name a ticket"; exit 1; }');
    const waiting = await buildWith(project, [FINISH]);
    expect([waiting.outcome, waiting.message, failuresOf(project)]).toEqual([
      'waiting',
      expect.stringMatching(/Name a ticket[\s\S]*git.commit_template/),
      {},
    ]);
    const run = await buildWith(project, [], {
      answers: [(question) => ['commit', { header: `SHOP-7 ${question.parts[1].value}` }]],
    });
    expect([run.outcome, project.subjects()]).toEqual([
      'done',
      ['SHOP-7 feat(01-01): Add a', 'SHOP-7 docs(01-01): complete plan'],
    ]);
  });

  test('a sign-off that the user adds is a trailer', async () => {
    const project = oneTask();
    hook(project, 'commit-msg', 'git interpret-trailers --parse "$1" | grep -q ^Signed-off-by');
    const signOff = (question) => [
      'commit',
      { header: `${question.parts[1].value}\n\nSigned-off-by: Test <test@example.invalid>` },
    ];
    expect((await buildWith(project, [FINISH], { answers: [signOff] })).outcome).toBe('done');
  });

  test('a hook that forbids the branch is put to the user', async () => {
    const project = oneTask();
    hook(project, 'pre-commit', 'echo "Do not commit directly to main"; exit 1');
    const run = await buildWith(project, [FINISH]);
    expect([run.outcome, failuresOf(project)]).toEqual(['waiting', {}]);
  });

  test('a hook that refuses the planning files need not end the build', async () => {
    const project = oneTask();
    hook(project, 'pre-commit', '! git diff --cached --name-only | grep md$');
    const run = await buildWith(project, [FINISH], { answers: ['leave'] });
    expect([run.outcome, project.subjects(), project.status()]).toEqual([
      'done',
      ['feat(01-01): Add a'],
      expect.stringContaining('SUMMARY.md'),
    ]);
  });

  test('a signature that fails is tried again once the key is there', async () => {
    const [project, keys] = [oneTask(), folder()];
    for (const setting of [
      ['commit.gpgsign', 'true'],
      ['gpg.format', 'ssh'],
      ['user.signingkey', keys.path('key')],
    ])
      project.git('config', ...setting);
    const unlock = () =>
      execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', keys.path('key')]) && 'retry';
    const run = await buildWith(project, [FINISH], { answers: [unlock] });
    expect([run.outcome, run.questions[0].title, run.requests.length]).toEqual([
      'done',
      'Git could not sign the commit',
      1,
    ]);
    expect(project.git('cat-file', 'commit', 'HEAD~1')).toContain('SSH SIGNATURE');
  });

  test('a hook that reformats and exits 1 is run again, for the task and for the summary', async () => {
    const project = oneTask({}, 'grep -q a a.txt');
    hook(
      project,
      'pre-commit',
      'for f in $(git diff --cached --name-only); do grep -q formatted "$f" || { echo formatted >> "$f"; changed=1; }; done; [ -z "$changed" ]',
    );
    const run = await buildWith(project, [FINISH]);
    expect([run.message, project.git('show', 'HEAD:a.txt'), project.status()]).toEqual([
      'Built phase 1: 1 task verified.',
      'a\nformatted',
      '',
    ]);
    expect(run.checks.length).toBe(2);
  });

  test("but a hook's objection to the work is the builder's to mend", async () => {
    const project = oneTask();
    hook(project, 'pre-commit', '! grep -s debugger a.txt');
    const run = await buildWith(project, [[write('a.txt', 'debugger'), submit()], FINISH]);
    expect([run.outcome, lastResults(run.requests[1])]).toEqual([
      'done',
      expect.stringMatching(/debugger[\s\S]*2 attempts left/),
    ]);
  });
});

describe.concurrent("the user's git configuration", () => {
  test('may forbid mixed line ends', async () => {
    const project = oneTask();
    for (const name of ['core.autocrlf', 'core.safecrlf']) project.git('config', name, 'true');
    expect([(await buildWith(project, [FINISH])).message, project.git('diff', 'HEAD', '--name-only')]).toEqual([
      'Built phase 1: 1 task verified.',
      '',
    ]);
  });

  test('may come from the environment', async () => {
    const [project, server] = [oneTask(), await startMessagesServer(writesTheFile)];
    const given = {
      GIT_CONFIG_COUNT: '2',
      GIT_CONFIG_KEY_0: 'safe.directory',
      GIT_CONFIG_VALUE_0: '*',
      GIT_CONFIG_KEY_1: 'user.name',
      GIT_CONFIG_VALUE_1: 'From the environment',
    };
    // Only root can give the folder away, which is what makes git need safe.directory.
    if (process.getuid() === 0) execFileSync('chown', ['-R', '12345', project.root]);
    const { code, stderr } = await towpath(project.root, ['build', '--yes'], { ...reaching(server), ...given });
    server.close();
    expect(code, stderr).toBe(0);
    expect(project.git('-c', 'safe.directory=*', '--git-dir=.git', 'log', '-1', '--format=%an')).toBe(
      'From the environment',
    );
  });
});
