import { readFileSync, statSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DamageGuard } from '../../src/agent/tools/damage';
import { readingTools } from '../../src/agent/tools/reading';
import { replaceOnce, writingTools } from '../../src/agent/tools/writing';
import { listFiles, searchFiles } from '../../src/git/search';
import { PLACEHOLDER } from '../../src/text/placeholders';
import { applyEdits } from '../../src/text/spans';
import { folder, repository } from '../support/folder';

function toolsIn({ root }) {
  const git = { binary: 'git', dir: root, env: process.env };
  const finder = {
    list: (path) => listFiles(git, path),
    search: async (...call) => (await searchFiles(git, ...call)).text,
  };
  const guard = new DamageGuard(() => true);
  const tools = [...readingTools(root, finder), ...writingTools(root, { write: async ({ apply }) => apply(), guard })];
  return (name, input) => tools.find((tool) => tool.name === name).run(input);
}

test('file tools stay inside the project, through links too', async () => {
  const outside = folder({ 'secret.txt': 'needle' });
  const project = repository({ '.planning/STATE.md': 's' });
  const links = {
    out: outside.root,
    'file-link': outside.path('secret.txt'),
    dangling: outside.path('new.txt'),
    hooks: '.git/hooks',
    plans: '.planning',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, project.path(name));
  const use = toolsIn(project);
  for (const path of [
    '../x',
    outside.path('secret.txt'),
    'out/secret.txt',
    'file-link',
    'dangling',
    'out/a/b.txt',
    '.git/config',
    'hooks/pre-commit',
    'a/../.GIT/x',
  ]) {
    await expect(use('read_file', { path }), path).rejects.toThrow(/outside the project|belongs to git/);
    await expect(use('write_file', { path, content: 'x' }), path).rejects.toThrow(/outside the project|belongs to git/);
  }
  for (const path of ['.planning/STATE.md', 'plans/new.md', '.Planning/x.md', project.path('.planning/x.md')]) {
    await expect(use('write_file', { path, content: 'x' }), path).rejects.toThrow(/Only Towpath/);
  }
  expect(await use('search', { pattern: 'needle' })).toMatch(/^No match\.\n\[\.planning is left out.*$/);
  expect(await use('read_file', { path: '.planning/STATE.md' })).toBe('s');
});

test('a file is not moved to a path of which a part is hidden', async () => {
  const project = folder({ 'a.txt': 'a' });
  const move = toolsIn(project)('move_file', { path: 'a.txt', to: `${PLACEHOLDER}/a.txt` });
  await expect(move).rejects.toThrow(/hidden from you/);
  expect([project.has('a.txt'), project.has(PLACEHOLDER)]).toEqual([true, false]);
});

test.for([repository, folder])(
  'listing and searching skip ignored files, with or without a repository: %#',
  async (make) => {
    const use = toolsIn(make({ '.gitignore': 'deps\n', 'deps/x.js': 'total 1', 'src/[id].js': 'a\nTotal 42\n' }));
    expect(await use('list_files', {})).toBe('.gitignore\nsrc/[id].js');
    expect(await use('search', { pattern: '(?i)total \\d+' })).toBe('src/[id].js:2:Total 42');
    await expect(use('search', { pattern: '(' })).rejects.toThrow(/parenthes/);
  },
);

test("an edit keeps the file's encoding, line ends and mode", async () => {
  const project = folder();
  project.write('run.sh', Buffer.from('caf\xE9\r\none\r\ntwo\r\n', 'latin1'), 0o755);
  await toolsIn(project)('edit_file', { path: 'run.sh', old: 'one\ntwo', new: '$& 1\n2' });
  expect(readFileSync(project.path('run.sh'), 'latin1')).toBe('caf\xE9\r\n$& 1\r\n2\r\n');
  expect(statSync(project.path('run.sh')).mode & 0o111).toBe(0o111);
});

test('a long file with no outline ends at a line, and can be read by lines', async () => {
  const use = toolsIn(
    folder({ 'long.txt': Array.from({ length: 20_000 }, (_, index) => `line ${index + 1}`).join('\n') }),
  );
  expect(await use('read_file', { path: 'long.txt' })).toMatch(
    /^line 1\n[\s\S]*line 2910\n\[It goes on at line 2911, of 20000/,
  );
  expect(await use('read_file', { path: 'long.txt', from_line: 9000, to_line: 9001 })).toBe('line 9000\nline 9001');
});

test('an edit changes only its span, and refuses an unclear one', () => {
  fc.assert(
    fc.property(fc.string(), fc.string(), fc.string(), fc.string(), (before, old, after, text) => {
      const file = `${before}«${old}»${after}`;
      expect(applyEdits(file, [replaceOnce(file, `«${old}»`, text)])).toBe(before + text + after);
    }),
  );
  expect(() => replaceOnce('a a', 'a', 'b')).toThrow(/more than once/);
  expect(() => replaceOnce('a', 'z', 'b')).toThrow(/not in the file/);
});

test.each([
  ['package.json', '{ "a": 1 }', '{ "a": 2 // the rest is unchanged\n}'],
  ['study.ipynb', '{ "cells": [] }', '{ "cells": [ ... ] }'],
  ['tsconfig.json', '{ /* strict */ "a": 1 }', '{ "a": '],
  ['Cargo.toml', 'a = 1', 'a = '],
  ['ci.yml', 'a: 1\n---\nb: 2', 'a: 1\n---\nb: [2'],
])('a write that leaves %s unparsable is refused', async (path, before, content) => {
  const project = repository({ [path]: before });
  const use = toolsIn(project);
  await expect(use('write_file', { path, content })).rejects.toThrow(/would no longer be valid/);
  await expect(use('edit_file', { path, old: before, new: content })).rejects.toThrow(/would no longer be valid/);
  expect(project.read(path)).toBe(before);
});

test.each([
  ['tsconfig.json', '{ "a": 1 }', '{ "a": 1, // why\n}'],
  ['chart.yaml', 'a: {{ .Values.a }\n', 'b: {{ .Values.b }\n'],
  ['service.yaml', 'a: 1\n', '{{- if .Values.on }}\na: 1\n{{- end }}\n'],
  ['appsettings.json', '{ "a": 1 }', '{ "a": 1 // why\n}'],
  ['stack.yml', 'a: 1', 'a: !Ref Bucket'],
  ['broken.json', '', '{ "meant": '],
])('%s may take comments, tags, or text that never parsed', async (path, before, content) => {
  const project = repository({ [path]: before });
  await toolsIn(project)('write_file', { path, content });
  expect(project.read(path)).toBe(content);
});

test('a write that drops most of a file is sent back once, with the count of its lines', async () => {
  const long = 'step();\n'.repeat(80);
  const project = repository({ 'a.js': long });
  const use = toolsIn(project);
  const short = { path: 'a.js', content: 'first();\n// the rest is unchanged\n' };
  await expect(use('write_file', short)).rejects.toThrow('has 80 lines, and this would leave 2');
  expect(project.read('a.js')).toBe(long);
  await use('write_file', short);
  expect(project.read('a.js')).toBe(short.content);
});
