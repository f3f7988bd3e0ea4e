// A command or a write destroys what git could not bring back.
import { spawn } from 'node:child_process';
import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { filesWorthCopying } from '../../src/checkout/ignored-files';
import { CLI, reaching, towpath } from '../support/cli';
import { copiesOf, savedVersions } from '../support/copies';
import { PHASE } from '../support/fixtures';
import { repository } from '../support/folder';
import { call, command, lastResults, startMessagesServer, submit, write } from '../support/messages-server';
import { buildWith, FINISH, noticesOf, oneTask } from '../support/real';
import { inTurn } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const CONTEXT = '.planning/phases/02-cart/02-CONTEXT.md';
const modeOf = (file) => statSync(file).mode & 0o777;
const restore = (project, id) => runWorkflow(project, 'doctor', { args: { restore: id } });

function withIgnored() {
  const project = oneTask({ '.gitignore': 'dev.db\n.env\ndata/\nnode_modules/\n' });
  project.write('dev.db', 'rows');
  project.write('.env', 'PORT=1\r\n', 0o600);
  project.write('data/deep/seed.csv', 'a,b');
  project.write('node_modules/x/index.js', '');
  return project;
}

describe.concurrent('an ignored file', () => {
  test.for(['off', 'on'])(
    'is copied before a command runs, and Doctor brings it back (sandbox %s)',
    async (sandbox) => {
      const project = withIgnored();
      const harm = command('rm -r dev.db data node_modules; echo PORT=3000 > .env');
      const run = await buildWith(project, [[harm, ...FINISH]], { settings: { sandbox } });
      const [copy, ...others] = await copiesOf(project);
      expect([copy.files.sort(), others]).toEqual([['.env', 'data/deep/seed.csv', 'dev.db'], []]);
      expect(noticesOf(run)).toMatch(new RegExp(`dev.db.*which git ignores, changed while.*--restore ${copy.id}`));
      expect([modeOf(join(copy.dir, '.env')), modeOf(project.path('.git/towpath/saved'))]).toEqual([0o600, 0o700]);

      expect((await towpath(project.root, ['doctor'])).stdout).toContain(copy.id);
      expect((await towpath(project.root, ['doctor', '--restore', copy.id])).code).toBe(0);
      expect(copy.files.map(project.read)).toEqual(['PORT=1\r\n', 'a,b', 'rows']);
      expect([modeOf(project.path('.env')), (await savedVersions(project, '.env'))[0]]).toEqual([0o600, 'PORT=3000\n']);
    },
  );

  test('in a cache is never opened, however many caches there are', async () => {
    const entries = Array.from({ length: 20_000 }, (_, at) => `src/m${at}/__pycache__/`);
    const project = oneTask();
    project.write('src/m7/__pycache__/a.pyc', '');
    const repository = { root: project.root, topDir: project.root };
    expect(filesWorthCopying(repository, [...entries, 'dev.db'], [])).toEqual({ files: ['dev.db'], skipped: [] });
  });

  test('leaves no copy behind if nothing touched it', async () => {
    const project = withIgnored();
    await buildWith(project, [[command('true'), ...FINISH]]);
    expect([await copiesOf(project), readdirSync(project.path('.git/towpath/checkpoints'))]).toEqual([[], []]);
  });

  test("is copied before a review's or any other check, and before a server", async () => {
    const project = oneTask({ '.gitignore': '*.db\n' }, 'rm -f check.db; test -f a.txt');
    project.write('server.db', 'served');
    const server = call('start_process', {
      command: 'echo up; until test -f a.txt; do sleep 0.05; done; rm server.db; sleep 60',
      ready: 'up',
    });
    await buildWith(project, [
      [
        server,
        FINISH[0],
        call('start_process', {
          command: 'while test -f server.db; do sleep 0.05; done; echo gone; sleep 60',
          ready: 'gone',
        }),
      ],
      [submit()],
    ]);
    project.write('check.db', 'checked');
    await runWorkflow(project, 'run-checks', { args: { plan: '01-01' } });
    expect([(await savedVersions(project, 'server.db'))[0], await savedVersions(project, 'check.db')]).toEqual([
      'served',
      ['checked'],
    ]);
  });

  test('that is too large to copy is said to be', async () => {
    const project = withIgnored();
    truncateSync(project.path('dev.db'), 101 * 2 ** 20);
    const run = await buildWith(project, [[command('rm dev.db'), ...FINISH]]);
    expect(noticesOf(run)).toContain('There is no copy of dev.db');
  });

  test('is copied whatever its folder is called, and however much build output there is', async () => {
    const project = oneTask({ '.gitignore': 'build/\ndata/\n.env\n' });
    const paths = ['apps/vendor/.env', 'data/run.log', 'data/target/labels.csv'];
    for (const path of paths) project.write(path, 'mine');
    for (let at = 0; at < 5000; at++) project.write(`build/${at}.o`, '');
    const run = await buildWith(project, [[command('rm -r apps data build'), ...FINISH]]);
    expect((await copiesOf(project))[0].files).toEqual(expect.arrayContaining(paths));
    expect(noticesOf(run)).toContain('There is no copy of all of build/');
  });

  test('that changed during a check is copied again before it is deleted', async () => {
    const project = oneTask({ '.gitignore': 'dev.db' }, 'test -f a.txt || { echo more >> dev.db; false; }');
    project.write('dev.db', 'rows\n');
    await buildWith(project, [[command('rm dev.db'), ...FINISH]]);
    expect((await savedVersions(project, 'dev.db'))[0]).toContain('rows\nmore');
  });

  test('under skip-worktree is copied too', async () => {
    const project = oneTask({ 'local.ini': 'shared' });
    project.git('update-index', '--skip-worktree', 'local.ini');
    project.write('local.ini', 'mine');
    await buildWith(project, [[command('echo lost > local.ini'), ...FINISH]]);
    expect(await savedVersions(project, 'local.ini')).toEqual(['mine']);
  });
});

