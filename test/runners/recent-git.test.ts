// Reftable storage and hooks in git's settings, which need a newer git than many systems have.
import { execFileSync, spawnSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { plan, shop, task } from '../support/fixtures';
import { folder } from '../support/folder';
import { call } from '../support/messages-server';
import { buildWith, FINISH, oneTask } from '../support/real';

const gitBinary = process.env.TEST_RECENT_GIT;
const host = { gitBinary };

test('a reftable repository is built in, but not in the middle of a cherry-pick', async () => {
  const project = folder({ ...shop(plan('01', [task('Add a', 'a.txt')])), 'b.txt': 'old\n' });
  const git = (...args) => execFileSync(gitBinary, args, { cwd: project.root, encoding: 'utf8' }).trim();
  const commit = (text) => {
    project.write('b.txt', text);
    git('add', '--all');
    git('commit', '--message', text);
  };
  git('init', '--ref-format=reftable');
  commit('old');
  git('switch', '--quiet', '--create', 'other');
  commit('theirs');
  git('switch', '--quiet', 'main');
  commit('ours');
  spawnSync(gitBinary, ['cherry-pick', 'other'], { cwd: project.root });
  git('add', '--all');
  expect((await buildWith(project, [FINISH], { host })).message).toContain('A git cherry-pick is under way');
  git('cherry-pick', '--abort');
  expect((await buildWith(project, [FINISH], { host })).message).toBe('Built phase 1: 1 task verified.');
});

test("a hook in the user's global settings is found, and its script is not the model's to change", async () => {
  const hook = '[hook "lint"]\nevent = pre-commit\ncommand = sh lint.sh\n';
  const project = oneTask({ 'lint.sh': 'touch .git/linted' });
  const home = folder({ config: `[include]\npath = ${process.env.GIT_CONFIG_GLOBAL}\n${hook}` });
  vi.stubEnv('GIT_CONFIG_GLOBAL', home.path('config'));
  onTestFinished(() => vi.unstubAllEnvs());
  const edit = call('edit_file', { path: 'lint.sh', old: 'linted', new: 'ran' });
  const run = await buildWith(project, [[edit], FINISH], { host, askCommands: true, answers: ['once', 'deny'] });
  expect([run.questions[1].title, project.has('.git/linted'), project.has('.git/ran')]).toEqual([
    'Let git run the changed lint.sh?',
    true,
    false,
  ]);
});
