import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CODES } from '../../src/diagnostics/codes';
import { activeFiles, diagnoseFile } from '../../src/diagnostics/diagnose';
import { openProject } from '../../src/system/disk-source';
import { applyEdits } from '../../src/text/spans';
import { inMemory, PHASE, plan, ROADMAP, STATE, shop, task } from '../support/fixtures';
import { folder } from '../support/folder';
import { SAMPLE } from '../support/samples';

const FIRST = `${PHASE}/01-01-PLAN.md`;
const A = task('A', 'src/a.ts');
const B = task('B', 'src/b.ts');
const only = (tasks, fields?) => shop(plan('01', tasks, fields));
const checking = (command) => only([task('A', 'src/a.ts', `<automated>${command}</automated>`)]);
const CONFLICT = '<<<<<<< HEAD\nOurs\n=======\nTheirs\n>>>>>>> topic\n';
const summary = { [`${PHASE}/01-02-SUMMARY.md`]: 'Done' };
const cents = { [`${PHASE}/01-CONTEXT.md`]: '## Locked decisions\n- **D-01**: Cents' };
const requirements = { '.planning/REQUIREMENTS.md': '- [ ] **SHOP-01**: Open\n- [ ] **SHOP-02**: Close' };

function findingsOf(planning, severities?) {
  const files = { 'src/a.ts': '', ...planning };
  const project = Object.values(files).some(Buffer.isBuffer) ? openProject(folder(files).root) : inMemory(files);
  return activeFiles(project).flatMap((path) => diagnoseFile(project, path, severities));
}

