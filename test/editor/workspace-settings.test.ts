import { readFileSync } from 'node:fs';
import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { startMessagesServer, submit, write } from '../support/messages-server';
import { PRICE, shopWith } from '../support/proof';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

test("a repository's editor settings start no program and leave the inspector on, but set the encoding", async () => {
  const settings = {
    'towpath.mcpServers.x': { command: 'touch', args: ['.git/ran'] },
    towpath: { inspect: false },
    '[javascript]': { 'files.encoding': 'gbk' },
  };
  const project = shopWith({}, { '.vscode/settings.json': JSON.stringify(settings) });
  server.play({ '<name>Add tax': [[write('src/price.js', `${PRICE}// 税\n`), submit()]] });
  await editor.open(project.root);
  await editor.inline(/1\. Core/, 'Build');
  await editor.button('Allow all in this run').click();
  await editor.sees('Built phase 1: 1 task verified.');
  expect([project.has('.git/ran'), server.inspections.length]).toEqual([false, 1]);
  expect(new TextDecoder('gbk').decode(readFileSync(project.path('src/price.js')))).toBe(`${PRICE}// 税\n`);
});
