import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { builtShop, PHASE, plan, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { call, INSPECTOR, NO_FAULTS, result, startMessagesServer, submit, write } from '../support/messages-server';
import { CART_CASES, nodeTests, TOTAL } from '../support/proof';
import { JOBS } from '../support/scripts';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const project = repository({ 'src/cart.js': TOTAL, 'test/cart.test.js': nodeTests('cart', CART_CASES) });
const inTab = (name) => editor.tab.locator('vscode-button', { hasText: name });

test('from the welcome view of a plain repository, a fault is marked on its line, and fixed', async () => {
  folder({ 'src/cart.js': `${TOTAL}exports.count = () => 1;\n` }, project.root);
  const found = result({
    faults: [{ what: '`count` gives 1 for every cart.', path: 'src/cart.js', quote: '() => 1' }],
  });
  server.play({
    [INSPECTOR]: [found, found, NO_FAULTS],
    'Mend what': [
      [call('edit_file', { path: 'src/cart.js', old: '() => 1', new: '(items) => items.length' }), submit()],
    ],
  });
  await editor.open(project.root);
  await editor.page.locator('.welcome-view-content').getByRole('button', { name: 'Verify Changes' }).click();
  await editor.button('Allow once').click();
  await editor.tab.getByText('Rejected: The inspector found 1 fault.').waitFor();
  await editor.everyLook('verify-rejected', [editor.tab, editor.view]);
  await editor.tab.getByRole('button', { name: 'src/cart.js:2' }).click();
  await editor.page.locator('.monaco-editor[data-uri$="cart.js"] .squiggly-error').first().waitFor();
  await editor.screenshot('verify-marked');
  await inTab('Fix it').click();
  await editor.button('Allow once').click();
  await editor.button('Let the task change it').click();
  await editor.tab.getByText('Unverified: The 2 tests pass.').waitFor();
  await editor.look('verify-unverified');
  expect(await editor.page.locator('.squiggly-error').count()).toBe(0);
});

test("the test that proves it is written, and Source Control's button verifies it again", async () => {
  const counts = nodeTests('cart', { counts: 'assert.equal(m.count([5, 6]), 2);' });
  server.play({ 'Write a test of what': [[write('test/count.test.js', counts), submit()]] });
  await inTab('Write the test that proves it').click();
  await editor.button('Allow once').click();
  await editor.tab.getByRole('heading', { name: 'From red to green' }).waitFor();
  await editor.page.locator('.activitybar').getByRole('tab', { name: 'Source Control' }).click();
  await editor.page.locator('.sidebar .pane', { hasText: 'Changes' }).first().hover();
  await editor.page.locator('.sidebar').getByRole('button', { name: 'Verify Changes' }).first().click();
  await editor.button('Allow once').click();
  await editor.tab.getByText(/The 3 tests pass\.$/).waitFor();
  await editor.look('verify-verified');
  expect([project.status(), project.subjects()]).toEqual([' M src/cart.js\n?? test/count.test.js', []]);
});

test('a broken requirement shows in the tree and the dashboard, with its commit, and Debug is offered', async () => {
  const shop = repository({
    ...builtShop(),
    [`${PHASE}/01-01-PLAN.md`]: plan('01', [task('Add prices', 'a.js', '<automated>grep -q total a.js</automated>')], {
      requirements: '[SHOP-01]',
    }),
    [`${PHASE}/VERIFICATION.md`]: '---\nstatus: passed\n---\n',
    '.planning/REQUIREMENTS.md': '- [x] **SHOP-01**: Prices add up\n',
  });
  shop.write('a.js', 'exports.sum = () => 0;\n');
  shop.commitAll('Rename things');
  server.play({ [JOBS.debug]: [{ hang: true }] });
  await editor.open(shop.root);
  await editor.item('1. Core, Verified').waitFor();
  await editor.command('Towpath: Run Checks');
  await editor.pick('All built work');
  await editor.button('Allow once').click();
  await editor.sees('broke it: "Rename things"');
  await editor.item('1. Core, Broken').waitFor();
  await editor.command('Towpath: Show Status Dashboard');
  await editor.tab.getByRole('article', { name: 'SHOP-01' }).getByText('Broken', { exact: true }).waitFor();
  await editor.look('broken');
  await editor.button('Debug the failed check').click();
  await expect.poll(() => JSON.stringify(server.requests.at(-1))).toContain('grep -q total a.js');
  await editor.link('Stop').click();
});
