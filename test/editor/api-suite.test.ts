import * as vitest from 'vitest';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { ownEditor } from '../support/editor';
import { repository } from '../support/folder';
import { SAMPLE } from '../support/samples';

const { expect, test } = vitest;
const editor = ownEditor(vitest, async () => ({
  vsix: null,
  // The suite checks that the editor's own Markdown features still work.
  env: { VSCODE_SKIP_BUILTIN_EXTENSIONS: 'GitHub.copilot-chat' },
  args: ['--disable-workspace-trust', '--vscode-option', 'enable-smoke-test-driver'],
}));

test('the editor-API suite passes in code-server', async () => {
  const log = [];
  const exited = new Promise((resolve) => editor.page.exposeFunction('codeAutomationExit', resolve));
  await editor.page.exposeFunction('codeAutomationLog', (_, args) => log.push(args.join(' ')));
  const remote = (path) => `vscode-remote://${new URL(editor.url).host}${repoRoot}${path}`;
  const payload = JSON.stringify([
    ['extensionDevelopmentPath', remote('')],
    ['extensionTestsPath', remote('test/editor-api/index.cjs')],
  ]);
  await editor.page.goto(`${editor.url}/?${new URLSearchParams({ folder: repository(SAMPLE).root, payload })}`);
  expect(await exited, log.join('\n')).toBe(0);
  expect(log.filter((line) => line.includes('passed: '))).toHaveLength(5);
});
