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
  const phase = editor.item(/^\d[\d.]*\. /);
  const archive = editor.item(/^Archive, /);
  await phase.or(archive).first().waitFor();
  // Where all work has shipped, the phases are folded away.
  for (const shelf of [/^Archive, /, /^(?!Archive, ).*\d+\/\d+ phases?/])
    if (!(await phase.isVisible())) await editor.expand(shelf);
  await expect.poll(() => phase.isVisible(), { timeout: 30_000 }).toBe(true);
  await editor.command('Towpath: Show Status Dashboard');
  await editor.panel.getByRole('region', { name: 'Phases' }).getByRole('button').first().waitFor();
  await editor.screenshot(`corpus-${name}`);
});
