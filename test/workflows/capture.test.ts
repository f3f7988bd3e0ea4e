import { expect, test } from 'vitest';
import { towpath } from '../support/cli';
import { runOnFakes } from '../support/fakes';
import { shop } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, result } from '../support/messages-server';
import { JOBS, planData, planning } from '../support/scripts';

const open = async (project, kind) =>
  (await towpath(project.root, ['status', '--json'])).json[kind].map(({ title }) => title);

test('todos are added, listed and completed with no key, named as the project names them', async () => {
  const project = repository({ ...shop(), '.planning/todos/completed/041-old.md': '# Old' });
  await towpath(project.root, ['add-todo', 'Cache: the "prices"\nThey are slow.']);
  await towpath(project.root, ['add-todo', 'Cache the stock']);
  expect((await towpath(project.root, ['list-todos', '--json'])).json.todos[0]).toEqual({
    path: '.planning/todos/pending/042-cache-the-prices.md',
    title: 'Cache: the "prices"',
  });
  expect(await towpath(project.root, ['complete-todo', 'cache'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('More than one todo'),
  });
  await towpath(project.root, ['complete-todo', '42']);
  expect(project.read('.planning/todos/completed/042-cache-the-prices.md')).toMatch(/status: done[\s\S]*They are slow/);
  expect([await open(project, 'todos'), project.status()]).toEqual([['Cache the stock'], '']);
});

test("completing a todo commits none of the user's edits to it", async () => {
  const project = repository({ ...shop(), '.planning/todos/pending/a.md': '---\nstatus: pending\n---\n# Tidy up\n' });
  project.write('.planning/todos/pending/a.md', '---\nstatus: pending\n---\n# Tidy up\nprivate\n');
  await runOnFakes(project, 'complete-todo', { args: { item: 'tidy' } });
  expect(project.read('.planning/todos/done/a.md')).toContain('private');
  expect(project.git('log', '-p')).not.toContain('private');
});

test('the user is never asked to save a todo that has been copied, and is about to be removed', async () => {
  const [from, to] = ['.planning/todos/pending/a.md', '.planning/todos/done/a.md'];
  const project = repository({ ...shop(), [from]: '# Tidy up\n' });
  const host = { buffers: { isUnsaved: (path) => path === from && project.has(to), savedSince: () => false } };
  const { outcome, questions } = await runOnFakes(project, 'complete-todo', { args: { item: 'tidy' }, host });
  expect([outcome, questions]).toEqual(['done', []]);
});

test.each([
  ['no notes', {}],
  ['dated notes', { '.planning/NOTES.md': '# Notes\r\n\r\n- [2026-02-08 20:45] [promoted] old\r\n' }],
  ['headed notes', { '.planning/NOTES.md': '# Notes\n\n## [promoted] Old\n\nText.\n' }],
  ['a notes folder', { '.planning/notes/old.md': '---\npromoted: true\n---\n' }],
])('a note is added and promoted, in a project with %s', async (_, files) => {
  const project = repository({ ...shop(), ...files });
  for (const text of ['Try a queue\nfor the mail', 'Second']) await runOnFakes(project, 'add-note', { args: { text } });
  await runOnFakes(project, 'promote-note', { args: { item: 'queue' } });
  expect([await open(project, 'notes'), await open(project, 'todos')]).toEqual([['Second'], ['Try a queue']]);
  expect(project.git('show', 'HEAD', '--', '.planning/todos')).toMatch(/for the mail\s*$/);
});

test('a seed needs a trigger, and comes up when its phase is planned', async () => {
  const project = repository(shop());
  expect((await towpath(project.root, ['add-seed', 'Wish lists'])).code).toBe(2);
  await towpath(project.root, ['add-seed', 'Wish lists', '--trigger', 'cart']);
  const { requests } = await runOnFakes(project, 'plan', {
    args: { phase: '2', research: false },
    script: planning(planData('Cart', 'c.js')),
  });
  expect(briefOf(requests[0])).toContain('SEED-001-wish-lists.md');
});

test.each([
  ['seed', '.planning/seeds/SEED-001-gift-cards.md'],
  ['phase', '.planning/ROADMAP.md'],
])('an idea is explored read-only, and kept as a %s', async (place, path) => {
  const project = repository(shop());
  const turn = result({
    reply: 'Who buys them?',
    belongs_in: 'seed',
    title: 'Gift cards',
    text: 'Sell cards.',
    trigger: 'payments',
  });
  const answers = [
    ['answer', { answer: 'Firms' }],
    ['save', { place }],
  ];
  const { requests } = await runOnFakes(project, 'explore', {
    args: { text: 'Gift cards?' },
    script: { [JOBS.explore]: [turn, turn] },
    answers,
  });
  expect(requests[0].tools.map(({ name }) => name)).not.toContain('write_file');
  expect(briefOf(requests[1])).toContain('Owner: Firms');
  expect(project.read(path)).toContain('Sell cards.');
});

test('with a config that cannot be read, nothing is written or committed', async () => {
  const project = repository({ '.planning/config.json': '{"commit_docs": false,}' });
  expect((await runOnFakes(project, 'add-todo', { args: { text: 'Private' } })).message).toContain(
    'Mend .planning/config.json',
  );
  expect([project.status(), project.subjects()]).toEqual(['', []]);
});
