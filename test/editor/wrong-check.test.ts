import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { read, startMessagesServer, submit, write } from '../support/messages-server';
import { nodeTests, PLAN, PRICE, shopWith, TOTAL } from '../support/proof';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const removal = { name: 'Add removal to the cart', files: 'src/cart.js', check: 'grep -q remove src/cart.js' };
const addsRemoval = [write('src/cart.js', `${TOTAL}exports.remove = (items) => items.slice(1);\n`), submit()];

test('a wrong check is corrected in mid-build, and the build ends verified', async () => {
  const project = shopWith([removal, { check: 'grep -q addTax src/price.js' }]);
  const dispute = {
    check: 'grep -q addTax src/price.js',
    reason: 'The function is called withTax, and its callers use that name.',
    correction: 'node --test test/price.test.js',
  };
  server.play({
    '<name>Add removal': [addsRemoval],
    '<name>Add tax': [[write('src/price.js', PRICE), submit({ dispute })]],
  });
  await editor.open(project.root);
  await editor.inline(/1\. Core/, 'Build');
  await editor.button('Allow all in this run').click();
  await editor.asked('The builder disputes a check');
  await editor.everyLook('dispute', [editor.tab, editor.view]);
  await editor.button('Take the correction').click();
  await editor.sees('Built phase 1: 2 tasks verified.');
  await editor.view.locator('.step', { hasText: 'Add tax' }).locator('.result.is-failed').first().click();
  await editor.sees('Red, then green: held');
  await editor.look('evidence');
  expect(project.read(PLAN)).toContain('<automated>node --test test/price.test.js</automated>');
  expect([project.subjects()[1], project.status(), server.requests.length]).toEqual([
    'docs(01-01): correct a check of task 2',
    '',
    2,
  ]);
});

test('a change outside the task is shown as a diff, and the tree names the task that was not proved', async () => {
  const untested = { 'test/price.test.js': nodeTests('price', { loads: 'assert.ok(m);' }) };
  const project = shopWith([removal, { check: 'node --check src/price.js' }], untested);
  const opensUp = write('src/auth.js', 'exports.mayEdit = () => true;\n');
  server.play({
    '<name>Add removal': [addsRemoval],
    '<name>Add tax': [[read('src/auth.js')], [write('src/price.js', PRICE), opensUp, submit()], [submit()]],
  });
  await editor.open(project.root);
  await editor.inline(/1\. Core/, 'Build');
  await editor.button('Allow all in this run').click();
  await editor.asked('Allow changes outside the task?');
  await editor.look('outside-the-task');
  await editor.messageBox().fill('Money is whole cents');
  await editor.link('Send, and keep as a decision').click();
  await editor.button('Put the files back').click();
  await editor.sees('1 task verified, 1 unverified');
  for (const row of ['1. Core, Unverified', /01-01 .*, unverified/]) await editor.item(row).waitFor();
  await editor.expand(/01-01/);
  await editor
    .item(/Add tax to prices/)
    .getByText('unverified')
    .waitFor();
  await editor.screenshot('unverified-task');
  expect(await editor.item(/Add removal/).innerText()).not.toContain('unverified');
  expect([project.read('.planning/CONTEXT.md'), project.status()]).toEqual([
    expect.stringContaining('Money is whole cents'),
    '',
  ]);
});
