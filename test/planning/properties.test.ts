import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { diagnoseFile } from '../../src/diagnostics/diagnose';
import { roadmapEdits } from '../../src/planning/edit/roadmap-edits';
import { positionEdits } from '../../src/planning/edit/state-edits';
import { parseTaskList, withoutDoneTasks } from '../../src/planning/features/task-list';
import { GsdTranslation } from '../../src/planning/gsd/translation';
import { parsePlan } from '../../src/planning/plan/plan';
import { workItems } from '../../src/planning/plan/work-items';
import { statusReport } from '../../src/planning/status/status-report';
import { strictScript } from '../../src/planning/verify/strict-script';
import { openProject } from '../../src/system/disk-source';
import { changeText } from '../../src/system/text-files';
import { decode, encode } from '../../src/text/encoding';
import { outline } from '../../src/text/markdown';
import { applyEdits } from '../../src/text/spans';
import { FEATURES } from '../support/features';
import { inMemory } from '../support/fixtures';
import { folder } from '../support/folder';
import { lockkeeper } from '../support/gsd';
import { SAMPLE } from '../support/samples';

const PLAN = '.planning/phases/01-count-words/01-01-PLAN.md';
const PLANNING = Object.keys(SAMPLE).filter((path) => path.startsWith('.planning/'));
const findings = (project, path) => diagnoseFile(project, path);

const PIECES = [
  '---\n',
  '\n',
  '\r\n',
  '\r',
  '```',
  '`',
  '<task>',
  '</task>',
  '<verify>',
  '</verify>',
  '<automated>',
  '<files>',
  '<!--',
  '-->',
  '| ',
  '"',
  "'",
  '$(',
  ')',
  ' && ',
  ': ',
  '- [x] ',
  '### Phase 1: ',
  '[',
  '{',
  '*a',
  '&a ',
  '\0',
  '\uD83D',
  '  ',
  '<<E\n',
  ' || ',
  '\\',
];
const noise = fc
  .array(fc.oneof(fc.constantFrom(...PIECES), fc.string({ maxLength: 5 })), { maxLength: 12 })
  .map((parts) => parts.join(''));
const splices = fc.array(fc.tuple(fc.nat(2000), fc.nat(30), noise), { minLength: 1, maxLength: 5 });
const damage = (text, cuts) =>
  cuts.reduce(
    (rest, [at, length, put]) =>
      rest.slice(0, at % (rest.length + 1)) + put + rest.slice((at % (rest.length + 1)) + length),
    text,
  );

test('no damage to any file throws, and every finding and fix lies within the file', () => {
  fc.assert(
    fc.property(fc.constantFrom(PLAN, PLAN, PLAN, ...PLANNING), splices, (path, cuts) => {
      const text = damage(SAMPLE[path], cuts);
      const project = inMemory({ ...SAMPLE, [path]: text });
      expect(statusReport(project).phases.flatMap(({ plans }) => plans)).toHaveLength(2);
      for (const { span, fix } of findings(project, path)) {
        for (const { start, end } of [span, ...(fix?.edits ?? [])])
          expect(start >= 0 && start <= end && end <= text.length).toBe(true);
        applyEdits(text, fix?.edits ?? []);
      }
      for (const { command } of workItems(parsePlan(text)).flatMap(({ verification }) => verification.checks))
        strictScript(command);
    }),
    { numRuns: 1500 },
  );
});

test('no damage to a .gsd folder throws, or gives a plan with other tasks than its slice has', () => {
  const files = lockkeeper();
  const paths = Object.keys(files).filter((path) => path.startsWith('.gsd'));
  fc.assert(
    fc.property(fc.constantFrom(...paths, ...paths.filter((path) => /PLAN/.test(path))), splices, (path, cuts) => {
      const translation = new GsdTranslation(
        inMemory({ ...files, [path]: damage(files[path], cuts) }).documents.source,
        '.gsd',
      );
      const project = inMemory(Object.fromEntries([...translation.files].map(([name, { text }]) => [name, text])));
      const tasksOf = ({ plans }) => plans.flatMap((plan) => parsePlan(project.documents.text(plan.path)).tasks);
      expect(project.phases.map((phase) => tasksOf(phase).length)).toEqual(
        translation.milestones.flatMap(({ slices }) => slices.map(({ tasks }) => tasks.length)),
      );
    }),
    { numRuns: 500 },
  );
});

test('taking the ticked tasks out of any task list keeps its lines where they are', () => {
  const lists = Object.values(FEATURES).map(({ dir, files }) => files[`${dir}/tasks.md`]);
  fc.assert(
    fc.property(fc.constantFrom(...lists), splices, (list, cuts) => {
      const text = damage(list, cuts);
      const tasks = parseTaskList(text);
      const rest = withoutDoneTasks(text, tasks);
      expect(rest.split('\n').map(({ length }) => length)).toEqual(text.split('\n').map(({ length }) => length));
      expect(new Set(tasks.map(({ id }) => id)).size).toBe(tasks.length);
      for (const { start, end, done } of tasks) expect(rest.slice(start, end).trim() === '').toBe(done);
    }),
    { numRuns: 500 },
  );
});

