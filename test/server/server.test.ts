import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { folder } from '../support/folder';
import { startServer } from '../support/language-client.mjs';
import { SAMPLE } from '../support/samples';

const DIR = '.planning/phases/01-count-words';
const [FIRST, SECOND] = [`${DIR}/01-01-PLAN.md`, `${DIR}/01-02-PLAN.md`];
const FINISHED = '.planning/phases/00-old/00-01-PLAN.md';
const soon = (read) => expect.poll(read, { timeout: 20_000 });
const project = folder({
  ...SAMPLE,
  'src/cli.js': '',
  [FINISHED]: '<task>\n<name>Old',
  [FINISHED.replace('PLAN', 'SUMMARY')]: 'Done',
});
let server: Awaited<ReturnType<typeof startServer>>;

beforeAll(async () => {
  server = await startServer(project.root, { codeLenses: true });
  await server.open(SECOND, SAMPLE[SECOND]);
});
afterAll(() => server.stop());

/** Replaces text in the second plan, and asks at the `‸` of the replacement. */
async function askAt(method, old, marked, params = {}) {
  const text = SAMPLE[SECOND].replace(old, marked);
  await server.change(SECOND, { text: text.replace('‸', '') });
  return server.ask(method, SECOND, {
    position: TextDocument.create('', '', 0, text).positionAt(text.indexOf('‸')),
    ...params,
  });
}

test('a diagnostic comes as one types, and its quick fix removes it', async () => {
  const text = SAMPLE[SECOND].replace('wave: 2', 'wave: 1');
  const [diagnostic] = await server.change(SECOND, { text });
  expect(diagnostic).toMatchObject({
    code: 'wave-order',
    range: { start: { line: 4, character: 6 }, end: { line: 4, character: 7 } },
  });
  const [{ edit }] = await server.ask('codeAction', SECOND, {
    range: diagnostic.range,
    context: { diagnostics: [diagnostic] },
  });
  const [{ range, newText }] = edit.changes[server.uriOf(SECOND)];
  expect(await server.change(SECOND, { range, text: newText })).toEqual([]);
});

test('an unsaved edit, or a change on disk, shows in the files that it affects', async () => {
  await server.change(SECOND, { text: SAMPLE[SECOND].replace('[CLI-01]', '[]') });
  await soon(() => server.codesOf('.planning/ROADMAP.md')).toEqual(['uncovered-requirement']);
  await server.change(SECOND, { text: SAMPLE[SECOND] });
  project.write(FIRST, SAMPLE[FIRST].replace('depends_on: []', 'depends_on: [01-02]'));
  await soon(() => [FIRST, SECOND].map(server.codesOf)).toEqual([['dependency-cycle'], ['dependency-cycle']]);
  project.write(FIRST, SAMPLE[FIRST]);
  await server.notify('workspace/didChangeWatchedFiles', { changes: [] });
  await soon(() => [FIRST, SECOND, '.planning/ROADMAP.md'].flatMap(server.codesOf)).toEqual([]);
});

test('a finished plan has diagnostics only while it is open, at the configured severity', async () => {
  expect(server.codesOf(FINISHED)).toEqual([]);
  await server.open(FINISHED, project.read(FINISHED));
  expect(server.codesOf(FINISHED)).toContain('unclosed-tag');
  await server.notify('workspace/didChangeConfiguration', {
    settings: { towpath: { severity: { 'unclosed-tag': 'off' } } },
  });
  await soon(() => server.codesOf(FINISHED)).not.toContain('unclosed-tag');
  await server.close(FINISHED);
  await soon(() => server.codesOf(FINISHED)).toEqual([]);
});

test.for([
  ['autonomous: true', 'auto‸', 'autonomous'],
  ['  truths:', '  art‸', 'artifacts'],
  ['["01-01"]', '["‸"]', '01-01'],
  ['["01-01"]', '\n  - ‸', '01-01'],
  ['[CLI-01]', '[CLI-01, C‸]', 'COUNT-01'],
  ['[src/cli.js]', '[test/‸]', 'words.test.js'],
  ['<files>src/cli.js', '<files>src/‸', 'cli.js'],
  ['<files>src/cli.js</files>', '<‸', 'files'],
  ['</tasks>', 'ta‸\n</tasks>', 'task'],
  ['type="auto"', 'type="‸"', 'checkpoint:decision'],
  ['<verify>', '<verify><‸', 'browser'],
  ['<verify>', '<verify><browser>\nopen /\ncl‸\n</browser>', 'click "Name"'],
  ['Put the', 'See D-‸', 'D-02'],
  ['Put the', 'See (01/‸', '01/D-02'],
  ['Put the', 'For COU‸', 'COUNT-01'],
  ['Put the', 'After 01-‸', '01-01'],
  ['[CLI-01]', '[CLI-01, D-‸]', 'D-01'],
  [/^.*/s, '---\n‸', 'phase'],
  [/^.*/s, '---\nwa‸\n\n<objective>', 'wave'],
  [/wave: .*/s, 'wa‸', 'wave'],
  [/depends_on: .*/s, 'depends_on: [‸', '01-01'],
  [/requirements: .*?\n---\n/s, 'requirements: [‸\n', 'COUNT-01'],
])('in place of %s, %j offers %s', async ([old, typed, label]) => {
  expect((await askAt('completion', old, typed)).map((item) => item.label)).toContain(label);
});

