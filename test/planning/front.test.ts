// Status points at the front of the work, by every record of what has shipped.
import { expect, test } from 'vitest';
import { milestonesCovering, parseShippedMilestones } from '../../src/planning/documents/milestones';
import { parseRoadmap } from '../../src/planning/documents/roadmap';
import { statusReport } from '../../src/planning/status/status-report';
import { attentionSections, headline } from '../../src/planning/status/status-text';
import { inMemory, plan, task } from '../support/fixtures';

const planned = (dir: string) => ({ [`${dir}/PLAN.md`]: plan('01', [task('A', 'a.js')]) });
const built = (dir: string) => ({ ...planned(dir), [`${dir}/SUMMARY.md`]: 'Done' });
const verified = (dir: string) => ({ ...built(dir), [`${dir}/VERIFICATION.md`]: '---\nstatus: passed\n---\n' });
const projectOf = (files: Record<string, string>) =>
  inMemory(Object.fromEntries(Object.entries(files).map(([path, text]) => [`.planning/${path}`, text])));
const statusOf = (files: Record<string, string>) => statusReport(projectOf(files));
const shipped = (phases: string) => `## v1.0 Shop (Shipped: 2026-02-01)\n\n**Phases completed:** ${phases}\n`;

test.for<[string, number[]]>([
  ['2-4 (9 plans total)', [2, 3, 4]],
  ['3 phases (4–6), 9 plans', [4, 5, 6]],
  ['2 (5, 7) | **Plans:** 3', [5, 7]],
  ['1-2 + 6', [1, 2, 6]],
  ['7 (3 plans total)', [7]],
  ['3 phases, 5 plans', []],
  ['3 | **Plans:** 5', []],
])('MILESTONES.md lists the phases %j', ([text, numbers]) => {
  const milestones = parseShippedMilestones(shipped(text));
  expect([1, 2, 3, 4, 5, 6, 7, 8, 9].filter((n) => milestonesCovering(milestones, `${n}`)[0])).toEqual(numbers);
});

test.for([
  ['a range in MILESTONES.md', shipped('47-55'), ''],
  ['a later milestone', shipped('9 phases, 20 plans'), '- ✅ **v2.0** - Phases 170-180 (shipped)\n'],
])('an old failed test is history, by %s', ([, milestones = '', recent]) => {
  const { next, phases } = statusOf({
    'MILESTONES.md': milestones,
    'ROADMAP.md': `${recent}\n## v3.0\n\n- [ ] Phase 181: Pay\n`,
    ...planned('phases/43-passed-over'),
    ...verified('phases/52-cart'),
    'phases/52-cart/52-UAT.md': '### 1. Add\nresult: issue\n',
  });
  expect(next).toMatchObject({ command: 'discuss', phase: '181' });
  expect(phases.filter((phase) => !phase.shelved && !phase.backlog)).toHaveLength(1);
});

test('a shipped range does not take a new phase whose number starts again', () => {
  const files = { 'MILESTONES.md': shipped('1-3'), ...built('phases/01-tolls') };
  expect(statusOf({ ...files, 'ROADMAP.md': '- [ ] Phase 1: Tolls\n' }).next.command).toBe('review');
  const archived = verified('milestones/v1.0-phases/01-core');
  expect(statusOf({ ...files, ...archived, 'ROADMAP.md': '- [x] Phase 1: Tolls\n' }).next.command).toBe('review');
});

test.for([
  ['About to start v1.0.', 'milestone'],
  ['---\nphase: 02-cart\n---\n', 'milestone'],
  ['---\nlast_updated: 2026-01-20T10:00:00Z\n---\nStarting the milestone.', 'milestone'],
  ['---\nlast_updated: 2026-02-03T10:00:00Z\n---\nv1.0 is out.', 'resume'],
  ['v1.0 is out, and v1.1 is half defined.', 'resume'],
])('once all has shipped, the note %j leads to %s', ([note = '', command]) => {
  const files = { 'MILESTONES.md': shipped('1-2'), 'ROADMAP.md': '# Roadmap\n', ...built('phases/01-core') };
  expect(statusOf({ ...files, '.continue-here.md': note })).toMatchObject({ percent: 100, next: { command } });
});

test('each workstream has its own figure, by name', () => {
  const report = statusOf({
    'workstreams/api/ROADMAP.md': '- [x] Phase 1: Core\n',
    'workstreams/web/ROADMAP.md': '- [x] Phase 1: Page\n- [ ] Phase 2: Form\n',
  });
  expect(headline(report)).toMatch(/, workstream web: 50% of 2 phases done$/);
  expect(attentionSections(report)).toEqual([
    { title: 'Other workstreams', items: [{ text: 'api: 100% of 1 phase done' }] },
  ]);
});

test('a phase that is inserted behind verified work comes next', () => {
  const roadmap = ['1: Core', '1.1: Fix', '2: Cart', '3: Pay'].map((title) => `- [ ] Phase ${title}\n`).join('');
  const { next } = statusOf({ 'ROADMAP.md': roadmap, ...verified('phases/01-core'), ...verified('phases/02-cart') });
  expect(next).toMatchObject({ command: 'discuss', phase: '1.1' });
});

test.for(['Regression Testing — Requirements', 'Open questions'])('a heading "Phase 6: %s" is an aside', (name) => {
  const [own, aside] = ['### Phase 6: Regression Testing\n**Goal**: Safe\n', `### Phase 6: ${name}\n- REQ-01\n`];
  for (const text of name.startsWith('Reg') ? [own + aside, aside + own] : [own + aside])
    expect(parseRoadmap(text).phases).toMatchObject([
      { name: 'Regression Testing', details: [{ text: '**Goal**: Safe' }] },
    ]);
});

test('a plan in the archive of a shipped milestone is done, whatever its summary holds', () => {
  const archived = { ...planned('milestones/v1.0-phases/01-core'), 'milestones/v1.0-phases/01-core/SUMMARY.md': '' };
  const { phases } = statusOf({ 'MILESTONES.md': shipped('1-2'), ...archived });
  expect(phases).toMatchObject([{ shelved: true, plans: [{ done: true }] }]);
});
