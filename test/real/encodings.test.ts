import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readingTools } from '../../src/agent/tools/reading';
import { writingTools } from '../../src/agent/tools/writing';
import { healthFindings } from '../../src/diagnostics/health';
import { statusReport } from '../../src/planning/status/status-report';
import { openProject } from '../../src/system/disk-source';
import { changeText } from '../../src/system/text-files';
import { PHASE, shop } from '../support/fixtures';
import { folder } from '../support/folder';

function sourceIn(encoding, text, files = {}, { path = 'a.c', editor = undefined } = {}) {
  const project = folder({ ...(text !== undefined && { [path]: iconv.encode(text, encoding) }), ...files });
  const tools = [
    ...readingTools(project.root, { editor, search: async () => `${path}:1:${project.read(path)}` }),
    ...writingTools(project.root, { editor, write: async ({ apply }) => apply() }),
  ];
  const use = (name, input?) => tools.find((tool) => tool.name === name).run({ path, ...input });
  return {
    read: () => use('read_file'),
    search: () => use('search', { pattern: '.' }),
    edit: (old, text) => use('edit_file', { old, new: text }),
    write: (content) => use('write_file', { content }),
    bytes: () => readFileSync(project.path(path)),
  };
}

const inEditor = (format) => ({ editor: { formatOf: () => format } });

const WORDS = {
  utf8: ['naïve', '≥', '日本語', '🙂'],
  'utf8 with a BOM': ['Привет', 'é'],
  'utf16le with a BOM': ['größe', '表示'],
  'utf16be with a BOM': ['señor', '🙂'],
  'windows-1252': ['café', 'größe', '€', 'naïve'],
  'windows-1250': ['příliš', 'žluťoučký', 'łódź'],
  'windows-1251': ['Привет', 'Пока', 'ошибка'],
  cp850: ['café', 'größe', 'niño'],
  shift_jis: ['表示', 'ソース', 'こんにちは'],
  gbk: ['你好', '错误', '文件'],
  big5: ['許功蓋', '檔案'],
  'euc-kr': ['안녕하세요', '오류'],
  'koi8-r': ['Привет', 'ошибка'],
};
const ALL_WORDS = Object.values(WORDS).flat();

test.for(Object.keys(WORDS))('no edit in %s changes a byte outside its span, or writes a wrong one', async (name) => {
  const [encoding, bom] = [name.split(' ')[0], name.includes('BOM') ? '\uFEFF' : ''];
  const own = fc.constantFrom(...WORDS[name]);
  const text = fc
    .array(fc.oneof(own, fc.constantFrom('int x;', '"', '\n', '\r\n', '\t', '// a', '\\')), { maxLength: 12 })
    .map((parts) => parts.join(' '));
  const added = fc
    .array(fc.oneof(own, fc.constantFrom('y', '$&'), fc.constantFrom(...ALL_WORDS)), { maxLength: 2 })
    .map((parts) => parts.join(' '));
  await fc.assert(
    fc.asyncProperty(own, text, text, added, fc.boolean(), async (word, start, end, fresh, isDeclared) => {
      const [before, after] = [`${bom}// ${word} ${start} `, ` ${end}`];
      const source = sourceIn(
        encoding,
        `${before}OLD${after}`,
        isDeclared ? { '.gitattributes': `*.c encoding=${encoding}` } : {},
      );
      const original = source.bytes();
      const refusal = await source.edit('OLD', fresh).then(
        () => undefined,
        (error) => error.message,
      );
      const [head, tail] = [before, after].map((part) => iconv.encode(part, encoding));
      const now = source.bytes();
      const isKnown = isDeclared || encoding.startsWith('utf');
      const isAscii = !/[^ -~]/.test(fresh);
      const canHold = iconv.decode(iconv.encode(fresh, encoding), encoding) === fresh;
      if (isKnown ? canHold : isAscii) {
        expect([refusal, now]).toEqual([undefined, Buffer.concat([head, iconv.encode(fresh, encoding), tail])]);
      } else {
        const reason = isKnown ? /which has no/ : /only ASCII.*\.gitattributes/;
        expect([refusal, now]).toEqual([expect.stringMatching(reason), original]);
      }
    }),
    { numRuns: 40, seed: 22 },
  );
});

