// The same declared bytes read the same in each part of a run.
import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { fetchingTools } from '../../src/agent/tools/fetching';
import { mergedCommit } from '../../src/git/merge';
import { Repository } from '../../src/git/repository';
import { mergeProgressFile } from '../../src/planning/edit/progress-merge';
import { towpath } from '../support/cli';
import { ROADMAP, shop } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { localServer } from '../support/local-server';
import { briefOf, call, submit, write } from '../support/messages-server';
import { buildWith, oneTask, twoPlans } from '../support/real';
import { build } from '../support/workflow';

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
  [{ '.gitattributes': '*.md encoding=cp1251' }, { resolved: ['.planning/NOTES.md'] }],
  [{}, { conflicts: ['.planning/NOTES.md'] }],
])('a merge settles a legacy planning file only if its encoding is declared: %#', async ([files, expected]) => {
  const notes = (text) => iconv.encode(`- Привет\n${text}`, 'cp1251');
  const project = repository({ ...files, '.planning/NOTES.md': notes('') });
  for (const branch of ['да', 'нет']) {
    project.git('switch', '--create', branch, ...(branch === 'нет' ? ['HEAD~'] : []));
    project.write('.planning/NOTES.md', notes(`- ${branch}\n`));
    project.commitAll();
  }
  const git = await Repository.find({ binary: 'git', dir: project.root, env: process.env });
  const merged = await mergedCommit(git, 'да', 'нет', 'Merge', { resolve: mergeProgressFile });
  expect(merged).toMatchObject(expected);
  const path = `${merged.commit}:.planning/NOTES.md`;
  if (merged.commit) expect((await git.readBlobs([path])).get(path)).toEqual(notes('- да\n- нет\n'));
});

test("a plan that is built in a worktree follows the editor's settings", async () => {
  const project = repository(twoPlans());
  const script = { 'Add a': [[write('a.txt', 'Пока\n'), submit()]], 'Add b': [[write('b.txt', 'b\n'), submit()]] };
  await build(project, script, { host: { buffers: IN_EDITOR } });
  expect(readFileSync(project.path('a.txt'))).toEqual(iconv.encode('Пока\n', 'cp1251'));
});

test('the bundle that `status` loads holds no library', () => {
  const { sources } = JSON.parse(readFileSync(new URL('../../dist/main.js.map', import.meta.url), 'utf8'));
  expect(sources.filter((path) => path.includes('node_modules'))).toEqual([]);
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
