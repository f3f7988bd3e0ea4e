import * as vitest from 'vitest';
import { sharedEditor } from '../support/editor';
import { repository } from '../support/folder';
import { SAMPLE } from '../support/samples';

const { expect, test } = vitest;
const editor = sharedEditor(vitest, async () => ({
  args: [],
  settings: { 'security.workspace.trust.startupPrompt': 'never' },
}));

test('in Restricted Mode the project shows, and nothing runs', async () => {
  const project = repository(SAMPLE);
  await editor.open(project.root);
  await editor.inline(/1\. Count words/, 'Build');
  await editor.page.locator('.notifications-toasts').getByText('Towpath only reads in Restricted Mode').waitFor();
  expect([project.status(), project.subjects(), project.has('.git/towpath')]).toEqual(['', [], false]);
});
