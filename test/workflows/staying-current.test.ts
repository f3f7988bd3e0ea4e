import { expect, test } from 'vitest';
import { healthFindings } from '../../src/diagnostics/health';
import { nextAction } from '../../src/planning/project/next-action';
import { isLive, STATUS_LABELS } from '../../src/planning/project/project';
import { openProject } from '../../src/system/disk-source';
import { requirementsOf } from '../../src/workflows/phase-work';
import { runOnFakes } from '../support/fakes';
import { findingsIn } from '../support/findings';
import { builtShop, ONE_AT_A_TIME, PHASE, plan, STATE, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, result } from '../support/messages-server';
import { CATEGORIES, holds, JOBS, judging, PHASES, planData, planning, writesTheFile } from '../support/scripts';

const starting = (first) => ({
  [JOBS.requirements]: [result({ categories: CATEGORIES })],
  [JOBS.roadmap]: [result({ phases: PHASES.map((each, at) => ({ ...each, requirements: [`LOG-0${first + at}`] })) })],
});

test('from a review to the next milestone, every file says the same', async () => {
  const project = repository({
    ...builtShop({ requirements: '[PAY-01]' }),
    '.planning/PROJECT.md': '# Shop\n\nIt will add prices.\n\n## Current Milestone: v1.0 Basics\n',
    '.planning/ROADMAP.md': '# Roadmap\n\n## 🚧 v1.0 Basics\n\n### Phase 1: Core\n**Goal**: The shop opens.\n',
    '.planning/REQUIREMENTS.md': '# Requirements: v1.0 Basics\n\n- [ ] **PAY-01**: Prices add up\n',
    '.planning/STATE.md': `---\nmilestone: v1.0\nmilestone_name: Basics\n---\n${STATE}Milestone: v1.0 Basics\n`,
  });
  const verdicts = [{ claim: 1, reason: 'Read it.', ...holds('a.js', 'exports.total') }];
  const queueing = async (request) => {
    expect(briefOf(request)).toContain('It will add prices.');
    const args = { name: '2.0 Payments', goal: 'A buyer pays.' };
    expect((await runOnFakes(project, 'queue-milestone', { args })).message).toContain('when the run ends');
    return result({ verdicts, product: 'It adds prices.' });
  };
  await runOnFakes(project, 'review', { script: { [JOBS.review]: [queueing] } });
  expect(project.read('.planning/PROJECT.md')).toMatch(/It adds prices\.[\s\S]*- ✓ PAY-01: Prices add up — Phase 1/);
  expect([project.has('.planning/queue/001-2-0-payments.md'), project.status()]).toEqual([true, '']);

  await runOnFakes(project, 'complete-milestone', { answers: [['complete', { title: '0.9 Preview' }]] });
  const naming = (words) => project.git('grep', '-lE', words, 'HEAD', '--', '.planning').split('\n').length;
  expect(() => naming('v1\\.0|Basics')).toThrow();
  expect(naming('v0\\.9 Preview')).toBe(6);
  expect(project.read('.planning/STATE.md')).toMatch(/: v0\.9\n.*: Preview\n[\s\S]*Milestone: v0\.9 Preview/);

  const started = await runOnFakes(project, 'milestone', {
    script: starting(1),
    answers: ['continue', 'continue', 'approve'],
  });
  expect(started.message).toBe('v2.0 Payments has begun, with 2 phases.');
  expect(project.read('.planning/PROJECT.md')).toContain('Milestone: v2.0 Payments\n\n**Goal:** A buyer pays.');
  expect(project.read('.planning/STATE.md')).toMatch(/: v2\.0\n.*: Payments\n[\s\S]*2 of 3[\s\S]*: v2\.0 Payments/);
  expect([project.has('.planning/queue'), findingsIn(project), project.status()]).toEqual([false, [], '']);
});

test('Complete makes a later milestone that is open already the current one', async () => {
  const project = repository({
    ...builtShop(),
    '.planning/PROJECT.md': '# Shop\n\n## Current Milestone: v1.0 Basics\n\nOpen the shop.\n',
    '.planning/ROADMAP.md':
      '# Roadmap\n\n## v1.0 Basics\n\n### Phase 1: Core\n\n## v2.0 Payments\n\n### Phase 2: Pay\n',
  });
  await runOnFakes(project, 'complete-milestone', { answers: [({ actions }) => actions[0].id] });
  expect(project.read('.planning/PROJECT.md')).toMatch(
    /## Current Milestone: v2.0 Payments\n\n## Last Milestone: v1.0 Basics \(shipped .*\)\n\nOpen the shop/,
  );
});

