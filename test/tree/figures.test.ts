// The figures, as status, the dashboard, the status bar and the tree's rows word them.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { idleText, runningText } from '../../src/editor/status-bar-text';
import { rowText } from '../../src/editor/tree/row-text';
import { NO_RUN } from '../../src/frontend/run-state';
import { totalsOf } from '../../src/planning/edit/progress-line';
import { phaseGraph } from '../../src/planning/overview/graphs';
import { Figures } from '../../src/planning/project/figures';
import { openMilestone } from '../../src/planning/project/milestone';
import { auditedState } from '../../src/planning/project/milestone-audit';
import { statusReport } from '../../src/planning/status/status-report';
import { headline, phaseRows } from '../../src/planning/status/status-text';
import { inMemory, PHASE, plan, ROADMAP, task } from '../support/fixtures';

const PLAN = `${PHASE}/01-01-PLAN.md`;
const PLANNED = {
  '.planning/ROADMAP.md': '# Roadmap: Shop\n\n- [ ] **Phase 1: Core**\n',
  [PLAN]: plan('01', [task('A', 'a'), task('B', 'b'), task('C', 'c')]),
};
const built = (verification = 'passed') => ({
  ...PLANNED,
  [`${PHASE}/01-01-SUMMARY.md`]: `---\nverification: ${verification}\n---\n`,
});
const reviewed = (status, files = built()) => ({ ...files, [`${PHASE}/01-VERIFICATION.md`]: `Status: ${status}` });

describe('every view agrees', () => {
  test.for([
    ['no task is built', PLANNED, [], 'Planned', '0/1 plan', 0],
    ['two of three tasks are committed', PLANNED, ['done', 'done'], 'In progress', '2/3 tasks', 66],
    ['the third has failed', PLANNED, ['done', 'done', 'failed'], 'Failed', '2/3 tasks', 66],
    ['only the summary is missing', PLANNED, ['done', 'done', 'done'], 'In progress', '3/3 tasks', 99],
    ['a task is unverified', built('unverified'), [], 'Unverified', '1/1 plan', 50],
    ['the review is still to come', built(), [], 'Built', '1/1 plan', 99],
    ['the review found gaps', reviewed('gaps_found'), [], 'Needs fixes', '1/1 plan', 50],
    ['the review needs a person', reviewed('human_needed'), [], 'Needs review', '1/1 plan', 50],
  ])('when %s', ([, files, states, label, count, percent]) => {
    const project = inMemory(files);
    const results = states.map((state, at) => ({ plan: '01-01', path: PLAN, task: at + 1, name: '', state }));
    const figures = new Figures(project, results);
    const report = statusReport(project, figures);
    expect([report.percent, headline(report)]).toEqual([percent, `Shop: ${percent}% of 1 phase done`]);
    expect(phaseRows(report)).toMatchObject([{ status: label, plans: count }]);
    expect(phaseGraph(project, figures)[0].detail).toBe(`${label} · ${count}`);
    expect(idleText(project, figures, 'milestone').replace(` (${count})`, '')).toBe(
      `$(milestone) Phase 1: ${label} · Project ${percent}% done`,
    );
    if (states.length === 0) expect(totalsOf(project.phases).percent).toBe(percent);
  });
});

test("a passed review makes 100%, until the milestone's audit finds gaps", () => {
  const files = reviewed('passed', built('unverified'));
  const project = inMemory(files);
  expect(idleText(project, new Figures(project), 'milestone')).toBe('$(milestone) Shop 100% done');
  const milestone = openMilestone(project, project.scopes[0]);
  const audit = `---\nstatus: gaps_found\naudited_state: "${auditedState(project, milestone)}"\n---\n`;
  expect(statusReport(inMemory({ ...files, [milestone.auditPath]: audit })).percent).toBe(99);
});

test('a broken quick task keeps the project from 100%', () => {
  const project = inMemory(reviewed('passed'));
  project.broken.push({ path: '.planning/quick/001-a/001-PLAN.md' });
  expect(idleText(project, new Figures(project), 'milestone')).toBe('$(milestone) Shop 99% done · Broken work');
});

test("the status bar gives the percentage as the project's, by name among several folders", () => {
  const project = inMemory({ ...built(), '.planning/ROADMAP.md': ROADMAP });
  const text = (name?) => idleText(project, new Figures(project), 'milestone', name);
  expect(text()).toBe('$(milestone) Phase 1: Built · Project 50% done');
  expect(text('Shop')).toBe('$(milestone) Phase 1: Built · Shop 50% done');
});

test("a run's count is of its tasks alone", () => {
  const step = (title, state, more = {}) => ({ id: title, title, state, entries: [], ...more });
  const text = (states, name?) => {
    const tasks = states.map((state, at) => step(`Add \`${at + 1}\``, state, { plan: PLAN, task: at + 1 }));
    const steps = [step('Check', 'done'), ...tasks, step('Summary', 'waiting', { plan: PLAN })];
    return runningText({ title: 'Build', steps }, false, 0, name);
  };
  expect(text(['running', 'waiting', 'waiting'])).toBe('$(sync~spin) Add 1 · 0/3 tasks');
  expect(text(['done', 'unverified', 'done'], 'Shop')).toBe('$(sync~spin) Shop · Build · 3/3 tasks, 1 unverified');
  expect(runningText(NO_RUN, false, 0)).toBe('$(sync~spin) Starting');
});

test('a row always has words, as the editor refuses one with none', () => {
  expect(rowText({ label: ' ' }, 0)).toMatchObject({ label: 'Untitled', spoken: 'Untitled' });
});

test('a label gives way to its status, the more so if it is deep or its letters are wide', () => {
  const shown = (label, depth = 0) => rowText({ label, description: 'Not started' }, depth).label;
  const name = '12. Notifications and predictive alerts';
  expect([shown('2. Cart'), shown(name)]).toEqual(['2. Cart', '12. Notifications an…']);
  for (const shorter of [shown(name, 3), shown(name.toUpperCase()), shown('通知'.repeat(20))])
    expect(shorter.length).toBeLessThan(shown(name).length);
  expect(rowText({ label: name, description: 'Built', detail: 'Built · 2/2 plans' }, 0).tooltip).toBe(
    `${name}\nBuilt · 2/2 plans`,
  );
});

test('in the palette, "dashboard" finds only the dashboard', () => {
  const { commands } = JSON.parse(readFileSync('package.json', 'utf8')).contributes;
  expect(commands.filter(({ title }) => /dashboard/i.test(title))).toMatchObject([{ command: 'towpath.showStatus' }]);
});
