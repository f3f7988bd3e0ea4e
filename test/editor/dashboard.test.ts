import { pathToFileURL } from 'node:url';
import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { plan, ROADMAP, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { startMessagesServer } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';

const { expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
vitest.afterAll(() => server.close());

const HOSTILE = '</script><img src=x onerror=alert(1)>';
const project = repository({
  ...shop(
    plan('01', [task('Add prices', 'a.txt')], { requirements: '[SHOP-01]' }),
    plan('02', [task('Refactor stock', 'b.txt')], { depends_on: '["01-01"]', wave: 2 }),
    plan('03', [task('Add a sign', 'c.txt')]),
  ),
  '.planning/config.json': '{ "parallelization": false }',
  '.planning/ROADMAP.md': ROADMAP.replace('0/1', '0/3'),
  '.planning/REQUIREMENTS.md': `- [ ] **SHOP-01**: Prices show\n- [ ] **SHOP-02**: ${HOSTILE}\n`,
});
const tab = (name, page = editor.tab) => page.getByRole('tab', { name }).click();
const showDashboard = () => editor.command('Towpath: Show Status Dashboard');

test('the graph shows the critical path, and follows a build as it runs', async () => {
  const held = [];
  server.play((request) => new Promise((resolve) => held.push(() => resolve(writesTheFile(request)))));
  await editor.open(project.root);
  await editor.item('1. Core').waitFor();
  await showDashboard();
  await editor.asked('0 of 2 requirements proved now');
  await tab('Roadmap');
  await expect.poll(() => editor.tab.getByRole('region', { name: 'Plans' }).locator('.node.critical').count()).toBe(2);
  await editor.button('Build phase').click();
  await editor.sees(/^Estimate:/);
  await editor.screenshot('estimate');
  await editor.button('Allow all in this run').click();
  await showDashboard();
  await editor.tab.getByRole('button', { name: /01-01.*Building now/ }).waitFor();
  await editor.screenshot('dashboard-running');
  server.play(writesTheFile);
  await expect.poll(() => held.length).toBe(1);
  held[0]();
  await editor.command('Towpath: Show Run');
  await editor.sees('3 tasks verified');
});

test('the proofs, the trace, the cost and a past run click through', async () => {
  await showDashboard();
  await tab('Requirements');
  await editor.asked('1 of 2 requirements proved now');
  project.write('a.txt', 'Other prices\n');
  await editor.sees('Files of plan 01-01 have changed');
  await editor.button('Run the proofs').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('3 passed');
  await editor.asked('1 of 2 requirements proved now');
  await editor.everyLook('dashboard-requirements', [editor.tab]);
  await tab('Cost');
  await editor.sees('claude-sonnet-5-5');
  await editor.screenshot('dashboard-cost');
  await editor.audit(editor.tab);
  await tab('Trace');
  expect(await editor.tab.getByRole('row', { name: /SHOP-01/ }).innerText()).toMatch(
    /01-01\s+[0-9a-f]{7}\s+not reviewed/,
  );
  await editor.screenshot('dashboard-trace');
  await editor.audit(editor.tab);
  await editor.tab.getByRole('button', { name: /^[0-9a-f]{7}$/ }).click();
  await editor.page.locator('.multiDiffEditor').getByText('content of a.txt').waitFor();
  await showDashboard();
  await editor.tab.getByRole('button', { name: 'SHOP-02' }).click();
  await editor.page.locator('.statusbar').getByText('Ln 2, Col 1').waitFor();
  await showDashboard();
  await tab('Activity');
  await editor.screenshot('dashboard-activity');
  await editor.audit(editor.tab);
  await editor.tab.getByRole('button', { name: 'Build phase 1: Core' }).click();
  await editor.tab.getByText('Refactor stock').waitFor();
  await editor.audit(editor.tab);
  await editor.screenshot('transcript');
});

test('the report is one file that loads nothing else, and shows text as text', async () => {
  await showDashboard();
  await editor.button('Export').click();
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await expect.poll(() => project.has('towpath-report.html')).toBe(true);
  const page = await editor.page.context().browser().newPage();
  const seen = [];
  page.on('request', (request) => seen.push(request.url())).on('console', (message) => seen.push(message.text()));
  const url = String(pathToFileURL(project.path('towpath-report.html')));
  await page.goto(url);
  await page.getByRole('heading', { name: '1 of 2 requirements proved now' }).waitFor();
  await editor.screenshot('report', { of: page });
  await tab('Trace', page);
  await page.getByText(HOSTILE).waitFor();
  expect(seen).toEqual([url]);
});

test('at 200 phases it opens on the work that is left', async () => {
  const numbers = Array.from({ length: 200 }, (_, index) => index + 1);
  const files = numbers.slice(0, 150).flatMap((number) => [
    [
      `.planning/phases/${number}-part/${number}-01-PLAN.md`,
      plan('01', [task('A', 'a.txt')], { phase: `${number}-part` }),
    ],
    ...(number < 150
      ? [
          [`.planning/phases/${number}-part/${number}-01-SUMMARY.md`, '# Done'],
          [`.planning/phases/${number}-part/VERIFICATION.md`, 'Status: passed'],
        ]
      : []),
  ]);
  const roadmap = numbers
    .map(
      (number) =>
        `### Phase ${number}: Part ${number}\n**Depends on**: Phase ${number - 1 - (number % 2)}, Phase ${number - 3}\n`,
    )
    .join('\n');
  await editor.open(repository({ ...Object.fromEntries(files), '.planning/ROADMAP.md': roadmap }).root);
  await editor.item('Finished, 149 phases').waitFor();
  await showDashboard();
  const nodes = editor.tab.getByRole('region', { name: 'Phases' }).getByRole('button');
  await expect.poll(() => nodes.count()).toBe(51);
  await editor.asked('Plans of 150. Part 150');
  await editor.tab.getByLabel('Show finished phases').check();
  await expect.poll(() => nodes.count()).toBe(200);
  await editor.everyLook('dashboard-200', [editor.tab]);
});
