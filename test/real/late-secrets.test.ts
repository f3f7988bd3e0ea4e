import { statSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { userDir } from '../../src/system/user-dirs';
import { folder } from '../support/folder';
import { call, command, lastResults, submit, write } from '../support/messages-server';
import { buildWith, FINISH, oneTask } from '../support/real';
import { runWorkflow } from '../support/workflow';

const KEY = 'purple-otter-lamp-river';
const ignoringEnv = () => oneTask({ '.gitignore': '.env\n' });
const allOf = (run) => JSON.stringify([run.requests, run.inspections, run.state]);

function withEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

test('a key that the user saves during a run is not sent', async () => {
  const project = ignoringEnv();
  const savesThenReads = () => {
    project.write('mail/.env', `MAIL_PASSWORD=${KEY}\n`);
    return [call('read_file', { path: 'mail/.env' })];
  };
  const run = await buildWith(project, [savesThenReads, FINISH]);
  expect([run.outcome, lastResults(run.requests[1])]).toEqual(['done', expect.stringContaining('=[redacted]')]);
  expect(allOf(run)).not.toContain(KEY);
});

test('such a key survives when the model writes its file back', async () => {
  const project = oneTask({ '.gitignore': '.env\n', 'a.txt': 'old\n' }, 'grep -q port a.txt', 'a.txt');
  project.write('a.txt', `password: ${KEY}\n`);
  project.commitAll('Keep the password');
  const savesThenReads = () => {
    project.write('.env', `MAIL_PASSWORD=${KEY}\n`);
    return [call('read_file', { path: 'a.txt' })];
  };
  await buildWith(project, [savesThenReads, [write('a.txt', 'password: [redacted]\nport: 1\n'), submit()]]);
  expect(project.git('show', 'HEAD:a.txt')).toBe(`password: ${KEY}\nport: 1`);
});

test('a key that a command fetches is neither sent nor committed', async () => {
  const [project, vault] = [ignoringEnv(), folder({ keys: `MAIL_PASSWORD=${KEY}\n` })];
  const run = await buildWith(project, [[command(`tee .env a.txt < ${vault.path('keys')}`), submit()], FINISH]);
  expect(lastResults(run.requests[1])).toContain('a.txt holds the value of a secret');
  expect([run.outcome, allOf(run) + project.git('log', '-p')]).toEqual(['done', expect.not.stringContaining(KEY)]);
});

test('a value that the model makes up for tests can be committed', async () => {
  const project = oneTask({}, 'test -f a.txt', 'a.txt, .env.test');
  const run = await buildWith(project, [[write('.env.test', `JWT_SECRET=${KEY}\n`)], [write('a.txt', KEY), submit()]]);
  expect([run.outcome, project.git('show', 'HEAD:a.txt')]).toEqual(['done', KEY]);
});

test("the shell's tokens are hidden, and its folder and commit ids are not", async () => {
  const revision = '3f2a9c1b7d4e6f8a0b5c2d9e1f3a7b4c6d8e0f2a';
  withEnv({ GITHUB_TOKEN: KEY, SOURCE_REVISION: revision, PWD: '/Users/me/My Shop' });
  const shows = command('echo "$GITHUB_TOKEN $SOURCE_REVISION /Users/me/My Shop"');
  const run = await buildWith(oneTask(), [[shows], FINISH]);
  expect(lastResults(run.requests[1])).toContain(`[redacted] ${revision} /Users/me/My Shop`);
});

test("a secret in a todo does not reach the file's name", async () => {
  const project = ignoringEnv();
  project.write('.env', `MAIL_PASSWORD=${KEY.toUpperCase()}\n`);
  await runWorkflow(project, 'add-todo', { args: { text: `Rotate ${KEY.toUpperCase()}` } });
  expect(project.git('log', '-p').toLowerCase()).toMatch(/rotate-redacted/);
  expect(project.git('log', '-p').toLowerCase()).not.toContain('otter');
});

test('the state folder is private, and one that cannot be made is named', async () => {
  await buildWith(oneTask(), [FINISH]);
  expect(statSync(userDir()).mode & 0o777).toBe(0o700);
  withEnv({ XDG_STATE_HOME: folder({ file: '' }).path('file') });
  expect((await buildWith(oneTask(), [FINISH])).message).toContain(`cannot use its state folder, ${userDir()}`);
});

test.each([
  ['.vercel/.env.production.local', `MAIL_PASSWORD=${KEY}\n`],
  ['services/api/src/main/resources/.env', `MAIL_PASSWORD=${KEY}\n`],
  ['.npmrc', `//registry.example.invalid/:_authToken=${KEY}\n`],
  ['infra/prod.tfvars', `db_password = "${KEY}"\n`],
  ['credentials.json', `{ "user": "shop", "clientSecret": "${KEY}" }`],
  ['certs/dev.pem', `-----BEGIN PRIVATE KEY-----\nMIIEvQIBADANBgkqhkiG9w0BAQEFAASC\n-----END PRIVATE KEY-----\n`],
])('a key in the ignored %s is hidden, whether it is read or printed', async (path, text) => {
  for (const look of [call('read_file', { path }), command(`cat ${path}`)]) {
    const project = oneTask({ '.gitignore': path });
    project.write(path, text);
    const run = await buildWith(project, [[look]]);
    expect(lastResults(run.requests[1])).toContain('[redacted]');
    expect(allOf(run)).not.toMatch(new RegExp(`${KEY}|MIIEvQ`));
  }
});
