import * as vitest from 'vitest';
import { ownEditor } from '../support/editor';
import { repository } from '../support/folder';
import { SAMPLE } from '../support/samples';

const { expect, test } = vitest;
const editor = ownEditor(vitest, async () => ({
  args: [],
  settings: { 'security.workspace.trust.startupPrompt': 'never' },
}));

test('in Restricted Mode the tree, the dashboard and diagnostics work, and nothing runs', async () => {
  const project = repository({ ...SAMPLE, '.planning/phases/02-broken/02-01-PLAN.md': '---\nwave: "a" b\n---\n' });
  await editor.open(project.root);
  await editor.inline(/1\. Count words/, 'Build');
  await editor.page.locator('.notifications-toasts').getByText('Towpath only reads in Restricted Mode').waitFor();
  await editor.page
    .locator('.statusbar')
    .getByRole('button', { name: /Errors: [1-9]/ })
    .waitFor();
  await editor.command('Towpath: Show Status Dashboard');
  await editor.tab.getByRole('tab', { name: 'Roadmap' }).click();
  await editor.tab.getByRole('button', { name: /01-01/ }).waitFor();
  expect(await editor.palette('Towpath: ')).toEqual([
    'Choose Model…',
    'Continue…',
    'Set API Key',
    'Show Status Dashboard',
  ]);
  expect([project.status(), project.subjects(), project.has('.git/towpath')]).toEqual(['', [], false]);
});
