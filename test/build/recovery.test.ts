import { spawn, spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { CLI, reaching, towpath } from '../support/cli';
import { PHASE, plan, ROADMAP, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { startMessagesServer } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';

const POINTS = Number(process.env.TOWPATH_KILL_POINTS ?? 10);
const server = await startMessagesServer(writesTheFile);
afterAll(() => server.close());

function start() {
  const two = (number, name) =>
    plan(
      number,
      [1, 2].map((part) => task(`Add ${name}${part}`, `src/${name}${part}.txt`)),
    );
  const last = plan('04', [task('Add d', 'src/d.txt')], { wave: 2, depends_on: '[01, 02, 03]' });
  const project = repository({
    ...shop(two('01', 'a'), two('02', 'b'), two('03', 'c'), last),
    'staged.txt': 'old',
    'unstaged.txt': 'old',
  });
  project.write('staged.txt', 'staged');
  project.git('add', 'staged.txt');
  for (const name of ['unstaged.txt', 'untracked.txt']) project.write(name, 'mine');
  return project;
}

/** Summaries name commits, which differ from run to run, so of them only the names count. */
const outcomeOf = (project) => ({
  tree: project.git('ls-tree', '-r', 'HEAD').replace(/\w{40}(?=\t.*(?:SUMMARY|STATE)\.md)/g, ''),
  commits: project
    .subjects()
    .filter((subject) => !subject.startsWith('Merge'))
    .sort(),
  users: [project.status(), project.git('diff'), project.git('diff', '--cached'), project.read('untracked.txt')],
  branches: project.git('branch'),
  worktrees: project.git('worktree', 'list').split('\n').length,
});

/** Git's own trace counts the steps of a build, so a point is the same on a slow machine as on a fast one. */
function buildTraced(project) {
  const trace = folder({ config: '', log: '' });
  trace.write(
    'config',
    `[include]\npath = ${process.env.GIT_CONFIG_GLOBAL}\n[trace2]\nnormalTarget = ${trace.path('log')}\n`,
  );
  const env = { ...process.env, ...reaching(server), GIT_CONFIG_GLOBAL: trace.path('config') };
  const child = spawn(process.execPath, [CLI, 'build', '1', '--yes'], {
    cwd: project.root,
    env,
    detached: true,
    stdio: 'ignore',
  });
  return {
    child,
    ended: new Promise((resolve) => child.once('exit', resolve)),
    steps: () => trace.read('log').split('\n').length,
  };
}

describe('kill -9 of a parallel build, with the git commands that it is running', () => {
  const whole = {};
  beforeAll(async () => {
    const project = start();
    const { ended, steps } = buildTraced(project);
    expect(await ended).toBe(0);
    Object.assign(whole, { outcome: outcomeOf(project), steps: steps() });
    expect(whole.outcome.commits).toHaveLength(7 + 4);
  });

  const offsets = fc.sample(fc.integer({ min: 0, max: 999 }), { seed: 5, numRuns: POINTS, unbiased: true });
  test.concurrent.for(offsets.map((offset, index) => (index + offset / 1000) / POINTS))(
    'at %f of the way loses and repeats nothing',
    { timeout: 300_000 },
    async (share) => {
      const project = start();
      const { child, ended, steps } = buildTraced(project);
      while (steps() < share * whole.steps && child.exitCode === null) await sleep(2);
      if (child.exitCode === null) process.kill(-child.pid, 'SIGKILL');
      await ended;
      // Before the run has noted itself, or once it is over, there is nothing to resume but the build.
      const isNoted = project.has('.git/towpath/journal.json') && project.has('.git/towpath/lock');
      const { code, stderr } = await towpath(
        project.root,
        isNoted && share < 0.97 ? ['resume', '--yes'] : ['build', '1', '--yes'],
        reaching(server),
      );
      expect(code, stderr).toBe(0);
      expect(outcomeOf(project)).toEqual(whole.outcome);
    },
  );
});

test('with the journal gone, trailers still tell which tasks are done', async () => {
  const project = repository(shop(plan('01', [task('Add a', 'a.txt')])));
  await towpath(project.root, ['build', '--yes'], reaching(server));
  project.git('reset', '--hard', 'HEAD~1');
  const clone = folder();
  clone.git('clone', project.root, '.');
  expect((await towpath(clone.root, ['build', '--yes'], reaching({ url: 'http://127.0.0.1:9' }))).code).toBe(0);
  expect(clone.subjects()).toEqual(['feat(01-01): Add a', 'docs(01-01): complete plan']);
});

test('a full disk leaves no half-written file, and the next run finishes the record', async () => {
  const roadmap = ROADMAP + 'A long roadmap.\n'.repeat(10_000);
  const project = repository({ ...shop(plan('01', [task('Add a', 'a.txt')])), '.planning/ROADMAP.md': roadmap });
  // A limit on file size fails a write in its middle, as a full disk does.
  const limited = spawn('bash', ['-c', 'ulimit -f 100; exec "$@"', 'bash', process.execPath, CLI, 'build', '--yes'], {
    cwd: project.root,
    env: { ...process.env, ...reaching(server) },
  });
  expect(Buffer.concat(await limited.stderr.toArray()).toString()).toContain('ROADMAP.md could not be written');
  expect([project.read('.planning/ROADMAP.md'), project.status()]).toEqual([roadmap, `?? ${PHASE}/01-01-SUMMARY.md`]);
  await towpath(project.root, ['resume', '--yes'], reaching(server));
  expect([project.subjects(), project.status()]).toEqual([['feat(01-01): Add a', 'docs(01-01): complete plan'], '']);
});

test('a read-only folder gets a clear error, and is as it was', () => {
  const [project, home] = [folder(shop()), folder()];
  // Permissions do not bind root, so the command then runs as nobody, from a copy that nobody can read.
  cpSync(dirname(CLI), home.path('dist'), { recursive: true });
  cpSync(process.execPath, home.path('node'));
  for (const [dir, mode] of [
    [process.env.TEST_SCRATCH, 0o755],
    [home.root, 0o777],
    [project.root, 0o755],
    [project.path('.planning'), 0o555],
  ])
    chmodSync(dir, mode);
  const options = {
    cwd: project.root,
    env: { ...process.env, HOME: home.root, XDG_STATE_HOME: home.root },
    encoding: 'utf8',
    ...(process.getuid() === 0 && { uid: 65534 }),
  };
  const { status, stderr } = spawnSync(home.path('node'), [home.path('dist/cli.js'), 'add-phase', 'More'], options);
  chmodSync(project.path('.planning'), 0o755);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/ROADMAP.md could not be written.*permission denied/)]);
  expect([readdirSync(project.path('.planning')), project.read('.planning/ROADMAP.md')]).toEqual([
    ['ROADMAP.md', 'STATE.md'],
    shop()['.planning/ROADMAP.md'],
  ]);
});