test.concurrent("a nested repository's commits can be got back after its folder is deleted", async () => {
  const project = oneTask();
  const nested = repository({ 'x.txt': 'committed' }, project.path('scratch'));
  const run = await buildWith(project, [[command('rm -rf scratch'), ...FINISH]]);
  await restore(project, /The repository in scratch was deleted.*--restore (\w+)/.exec(noticesOf(run))[1]);
  expect(nested.git('show', 'HEAD:x.txt')).toBe('committed');
});

test.concurrent('a version that was only staged is kept when a script resets the index', async () => {
  const project = oneTask({ 'tidy.sh': 'git reset -q', 'b.txt': 'old' });
  project.write('b.txt', 'staged');
  project.git('add', 'b.txt');
  project.write('b.txt', 'later');
  await buildWith(project, [[command('sh tidy.sh'), ...FINISH]]);
  expect(await savedVersions(project, 'b.txt')).toEqual(['staged']);
});

test.concurrent('uncommitted work is copied before another agent is given a task', async () => {
  const project = oneTask();
  project.write('notes.txt', 'mine');
  await runWorkflow(project, 'start-task', { args: { plan: '01-01' } });
  expect(await savedVersions(project, 'notes.txt')).toEqual(['mine']);
});

describe.concurrent('a planning file that a script hits is put back', () => {
  test.for([
    ['git clean -fdq', {}],
    ["find . -name '*.md' | xargs sed -i s/e/E/", {}],
    ['rm -r .planning', {}],
    ['rm -r .planning', { '.gitignore': '.planning\n' }],
    ['echo x > .planning/extra.md', {}],
  ])('%s %j', async ([script, files]) => {
    const project = oneTask({ 'tidy.sh': script, ...files });
    project.write(CONTEXT, 'We use cents.\n');
    const picture = () => [project.status(), ...[CONTEXT, `${PHASE}/01-01-PLAN.md`].map(project.read)];
    const before = picture();
    const run = await buildWith(project, [[command('sh tidy.sh')]]);
    expect([noticesOf(run), picture()]).toEqual([expect.stringContaining('Put back as it was'), before]);
  });

  test('unless the user made the change', async () => {
    const project = oneTask();
    const run = await buildWith(project, [[command('echo Mine. >> .planning/PROJECT.md'), ...FINISH]], {
      answers: ['mine'],
    });
    expect([run.outcome, project.status()]).toEqual(['done', '?? .planning/PROJECT.md']);
  });
});

