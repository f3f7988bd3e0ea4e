import { expect, test } from 'vitest';
import { decisionsNotCovered } from '../../src/diagnostics/coverage';
import { decisionSections } from '../../src/engine/jobs/briefing';
import { phaseDescription } from '../../src/engine/jobs/phase-brief';
import { parseDecisions } from '../../src/planning/documents/decisions';
import { parseRequirements } from '../../src/planning/documents/requirements';
import { addDecisions } from '../../src/planning/edit/decision-edits';
import { stalePlans } from '../../src/planning/project/fingerprints';
import { decisionRecords, recordNamed } from '../../src/planning/project/records';
import { hover } from '../../src/server/features/navigation';
import { openFile } from '../../src/server/workspace';
import { inMemory, PHASE, plan, ROADMAP, task } from '../support/fixtures';
import { seeded } from '../support/rude-relay';

const CART = '.planning/phases/02-cart';
const locked = (...lines) => `# Context\n\n## Locked Decisions\n\n${lines.map((line) => `- ${line}\n`).join('')}`;
const project = (files) => inMemory({ '.planning/ROADMAP.md': ROADMAP, ...files });
const recordsOf = ({ documents, scopes }) => decisionRecords(documents, scopes[0]);
const PIECES = [
  '__init__.py',
  'tests/**/*.py',
  '-1',
  '--help',
  '`a|b`',
  '**',
  '~~',
  '[x]',
  '[a](b)',
  '<!--',
  '</decisions>',
  '#',
  ':',
  '—',
  'None',
  'D-07',
  'OBSOLETE rows',
  '\\',
  '$&',
  'é',
  'word',
  '>',
  '1.',
];

test('any text survives the trip from the user to the file, and into a brief', () => {
  const random = seeded(26);
  for (let round = 0; round < 300; round++) {
    const text = Array.from({ length: 1 + random(5) }, () => PIECES[random(PIECES.length)]).join(random(2) ? ' ' : '');
    const shop = project({
      '.planning/ROADMAP.md': ROADMAP.replace('**Depends on**', '**Requirements**: REQ-01\n**Depends on**'),
      '.planning/REQUIREMENTS.md': `# Requirements\n\n- [ ] **REQ-01**: ${text}\n`,
      [`${PHASE}/01-CONTEXT.md`]: addDecisions('# Context\n', 'locked', [text]),
    });
    const [first, second] = shop.phases;
    expect(decisionSections(shop, first, ''), text).toContain(`- D-01: ${text}`);
    expect(decisionSections(shop, second, ''), text).toContain(`- 01/D-01: ${text}\n`);
    expect(phaseDescription(shop, second), text).toContain(`- REQ-01: ${text}`);
  }
});

test.each([
  ['**D-01**: Use `a_b`', 'Use `a_b`'],
  ['**D-01:** Use `a_b`', 'Use `a_b`'],
  ['D-01 — -1 is kept', '-1 is kept'],
  ['**D-01: Storage** — one file', '**Storage** — one file'],
])('%s has the words %s', (line, words) => {
  expect(parseDecisions(locked(line)).locked).toMatchObject([{ id: 'D-01', words }]);
});

test('a decision is written as GSD writes it', () => {
  expect(addDecisions('# Context\n', 'locked', ['One file'])).toContain('- **D-01:** One file');
});

test('a requirement is whole across its lines, and ends at the next', () => {
  const text = '- **FR-001**: The tick MUST\n  NOT move\n- **FR-002**: It stops\n\nA remark.\n- ~~**FR-003**: Gone~~\n';
  expect([...parseRequirements(text).values()]).toMatchObject([
    { description: 'The tick MUST NOT move' },
    { description: 'It stops' },
    { isWithdrawn: true },
  ]);
});

test('a requirement under a heading has its paragraphs', () => {
  const text = '### AUTH-01: Login\n\nA user logs in.\n\n**Status:** open\n\nA remark.\n';
  expect(parseRequirements(text).get('AUTH-01').description).toBe('Login A user logs in.');
});

test.each(['01/D-01', 'D-01', '1/D-01', 'D-01 of phase 1'])('"replaces %s" ends it in its own phase too', (id) => {
  const shop = project({ [`${PHASE}/01-CONTEXT.md`]: locked('**D-01:** Euros', `**D-02:** Pounds (replaces ${id})`) });
  expect(recordsOf(shop)).toMatchObject([{ state: 'replaced', replacedBy: '01/D-02' }, { state: 'in-force' }]);
  expect(shop.phases.map((phase) => decisionSections(shop, phase, '').includes('Euros'))).toEqual([false, false]);
});

test("STATE.md's pointer to a discussion is no decision", () => {
  const shop = project({
    '.planning/STATE.md': `# State\n\n### Decisions\n\n- Phase 01 discussion: ${PHASE}/01-CONTEXT.md\n- No Docker\n`,
  });
  expect(recordsOf(shop).map(({ label, words }) => [label, words])).toEqual([['STATE.md#1', 'No Docker']]);
});

test("another phase's decision is not taken for one's own, and a plan that cites it goes stale when it ends", () => {
  const shopWith = (line) =>
    project({
      [`${PHASE}/01-CONTEXT.md`]: locked(line),
      [`${CART}/02-CONTEXT.md`]: locked('**D-02:** A list'),
      [`${CART}/02-01-PLAN.md`]: plan('01', [task('Follow 01/D-02', 'a.txt')]),
    });
  const [holding, struck] = ['**D-02:** Euros', '~~**D-02:** Euros~~'].map(shopWith);
  const cart = holding.phases[1];
  expect(['01/D-02', 'D-02'].map((id) => recordNamed(recordsOf(holding), id, cart).words)).toEqual(['Euros', 'A list']);
  expect([decisionsNotCovered(holding, cart).length, stalePlans(holding, cart)]).toEqual([1, []]);
  expect(stalePlans(struck, struck.phases[1])).toMatchObject([{ changed: ['01/D-02'] }]);
});

test('hovering over a deferred idea does not call it a locked decision', () => {
  const [path, text] = [
    `${PHASE}/01-CONTEXT.md`,
    `${locked('**D-01:** Cents')}\n## Deferred Ideas\n\n- **D-02:** Coupons\n`,
  ];
  const file = openFile({ root: '', project: project({ [path]: text }) }, path);
  expect(['D-01', 'D-02'].map((id) => hover(file, text.indexOf(id)).title)).toEqual([
    'Locked decision',
    'Deferred idea',
  ]);
});
