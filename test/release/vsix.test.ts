import { statSync } from 'node:fs';
import * as vitest from 'vitest';
import { vsixPath } from '../../scripts/lib/bundle.mjs';
import { ownEditor } from '../support/editor';
import { folder } from '../support/folder';

const { expect, test } = vitest;
const editor = ownEditor(vitest);

test('the .vsix is under 5 MB', () => expect(statSync(vsixPath).size).toBeLessThan(5_000_000));

test('from an empty window, the walkthrough leads to a verified commit', async () => {
  const { page } = editor;
  await page.goto(`${editor.url}/?ew=true`);
  await editor.command('Welcome: Open Walkthrough');
  await editor.pick('Get Started with Towpath');
  const open = page.locator('.gettingStartedContainer').getByRole('button', { name: 'Open the Sample Project' });
  await open.waitFor();
  await editor.tab.getByText('Get a verdict on any change').waitFor();
  await editor.screenshot('walkthrough');
  await open.click();
  await page.waitForURL(/folder=/);
  await editor.statusBar().waitFor();
  await page.locator('.gettingStartedContainer').getByText('Build a phase').click();
  await page.locator('.getting-started-step.expanded a.monaco-button').getByText('Build').click();
  await editor.button('Allow all in this run').click();
  await editor.sees(/Built phase 1: \d tasks verified/);
  await editor.showTree();
  await editor.screenshot('readme');
  const sample = folder({}, new URL(page.url()).searchParams.get('folder'));
  expect([sample.subjects()[0], sample.status()]).toEqual([expect.stringMatching(/^feat\(01-01\)/), '']);
});