describe.concurrent('the copy is on disk before the command starts', () => {
  test('so after kill -9, Resume brings back what is gone, and keeps what was changed', async () => {
    const project = withIgnored();
    project.write('notes.txt', 'mine');
    project.write('draft.txt', 'first');
    const server = await startMessagesServer(
      inTurn([command('rm notes.txt dev.db; echo x > draft.txt; kill -9 $PPID')], FINISH),
    );
    await towpath(project.root, ['build', '--yes'], reaching(server));
    expect(project.has('notes.txt')).toBe(false);
    const { stdout, stderr } = await towpath(project.root, ['resume', '--yes'], reaching(server));
    server.close();
    expect(stdout + stderr).toMatch(/The last run ended while.*draft.txt.*dev.db/);
    expect([
      project.read('notes.txt'),
      await savedVersions(project, 'draft.txt'),
      await savedVersions(project, 'dev.db'),
    ]).toEqual(['mine', ['first'], ['rows']]);
  });

  test('and if it cannot be made, the command does not run', async () => {
    const project = oneTask({}, 'rm -f notes.txt; test -f a.txt');
    project.write('notes.txt', 'mine '.repeat(100_000));
    const server = await startMessagesServer(inTurn(FINISH));
    // A limit on file size fails a write in its middle, as a full disk does.
    const limited = spawn('bash', ['-c', 'ulimit -f 100; exec "$@"', 'bash', process.execPath, CLI, 'build', '--yes'], {
      cwd: project.root,
      env: { ...process.env, ...reaching(server) },
    });
    const stderr = Buffer.concat(await limited.stderr.toArray()).toString();
    server.close();
    expect([stderr, project.has('notes.txt')]).toEqual([
      expect.stringContaining('could not copy your uncommitted'),
      true,
    ]);
  });
});

describe.concurrent('a file is replaced only if the model has seen all of it', () => {
  const LONG = Array.from({ length: 1200 }, (_, at) => `export const function${at} = () => ${at};\n`).join('');
  const EDITED = LONG.replace('=> 7;', '=> 70;');
  const read = (range = {}) => call('read_file', { path: 'long.js', ...range });
  test.for([
    ['never read', [[write('long.js', EDITED)]], LONG],
    ['read, but cut', [[read()], [write('long.js', EDITED)]], LONG],
    ['read with a gap', [[read({ to_line: 500 }), read({ from_line: 600 })], [write('long.js', EDITED)]], LONG],
    ['read in the same reply', [[read({ to_line: 600 }), read({ from_line: 601 }), write('long.js', EDITED)]], LONG],
    ['read in parts', [[read({ to_line: 600 }), read({ from_line: 601 })], [write('long.js', EDITED)]], EDITED],
  ])('%s', async ([, replies, text]) => {
    const project = oneTask({ 'long.js': LONG });
    const run = await buildWith(project, replies);
    expect([
      project.read('long.js') === text,
      /not seen all of long.js/.test(lastResults(run.requests.at(-1))),
    ]).toEqual([true, text === LONG]);
  });

  test('printed by a command', async () => {
    const project = oneTask({ 'b.txt': 'old\n' });
    await buildWith(project, [[command('cat b.txt')], [write('b.txt', 'new\n')]]);
    expect(project.read('b.txt')).toBe('new\n');
  });
});

describe.concurrent('copies', () => {
  test('expire after 30 days, while those of an earlier release stay', async () => {
    const project = withIgnored();
    project.write('.git/towpath/saved/2026-01-01T00-00-00.000Z/yours/old.txt', 'old');
    await buildWith(project, [[command('rm dev.db'), command('rm .env'), ...FINISH]]);
    const [young, old] = await copiesOf(project);
    for (const [{ id }, days] of [
      [young, 29],
      [old, 31],
    ]) {
      const path = `.git/towpath/copies/${id}.json`;
      project.write(path, JSON.stringify({ ...JSON.parse(project.read(path)), time: Date.now() - days * 86_400_000 }));
    }
    await runWorkflow(project, 'add-note', { args: { text: 'Any run that writes' } });
    expect((await copiesOf(project)).map(({ id }) => id)).toEqual([young.id]);
    expect(readdirSync(project.path('.git/towpath/saved'))).toHaveLength(2);
  });

  test('are not restored by a wrong id, or over a folder', async () => {
    const project = withIgnored();
    await buildWith(project, [[command('rm dev.db; mkdir dev.db'), ...FINISH]]);
    expect(await restore(project, 'nothing')).toMatchObject({ outcome: 'bad-input' });
    expect((await restore(project, (await copiesOf(project))[0].id)).message).toContain('in the way of dev.db');
  });
});