test('the dependants of a removed phase are pointed elsewhere', async () => {
  const later = '.planning/phases/03-pay/03-01-PLAN.md';
  const project = repository({
    ...shop(plan('01', [task('A', 'a')])),
    '.planning/phases/02-cart/02-01-PLAN.md': plan('01', [task('B', 'b')], { phase: '02-cart' }),
    [later]: plan('01', [task('C', 'c')], { phase: '03-pay', depends_on: '\n  - "01-01"\n  - "02-01"' }),
    '.planning/ROADMAP.md':
      '### Phase 1: Core\n\n### Phase 2: Cart\n**Depends on**: Phase 1\n\n### Phase 3: Pay\n**Depends on**: Phase 2\n',
  });
  await runOnFakes(project, 'remove-phase', { args: { phase: '2' }, answers: ['repoint', 'remove'] });
  expect(project.read('.planning/ROADMAP.md')).toBe('### Phase 1: Core\n\n### Phase 3: Pay\n**Depends on**: Phase 1\n');
  expect(project.read(later)).toContain('depends_on: ["01-01"]\nfiles_modified');
  expect([project.has(PHASE), project.status()]).toEqual([true, '']);
});

const SEEDS = Array.from({ length: Number(process.env.TOWPATH_PLAYS ?? 2) }, (_, index) => index + 3);

test.for(SEEDS)('after any sequence of workflows, Doctor finds no drift (seed %i)', async (seed) => {
  let state = seed * 7919;
  const pick = (items) => {
    state = (state * 48_271) % 2_147_483_647;
    return items[state % items.length];
  };
  const project = repository({
    ...shop(plan('01', [task('A', 'a.js')])),
    ...ONE_AT_A_TIME,
    'kept.js': 'exports.kept = 1;\n',
    '.planning/PROJECT.md': '# Shop\n',
    '.planning/STATE.md': `${STATE}Plan: 0 of 1 in current phase\nProgress: 0% (0 of 2 phases)\n`,
  });
  const agreeing = Array(8).fill(({ actions, title }) =>
    title.includes('next milestone') ? ['continue', { goal: 'More.' }] : actions[0].id,
  );
  const played = [];
  for (let step = 0; step < 24; step++) {
    const now = openProject(project.root);
    const next = nextAction(now);
    const phase = pick(now.phases.filter(isLive))?.number ?? '1';
    const onward = { discuss: 'plan', 'plan-gaps': 'review', 'run-checks': 'milestone' }[next.command] ?? next.command;
    const [name, args] = pick([
      ...Array(9).fill([onward, { phase: next.phase?.number }]),
      ['add-phase', { name: `Added ${step}` }],
      ['insert-phase', { phase, name: `Inserted ${step}` }],
      ['remove-phase', { phase }],
      ['remove-phase', { phase: next.phase?.number }],
      ['plan', { phase }],
      ['review', { phase }],
      ...Array(2).fill(['undo', { phase }]),
      ['complete-milestone', {}],
    ]);
    const verdict = pick([{ result: 'fails' }, ...Array(2).fill(holds('kept.js', 'exports.kept'))]);
    const target = now.phases.find(({ number }) => number === args.phase);
    const requirements = target ? requirementsOf(now, target) : [];
    const script = {
      ...planning(planData(`Step ${step}`, `step${step}.js`, { requirements })),
      [JOBS.roadmap]: [
        (request) => {
          const ids = [...new Set(briefOf(request).match(/(?<=^- )S[A-Z]-\d+/gm))];
          return result({ phases: [{ ...PHASES[0], name: `Drafted ${step}`, requirements: ids }] });
        },
      ],
      [JOBS.requirements]: [result({ categories: [{ ...CATEGORIES[0], code: `S${String.fromCharCode(65 + step)}` }] })],
      [JOBS.task]: [writesTheFile],
      [JOBS.review]: [judging(() => verdict)],
    };
    const { outcome, message } = await runOnFakes(project, name, { args, script, answers: [...agreeing] });
    expect(outcome, `${name}: ${message}`).toMatch(/done|bad-input/);
    played.push(`${name} ${args.phase ?? ''}: ${outcome} ${message}`);
    const after = openProject(project.root);
    const drift = healthFindings(after).filter(({ code }) => code === 'state-drift');
    expect(drift, played.join('\n')).toEqual([]);
    // Doctor allows for other tools' ways of counting, so the figures are also held to ours.
    const live = after.phases.filter(isLive);
    const text = project.read('.planning/STATE.md');
    const stated = live.find((each) => text.includes(`(${each.name})`));
    if (live.length === 0) continue;
    expect(text, played.join('\n')).toContain(`of ${live.length} phases`);
    expect(text, played.join('\n')).toContain(`Status: ${STATUS_LABELS[stated.status]}`);
  }
  expect(played.filter((line) => line.includes(': done')).length).toBeGreaterThan(8);
});
