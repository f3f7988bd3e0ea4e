import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { startMessagesServer, submit, write } from '../support/messages-server';
import { PRICE, shopWith } from '../support/proof';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

test("a repository's editor settings start no program, and cannot turn the inspector off", async () => {
  const settings = {
    'towpath.mcpServers.x': { command: 'touch', args: ['.git/ran'] },
    towpath: { inspect: false },
  };
  const project = shopWith({}, { '.vscode/settings.json': JSON.stringify(settings) });
  server.play({ '<name>Add tax': [[write('src/price.js', PRICE), submit()]] });
  await editor.open(project.root);
  await editor.inline(/1\. Core/, 'Build');
  await editor.button('Allow all in this run').click();
  await editor.sees('Built phase 1: 1 task verified.');
  expect([project.has('.git/ran'), server.inspections.length]).toEqual([false, 1]);
});
