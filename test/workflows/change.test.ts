import { describe, expect, test } from 'vitest';
import { nextAction } from '../../src/planning/project/next-action';
import { readProjectAt } from '../../src/system/disk-source';
import { firstBuild, PRICED_SHOP, reversal } from '../support/changed-mind';
import { findingsIn } from '../support/findings';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, lastResults, result } from '../support/messages-server';
import { JOBS } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const CONTEXT = `${PHASE}/01-CONTEXT.md`;
const next = (project) => nextAction(readProjectAt(project.root));

async function verified() {
  const project = repository(PRICED_SHOP);
  await runWorkflow(project, 'auto', { script: firstBuild(project), answers: ['here'] });
  expect(project.read('.planning/REQUIREMENTS.md')).toContain('[x]');
  return project;
}

describe.concurrent('change', () => {
  test('reverses a decision of a verified phase, and its difference passes review with no false gap', async () => {
    const project = await verified();
    const args = { text: 'Use pounds' };
    const aborted = await runWorkflow(project, 'change', {
      args,
      script: reversal(project),
      answers: ['change', 'cancel'],
    });
    expect([aborted.outcome, project.status(), next(project).command]).toEqual(['stopped', '', 'milestone']);

    const changed = await runWorkflow(project, 'change', { args: { ...args, resume: true }, answers: ['approve'] });
    expect(changed.message).toBe('Changed 01/D-01. 3 old points ended with it. Planned phase 1: 1 plan in 1 wave.');
    expect(project.read(CONTEXT)).toMatch(
      /- ~~Currency: euros~~[\s\S]*- ~~\*\*D-01\*\*: Currency: euros.*~~\n- \*\*D-02:\*\* Currency: pounds \(replaces 01\/D-01\)/,
    );
    expect([project.subjects().at(-2), project.read('.planning/ROADMAP.md')]).toEqual([
      'docs: change 01/D-01',
      expect.stringContaining('1. A buyer sees pounds\n2. A buyer sees a price'),
    ]);
    expect([project.read('.planning/REQUIREMENTS.md'), findingsIn(project)]).toEqual([
      expect.stringContaining('[ ] **PAY-01'),
      [],
    ]);
    const run = await runWorkflow(project, 'auto', { script: reversal(project), answers: ['here'] });
    expect([run.message, findingsIn(project)]).toEqual([expect.stringContaining('Auto verified 1 phase'), []]);
    expect(briefOf(run.requests.at(-1)).split('## The claims')[1]).toContain('A price is shown');
    expect((await runWorkflow(project, 'run-checks')).outcome).toBe('done');
  });

  test('that ends no record still retires the claims that it contradicts', async () => {
    const project = await verified();
    const script = {
      ...reversal(project, 'D-01'),
      [JOBS.change]: [result({ changes: [], added: 'Prices are in pounds' })],
    };
    const run = await runWorkflow(project, 'change', {
      args: { text: 'Pounds' },
      script,
      answers: ['change', 'approve'],
    });
    expect([run.message, next(project).command]).toEqual([expect.stringContaining('3 old points ended'), 'build']);
  });

  test('takes up an edit by hand, which may be only of the wording', async () => {
    const project = await verified();
    project.write('.planning/REQUIREMENTS.md', project.read('.planning/REQUIREMENTS.md').replace('item', 'thing'));
    expect(next(project)).toMatchObject({ command: 'change', reason: expect.stringContaining('PAY-01 has changed') });
    const script = { [JOBS.impact]: [result({ contradicted: [] })] };
    expect((await runWorkflow(project, 'continue', { script, answers: ['wording'] })).message).toContain(
      'stays verified',
    );
    expect(next(project).command).toBe('milestone');

    project.write(CONTEXT, project.read(CONTEXT).replaceAll('euros', 'pounds'));
    const changed = await runWorkflow(project, 'change', {
      script: reversal(project, 'D-01'),
      answers: ['change', 'approve'],
    });
    expect([changed.outcome, next(project).command]).toEqual(['done', 'build']);
    expect(project.read(`${PHASE}/01-01-PLAN.md`)).toContain(
      'retired: ["Prices are shown in euros","grep -q euros price.txt"]',
    );
  });

  test('rewords or withdraws a requirement, by its id alone, and makes its plans stale', async () => {
    const project = repository({
      ...shop(plan('01', [task('Add a', 'a.txt')], { requirements: '[PAY-01, PAY-02]' })),
      '.planning/ROADMAP.md':
        '# Roadmap\n\n### Phase 1: Core\n**Goal**: The shop opens.\n**Requirements**: PAY-01, PAY-02\n',
      '.planning/REQUIREMENTS.md':
        '# Requirements\n\n- [x] **PAY-01**: A buyer pays\n  by card\n- [ ] **PAY-02**: Refunds\n',
    });
    const changes = [{ id: 'PAY-01', words: '-1 is returned by `__pay__`' }, { id: 'PAY-02' }];
    const script = {
      [JOBS.change]: [result({ changes: [{ id: 'Refunds' }] }), result({ changes })],
      [JOBS.impact]: [result({ contradicted: [] })],
    };
    const run = await runWorkflow(project, 'change', {
      args: { text: 'No cards, no refunds' },
      script,
      answers: ['change'],
    });
    expect(lastResults(run.requests[1])).toContain('No record has the id "Refunds"');
    expect([
      project.read('.planning/REQUIREMENTS.md'),
      project.read('.planning/ROADMAP.md'),
      next(project).command,
    ]).toEqual([
      '# Requirements\n\n- [ ] **PAY-01**: -1 is returned by `__pay__`\n- [ ] **PAY-02**: ~~Refunds~~ (withdrawn)\n',
      expect.stringContaining('**Requirements**: PAY-01\n'),
      'plan',
    ]);
  });
});
