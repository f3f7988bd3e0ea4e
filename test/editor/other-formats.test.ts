import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { FEATURES, featurePlanning } from '../support/features';
import { repository } from '../support/folder';
import { lockkeeper } from '../support/gsd';
import { startMessagesServer } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const welcome = () => editor.page.locator('.sidebar .welcome-view');

test('a .gsd project is opened, converted and built', async () => {
  const project = repository(lockkeeper());
  server.play(writesTheFile);
  await editor.open(project.root);
  await editor.item(/2\. Daily list/).waitFor();
  await editor.command('Towpath: Show Status Dashboard');
  await editor.tab.getByRole('tab', { name: 'Roadmap' }).click();
  await editor.sees('Daily list');
  await editor.screenshot('gsd-in-place');
  await editor.item(/^Convert/).click();
  await editor.asked('Convert .gsd to .planning?');
  await editor.look('gsd-preview');
  await editor.button('Convert').click();
  await editor.sees('Converted .gsd');
  await editor.item(/^Build phase 2/).click();
  await editor.button('Allow once').click();
  await editor.sees('Built phase 2: 1 task verified');
  await editor.screenshot('gsd-built');
  expect([project.read('list.txt'), project.git('log', '--format=%s', '--', '.gsd'), project.status()]).toEqual([
    'content of list.txt\n',
    'Start',
    '',
  ]);
});

test("the other tool's .gsd is named as such", async () => {
  await editor.open(repository({ '.gsd/SPEC.md': '# Spec' }).root);
  await welcome().getByText(/\.gsd/).waitFor();
  await editor.screenshot('gsd-other-tool');
  expect(await welcome().innerText()).toMatch(/(other|different|unrelated) tool/);
});

test('the welcome view starts a project from a feature', async () => {
  const project = repository(FEATURES['spec-kit'].files);
  server.play(featurePlanning('spec-kit'));
  await editor.open(project.root);
  await welcome()
    .getByRole('button', { name: /Feature/i })
    .waitFor();
  await editor.screenshot('feature-welcome');
  await welcome()
    .getByRole('button', { name: /Feature/i })
    .click();
  await editor.button('Start').click();
  await editor.button('Convert').click();
  await editor.button('Approve').click();
  await editor.item(/^Build phase 1/).waitFor();
  await editor.screenshot('feature-imported');
  expect(project.read('.planning/phases/01-daily-list/01-01-PLAN.md')).toContain('Covers: T002, T003');
});