// The code, the text that it marks, the files, and what the file holds once the fix is applied.
const CASES = [
  ['frontmatter-syntax', '"Save" works', only([A], { title: '"Save" works' }), `title: '"Save" works'`],
  ['frontmatter-syntax', '"Foo\\.bar"', only([A], { pattern: '"Foo\\.bar"' }), "'Foo\\.bar'"],
  ['frontmatter-syntax', '---', shop(plan('01', [A]).replace('\n---', '')), '\n---\n'],
  ['frontmatter-limit', '---', only([A], { deep: '['.repeat(99) })],
  ['unreadable-file', '', shop('')],
  ['unknown-encoding', '\uFFFD', shop(Buffer.from('caf\xE9', 'latin1'))],
  ['config-value', '"profile"', { ...only([A]), '.planning/config.json': '{"towpath": {"profile": 1}}' }],
  ['config-syntax', '', { ...only([A]), '.planning/config.json': '{,}' }],
  ['missing-field', '---', only([A], { wave: undefined }), 'wave: 1\n---'],
  ['wrong-type', 'soon', only([A], { wave: 'soon' })],
  ['wrong-type', 'src/a.ts', only([A], { files_modified: 'src/a.ts' }), '["src/a.ts"]'],
  ['wrong-type', 'huge', only([A.replace('auto"', 'auto" weight="huge"')])],
  ['id-mismatch', '"07"', only([A], { plan: '"07"' }), 'plan: "01"'],
  ['misspelt-key', 'depend_on', only([A], { depends_on: undefined, depend_on: '[]' }), 'depends_on: []'],
  ['misspelt-tag', 'atuo', only([A.replace('auto"', 'atuo"')]), 'type="auto"'],
  ['misspelt-tag', 'verfy', only([A.replaceAll('verify>', 'verfy>')]), '</automated></verify>'],
  ['misspelt-tag', 'acton', only([A.replace('<action>', '<acton>')]), '<action>Write'],
  [
    'misspelt-tag',
    'chekpoint:human-verify',
    only([A, '<task type="chekpoint:human-verify"><how-to-verify>Look</how-to-verify></task>']),
    '"checkpoint:human-verify"',
  ],
  ['unclosed-tag', '<action>', only([A.replace('</action>', '')]), 'src/a.ts.</action>'],
  ['unclosed-tag', '<task type="auto">', only([A.replace('</task>', ''), B]), '</done>\n</task>\n'],
  ['no-task', '<tasks>', only([])],
  ['no-task', '<objective>', shop(plan('01', []).replace(/<tasks>.*/s, ''))],
  ['unknown-decision', 'D-09', only([A.replace('Write', 'As D-09 says, write')]), 'As  says'],
  ['unknown-decision', 'D-1', { ...only([A.replace('Write', 'D-01, D-1: write')]), ...cents }, 'D-01, D-01:'],
  ['unknown-decision', '02/D-01', { ...only([A.replace('Write', 'D-01, 02/D-01: write')]), ...cents }, 'D-01, D-01:'],
  ['task-missing-element', '<task type="auto">', only([A.replace(/ *<files>.*\n/, '')]), '</name>\n  <files></files>'],
  ['task-missing-element', '<task type="checkpoint:decision">', only([A, '<task type="checkpoint:decision"></task>'])],
  ['duplicate-task-id', 'T1', only([A, B].map((text) => text.replace('<task', '<task id="T1"')))],
  ['file-not-listed', 'src/b.ts', only([A, B], { files_modified: '\n  - src/a.ts' }), '  - src/a.ts\n  - src/b.ts'],
  [
    'undeclared-test-first',
    '<task type="auto">',
    only([task('Write failing tests', 'test/a.test.js')]),
    '<task type="auto" test_first="true">',
  ],
  ['misspelt-key', 'keeps_behavior', only([A.replace('>', ' keeps_behavior="true">')]), 'keeps_behaviour="true"'],
  ['wrong-type', 'yes', only([A.replace('>', ' keeps_behaviour="yes">')])],
  [
    'autonomous-checkpoint',
    'true',
    only([A, '<task type="checkpoint:human-verify"><how-to-verify>Look</how-to-verify></task>'], { autonomous: true }),
    'autonomous: false',
  ],
  ['too-many-tasks', '<task type="auto">', only([A, A, B, B])],
  ['too-many-files', 'files_modified', only([A], { files_modified: '[src/a.ts, b, c, d, e, f, g, h, i]' })],
  ['unknown-dependency', '01-09', only([A], { depends_on: '[01-09]' })],
  ['dependency-cycle', '01-01', only([A], { depends_on: '[01-01]' })],
  ['wave-order', '1', shop(plan('01', [A], { depends_on: '[02]' }), plan('02', [B])), 'wave: 2'],
  ['file-overlap', 'src/a.ts', shop(plan('01', [A]), plan('02', [A]))],
  [
    'stale-dependency',
    'len:99-mod:2026',
    {
      ...shop(plan('01', [A], { dependency_fingerprints: '\n  "01-02": "len:99-mod:2026"' }), plan('02', [B])),
      ...summary,
      '.planning/ROADMAP.md': '',
    },
    '"fnv:',
  ],
  ['unknown-requirement', 'SHOP-09', { ...only([A], { requirements: '[SHOP-09]' }), ...requirements }],
  [
    'uncovered-requirement',
    'SHOP-02',
    {
      ...only([A], { requirements: '[SHOP-01]' }),
      ...requirements,
      '.planning/ROADMAP.md': ROADMAP.replace('opens.', 'opens.\n**Requirements**: SHOP-01, SHOP-02'),
    },
  ],
  ['uncovered-decision', '**D-01**: Cents', { ...only([A]), ...cents }],
  ['verify-cannot-fail', '|| true', checking('npm test || true'), '>npm test<'],
  ['verify-cannot-fail', '|| echo no', checking('npm test || echo no'), '>npm test<'],
  ['verify-cannot-fail', '| tail -5', checking('npm test 2>&amp;1 | tail -5'), '>npm test 2>&amp;1<'],
  ['verify-cannot-fail', 'echo ok', checking('echo ok')],
  ['verify-absolute-path', '/home/me/shop', checking('cd /home/me/shop && npm test'), '>npm test<'],
  ['verify-absolute-path', 'D:/Repos/shop/src/a.ts', checking('node D:/Repos/shop/src/a.ts'), '>node src/a.ts<'],
  ['verify-never-ends', 'npm run dev', checking('npm run dev')],
  [
    'verify-cannot-run',
    'jq . a.json validates the structure',
    checking('jq . a.json validates the structure'),
    '>jq . a.json<',
  ],
  ['verify-cannot-run', 'npm run dev; curl localhost', checking('npm run dev; curl localhost')],
  [
    'verify-browser-step',
    'clik "Go"',
    only([task('A', 'src/a.ts', '<browser>open /\nclik "Go"\nexpect "a"</browser>')]),
  ],
  ['verify-not-runnable', '<verify>', only([task('A', 'src/a.ts', 'It looks right')])],
  ['merge-conflict', '<<<<<<< HEAD', { ...only([A]), '.planning/STATE.md': `${STATE}${CONFLICT}` }],
  [
    'unread-phase',
    'Stap 3 Betalen',
    { ...only([A]), '.planning/ROADMAP.md': `${ROADMAP}\n### Stap 3 Betalen\n**Goal**: Pay.\n` },
  ],
  ['state-drift', '7', { ...only([A]), '.planning/STATE.md': STATE.replace('1 of', '7 of') }, 'Phase: 1 of 2 (Core)'],
  ['state-drift', '1/3', { ...only([A]), '.planning/ROADMAP.md': ROADMAP.replace('0/1', '1/3') }, '| 0/1 |'],
];

