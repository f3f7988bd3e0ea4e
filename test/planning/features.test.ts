import { expect, test } from 'vitest';
import { adoptRequirements } from '../../src/planning/features/adopt-requirements';
import { readFeatureSpec } from '../../src/planning/features/feature-spec';
import { parseTaskList } from '../../src/planning/features/task-list';

const specOf = (files) => readFeatureSpec(Object.entries<string>(files).map(([path, text]) => ({ path, text })));
const wordsIn = (files) => Object.fromEntries(specOf(files).requirements.map(({ id, text }) => [id, text]));

test.for([
  ['- **FR-001**: Skip `__init__.py` and `tests/**/*.py`', 'Skip `__init__.py` and `tests/**/*.py`'],
  ['- **FR-001**: -1 is returned', '-1 is returned'],
  ['- **FR-001:** --help shows it', '--help shows it'],
  ['- **FR-001 (Lists)**: It lists', '**(Lists)**: It lists'],
  ['FR-001 - **Never** log it', '**Never** log it'],
  ['- **FR-001**: The tick MUST\r\n  NOT move\r\n- Other', 'The tick MUST NOT move'],
  ['- **FR-001**: It holds, as\nFR-009 says\n\nProse', 'It holds, as FR-009 says'],
  ['- **FR-001**: It takes:\n  - CSV\n\n  - JSON\n\n**Next group**', 'It takes: - CSV - JSON'],
  ['| Id | Text |\n|---|---|\n| FR-001 | It lists |', 'It lists'],
  ['### FR-001: Lists\n\nIt lists.\n\n## Other', 'Lists It lists.'],
  ['- **FR-001**: New\n- ~~**FR-002**: Old~~', 'New'],
])('a spec-kit requirement is whole and exact: %j', ([text, words]) =>
  expect(wordsIn({ 'spec.md': text, 'plan.md': '- FR-001: quoted\n- FR-007: invented' })).toEqual({ 'FR-001': words }),
);

test("a Kiro requirement has its criteria, and a bug's defect is none", () => {
  const text = '### Requirement 2: List\n\nAs a keeper.\n\n#### Acceptance Criteria\n\n1. It SHALL list\n';
  expect(wordsIn({ 'requirements.md': `${text}\n### Requirement Traceability\n` })).toEqual({
    'REQ-2': 'List As a keeper. Acceptance Criteria: 1. It SHALL list',
  });
  const bug = '### Current Behavior (Defect)\n\n1.1 It fails\n\n### Expected Behavior (Correct)\n\n2.1 It SHALL run\n';
  expect(wordsIn({ 'bugfix.md': bug })).toEqual({ 'REQ-2': 'Expected Behavior (Correct) 2.1 It SHALL run' });
});

test('what the author left unsettled is found', () => {
  const files = {
    'spec.md': '- **FR-001**: Keep [NEEDS CLARIFICATION: how long?]',
    'design.md': '## Open Questions\n\n- Which\n  port?\n\n## Risks\n\n- Slow',
  };
  expect(specOf(files).questions).toEqual([expect.stringContaining('how long?'), 'Which port?']);
});

test("a second feature's FR-001 gets an id of its own, and keeps it", () => {
  const spec = specOf({ 'spec.md': '- **FR-001**: Search' });
  const first = adoptRequirements(spec, '# Requirements\n\n- [x] **FR-001**: List\n', { name: 'Search boats' });
  expect(first.text).toContain('- [x] **FR-001**: List\n\n## Search boats\n\n- [ ] **SEARCH-FR-001**: Search');
  const again = adoptRequirements(spec, first.text, { name: 'Search boats', prefix: first.prefix });
  expect([again.text, again.ids.get('FR-001')]).toEqual([first.text, 'SEARCH-FR-001']);
  expect(adoptRequirements(spec, first.text, { name: 'Search locks' }).prefix).toBe('SEARCH2-');
});