test('in an undeclared file, lines that read alike keep their own bytes', async () => {
  const line = fc
    .uint8Array({ min: 0x80, minLength: 1, maxLength: 4 })
    .map((bytes) => Buffer.from(bytes).toString('latin1'));
  await fc.assert(
    fc.asyncProperty(line, line, async (first, second) => {
      const source = sourceIn('latin1', `\xE9 top\n${first}\n${second}\nend = 1`);
      const [, shownFirst, shownSecond] = (await source.read()).split('\n');
      await source.edit(`${shownSecond}\nend = 1`, `${shownSecond}\nend = 2`);
      await source.edit(`top\n${shownFirst}\n`, 'top\n');
      expect(source.bytes().toString('latin1')).toBe(`\xE9 top\n${second}\nend = 2`);
    }),
    { numRuns: 40, seed: 22 },
  );
});

test('an undeclared file reads as UTF-8, and what could not be read is never written back', async () => {
  const source = sourceIn('windows-1251', 'a Привет b');
  const shown = await source.read();
  expect(shown).toBe(`a ${'\uFFFD'.repeat(6)} b`);
  await expect(source.write(`x${shown}y`)).rejects.toThrow(/is not valid utf-8/);
  await source.write(`${shown}y`);
  expect(iconv.decode(source.bytes(), 'windows-1251')).toBe('a Привет by');
});

test('a search shows a line as it is read', async () => {
  const source = sourceIn('windows-1251', '// Привет', { '.gitattributes': '*.c encoding=cp1251' });
  expect([await source.read(), await source.search()]).toEqual(['// Привет', 'a.c:1:// Привет']);
});

test('a character that the encoding lacks is refused by name', async () => {
  const source = sourceIn('windows-1252', '// café >= 1', { '.editorconfig': '[*]\ncharset = windows-1252' });
  await expect(source.edit('>=', '≥')).rejects.toThrow(/is in windows-1252.*which has no ≥/);
  await source.edit('1', 'déjà');
  expect(source.bytes().toString('latin1')).toBe('// café >= déjà');
});

test.for([
  ['// a', { '.vscode/settings.json': '{\n  // ours\n  "files.encoding": "windows1251"\n}' }],
  ['// a', { '.gitattributes': '*.c text working-tree-encoding=CP1251' }],
  ['// a', { '.editorconfig': 'root = true\n[*]\nindent_size = 2\n[*.{c,h}]\ncharset = windows-1251' }],
  ['// -*- coding: cp1251 -*- a', {}],
])('a declared encoding holds for a file that is all ASCII so far: %#', async ([text, files]) => {
  const source = sourceIn('ascii', text, files);
  await source.edit(' a', ' Пока');
  expect(iconv.decode(source.bytes(), 'windows-1251')).toBe(text.replace(' a', ' Пока'));
});

test('UTF-8 with one stray byte keeps it, and takes no guess', async () => {
  const source = sourceIn('latin1', '// caf\xC3\xA9 \xFF one');
  await source.edit('one', 'two');
  await expect(source.edit('two', 'è')).rejects.toThrow(/only ASCII/);
  expect(source.bytes().toString('latin1')).toBe('// caf\xC3\xA9 \xFF two');
});