test.for(CASES)('%s marks %j', ([code, marked, files, fixed]) => {
  const found = findingsOf(files);
  expect([...new Set(found.map((finding) => finding.code))]).toEqual([code]);
  const [{ path, span, fix }] = found;
  expect(String(files[path]).slice(span.start, span.end)).toBe(marked);
  if (!fixed) return;
  const text = applyEdits(files[path], fix.edits);
  expect(text).toContain(fixed);
  expect(findingsOf({ ...files, [path]: text })).toEqual([]);
});

test('conflict markers in a code block are a warning outside a plan too', () => {
  const found = findingsOf({ ...only([A]), '.planning/STATE.md': `${STATE}\n~~~\n${CONFLICT}~~~\n` });
  expect(found).toMatchObject([{ code: 'merge-conflict', severity: 'warning' }]);
});

test.for([
  ['a type of another tool', A.replace('"auto"', '"manual"')],
  ['a tag in the instructions', A.replace('Write', 'Return <None> or <file>x</file>, and write')],
  ['a tag of another tool', A.replace('</task>', '<notes>None</notes></task>')],
])('%s is no typo', ([, text]) => {
  expect(findingsOf(only([text]))).toEqual([]);
});

test("every code has an entry in the docs, and a case here or in the doctor's tests", () => {
  const [docs, ...doctors] = [
    '../../docs/reference.md',
    '../workflows/doctor.test.ts',
    '../proof/finished-work.test.ts',
  ].map((path) => readFileSync(new URL(path, import.meta.url), 'utf8'));
  const isTested = (code) => CASES.some(([tested]) => tested === code) || doctors.join().includes(`'${code}'`);
  expect(Object.keys(CODES).filter((code) => !docs.includes(`\`${code}\``) || !isTested(code))).toEqual([]);
});

test.for([
  ['the sample', SAMPLE],
  [
    "Plan-Build-Run's keys",
    only([A], {
      plan: '"01-01"',
      type: 'feature',
      wave: 0,
      discovery: 1,
      provides: '[x]',
      consumes: '[]',
      must_haves: '\n  artifacts: ["a: b"]',
    }),
  ],
  ['headings over tagged tasks', only(['### Task 1: A', A, '### Task 2: B', B])],
  ['a task as an example', shop(`${plan('01', [A])}\n~~~xml\n${B.replaceAll('task', 'taks')}\n~~~\n<!--\n${B}\n-->`)],
  ['a feature in place of tasks', shop('<feature>\n<name>A</name>\n<behavior>It adds</behavior>\n</feature>')],
  ['a pattern for ids', only([A.replace('Write', 'Find D-0[1-9] and UUID-4, and write')])],
  ['no frontmatter or tags', shop('# Plan\n\n### Task 1: Do it\n')],
  ['labels in place of tags', shop('<task name="A">\n**Action:** Do it\n**Verify:** `npm test`\n</task>')],
  [
    'a checkpoint without a name or an action',
    only([A, '<task type="checkpoint:human-verify"><what-built>X</what-built><how-to-verify>Y</how-to-verify></task>']),
  ],
  ['plans that share a file in order', shop(plan('01', [A]), plan('02', [A], { wave: 2, depends_on: '[01]' }))],
  [
    'a length-and-time fingerprint in a fresh clone',
    {
      ...shop(plan('01', [A], { dependency_fingerprints: '\n  "01-02": "len:4-mod:2020"' }), plan('02', [B])),
      ...summary,
      '.planning/ROADMAP.md': '',
    },
  ],
  [
    'a broken plan that is finished',
    { ...shop(plan('01', [A]), '---\n: [\n---\n<task>'), ...summary, '.planning/ROADMAP.md': '' },
  ],
])('no finding for %s', ([, files]) => expect(findingsOf(files)).toEqual([]));

test("the project's severities go over the user's", () => {
  const files = only([task('A', 'src/a.ts', 'Fine')]);
  expect(findingsOf(files, { 'verify-not-runnable': 'off' })).toEqual([]);
  const config = { '.planning/config.json': '{"towpath":{"severity":{"verify-not-runnable":"error"}}}' };
  expect(findingsOf({ ...files, ...config }, { 'verify-not-runnable': 'off' })).toMatchObject([
    { path: FIRST, severity: 'error' },
  ]);
});

test('a syntax error in config.json is marked where it is, after blank lines too', () => {
  const config = '\n\n  {,}';
  expect(findingsOf({ ...only([A]), '.planning/config.json': config })).toMatchObject([
    { code: 'config-syntax', span: { start: config.indexOf(',') } },
  ]);
});
