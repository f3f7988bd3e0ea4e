// The same declared bytes read the same in each part of a run.
import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { fetchingTools } from '../../src/agent/tools/fetching';
import { towpath } from '../support/cli';
import { ROADMAP, shop } from '../support/fixtures';
import { folder } from '../support/folder';
import { localServer } from '../support/local-server';
import { briefOf, call, submit } from '../support/messages-server';
import { buildWith, oneTask } from '../support/real';

const IN_EDITOR = { isUnsaved: () => false, savedSince: () => false, formatOf: () => ({ encoding: 'windows1251' }) };

test.concurrent.for([
  ['an attribute', 'cp1251', { '.gitattributes': 'a.txt encoding=cp1251' }],
  ["git's conversion", 'cp1251', { '.gitattributes': 'a.txt working-tree-encoding=CP1251' }],
  ['the editor', 'cp1251', {}, IN_EDITOR],
  ['a byte-order mark', 'utf16', {}],
])('by %s, the builder, the inspector and the user see one text', async ([, encoding, files, buffers]) => {
  const check = `iconv -f ${encoding} -t utf8 a.txt | cmp - wanted.md`;
  const project = oneTask({ ...files, 'a.txt': iconv.encode('Привет\n', encoding), 'wanted.md': 'Пока\n' }, check);
  const run = await buildWith(project, [[call('edit_file', { path: 'a.txt', old: 'Привет', new: 'Пока' }), submit()]], {
    settings: { holdCommits: true },
    host: { buffers },
    answers: ['commit'],
  });
  expect(briefOf(run.requests[0])).toContain('Привет');
  expect(briefOf(run.inspections[0])).toContain('-Привет\n+Пока');
  expect(briefOf(run.inspections[0])).not.toMatch(/\uFFFD|Binary files/);
  expect(run.questions[0].parts[1]).toMatchObject({ before: 'Привет\n', after: 'Пока\n' });
  expect([run.outcome, readFileSync(project.path('a.txt'))]).toEqual(['done', iconv.encode('Пока\n', encoding)]);
});

test('a build does not start on a roadmap that it could not update', async () => {
  const project = oneTask({ '.planning/ROADMAP.md': iconv.encode(`${ROADMAP}\nПривет\n`, 'cp1251') });
  const run = await buildWith(project, []);
  expect([run.outcome, run.requests, project.status()]).toEqual(['bad-input', [], '']);
  expect(run.message).toMatch(/ROADMAP\.md: It is not valid UTF-8/);
});

test.for([
  ['.gitattributes', '*.md encoding=cp1251'],
  ['.vscode/settings.json', '{"files.encoding": "windows1251"}'],
])('status names the cause, until %s declares the encoding', async ([path, text]) => {
  const project = folder({ ...shop(), '.planning/ROADMAP.md': iconv.encode('## Phase 1: Привет\n', 'cp1251') });
  const status = async () => JSON.stringify((await towpath(project.root, ['status', '--json'])).json);
  expect(await status()).toContain('not valid UTF-8');
  project.write(path, text);
  expect(await status()).toContain('Привет');
});

test.for([
  ['text/plain; charset=windows-1251', 'Привет'],
  ['text/html', '<meta charset="windows-1251">Привет'],
])('a page of %s is read in the encoding that it declares', async ([type, page]) => {
  const { url } = await localServer((_, response) =>
    response.setHeader('content-type', type).end(iconv.encode(page, 'cp1251')),
  );
  const [tool] = fetchingTools([new URL(url).host], new AbortController().signal);
  expect(await tool.run({ url })).toBe('Привет');
});
