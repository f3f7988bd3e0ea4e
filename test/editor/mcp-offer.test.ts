import * as vitest from 'vitest';
import { sharedEditor } from '../support/editor';
import { repository } from '../support/folder';
import { SAMPLE } from '../support/samples';

const { expect, test } = vitest;
const editor = sharedEditor(vitest, async () => ({ settings: { 'chat.disableAIFeatures': false } }));

test('the editor lists the MCP server, starts it, and finds its tools', async () => {
  await editor.open(repository(SAMPLE).root);
  await editor.statusBar().waitFor();
  // With AI features on, the title bar has no command centre to click.
  await editor.page.keyboard.press('F1');
  await editor.page.locator('.quick-input-widget input').fill('>MCP: List Servers');
  await editor.pick('MCP: List Servers');
  await editor.pick('Towpath');
  await editor.pick('Start Server');
  await editor.page.locator('.part.panel select').first().selectOption({ label: 'MCP: Towpath' });
  const output = async () => (await editor.page.locator('.part.panel .view-lines').innerText()).replace(/\s+/g, ' ');
  await expect.poll(output).toContain('Discovered 16 tools');
});
