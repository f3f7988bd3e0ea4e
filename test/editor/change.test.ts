import * as vitest from 'vitest';
import { firstBuild, PRICED_SHOP, reversal } from '../support/changed-mind';
import { editorReaching } from '../support/editor';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, startMessagesServer, submit, write } from '../support/messages-server';
import { planData, planning } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

test('a decision of a verified phase is reversed from the tree, built, and reviewed with no false gap', async () => {
  const project = repository(PRICED_SHOP);
  await runWorkflow(project, 'auto', { script: firstBuild(project), answers: ['here'] });
  server.play(reversal(project));
  await editor.open(project.root);
  await editor.expand('Decisions');
  await editor.inline(/01\/D-01 Currency/, 'Change');
  await editor.page.locator('.quick-input-widget').getByText('What should be so instead?').waitFor();
  await editor.type('Use pounds');
  await editor.asked('What this change touches');
  await editor.look('change');
  await editor.button('Make the change').click();
  await editor.button('Approve, and allow its checks').click();
  await editor.sees('Changed 01/D-01.');
  await editor.item(/01\/D-02 Currency: pounds/).waitFor();
  await editor.button('Build phase 1').click();
  await editor.button('Review phase 1').click();
  await editor.sees('Phase 1 is verified');
  expect([project.read('price.txt'), project.status()]).toEqual(['pounds\n', '']);
});

test("a plan is revised from comments on its lines, and then shows its task's verdict, evidence and commit", async () => {
  const { page } = editor;
  const project = repository(shop(plan('01', [task('Add prices', 'prices.txt')])));
  server.play({
    ...planning(planData('Add rates', 'rates.txt')),
    '<name>Add rates': [[write('rates.txt', '12\n'), submit()]],
  });
  const thread = (text) => page.locator('.review-widget', { hasText: text });
  const lens = (text) => page.locator('.codelens-decoration a', { hasText: text });
  async function comment(line, text) {
    await page.locator('.view-line', { hasText: line }).click();
    await editor.command('Add Comment on Current Selection');
    await page.locator('.review-widget .comment-form .monaco-editor.focused').waitFor();
    await page.keyboard.insertText(text);
    await page.locator('.review-widget .monaco-button:visible', { hasText: 'Add Comment' }).dblclick();
    await thread(text).getByText('Pending').waitFor();
  }
  async function act(text, action) {
    await thread(text).locator('.review-comment').hover();
    await thread(text).getByRole('button', { name: action }).click();
  }
  await editor.open(project.root);
  await editor.item(/01-01/).click();
  await lens('Build plan').waitFor();
  await comment('<action>', 'Call them rates');
  await comment('wave:', 'Never mind');
  await act('Never mind', 'Delete Comment');
  await act('Call them rates', 'Edit Comment');
  await page.locator('.review-widget .edit-container .monaco-editor.focused').waitFor();
  await page.keyboard.press('Control+End');
  await page.keyboard.insertText(', please');
  await editor.screenshot('comment-edit');
  await page.locator('.review-widget .monaco-button:visible', { hasText: 'Save' }).click();
  await page.locator('.review-widget .comment-body', { hasText: 'rates, please' }).waitFor();
  project.write(`${PHASE}/01-01-PLAN.md`, project.read(`${PHASE}/01-01-PLAN.md`).replace('shop.', 'shop.\nIt sells.'));
  await page.getByText('[Ln 20]').waitFor();

  await editor.open(project.root);
  await editor.item(/01-01/).click();
  await thread('Call them rates, please').waitFor();
  await lens('Send 1 comment to the planner').waitFor();
  await editor.screenshot('comments');
  await lens('Send 1 comment to the planner').dblclick();
  await editor.asked('Approve 1 plan for phase 1?');
  await editor.screenshot('comments-approval');
  await editor.button('Approve, and allow its checks').click();
  const briefs = server.requests.map(briefOf).filter((brief) => brief.includes('Revise these plans'));
  expect(briefs).toEqual([expect.stringMatching(/Write prices.txt.<\/action>\n```\nCall them rates, please\n/)]);

  await editor.button('Build phase 1').click();
  await editor.sees('Built phase 1');
  await editor.quickOpen(`${PHASE}/01-01-PLAN.md:36`, '01-01-PLAN.md');
  await lens('verified').click();
  // These editors have no Markdown preview.
  await page.locator('.view-line', { hasText: /Result:.verified/ }).waitFor();
  expect(await page.locator('.review-widget').count()).toBe(0);
  await editor.screenshot('verdict-lens');
  await lens(/[0-9a-f]{7}/).click();
  await page.getByRole('tab', { name: /feat\(01-01\): Add rates/ }).waitFor();
  await page.locator('.multiDiffEditor .view-line', { hasText: '12' }).first().waitFor();
  await editor.screenshot('verdict-commit');
});