test("OpenSpec's deltas add, reword, rename and withdraw, once", () => {
  const before = ['Tolls (log): Charge', 'List (log): By day', 'Login (log): Ask', 'List (mail): By post']
    .map((text, index) => `- [x] **REQ-${index + 1}**: ${text}\n`)
    .join('');
  const spec = specOf({
    'specs/log/spec.md': `## REMOVED Requirements
### Requirement: Tolls
**Reason**: Free
## RENAMED Requirements
- FROM: \`### Requirement: Login\`
- TO: \`### Requirement: Sign in\`
## MODIFIED Requirements
### Requirement: List
By week
## ADDED Requirements
### Requirement: Export
As CSV
#### Scenario: Empty
- **THEN** a header
`,
  });
  expect(spec.removed).toEqual([{ name: 'Tolls (log)', text: 'Tolls (log): **Reason**: Free' }]);
  const { text } = adoptRequirements(spec, before, { name: 'Weekly' });
  expect(text.split('\n').filter((line) => line.startsWith('-'))).toEqual([
    '- [x] **REQ-1**: ~~Tolls (log): Charge~~ (withdrawn)',
    '- [ ] **REQ-2**: List (log): By week',
    '- [x] **REQ-3**: Sign in (log): Ask',
    '- [x] **REQ-4**: List (mail): By post',
    '- [ ] **REQ-5**: Export (log): As CSV Scenario: Empty: - **THEN** a header',
  ]);
  expect(adoptRequirements(spec, text, { name: 'Weekly' }).text).toBe(text);
});

test('a wrapped requirement is changed whole, and a withdrawn one is left alone', () => {
  const before = `- [x] **REQ-1**: List (log): By
  day
- [x] **REQ-2**: Tolls (log): Charge
  each boat
- [ ] **REQ-3**: ~~Export (log): As XML~~ (withdrawn)
- [x] **REQ-4**: Login (log): Ask
  twice
`;
  const named = (name, words) => `### Requirement: ${name}\n${words}\n`;
  const modified = [named('List', 'By week'), named('Export', 'As CSV'), named('Login', 'Ask twice')].join('');
  const spec = specOf({
    'specs/log/spec.md': `## REMOVED Requirements\n${named('Tolls', 'Free')}## MODIFIED Requirements\n${modified}`,
  });
  expect(adoptRequirements(spec, before, { name: 'Weekly' }).text).toBe(`- [ ] **REQ-1**: List (log): By week
- [x] **REQ-2**: ~~Tolls (log): Charge each boat~~ (withdrawn)
- [ ] **REQ-3**: ~~Export (log): As XML~~ (withdrawn)
- [x] **REQ-4**: Login (log): Ask
  twice

## Weekly

- [ ] **REQ-5**: Export (log): As CSV
`);
});

test.for([
  ['beside numbered tasks', '- [x] T001 A\n- [ ] B\n', ['B']],
  ['under a ticked task', '- [x] T001 A\n  - [x] B\n  - [ ] C\n', ['C']],
  ['in a checklist', '- [ ] T001 A\n  - [ ] detail\n## Done when\n- [ ] B\n', ['A', 'B?']],
  ['over ticked subtasks', '- [ ] 1. A\n  - [x] 1.1 B\n- [-] 2. `__c__`\n', ['A?', '`__c__`']],
  ['under an optional task', '- [ ]* 1. A\n  - [ ] 1.1 B\n', ['B?']],
])('an open box %s is listed', ([, text, titles]) => {
  const open = parseTaskList(text as string).filter(({ done }) => !done);
  expect(open.map(({ title, isOptional }) => title + (isOptional ? '?' : ''))).toEqual(titles);
});

test('a range links to each requirement in it', () =>
  expect(parseTaskList('- [ ] T001 A (FR-008–FR-010)\n')[0].requirements.sort()).toEqual([
    'FR-008',
    'FR-009',
    'FR-010',
  ]));
