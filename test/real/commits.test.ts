import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { reaching, towpath } from '../support/cli';
import { folder } from '../support/folder';
import { lastResults, startMessagesServer, submit, write } from '../support/messages-server';
import { buildWith, config, FINISH, failuresOf, oneTask } from '../support/real';
import { writesTheFile } from '../support/scripts';

const hook = (project, name, script) => project.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`, 0o755);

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