test("a file's own declaration is followed, and the same words in a string are not", async () => {
  const xml = '<?xml version="1.0" encoding="ISO-8859-1"?>';
  const [script, fresh, page] = [
    sourceIn('ascii', `head = '${xml}' # x`),
    sourceIn('ascii', ''),
    sourceIn('latin1', '<meta charset="iso-8859-1"> café'),
  ];
  await script.edit('# x', '# café');
  await fresh.write(`${xml}<a>café</a>`);
  expect([script.bytes().toString('utf8'), fresh.bytes().toString('latin1')]).toEqual([
    `head = '${xml}' # café`,
    `${xml}<a>café</a>`,
  ]);
  await expect(page.edit('iso-8859-1', 'utf-8')).rejects.toThrow(/cannot be made to declare utf-8/);
});

test.for([
  [
    'attributes outrank .editorconfig',
    { '.gitattributes': 'a.c encoding=koi8-r', '.editorconfig': '[*]\ncharset=cp866' },
    'koi8-r',
  ],
  [
    'a nearer file wins',
    { '.editorconfig': '[*]\ncharset=cp866', 'src/.editorconfig': '[a.c]\ncharset=koi8-r' },
    'koi8-r',
  ],
  ['a root hides those above', { '.editorconfig': '[*]\ncharset=cp866', 'src/.editorconfig': 'root = true' }, 'gbk'],
  ['`**` crosses folders', { '.editorconfig': '\uFEFF[src/**.c]\r\ncharset = CP866\r\n' }, 'cp866'],
  ['a later line undoes one', { '.gitattributes': '* encoding=cp866\nsrc/** -encoding' }, 'gbk'],
  ['a pattern with a slash is anchored', { '.gitattributes': '/a.c encoding=cp866\n# * encoding=cp866' }, 'gbk'],
  ['the editor knows best of its settings', { '.vscode/settings.json': '{"files.encoding": "cp866"}' }, 'gbk'],
])('%s', async ([, files, encoding]) => {
  const source = sourceIn('ascii', 'x', files, { path: 'src/lib/a.c', ...inEditor({ encoding: 'gbk' }) });
  await source.edit('x', 'Пока');
  expect([source.bytes(), await source.read()]).toEqual([iconv.encode('Пока', encoding), 'Пока']);
});

test.for([
  [{ '.editorconfig': '[*]\nend_of_line = crlf' }, { encoding: 'gbk' }, iconv.encode('你好\r\n', 'gbk')],
  [{ '.gitattributes': '* text eol=lf' }, { lineEnd: '\r\n' }, Buffer.from('你好\n')],
  [{}, { encoding: 'utf8bom', lineEnd: '\r\n' }, Buffer.from('\uFEFF你好\r\n')],
  [{ '.gitattributes': '*.c working-tree-encoding=UTF-16LE-BOM' }, {}, Buffer.from('\uFEFF你好\n', 'utf16le')],
])("a new file gets the project's encoding and line ends: %#", async ([files, format, bytes]) => {
  const source = sourceIn('utf8', undefined, files, inEditor(format));
  await source.write('你好\n');
  expect(source.bytes()).toEqual(bytes);
});

test('a setting for all files spares a script, JSON, and the line ends that a file has', async () => {
  const editor = inEditor({ encoding: 'gbk', lineEnd: '\r\n' });
  const [script, json, old] = [
    sourceIn('utf8', undefined, {}, editor),
    sourceIn('utf8', '["x"]', {}, { path: 'a.json', ...editor }),
    sourceIn('utf8', 'a\n', {}, editor),
  ];
  await script.write('#!/bin/sh\n');
  await json.edit('x', '你好');
  await old.write('b\nc\n');
  expect([script, json, old].map(({ bytes }) => String(bytes()))).toEqual(['#!/bin/sh\n', '["你好"]', 'b\nc\n']);
});

test('a declared encoding that is not known takes only ASCII', async () => {
  const source = sourceIn('ascii', 'a', { '.gitattributes': '* encoding=IBM-1047' });
  await source.edit('a', 'b');
  await expect(source.edit('b', 'é')).rejects.toThrow(/declared to be in IBM-1047/);
});

