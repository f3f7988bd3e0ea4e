import { expect, test } from 'vitest';
import { reaching, towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { API_KEY, call, command, startMessagesServer, submit } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';

const project = (notes = 'first') =>
  repository({
    ...shop(plan('01', [task('Add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt')])),
    'notes.txt': `${notes} ${API_KEY}`,
  });

test('a parallel build is recorded without secrets, replayed with no model, and fails loudly where it differs', async () => {
  const looking = {
    say: `The key is ${API_KEY}.`,
    calls: [call('read_file', { path: 'notes.txt' }), command('pwd; git rev-parse HEAD')],
  };
  const server = await startMessagesServer({
    'Add a</name>': [looking, [submit()], [submit()], writesTheFile],
    'Add b</name>': [writesTheFile],
  });
  const store = folder();
  const [recorded, replayed] = [project(), project()];
  expect(
    (await towpath(recorded.root, ['build', '--yes', '--record', store.path('run.json')], reaching(server))).code,
  ).toBe(0);
  server.close();
  expect(store.read('run.json')).not.toContain(API_KEY);

  const replay = (target, ...flags) =>
    towpath(target.root, ['build', '--yes', '--replay', store.path('run.json'), ...flags], {
      ANTHROPIC_API_KEY: API_KEY,
    });
  const same = await replay(replayed);
  expect([same.code, replayed.read('a.txt'), replayed.read('b.txt')], same.stderr).toEqual([
    0,
    recorded.read('a.txt'),
    recorded.read('b.txt'),
  ]);
  expect(await replay(project('second'))).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/diverges at turn 2[\s\S]*-first[\s\S]*\+second/),
  });
  expect((await replay(project(), '--plan', '01-02')).stderr).toContain('ended with 5 recorded replies left');
});

test('a file that is not a recording is never replaced', async () => {
  const target = project();
  const { stderr } = await towpath(target.root, ['build', '--record', 'notes.txt']);
  expect([stderr, target.status()]).toEqual([expect.stringContaining('notes.txt is damaged'), '']);
});