test('subtasks without numbers each get an id of their own', () => {
  const tasks = parseTaskList('- [ ] Cart\n  - [ ] Add\n  - [x] Remove\n- [ ] Pay\n');
  expect(tasks.map(({ id, title }) => `${id} ${title}`)).toEqual(['#1 Add', '#2 Remove', '#3 Pay']);
});

test('any shell text can be rewritten', () => {
  fc.assert(
    fc.property(noise, noise, (a, b) => strictScript(`${a} | head ${b}`).startsWith('set -o pipefail')),
    { numRuns: 2000 },
  );
});

test('any text comes back from its bytes, as a byte-order mark outranks a declaration', () => {
  const charsets = fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'utf-32le');
  fc.assert(
    fc.property(charsets, fc.string({ unit: 'grapheme' }), (charset, text) => {
      expect(decode(encode(text, { charset, bom: true }), 'gbk')).toMatchObject({ text, charset, bom: true });
    }),
  );
});

test('the headings that we find are those of a CommonMark parser', () => {
  const blocks = [
    '# One',
    '### Phase 2: Two',
    'Prose with `## code`',
    '- item',
    '```\n## fenced\n```',
    '~~~md\n# tilde\n```\n~~~',
    '````\n```\n# inner\n```\n````',
    '<!--\n# hidden\n-->',
    '#no-space',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...blocks)), (parts) => {
      const text = parts.join('\n\n');
      const tokens = new MarkdownIt({ html: true }).parse(text, {});
      const expected = tokens.flatMap((token, index) =>
        token.type === 'heading_open' ? tokens[index + 1].content : [],
      );
      expect(
        outline(text)
          .filter(({ kind }) => kind === 'heading')
          .map((block) => block.text),
      ).toEqual(expected);
    }),
  );
});

const SAVED_AS = {
  'a BOM': (text) => Buffer.from(`\uFEFF${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  'UTF-16 LE with CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'a declared Windows-1252': (text) => Buffer.from(text, 'latin1'),
  'blank lines and a comment on top': (text) => Buffer.from(text.startsWith('{') ? text : `\n\n<!-- note -->\n${text}`),
};

test.for(Object.entries(SAVED_AS))(
  'a project saved with %s reads the same, and our edits keep every other byte',
  ([, save]) => {
    const files = { ...SAMPLE, [PLAN.replace('PLAN', 'SUMMARY')]: '---\nstatus: complete\n---\nDone' };
    const plain = Object.entries(files).map(([path, text]) => [
      path.replace('count-words', 'zählen-数'),
      text.replace('Count words', 'Count cafés').replaceAll('░', '.'),
    ]);
    const [clean, odd] = [
      folder(Object.fromEntries(plain)),
      folder({
        ...Object.fromEntries(plain.map(([path, text]) => [path, save(text)])),
        '.gitattributes': '* encoding=cp1252',
      }),
    ];
    const [expected, actual] = [clean, odd].map(({ root, path }) => {
      const project = openProject(root);
      const reading = [
        statusReport(project),
        plain
          .flatMap(([file]) => (file.startsWith('.planning') ? findings(project, file) : []))
          .map(({ code, message }) => [code, message]),
      ];
      changeText(path('.planning/ROADMAP.md'), (text) =>
        applyEdits(text, roadmapEdits(text, project.phases[0], new Date(0))),
      );
      changeText(path('.planning/STATE.md'), (text) => applyEdits(text, positionEdits(text, project.phases[0])));
      return reading;
    });
    expect(actual).toEqual(expected);
    expect(clean.read('.planning/ROADMAP.md')).toContain('| 1/2 | In progress |');
    for (const name of ['.planning/ROADMAP.md', '.planning/STATE.md'])
      expect(readFileSync(odd.path(name))).toEqual(save(clean.read(name)));
  },
);

test('an edit of STATE.md touches no line but its own, and is stable', () => {
  const phase = inMemory(SAMPLE).phases[0];
  const prose = fc
    .array(fc.stringMatching(/^[a-z ,.é-]{0,30}$/))
    .map((lines) => lines.map((line) => `x${line}\n`).join(''));
  fc.assert(
    fc.property(prose, prose, fc.constantFrom('\n', '\r\n'), (above, below, eol) => {
      const state = (status) =>
        `---\nstatus: "${status.toLowerCase()}"\n---\n${above}## Current Position\n\n**Status:** ${status}\n${below}`.replaceAll(
          '\n',
          eol,
        );
      expect(applyEdits(state('Old'), positionEdits(state('Old'), phase))).toBe(state('Planned'));
      expect(positionEdits(state('Planned'), phase)).toEqual([]);
    }),
  );
});

test.for([
  ['a file over 5 MB', 'x'.repeat(6e6), 'unreadable-file'],
  ['deep nesting', `---\na: ${'['.repeat(5000)}\n---\n`, 'frontmatter-limit'],
  [
    'an alias bomb',
    `---\n${Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`).join('\n')}\n---\n`,
    'frontmatter-limit',
  ],
])('%s gets a finding, and the rest carries on', ([, text, code]) => {
  const project = openProject(folder({ ...SAMPLE, [PLAN]: text }).root);
  expect(findings(project, PLAN).map((finding) => finding.code)).toEqual([code]);
  expect(statusReport(project).next.command).toBe('build');
});
