import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { command, startMessagesServer, submit } from '../support/messages-server';
import { oneTask } from '../support/real';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const project = oneTask({ '.gitignore': 'dev.db\n', 'both.txt': 'old\n', 'mine.txt': 'old\n' });
project.write('dev.db', 'rows');
project.write('notes.txt', 'my notes');

async function typeInto(name, text) {
  await editor.quickOpen(name);
  await editor.page.locator('.tab.active', { hasText: name }).waitFor();
  await editor.page.locator('.editor-instance .view-lines').click();
  await editor.page.keyboard.type(text);
}

async function saved(name, text) {
  await editor.command('File: Save');
  await expect.poll(() => project.read(name)).toContain(text);
}

test('saves in this window are told from what a command writes, and a lost file is put back', async () => {
  const waits = 'until test -f .git/go; do sleep 0.1; done';
  server.play({
    'Add a': [
      [command(`echo new | tee a.txt > both.txt; rm dev.db notes.txt; ${waits}`), submit({ deviations: ['both.txt'] })],
    ],
  });
  await editor.open(project.root);
  await editor.inline(/1\. Core/, 'Build');
  await editor.button('Allow all in this run').click();
  await expect.poll(() => project.has('notes.txt')).toBe(false);
  for (const name of ['both.txt', 'mine.txt']) {
    await typeInto(name, 'typed');
    await saved(name, 'typed');
  }
  // The extension hears of a save after the disk has it.
  await editor.page.locator('.tab.active:not(.dirty)').waitFor();
  await editor.command('Towpath: Show Run');
  project.write('.git/go', '');
  await editor.asked('A command changed files that hold your uncommitted work');
  await editor.look('command-changed-files');
  await editor.button('Put mine back').click();
  await editor.asked('Commit your changes along with the task?');
  await editor.button('Commit both').click();
  await editor.sees('1 task verified');
  await editor.sees('which git ignores, changed while');
  await editor.look('copy-kept');
  expect([project.filesOf('HEAD~1'), project.status()]).toEqual([['a.txt', 'both.txt'], ' M mine.txt\n?? notes.txt']);
});

test('Restore a Copy brings back an ignored file', async () => {
  await editor.command('Towpath: Restore a Copy');
  await editor.page.getByText('Restore which copy?').waitFor();
  await editor.screenshot('restore-a-copy');
  await editor.pick('The version of dev.db');
  await editor.sees('Restored dev.db');
  await editor.look('restored-copy');
  expect(project.read('dev.db')).toBe('rows');
});
