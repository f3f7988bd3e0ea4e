import * as vitest from 'vitest';
import { companion } from '../support/companion';
import { ownEditor } from '../support/editor';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { call, submit, write } from '../support/messages-server';
import { TEST_ENV } from '../support/shared-editors';

const { expect, test } = vitest;
const second = companion();
// TypeScript's is a checker that is slow to start, and checks only files that have a tab.
const skipped = TEST_ENV.VSCODE_SKIP_BUILTIN_EXTENSIONS.replace('vscode.typescript-language-features,', '');
const env = { ...second.options.env, VSCODE_SKIP_BUILTIN_EXTENSIONS: skipped };
const editor = ownEditor(vitest, async () => ({ ...second.options, env }));
const project = repository({
  ...shop(plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')])),
  'bad.json': '{ "a": }\n',
  'wrong.ts': 'export const count: number = "one";\n',
  'theme.css': ':root { --gap: 1px; }\nmain { margin: var(--gap); }\n',
});

test("with no key, the first run offers the editor's model; consent and quota errors say what to do", async () => {
  second.play({ error: 'NoPermissions' }, ...Array(8).fill({ error: 'Blocked' }));
  await editor.open(project.root);
  await editor.item('1. Core').waitFor();
  await editor.command('Towpath: Choose Model');
  await editor.page.locator('.quick-input-list').getByText('Scripted One').waitFor();
  await editor.screenshot('choose-model');
  await editor.page.keyboard.press('Escape');
  await editor.inline('1. Core', 'Build');
  await editor.button('Use it').waitFor();
  await editor.screenshot('offer-editor-model');
  await editor.button('Use it').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('Towpath may not use Scripted One');
  await editor.button('Continue').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('is over its quota');
  await editor.command('Towpath: Stop');
  expect(project.subjects()).toEqual([]);
});

test("a phase is built through vscode.lm, with the editor's diagnostics and definitions", async () => {
  const asks = [
    call('diagnostics', { path: 'wrong.ts' }),
    call('diagnostics', { path: 'bad.json' }),
    call('find_symbol', { path: 'theme.css', line: 2, name: '--gap', want: 'definition' }),
  ];
  second.play(asks, [write('a.txt', 'a'), submit()], [write('b.txt', 'b'), submit()]);
  await editor.item(/01-01/).click();
  const tabs = editor.page.locator('.tabs-container .tab');
  await tabs.locator('.italic', { hasText: '01-01-PLAN.md' }).waitFor();
  const open = await tabs.allInnerTexts();
  await editor.button('Continue').click();
  await editor.button('Allow all in this run').click();
  await editor.sees('Built phase 1: 2 tasks verified.');
  await editor.view.getByText('Add a').click();
  await editor.screenshot('editor-model');
  expect(project.subjects()).toEqual(['feat(01-01): Add a', 'feat(01-01): Add b', 'docs(01-01): complete plan']);
  expect(second.requests()[1].messages.at(-1)).toBe(
    "wrong.ts:1: error: Type 'string' is not assignable to type 'number'.\nbad.json:1: error: Value expected\ntheme.css:1: :root { --gap: 1px; }",
  );
  expect(await tabs.count()).toBe(open.length);
  expect(await tabs.locator('.italic').textContent()).toContain('01-01-PLAN.md');
});

test('a second extension reads the state, follows events, vetoes a call, and adds a tool and a workflow', async () => {
  const fresh = repository(shop(plan('01', [task('Add a', 'a.txt')])));
  second.play(
    [call('submit', { name: 'Blue Door' })],
    [call('shout', { text: 'hi' }), call('shout', {}), write('secret.txt', 'x')],
    [write('a.txt', 'a'), submit()],
  );
  await editor.open(fresh.root);
  await editor.item('1. Core').waitFor();
  await editor.command('Companion: Use the API');
  await editor.button('Blue').click();
  await editor.button('Allow all in this run').click();
  await expect.poll(() => second.store.has('script.json.seen')).toBe(true);
  const seen = JSON.parse(second.store.read('script.json.seen'));
  expect(seen).toMatchObject({
    version: 1,
    before: 0,
    after: 50,
    result: { outcome: 'done', message: 'Blue Door, passed. Built phase 1: 1 task verified.' },
  });
  expect([[...new Set(seen.events)], seen.changes > 0]).toEqual([['start', 'step', 'commit', 'end'], true]);
  expect(second.requests()[2].messages.at(-1)).toMatch(
    /^HI\nError: The input does not fit[\s\S]*refused this call: Not that file.$/,
  );
  expect(fresh.has('secret.txt')).toBe(false);
});
