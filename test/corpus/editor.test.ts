import { cpSync } from 'node:fs';
import { join } from 'node:path';
import * as vitest from 'vitest';
import { CORPUS, corpusProjects } from '../support/corpus';
import { sharedEditor } from '../support/editor';
import { folder } from '../support/folder';

const { expect, test } = vitest;
const editor = sharedEditor(vitest);

test.for(corpusProjects())('%s opens in the editor and shows its phases', async (name) => {
  const copy = folder().path(name);
  cpSync(join(CORPUS, name), copy, { recursive: true });
  await editor.open(copy);
  const phase = editor.item(/^\d[\d.]*\. |^Phase \d/);
  await editor.item(/./).waitFor();
  // Where all work has shipped, the phases are folded away.
  for (const folded of [/^Archive/, /^v\d|phase/]) {
    if (await phase.isVisible()) break;
    await editor.page
      .locator('.sidebar [role=treeitem][aria-expanded=false]')
      .filter({ hasText: folded })
      .first()
      .click();
    await editor.page.waitForTimeout(1000);
  }
  expect(await phase.isVisible()).toBe(true);
  await editor.screenshot(`corpus-${name}`);
});
