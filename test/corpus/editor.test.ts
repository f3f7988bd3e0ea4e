import { cpSync } from 'node:fs';
import { join } from 'node:path';
import * as vitest from 'vitest';
import { CORPUS, corpusProjects } from '../support/corpus';
import { ownEditor } from '../support/editor';
import { folder } from '../support/folder';
import { cutStatuses } from '../support/panel-audit';

const { expect, test } = vitest;
const editor = ownEditor(vitest);

test.for(corpusProjects())('%s opens in the editor and shows its phases', async (name) => {
  const copy = folder().path(name);
  cpSync(join(CORPUS, name), copy, { recursive: true });
  await editor.open(copy);
  const phase = editor.item(/^\d[\d.]*\. /);
  const archive = editor.item(/^(?:Archive|Finished), /);
  await phase.or(archive).first().waitFor();
  // Where all work has shipped, the phases are folded away.
  for (const shelf of [/^(?:Archive|Finished), /, /^(?!Archive, ).*\d+\/\d+ phases?/])
    if (!(await phase.isVisible())) await editor.expand(shelf);
  await expect.poll(() => phase.isVisible(), { timeout: 30_000 }).toBe(true);
  expect(await cutStatuses(editor.page)).toEqual([]);
  await editor.command('Towpath: Show Status Dashboard');
  await editor.tab.getByRole('tab', { name: 'Requirements' }).click();
  await editor.look(`corpus-${name}-requirements`);
  await editor.tab.getByRole('tab', { name: 'Roadmap' }).click();
  await editor.tab.getByRole('region', { name: 'Phases' }).getByRole('button').first().waitFor();
  await editor.screenshot(`corpus-${name}`);
  await editor.audit(editor.tab);
  if (['fastsense', 'towline', 'yubitui'].includes(name))
    await editor.everyLook(`corpus-${name}`, [editor.tab, editor.view]);
});
