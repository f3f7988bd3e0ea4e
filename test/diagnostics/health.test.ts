import { describe, expect, test } from 'vitest';
import { fixedTexts, healthFindings } from '../../src/diagnostics/health';
import { inMemory, plan, task } from '../support/fixtures';

const STATE = '.planning/STATE.md';

describe('a STATE.md that is behind the work', () => {
  const reviewed = (dir, plans, status) =>
    Object.fromEntries([
      [`.planning/phases/${dir}/VERIFICATION.md`, `---\nstatus: ${status}\n---\n`],
      ...plans.flatMap((id) => [
        [`.planning/phases/${dir}/${id}-PLAN.md`, plan(id.slice(3), [task('A', 'a.js')])],
        [`.planning/phases/${dir}/${id}-SUMMARY.md`, 'Done'],
      ]),
    ]);
  const mended = (state, first = 'human_needed') => {
    const project = inMemory({
      '.planning/ROADMAP.md': '- [ ] Phase 1: Core\n- [x] Phase 2: Cart\n- [x] Phase 3: Pay\n',
      ...reviewed('01-core', ['01-01'], first),
      ...reviewed('02-cart', ['02-01', '02-02'], 'passed'),
      ...reviewed('03-pay', ['03-01'], 'passed'),
      [STATE]: state,
    });
    return fixedTexts(project, healthFindings(project)).get(STATE);
  };
  const BEHIND = 'Phase: 2 of 2 (Cart)\nPlan: 2 of 2 in current phase\nStatus: In progress\n';
  const NOTE = ', and then a long note in which a person says what is left to do';

  test.for(['human_needed', 'passed'])('moves to the phase that work has reached, with phase 1 %s', (first) => {
    const state = mended(BEHIND, first);
    expect(state).toBe('Phase: 3 of 3 (Pay)\nPlan: 1 of 1 in current phase\nStatus: Verified\n');
    expect(mended(state, first)).toBeUndefined();
  });

  test.for([
    ['counts phases whose files are gone', BEHIND.replace('2 of 2 (', '2 of 9 (')],
    ['counts plans whose files are gone', `---\nprogress:\n  completed_plans: 9\n---\n${BEHIND}`],
    ['has a note on its phase', BEHIND.replace('(Cart)', `(Cart)${NOTE}`)],
    ['has a note on its plan', BEHIND.replace('current phase', `current phase${NOTE}`)],
  ])('is left alone if it %s', ([, state]) => expect(mended(state)).toBeUndefined());

  test('keeps its count of plans if its phase is right', () =>
    expect(mended('Phase: 3 of 3 (Pay)\nPlan: 2 of 2 in current phase\n', 'passed')).toBeUndefined());
});
