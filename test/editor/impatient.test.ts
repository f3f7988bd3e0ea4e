import * as vitest from 'vitest';
import { reaching, towpath } from '../support/cli';
import { ownEditor } from '../support/editor';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { meeting } from '../support/meeting';
import {
  briefOf,
  call,
  command,
  lastResults,
  result,
  startMessagesServer,
  submit,
  write,
} from '../support/messages-server';
import { JOBS, writesTheFile } from '../support/scripts';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = ownEditor(vitest, async () => ({
  env: reaching(server),
  machineSettings: { 'towpath.holdCommits': true },
}));
afterAll(() => server.close());

test('an approval takes no caret, a double click answers one question, and Enter twice sends one message', async () => {
  const project = repository({ ...shop(plan('01', [task('Add a', 'a.txt')])), 'keep.txt': 'kept\n' });
  const asking = meeting(2);
  server.play({
    [JOBS.task]: [() => asking().then(() => [command('touch a.txt'), command('rm keep.txt')]), { hang: true }],
  });
  await editor.open(project.root);
  await editor.inline('1. Core', 'Build');
  await editor.button('Allow once').click();
  await expect.poll(() => server.requests.length).toBe(1);
  await editor.messageBox().click();
  await asking();
  const question = editor.view.locator('form.question');
  await question.getByText('touch a.txt').waitFor();
  await editor.page.keyboard.type('Keep it short', { delay: 30 });
  await editor.page.keyboard.press('Control+Enter');
  await editor.page.keyboard.press('Enter');
  await editor.view.locator('.sent-message').waitFor();
  expect(project.has('a.txt')).toBe(false);

  await question.locator('vscode-button', { hasText: 'Allow once' }).dblclick({ delay: 120 });
  await question.getByText('rm keep.txt').waitFor();
  await editor.button('Deny').click();
  await expect.poll(() => server.requests.length).toBeGreaterThan(1);
  await editor.command('Towpath: Stop');
  expect([project.has('keep.txt'), lastResults(server.requests[1]).match(/Keep it short/g)]).toEqual([
    true,
    ['Keep it short'],
  ]);
});

const api = repository({
  ...shop(plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')])),
  'notes.txt': 'my notes\n',
});
const web = repository({ 'page.js': 'export const title = "Shop";\n' });
const tabs = () => editor.page.locator('.tabs-container .tab .label-name').allInnerTexts();

test("the builder's edits are followed beside the user's tab, and held work is changed from the message box, edited and discarded", async () => {
  const second = call('edit_file', { path: 'a.txt', old: 'first', new: 'second' });
  server.play({
    '<name>Add a': [
      [write('a.txt', 'first\n'), submit()],
      [second, submit()],
    ],
    '<name>Add b': [writesTheFile],
  });
  await editor.openWorkspace('both', [api, web]);
  await editor.quickOpen('notes.txt');
  await editor.command('Follow the Builder');
  await editor.inline('1. Core', 'Build');
  await editor.button('Allow all in this run').click();
  await editor.asked('Commit this? Add a');
  await expect.poll(tabs).toEqual(expect.arrayContaining(['notes', "a.txt (the builder's edit)"]));
  await editor.screenshot('follow-the-builder');
  await editor.command('Follow the Builder');
  await editor.say('Say second');
  await editor.tab.getByText('+second').waitFor();
  await editor.look('held-commit');
  await editor.button('Commit').click();
  await editor.asked('Commit this? Add b');
  await editor.link('Edit b.txt').click();
  await editor.page.locator('.monaco-diff-editor').getByText('content of b.txt').first().waitFor();
  await editor.command('Towpath: Show Run');
  await editor.button('Discard').click();
  await editor.sees('was discarded');
  expect([api.git('show', 'HEAD:a.txt').trim(), api.has('b.txt')]).toEqual(['second', false]);
});

test('the run tab shows the diff of the chosen task, a cancelled Undo leaves it, and a request goes to the open file', async () => {
  await editor.command('View: Close All Editors');
  await editor.link('Open in a tab').click();
  await editor.tab.getByRole('button', { name: 'Add a' }).click();
  await editor.tab.locator('.patch').getByText('+second').waitFor();
  await editor.tab.getByRole('textbox', { name: 'Message', exact: true }).fill('Half a thought');
  await expect.poll(() => editor.messageBox().inputValue()).toBe('Half a thought');
  await editor.everyLook('run-tab', [editor.tab]);
  await editor.link('Undo').click();
  await editor.button('Cancel').click();
  await editor.view.getByText('was discarded').waitFor();

  server.play({ [JOBS.ask]: [result({ answer: 'It is the title.' })] });
  await editor.quickOpen('page.js');
  await editor.view.locator('.chip', { hasText: web.root.split('/').at(-1) }).waitFor();
  await editor.messageBox().fill('What is in @pa');
  await editor.view.getByRole('option', { name: 'page.js' }).click();
  await editor.messageBox().press('Enter');
  await editor.sees('It is the title.');
  expect(briefOf(server.requests.at(-1))).toContain('export const title');
});

test('a build in a terminal is shown, steered and stopped from the window', async () => {
  const steered = meeting(2);
  server.play({
    '<name>Add b': [
      () => steered().then(() => [call('read_file', { path: 'a.txt' })]),
      { say: 'In blue, then.', hang: true },
    ],
  });
  const building = towpath(api.root, ['build', '1', '--yes'], reaching(server));
  await editor.sees('This run is in another window or a terminal');
  await editor.item(/1\. Core, Running/).waitFor();
  await editor.say('Make it blue');
  await editor.sees('Queued');
  await steered();
  await editor.sees('Make it blue');
  await expect.poll(() => lastResults(server.requests.at(-1))).toContain('Make it blue');
  await editor.look('another-window');
  await editor.link('Stop').click();
  await editor.button('Continue').waitFor();
  expect((await building).stderr).toContain('Stopped');
});
