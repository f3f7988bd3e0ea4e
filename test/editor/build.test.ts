import * as vitest from 'vitest';
import { ownEditor } from '../support/editor';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { API_KEY, command, startMessagesServer, submit, write } from '../support/messages-server';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = ownEditor(vitest, async () => ({ env: { ANTHROPIC_BASE_URL: server.url } }));
afterAll(() => server.close());

const checkpoint =
  '<task type="checkpoint:human-verify"><what-built>The shop front</what-built><how-to-verify>Open it and look</how-to-verify></task>';
const project = repository({
  ...shop(
    plan('01', [task('Add the catalogue', 'catalogue.txt'), task('Add prices', 'prices.txt')]),
    plan('02', [task('Add the front', 'front.txt'), checkpoint], { wave: 2, depends_on: '[01-01]' }),
  ),
  // A repository must not be able to send the key elsewhere.
  '.vscode/settings.json': '{ "towpath.baseUrl": "http://127.0.0.1:9" }',
});
const terminalText = () => editor.page.locator('.xterm-rows').innerText();

test('a missing key gets one message with its remedy', async () => {
  await editor.open(project.root);
  await editor.inline(/1\. Core/, 'Build');
  await editor.sees('This needs an Anthropic API key');
  await editor.look('no-key');
  await editor.button('Set API Key').click();
  await editor.type(API_KEY);
  await editor.page.getByText('API key saved').waitFor();
  expect(server.requests).toEqual([]);
});

test('a model that claims success without the work gets no commit', async () => {
  server.play(() => ({ say: 'All done. <img src=x onerror="document.body.remove()">', calls: [submit()] }));
  await editor.button('Try again').click();
  await editor.button('Allow once').click();
  await editor.sees('failed 3 times');
  await editor.sees('<img src=x');
  await editor.look('last-attempt');
  await editor.button('Not now').click();
  await editor.sees('nothing of it was committed');
  for (const row of ['1. Core, Failed · 0/2', /01-01 .*, failed/]) await editor.item(row).waitFor();
  await editor.statusBar().getByText('Phase 1: Failed').waitFor();
  await editor.look('failed-task');
  expect(project.subjects()).toEqual([]);
});

test('Stop ends a run', async () => {
  server.play(() => ({ say: 'Thinking it over.', hang: true }));
  await editor.button(/^\s*Try again\s*$/).click();
  await editor.button('Allow once').click();
  await editor.sees('Thinking it over.');
  await editor.link('Stop').click();
  await editor.sees('Stopped.');
  expect(project.status()).toBe('');
});

test('a two-plan phase is built through the UI', async () => {
  server.play({
    '<name>Add the catalogue': [
      {
        say: 'I need the name of the first item.',
        calls: [
          command('echo Which item?; read item; echo "$item" > catalogue.txt'),
          command('echo "Serving"; sleep 500'),
        ],
      },
      [submit()],
    ],
    '<name>Add prices': [[write('prices.txt', '12\n'), submit()]],
    '<name>Add the front': [[write('front.txt', 'Welcome\n'), submit()]],
  });
  await editor.statusBar().click();
  await editor.pick('Build phase 1');
  await editor.button('Allow all in this run').waitFor();
  expect(await editor.statusBar().innerText()).toContain('Waiting for you');
  await editor.screenshot('approval');
  await editor.button('Allow all in this run').click();

  await editor.sees('echo Which item?');
  expect(await editor.page.locator('.xterm-screen:visible').count()).toBe(0);
  await editor.link('Show the terminal').click();
  await expect.poll(terminalText).toMatch(/^Which.item\?/m);
  expect(await editor.statusBar().innerText()).toMatch(/Add the catalogue.*\$0\.01/);
  await editor.page.locator('.xterm-screen').click();
  await editor.page.keyboard.type('rope\n');
  await expect.poll(terminalText).toMatch(/^Serving/m);
  await editor.page.keyboard.press('Control+C');

  await editor.field().fill('Half a thought');
  await editor.look('checkpoint');
  await editor.command('View: Show Explorer');
  expect(project.has(`${PHASE}/01-02-SUMMARY.md`)).toBe(false);
  await editor.statusBar().click();
  expect(await editor.field().inputValue()).toBe('Half a thought');
  await editor.button('It works').click();

  await editor.sees('Built phase 1: 3 tasks verified.');
  expect(project.subjects()).toEqual([
    'feat(01-01): Add the catalogue',
    'feat(01-01): Add prices',
    'docs(01-01): complete plan',
    'feat(01-02): Add the front',
    'docs(01-02): complete plan',
  ]);
  expect([project.read('catalogue.txt'), project.status(), server.refusals]).toEqual(['rope\n', '', []]);
  await editor
    .item(/1\. Core/)
    .getByText('Built')
    .waitFor();
  await editor.screenshot('built');
});

test('a changed file opens in the diff editor', async () => {
  await editor.link('front.txt').click();
  await expect.poll(() => editor.page.locator('.monaco-diff-editor').innerText()).toContain('Welcome');
  await editor.screenshot('diff');
});
