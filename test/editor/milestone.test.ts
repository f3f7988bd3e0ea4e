import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { builtShop, PHASE, plan, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { startMessagesServer } from '../support/messages-server';
import { holds, JOBS, judging } from '../support/scripts';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const CART = '.planning/phases/02-cart';
const PASSED = '---\nstatus: passed\n---\n';
const project = repository({
  ...builtShop({ requirements: '[SHOP-01]' }),
  '.planning/REQUIREMENTS.md': '- [x] **SHOP-01**: Prices add up\n',
  [`${PHASE}/VERIFICATION.md`]: PASSED,
  [`${CART}/02-01-PLAN.md`]: plan('01', [task('Add the cart', 'cart.js')], { phase: '02-cart' }),
  [`${CART}/02-01-SUMMARY.md`]: '# Done\n',
  [`${CART}/VERIFICATION.md`]: PASSED,
  'cart.js': 'exports.total = () => 0;\n',
});

test('an audit with a gap ends in amber, with a verdict, a reason and a link for each claim', async () => {
  const reason = 'The cart has a total of its own, which ignores the prices.';
  server.play({ [JOBS.review]: [judging(() => ({ ...holds('cart.js', 'exports.total'), result: 'fails', reason }))] });
  await editor.open(project.root);
  await editor.item('Audit the milestone, next').click();
  await editor.view.locator('.ending.warning').waitFor();
  await editor.sees('3 of 4 claims are shown to hold');
  const row = (claim) => editor.tab.getByRole('article').filter({ hasText: claim });
  for (const claim of ['SHOP-01', 'Phase 1 (Core) is verified'])
    expect(await row(claim).innerText()).toMatch(/Holds\s+Verified in .*01-core\/VERIFICATION.md/);
  expect(await row('Wherever phase 2').innerText()).toMatch(/Does not hold\s+The cart has a total of its own/);
  await editor.item("Plan the milestone's gaps, next").waitFor();
  await editor.everyLook('audit', [editor.tab, editor.view]);
  await row('Wherever phase 2').getByRole('button', { name: 'cart.js:1' }).click();
  await editor.page.locator('.monaco-editor[data-uri$="cart.js"]').first().waitFor();
});

test('Complete Milestone says in words what the audit left open, and ends with no wall of links', async () => {
  server.play({ [JOBS.review]: [judging(() => ({ result: 'needs_person', reason: 'Fill a cart, and pay.' }))] });
  await editor.command('Towpath: Audit Milestone');
  await editor.sees('found 1 open point');
  await editor.item('Complete the milestone, next').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('Its audit left points that a person has yet to try.');
  await editor.look('complete-milestone');
  await editor.button('Complete it anyway').click();
  await editor.sees('is complete, and tagged v1.0');
  await editor.look('milestone-completed');
  expect(await editor.view.locator('body').innerText()).not.toMatch(/human_needed|01-01-PLAN/);
  expect([project.git('describe'), project.status()]).toEqual(['v1.0', '']);
});
