import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { builtShop } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, startMessagesServer, submit, write } from '../support/messages-server';
import { ADD_CHECK, BROKEN_ADD, diagnosing, GOOD_ADD, JOBS, quickPlan } from '../support/scripts';

const { afterAll, beforeAll, expect, test } = vitest;
const server = await startMessagesServer({});
const project = repository({
  ...builtShop(),
  'add.js': BROKEN_ADD,
  'notes.txt': 'The page needs a footer\n',
  'bad.json': '{ "a": }\n',
  // With its own refresh off, Source Control learns of a commit only from Towpath.
  '.vscode/settings.json': '{ "git.autorefresh": false }',
});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());
beforeAll(async () => {
  await editor.open(project.root);
  await editor.item('1. Core').waitFor();
});

async function openFile(name) {
  await editor.quickOpen(name);
  await editor.page.locator(`.monaco-editor[data-uri$="${name}"] .view-line`).first().click();
}

test("a todo is added, and Source Control is refreshed after Towpath's commit", async () => {
  const branch = editor.page.locator('.statusbar-item[id^="status.scm"]', { hasText: 'main' }).first();
  await branch.waitFor();
  project.git('switch', '--quiet', '--create', 'main-street');
  await editor.command('Towpath: Add Todo');
  await editor.page.getByText('What needs doing?').waitFor();
  expect(await branch.innerText()).not.toContain('main-street');
  await editor.type('Paint the gate');
  await expect.poll(() => branch.innerText()).toContain('main-street');
  expect(project.subjects()).toEqual([expect.stringContaining('Paint the gate')]);
});

test('a selection becomes a quick task', async () => {
  server.play({
    [JOBS.task]: [
      [write('footer.txt', 'x'), submit({ subject: 'Add a footer', checks: [{ command: 'test -f footer.txt' }] })],
    ],
  });
  await openFile('notes.txt');
  await editor.page.keyboard.press('Control+a');
  await editor.command('Towpath: Quick Task');
  await editor.sees('The page needs a footer');
  await editor.look('quick-form');
  await editor.button('Start').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('Quick task 001: 1 task verified.');
  await editor.item('Quick tasks').waitFor();
  await editor.screenshot('quick-done');
  expect(briefOf(server.requests[0])).toContain('notes.txt:1');
  expect(project.subjects()[1]).toBe('feat(quick-001): Add a footer');
});

test('a failed check is debugged, which finishes its task', async () => {
  const plan = quickPlan('Sum', 'sum.txt');
  Object.assign(plan[0].input.plan.tasks[0], { checks: [ADD_CHECK], files: ['add.js'] });
  server.play({
    [JOBS.quick]: [plan],
    [JOBS.task]: [
      [submit({ too_large: 'It needs a design.' })],
      [submit()],
      [submit()],
      [submit()],
      [write('add.js', GOOD_ADD), submit()],
    ],
    [JOBS.debug]: diagnosing(),
  });
  // The button in the title bar ignores the row that has the focus.
  await editor.item(/01-01/).click();
  await editor.page.locator('.sidebar').getByRole('button', { name: 'Quick Task…' }).first().click();
  await editor.field('The change').fill('Show the sum');
  await editor.button('Start').click();
  await editor.button('Allow all in this run').click();
  await editor.button('Not now').click();
  await editor.button('Debug the failed check').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('Resolved.');
  expect([project.read('add.js'), project.subjects()]).toEqual([
    GOOD_ADD,
    expect.arrayContaining(['feat(quick-002): Sum']),
  ]);
  expect(project.read('.planning/debug/knowledge-base.md')).toContain('add subtracts');
});

test('a diagnostic starts an investigation', async () => {
  server.play({ [JOBS.debug]: [{ hang: true }] });
  await openFile('bad.json');
  await editor.page.locator('.squiggly-error').waitFor();
  await editor.page.keyboard.press('F8');
  await editor.page.locator('.lightBulbWidget, .glyph-margin-widgets .codicon-gutter-lightbulb').first().click();
  await editor.page.locator('.action-widget').getByText('Debug with Towpath').waitFor();
  await editor.page.keyboard.press('Enter');
  await expect.poll(() => briefOf(server.requests.at(-1))).toMatch(/actual: Value expected\nerrors: From bad.json:1/);
  await editor.link('Stop').click();
  await editor.button('Continue').waitFor();
});

test('the todo is completed from the tree, and the doctor previews its fixes', async () => {
  await editor.expand('Todos');
  await editor.inline('Paint the gate', 'Complete Todo');
  await editor.item('Todos, 0 open').waitFor();
  await editor.command('Towpath: Doctor');
  await editor.button('Fix them').waitFor();
  await editor.look('doctor');
  await editor.button('Fix them').click();
  await expect.poll(() => project.read('.planning/ROADMAP.md')).toContain('- [x] **Phase 1');
});
