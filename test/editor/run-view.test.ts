import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { builtShop, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { meeting } from '../support/meeting';
import { briefOf, call, command, lastResults, result, startMessagesServer, submit } from '../support/messages-server';
import { JOBS, writesTheFile } from '../support/scripts';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const project = repository({
  ...shop(
    plan('01', [task('Add the catalogue', 'catalogue.txt')]),
    plan('02', [task('Add the front', 'front.txt')], { wave: 2, depends_on: '[01-01]' }),
  ),
  'src/store.js': 'exports.items = [];\nexports.open = true;\n',
});
const MARKDOWN = `## Plan

I will look at the **existing** files first, such as \`src/store.js:2\` and __init__.py:

1. Read [the docs](https://example.com/docs), not [this](command:workbench.action.closeWindow)
2. ![a tracker](https://example.com/pixel.png) <b>raw</b>

| Item | Price |
|---|---|
| Rope | 12 |`;
const [mayAsk, mayFinish] = [meeting(2), meeting(2)];

test("a model's Markdown is rendered safely, a path opens its file, and an approval does not take the focus", async () => {
  const listing = call('run_command', { command: 'ls src', reason: 'To see which modules there are.' });
  server.play({
    '<name>Add the catalogue': [
      { say: MARKDOWN, calls: [call('read_file', { path: 'src/store.js' })] },
      () =>
        mayAsk().then(() => [
          listing,
          command('echo wrong'),
          command('test -t 0 && read -rp "Name? " name && echo "$name" > catalogue.txt'),
        ]),
      () =>
        mayFinish().then(() => [call('edit_file', { path: 'catalogue.txt', old: 'rope', new: 'rope, 12' }), submit()]),
      [submit()],
    ],
    '<name>Add the front': [writesTheFile],
  });
  await editor.open(project.root);
  await editor.item('Build phase 1, next').click();
  await editor.button('Allow once').click();
  const narration = editor.view.locator('.markdown', { hasText: 'I will look' });
  await narration.getByRole('cell', { name: 'Rope' }).waitFor();
  expect(
    await narration
      .locator('strong, b, img, a')
      .evaluateAll((all) => all.map((each) => each.getAttribute('href') ?? each.textContent)),
  ).toEqual(['existing', 'https://example.com/docs']);
  await editor.sees('1 task waiting');
  await editor.item(/1\. Core, Running/).waitFor();
  await editor.link('src/store.js:2').click();
  await editor.page.getByText('Ln 2, Col 1').waitFor();

  await editor.messageBox().click();
  await editor.page.keyboard.type('Prices are ');
  await mayAsk();
  await editor.view.locator('.step', { hasText: 'Add the catalogue' }).getByText('To see which modules').waitFor();
  await editor.page.keyboard.type('in cents');
  expect(await editor.messageBox().inputValue()).toBe('Prices are in cents');
  expect(await editor.page.locator('.notifications-toasts .notification-toast').count()).toBe(0);
  await editor.everyLook('approval', [editor.view]);
});

test('a command is denied with a reason, edited, or run in a real terminal', async () => {
  await editor.link('Deny with a reason…').click();
  await editor.field('Why not?').fill('Use list_files');
  await editor.look('deny');
  await editor.button('Deny with a reason').click();
  await editor.sees('Denied: Run');
  await editor.link('Edit and run…').click();
  await editor.field('The command to run').fill('echo right');
  await editor.button('Edit and run').click();
  await editor.view.locator('form.question', { hasText: 'test -t 0' }).waitFor();
  await editor.sees('echo right');
  await editor.link('Run in a terminal').click();
  await expect.poll(() => editor.page.locator('.xterm-rows').innerText()).toMatch(/^Name\?/m);
  await editor.page.locator('.xterm-screen').click();
  await editor.page.keyboard.type('rope\n');
  await expect.poll(() => lastResults(server.requests.at(-1))).toMatch(/Use list_files[\s\S]*right[\s\S]*Exit code 0/);
});

test('a message of several lines, with a file and an image, is queued and then read; a todo can be added meanwhile', async () => {
  const { keyboard } = editor.page;
  await editor.messageBox().click();
  await keyboard.press('Control+End');
  await keyboard.press('Shift+Enter');
  await keyboard.type('See @sto');
  await editor.view.getByRole('option', { name: 'store.js' }).waitFor();
  await editor.messageBox().evaluate(async (box) => {
    const canvas = new OffscreenCanvas(8, 8);
    canvas.getContext('2d').fillRect(0, 0, 4, 8);
    const clipboardData = new DataTransfer();
    clipboardData.items.add(new File([await canvas.convertToBlob()], 'shot.png', { type: 'image/png' }));
    box.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
  });
  await editor.view.getByAltText('Attachment 1').waitFor();
  await editor.screenshot('message-box');
  await editor.audit(editor.view);
  await keyboard.press('Enter');
  await keyboard.press('Enter');
  await editor.sees('Queued, with 1 image');
  await editor.command('Towpath: Add Todo');
  await editor.page.getByText('What needs doing?').waitFor();
  await editor.type('Paint the gate');
  await editor.item('Todos, 1 open').waitFor();
  await editor.screenshot('queued');
  await mayFinish();
  await editor.button('Allow once').click();
  await editor.sees('Built phase 1: 2 tasks verified.');
  await editor.sees('Read, with 1 image');
  expect(server.requests[3].messages.at(-1).content.slice(-2)).toMatchObject([
    { type: 'image' },
    { text: expect.stringContaining('Prices are in cents\nSee @src/store.js') },
  ]);
  expect([await editor.messageBox().inputValue(), project.status()]).toEqual(['', '']);
});

test("a tool call opens to its result or its diff, and the ending to all of the run's changes", async () => {
  await editor.view.locator('summary', { hasText: 'Add the catalogue' }).click();
  await editor.view.locator('summary', { hasText: 'Read src/store.js' }).click();
  await editor.sees('exports.open = true');
  await editor.view.locator('summary', { hasText: 'Edit catalogue.txt' }).click();
  expect(await editor.view.locator('.tool .added').innerText()).toBe('+rope, 12');
  await editor.link('See all changes').click();
  const diffs = editor.page.locator('.multiDiffEditor');
  for (const text of ['rope, 12', 'content of front.txt']) await diffs.getByText(text).waitFor();
  await editor.everyLook('all-changes', [editor.view]);
});

test('a message after the run is answered, with an offer of a quick task, which Undo takes back', async () => {
  const work = { kind: 'quick', text: 'Add a footer' };
  server.play({ [JOBS.ask]: [result({ answer: 'I would add one.', work })], [JOBS.task]: [writesTheFile] });
  await editor.say('Give it a footer too');
  await editor.button('Start the quick task').click();
  await editor.button('Allow once').click();
  await editor.sees('Quick task 001: 1 task verified.');
  expect(server.requests.slice(-2).map(briefOf)).toEqual([
    expect.stringMatching(/It changed .*catalogue.txt[\s\S]*Give it a footer too/),
    expect.stringContaining('User: Give it a footer too'),
  ]);
  await editor.link('Undo').click();
  await editor.asked('Undo quick task 001?');
  await editor.button('Undo').click();
  await editor.sees('1 commit reverted');
  expect([project.has('footer.txt'), project.status()]).toEqual([false, '']);
});

test('a message after a stopped run continues it, with the message as a hint', async () => {
  const stopped = repository(shop(plan('01', [task('Add a sign', 'sign.txt')])));
  server.play(() => ({ say: 'Wondering about colours.', hang: true }));
  await editor.open(stopped.root);
  await editor.item('Build phase 1, next').click();
  await editor.button('Allow once').click();
  await editor.sees('Wondering about colours.');
  await editor.link('Stop').click();
  await editor.sees('Stopped.');
  server.play(writesTheFile);
  await editor.say('Paint it green');
  await editor.button('Allow once').click();
  await editor.sees('Built phase 1: 1 task verified.');
  expect([briefOf(server.requests.at(-1)), stopped.subjects()[0]]).toEqual([
    expect.stringContaining('Paint it green'),
    'feat(01-01): Add a sign',
  ]);
});

test('a transcript of 5,000 entries scrolls, survives a reload, and Continue names the build that it resumes', async () => {
  const second = plan('01', [task('Add b', 'b.txt')], { phase: '02-cart' });
  const other = repository({ ...builtShop(), '.planning/phases/02-cart/02-01-PLAN.md': second });
  const reads = (turn) =>
    Array.from({ length: 500 }, (_, index) => call('read_file', { path: `no/${turn}-${index}.js` }));
  server.play({
    [JOBS.task]: [...Array.from({ length: 10 }, (_, turn) => reads(turn)), { say: 'Still thinking.', hang: true }],
  });
  await editor.open(other.root);
  await editor.inline(/2\. Cart/, 'Build');
  await editor.button('Allow once').click();
  const latest = editor.view.getByText('Still thinking.');
  const isInSight = (element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return top >= 0 && bottom <= document.querySelector('.transcript').getBoundingClientRect().bottom;
  };
  await expect.poll(() => latest.evaluate(isInSight)).toBe(true);
  expect(await editor.view.locator('summary', { hasText: 'Add b' }).evaluate(isInSight)).toBe(true);
  await editor.screenshot('long-transcript');

  // The browser skips what is out of view, and new output leaves a reader where they have scrolled to.
  const first = editor.view.locator('.tool').first();
  const isLaidOut = (element) => element.checkVisibility({ contentVisibilityAuto: true });
  expect(await first.evaluate(isLaidOut)).toBe(false);
  await latest.hover();
  await editor.page.mouse.wheel(0, -1_000_000);
  await expect.poll(() => first.evaluate(isInSight)).toBe(true);
  await editor.say('Use tabs');
  await editor.sees('Queued');
  await editor.screenshot('scrolled-back');
  expect([await first.evaluate(isLaidOut), await first.evaluate(isInSight)]).toEqual([true, true]);

  await editor.messageBox().fill('Half a thought');
  await editor.command('Developer: Reload Window');
  await editor.page.waitForEvent('load');
  await editor.sees('The window closed during this run');
  expect([await editor.view.locator('.tool').count(), await editor.messageBox().inputValue()]).toEqual([
    5000,
    'Half a thought',
  ]);
  server.play(writesTheFile);
  await editor.item('Resume: Build phase 2').hover();
  await editor.page.locator('.sidebar').getByRole('button', { name: 'Continue…' }).click();
  await editor.page.locator('.quick-input-list').getByText('ended before it was done').waitFor();
  await editor.screenshot('menu');
  await editor.page.keyboard.press('Enter');
  await editor.button('Allow once').click();
  await editor.sees('Built phase 2: 1 task verified.');
  // The message was still queued when the window closed.
  expect(briefOf(server.requests.at(-1))).toContain('Use tabs');
});
