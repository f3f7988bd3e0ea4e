import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { tryGit } from '../../src/git/git';
import { folder } from '../support/folder';
import { buildWith, FINISH, oneTask } from '../support/real';
import { runWorkflow } from '../support/workflow';

test.each([
  { 'revert.reference': 'true' },
  { 'submodule.recurse': 'true' },
  { 'commit.gpgSign': 'true', 'gpg.format': 'ssh', 'log.showSignature': 'true' },
])('Undo works with %j', async (settings) => {
  const [project, key] = [oneTask(), folder().path('key')];
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
  for (const [name, value] of Object.entries({ ...settings, 'user.signingKey': key }))
    project.git('config', name, value);
  await buildWith(project, [FINISH]);
  const { outcome, message } = await runWorkflow(project, 'undo', { args: { plan: '01-01' }, answers: ['undo'] });
  expect([outcome, project.has('a.txt')], message).toEqual(['done', false]);
  expect(project.git('log', '--no-show-signature', '--format=%s')).not.toMatch(/SAY WHY/);
});

test("git answers in English, and gets the user's program for passphrases", async () => {
  const env = { PATH: process.env.PATH, LC_ALL: 'C.UTF-8', LANGUAGE: 'de', SSH_ASKPASS: '/bin/ask' };
  const setup = { binary: 'git', dir: folder().root, env };
  const project = oneTask();
  project.write('.git/hooks/pre-commit', '#!/bin/sh\necho "$LANGUAGE $SSH_ASKPASS"; exit 1\n', 0o755);
  const identity = { GIT_AUTHOR_NAME: 'a', GIT_AUTHOR_EMAIL: 'a@example.com' };
  const commit = await tryGit({ ...setup, dir: project.root }, ['commit', '--allow-empty', '-m', 'a'], {
    env: identity,
  });
  expect([(await tryGit(setup, ['status'])).stderr, commit.stderr]).toEqual([
    expect.stringContaining('not a git repository'),
    'en /bin/ask\n',
  ]);
});