describe('a planning file', () => {
  const TEXT = '# Roadmap\n\n- [ ] Phase 1: Привет\n\nDone: 0\n';
  const ROADMAP = '.planning/ROADMAP.md';
  const DECLARED = { '.editorconfig': '[*]\ncharset = windows-1251\nend_of_line = crlf' };
  const findingsOf = ({ root }) => healthFindings(openProject(root)).filter(({ code }) => code === 'unknown-encoding');

  test.for(['windows-1251', 'utf16le'])('in undeclared %s gets a finding that names the cause', (encoding) => {
    const paths = [ROADMAP, `${PHASE}/01-01-PLAN.md`, '.planning/PROJECT.md'];
    const project = folder({
      ...shop(''),
      ...Object.fromEntries(paths.map((path) => [path, iconv.encode(TEXT, encoding)])),
    });
    const message = expect.stringMatching(/(is not valid UTF-8|holds NUL bytes).*Save it as UTF-8, or declare/);
    expect(findingsOf(project)).toMatchObject(
      paths.map((path) => ({ path, message, severity: path.endsWith('PLAN.md') ? 'error' : 'warning' })),
    );
    expect(statusReport(openProject(project.root)).warnings).toContainEqual(message);
  });

  test('in an undeclared encoding loses no byte to any change', () => {
    const bytes = iconv.encode(TEXT, 'windows-1251');
    const file = folder().path('ROADMAP.md');
    const outsideAscii = (buffer) => buffer.filter((byte) => byte > 0x7f);
    const edit = fc.tuple(fc.nat(TEXT.length), fc.nat(8), fc.constantFrom('', 'x', '█', '\uFFFD'));
    fc.assert(
      fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
        writeFileSync(file, bytes);
        const change = (text) =>
          edits.reduce((now, [at, cut, added]) => now.slice(0, at) + added + now.slice(at + cut), text);
        try {
          changeText(file, change);
        } catch (error) {
          expect([error.message, readFileSync(file)]).toEqual([expect.stringContaining('not valid UTF-8'), bytes]);
          return;
        }
        expect(readFileSync(file, 'utf8')).toBe(change(String(bytes)));
        expect(outsideAscii(readFileSync(file))).toEqual(outsideAscii(bytes));
      }),
      { seed: 22 },
    );
  });

  test.for(['windows-1251', 'utf8'])('in %s is read and changed as such where Windows-1251 is declared', (encoding) => {
    const project = folder({ ...DECLARED, [ROADMAP]: iconv.encode(TEXT, encoding) });
    expect([openProject(project.root).documents.text(ROADMAP), findingsOf(project)]).toEqual([TEXT, []]);
    changeText(project.path(ROADMAP), (text) => `${text}Пока █`);
    const added = encoding === 'utf8' ? 'Пока █' : 'Пока &#9608;';
    expect(readFileSync(project.path(ROADMAP))).toEqual(iconv.encode(TEXT + added, encoding));
  });

  test('with a stray NUL is still UTF-8', () => {
    const project = folder({ ...DECLARED, [ROADMAP]: `${TEXT}\0` });
    expect([openProject(project.root).documents.text(ROADMAP), findingsOf(project)]).toEqual([`${TEXT}\0`, []]);
  });

  test('of GSD in an undeclared encoding is named, and counts as not understood', () => {
    const path = '.gsd/milestones/M001/M001-ROADMAP.md';
    const project = folder({ [path]: iconv.encode('# M001\n\n- [ ] **S01: Привет**\n', 'windows-1251') });
    const { unread } = openProject(project.root).documents.source.translation;
    expect(unread).toMatchObject([{ message: expect.stringContaining(`${path}: It is not valid UTF-8`) }]);
  });

  test("that is new is UTF-8, with the project's line ends", () => {
    const project = folder(DECLARED);
    changeText(project.path(ROADMAP), () => 'Привет\n');
    expect(project.read(ROADMAP)).toBe('Привет\r\n');
  });
});
