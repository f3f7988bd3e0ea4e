// A day in a repository that has no .planning.
import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { folder, repository } from '../support/folder';
import { meeting } from '../support/meeting';
import { briefOf, read, result, startMessagesServer, submit, write } from '../support/messages-server';
import { JOBS } from '../support/scripts';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const project = repository({ 'src/cart.js': 'exports.total = () => 0;\n', 'src/bad.json': '{ "a": }\n' });
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

async function openFile(name) {
  await editor.quickOpen(name);
  await editor.page.locator(`.monaco-editor[data-uri$="${name}"] .view-line`).first().click();
}

test('a question takes the selection along, is answered with a place, and outlasts a reload', async () => {
  const work = { kind: 'quick', text: 'Make `total` in src/cart.js add up its prices' };
  server.play({
    [JOBS.ask]: [
      [read('src/cart.js')],
      result({ answer: 'It is **always 0**, at src/cart.js:1.' }),
      result({ answer: 'I would add them up.', work }),
    ],
  });
  await editor.open(project.root);
  await openFile('cart.js');
  await editor.page.keyboard.press('Control+a');
  await editor.link('Do not send cart.js:1-2').waitFor();
  await editor.messageBox().fill('Why is this wrong?');
  for (const _ of [1, 2]) await editor.messageBox().press('Enter');
  await editor.link('src/cart.js:1').waitFor();
  expect(briefOf(server.requests[0])).toMatch(/selected lines 1-2 of @"src\/cart.js":\n\n```\nexports.total/);

  await openFile('bad.json');
  await editor.page.locator('.squiggly-error').waitFor();
  await editor.link('Do not send bad.json').click();
  await editor.messageBox().pressSequentially('Mend it in @sr');
  await editor.view.getByRole('option', { name: /^src\/\s*$/ }).click();
  await editor.messageBox().pressSequentially('with @prob');
  await editor.view.getByRole('option', { name: 'problems' }).click();
  await editor.messageBox().press('Enter');
  await editor.button('Start the quick task').waitFor();
  expect(server.requests).toHaveLength(3);
  expect(briefOf(server.requests[2])).toMatch(
    /always 0[\s\S]*src\/bad.json:1: error: Value expected[\s\S]*Mend it in @src\/ with @problems$/,
  );
  expect(briefOf(server.requests[2])).not.toContain('has this file open');

  await editor.open(project.root);
  await editor.sees('Why is this wrong?');
  await editor.everyLook('conversation', [editor.view]);
});

test('the work starts on a click, and a question about the terminal is answered while it runs', async () => {
  const both = meeting(2);
  const checks = [{ command: 'grep -q prices src/cart.js' }];
  const builds = [
    write('src/cart.js', 'exports.total = (prices) => prices[0];\n'),
    submit({ subject: 'Add up the prices', checks }),
  ];
  const after = (reply) => async () => {
    await both();
    return reply;
  };
  server.play({ [JOBS.task]: [after(builds)], [JOBS.ask]: [after(result({ answer: 'It printed a number.' }))] });
  project.git('switch', '--quiet', '--create', 'totals');
  await editor.command('Terminal: Create New Terminal');
  await editor.page.locator('.terminal-command-decoration').first().waitFor();
  await editor.page.keyboard.type('sleep 0.2; echo $((6 * 7))\n');
  await editor.page.locator('.terminal-command-decoration.codicon-terminal-decoration-success').first().waitFor();
  await editor.button('Start the quick task').click();
  await editor.link('Stop').waitFor();
  await editor.messageBox().fill('What did @terminal print?');
  await editor.link('Ask it as a question').click();
  await editor.sees('It printed a number.');
  await editor.look('conversation-in-a-run');
  await editor.button('Allow once').click();
  await editor.sees('Quick task 001: 1 task verified.');
  expect(server.requests.map(briefOf).find((brief) => brief.includes('What did'))).toMatch(/\$ sleep .*\n42/);
  await editor.command('Terminal: Kill All Terminals');
  expect([project.subjects(), project.has('.planning')]).toEqual([['feat: Add up the prices'], false]);
});

test('Publish prepares a clean branch, with a description to edit and copy', async () => {
  const remote = folder();
  remote.git('init', '--bare');
  project.git('remote', 'add', 'origin', remote.root);
  project.write('src/cart.js', 'exports.total = (prices) => prices.reduce((a, b) => a + b, 0);\n');
  project.commitAll('fixup! feat: Add up the prices');
  await editor.command('Towpath: Publish Branch');
  await editor.button('Prepare a branch of the code alone').click();
  await editor.asked('Push totals-clean to origin?');
  expect(await editor.field('Description').inputValue()).toContain('`grep -q prices src/cart.js`');
  await editor.everyLook('publish', [editor.tab]);
  await editor.field('Description').fill('In my own words');
  await editor.button('Copy as text').click();
  await expect.poll(() => editor.page.evaluate(() => navigator.clipboard.readText())).toBe('In my own words');
  await editor.button(/^\s*Push\s*$/).click();
  await editor.sees('Pushed totals-clean to origin.');
  expect(remote.git('log', '--format=%s', 'totals-clean')).toBe('feat: Add up the prices\nStart');
});