test('prose gets no completions', async () => expect(await askAt('completion', 'Put the', 'Put th‸')).toEqual([]));

test.for([
  ['01-01', '01‸-01', 'Count the words', FIRST, 0],
  ['CLI-01', 'CL‸I-01', 'Piping a text', '.planning/REQUIREMENTS.md', 3],
  ['Put the', 'See D-‸02. Put the', 'alphabetically', `${DIR}/01-CONTEXT.md`, 5],
  ['Put the', 'See 0‸1/D-02. Put the', 'alphabetically', `${DIR}/01-CONTEXT.md`, 5],
  ['Put the', 'See 01/D-0‸2. Put the', 'alphabetically', `${DIR}/01-CONTEXT.md`, 5],
  [/requirements: .*/s, 'requirements: [CL‸I-01]', 'Piping a text', '.planning/REQUIREMENTS.md', 3],
])('%s has a hover and a definition', async ([old, marked, about, path, line]) => {
  expect((await askAt('hover', old, marked)).contents.value).toContain(about);
  expect(await askAt('definition', old, marked)).toMatchObject({ uri: server.uriOf(path), range: { start: { line } } });
});

test('references lead from a requirement to its plans', async () => {
  await server.open('.planning/REQUIREMENTS.md', SAMPLE['.planning/REQUIREMENTS.md']);
  const found = await server.ask('references', '.planning/REQUIREMENTS.md', {
    position: { line: 2, character: 10 },
    context: { includeDeclaration: false },
  });
  expect(found).toMatchObject([{ uri: server.uriOf(FIRST), range: { start: { line: 8, character: 15 } } }]);
});

test('outline, folding, links and lenses', async () => {
  await server.change(SECOND, { text: SAMPLE[SECOND] });
  const ask = (method) => server.ask(method, SECOND, {});
  expect((await ask('documentSymbol')).map(({ name }) => name)).toEqual([
    'frontmatter',
    'objective',
    '1. Print the ranking',
  ]);
  expect(await ask('foldingRange')).toContainEqual({ startLine: 20, endLine: 25 });
  expect((await ask('documentLink')).map(({ target }) => target)).toEqual([
    server.uriOf('src/cli.js'),
    server.uriOf('src/cli.js'),
  ]);
  expect((await ask('codeLens')).map(({ command }) => command.title)).toEqual(['Build plan 01-02', 'Run checks']);
});

test('a decision has a lens that changes it', async () => {
  const path = `${DIR}/01-CONTEXT.md`;
  await server.open(path, SAMPLE[path]);
  expect(await server.ask('codeLens', path, {})).toContainEqual({
    range: { start: { line: 5, character: 2 }, end: { line: 5, character: 2 } },
    command: { title: 'Change…', command: 'towpath.change', arguments: [{ root: project.root, record: '01/D-02' }] },
  });
});

test('a client gets only what it supports, and settings that it leaves out stay', async () => {
  const workspace = { applyEdit: true, configuration: true };
  const plain = await startServer(project.root, { severity: { 'unknown-decision': 'error' } }, { workspace });
  onTestFinished(() => plain.stop());
  const text = `${SAMPLE[SECOND]}D-09 D-02\n<`;
  const at = (offset) => ({ position: TextDocument.create('', '', 0, text).positionAt(offset) });
  const [{ range }] = await plain.open(SECOND, text);

  const items = await plain.ask('completion', SECOND, at(text.length));
  expect(items.map(({ textEdit }) => textEdit.newText)).toContain('<objective></objective>');
  expect(JSON.stringify(items)).not.toMatch(/\$|insertTextFormat/);
  expect((await plain.ask('hover', SECOND, at(text.length - 3))).contents).toMatchObject({
    kind: 'plaintext',
    value: expect.stringMatching(/^Locked decision\n/),
  });
  expect((await plain.ask('documentSymbol', SECOND, {}))[1]).toMatchObject({ containerName: 'frontmatter' });

  const fixes = await plain.ask('codeAction', SECOND, { range, context: { diagnostics: [] } });
  const edits = [];
  plain.connection.onRequest('workspace/applyEdit', ({ edit }) => ({ applied: edits.push(edit) > 0 }));
  await plain.connection.sendRequest('workspace/executeCommand', fixes[1]);
  expect(edits).toEqual([{ changes: { [plain.uriOf(SECOND)]: [{ range, newText: 'D-02' }] } }]);

  const settings = [null, { 'unknown-decision': 'hint' }];
  plain.connection.onRequest('workspace/configuration', () => [settings.shift()]);
  await plain.notify('workspace/didChangeConfiguration', { settings: {} });
  await soon(() => settings.length).toBe(1);
  expect(await plain.change(SECOND, { text })).toMatchObject([{ severity: 1 }]);
  await plain.notify('workspace/didChangeConfiguration', { settings: null });
  await soon(() => plain.diagnostics.get(plain.uriOf(SECOND))).toMatchObject([{ severity: 4 }]);
});
