import * as vitest from 'vitest';
import { ownEditor } from '../support/editor';
import { PHASE, plan, ROADMAP, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { cutStatuses } from '../support/panel-audit';
import { SAMPLE } from '../support/samples';

const { expect, test } = vitest;
const editor = ownEditor(vitest);
const SECOND = '.planning/phases/01-count-words/01-02-PLAN.md';
const sample = repository({ ...SAMPLE, [SECOND]: SAMPLE[SECOND].replace('wave: 2', 'wave: 1') });

test('a squiggle appears, and goes when its fix is applied', async () => {
  const { page } = editor;
  // The sample opens on Towpath's view by itself.
  await page.goto(`${editor.url}/?folder=${sample.root}`);
  await editor.button('Build phase 1').waitFor();
  await editor.screenshot('first-view');
  await editor.item(/01-02 Put the counter/).click();
  const squiggle = page.locator('.squiggly-warning');
  await squiggle.waitFor();
  await page.getByText('Build plan 01-02').waitFor();
  await page.locator('.view-line', { hasText: 'wave:' }).click();
  await page.locator('.monaco-editor [class*="codicon-gutter-lightbulb"]').first().click();
  await page.locator('.action-widget').getByText('Recompute the wave: 2').waitFor();
  await editor.screenshot('quick-fix');
  await page.keyboard.press('Enter');
  await squiggle.waitFor({ state: 'detached' });
  await page.keyboard.press('Control+S');
  await expect.poll(() => sample.read(SECOND)).toBe(SAMPLE[SECOND]);
});

test("a task's commands are highlighted, and a click on it in the tree goes to its line", async () => {
  await editor.expand(/01-02/);
  await editor.item(/Print the ranking/).click();
  await editor.page.getByText('Ln 21, Col 1').waitFor();
  const classOf = (text) => editor.page.locator('.view-line span span', { hasText: text }).last().getAttribute('class');
  expect(await classOf(/^grep$/)).not.toBe(await classOf(/most.frequent/));
});

test('the sample builds on the scripted model, says so, and shows the lazy attempt that was caught', async () => {
  await editor.item('Build phase 1, next').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('Built phase 1: 3 tasks verified.');
  await editor.sees('a scripted model plays the replies');
  await editor.sees('1 attempt not accepted');
  await editor.everyLook('sample', [editor.view]);
  await editor.view.getByText('Split a text into words').click();
  await editor.sees('Not accepted');
  await editor.sees('always returns the five words that the test expects');
  await editor.screenshot('sample-lazy');
  await editor.link('src/words.js:2').click();
  await editor.page.getByText('Ln 2, Col 1').waitFor();
});

test("the sample's proposal ends in a conflict report", async () => {
  await editor.link('Import a proposal with conflicts').click();
  await editor.sees('It adds a dependency');
  await editor.everyLook('sample-import', [editor.tab]);
  await editor.button('Cancel').click();
  await editor.sees('Nothing was written');
});

test('the tree and the status page follow the disk', async () => {
  await editor.command('Towpath: Show Status');
  await editor.sees('is built and not yet reviewed');
  sample.write('.planning/todos/pending/ignore-numbers.md', '# Ignore numbers');
  await editor.item(/Todos/).waitFor();
  expect(await editor.tab.getByRole('button', { name: 'Ignore numbers' }).innerText()).toBe('Ignore numbers');
  await editor.asked('2 of 3 requirements proved now');
  await editor.look('status');
});

test("the sample's second phase is discussed with no key, by taking the recommendations", async () => {
  await editor.inline(/^2\. /, 'Discuss');
  await editor.button('Go straight to the questions').click();
  await editor.asked('When common words are left out');
  await editor.sees('a scripted model plays the replies');
  await editor.look('sample-discuss');
  await editor.button('Take all recommendations').click();
  await editor.item(/^2\. .*, Discussed/).waitFor();
  expect(sample.git('show', 'HEAD')).toMatch(/^\+.*D-01.*When common words are left out: Only with a flag/m);
});

const title = 'Prices, stock levels and every other thing that a buyer sees on the front page';
const CART_PLAN = '.planning/phases/02-cart/02-01-PLAN.md';
const project = folder({
  ...shop(plan('01', [task('Add a', 'a.txt')]).replace('Plan 01 of the shop.', title)),
  [`${PHASE}/01-01-SUMMARY.md`]: '---\nverification: unverified\n---\n',
  [CART_PLAN]: plan('01', [task('Add c', 'c.txt')], { phase: '02-cart' }),
  '.planning/ROADMAP.md': ROADMAP.replaceAll('Core', title),
  '.planning/queue/001-payments.md': `---\ntitle: 2.0 ${title}\n---\n`,
});

test('long titles leave room for the status', async () => {
  await editor.open(project.root);
  await editor.expand(/^1\. Prices/);
  for (const row of [`1. ${title}, Unverified`, /^01-01 Prices.*, unverified/, /^2\.0 .*, queued/])
    await editor.item(row).waitFor();
  await editor.item('Project documents').click();
  expect(await cutStatuses(editor.page)).toEqual([]);
  await editor.screenshot('long-titles');
});

test('the task snippet adds a task, and Tab goes from field to field', async () => {
  const { page } = editor;
  await editor.expand(/2\. Cart/);
  await editor.item(/02-01/).click();
  await page.getByText('Build plan 02-01').waitFor();
  await page.locator('.view-line', { hasText: '</tasks>' }).click();
  await page.keyboard.press('Control+Shift+Enter');
  await page.keyboard.type('task');
  await page.keyboard.press('Control+Space');
  await page
    .locator('.suggest-widget .monaco-list-row', { has: page.locator('.codicon-symbol-snippet') })
    .getByText('task', { exact: true })
    .click();
  await page.keyboard.insertText('Add b');
  await page.keyboard.press('Tab');
  await page.keyboard.insertText('b.txt');
  await editor.screenshot('snippet');
  await page.keyboard.press('Control+S');
  await expect
    .poll(() => project.read(CART_PLAN))
    .toMatch(/<task type="auto">\s+<name>Add b<\/name>\s+<files>b\.txt<\/files>[\s\S]*<\/task>\s+<\/tasks>/);
});

test('a folder with no project has a welcome view, and a second root joins the tree', async () => {
  const [empty, other] = [folder(), folder()];
  await editor.openWorkspace('two', [empty, other]);
  await editor.page.locator('.welcome-view-content').getByText('No open folder has a project').waitFor();
  await editor.screenshot('welcome');
  folder(SAMPLE, empty.root);
  folder(shop(plan('01', [task('A', 'a')])), other.root);
  await editor.item(/1\. Count words/).waitFor();
  await editor.item(/Tally/).click();
  for (const name of [/Shop/, /1\. Core/]) await editor.item(name).waitFor();
  expect(await editor.page.locator('.welcome-view-content:visible').count()).toBe(0);
  await editor.item(/1\. Core/).click();
  await editor.statusBar().getByText('Shop 0% done').waitFor();
  await editor.quickOpen('>Towpath: dashboard', 'Show Status Dashboard');
  await editor.page.getByRole('tab', { name: 'Dashboard: Shop' }).waitFor();
  await editor.screenshot('two-projects');
});
