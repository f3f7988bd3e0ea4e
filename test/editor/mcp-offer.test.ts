import * as vitest from 'vitest';
import { ownEditor } from '../support/editor';
import { repository } from '../support/folder';
import { SAMPLE } from '../support/samples';

const { expect, test } = vitest;
const editor = ownEditor(vitest, async () => ({ settings: { 'chat.disableAIFeatures': false } }));

test('the editor lists the MCP server, starts it, and finds its tools', async () => {
  await editor.open(repository(SAMPLE).root);
  await editor.statusBar().waitFor();
  await editor.button('Build phase 1').waitFor();
  await editor.command('MCP: List Servers');
  await editor.pick('Towpath');
  await editor.pick('Start Server');
  await editor.page.locator('.part.panel select').first().selectOption({ label: 'MCP: Towpath' });
  const output = async () => (await editor.page.locator('.part.panel .view-lines').innerText()).replace(/\s+/g, ' ');
  await expect.poll(output).toContain('Discovered 17 tools');
});
