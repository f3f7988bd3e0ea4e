import { expect, test } from 'vitest';
import { builtShop, PHASE } from '../support/fixtures';
import { repository } from '../support/folder';
import { lastResults, result } from '../support/messages-server';
import { JOBS } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const cents = {
  kind: 'decision',
  title: 'Cents',
  what: 'Prices are integers.',
  why: 'Floats drifted.',
  source: '01-01-SUMMARY.md',
  quote: 'We keep prices in whole cents',
  rule: 'Keep money in cents.',
};
const invented = { ...cents, title: 'Invented', quote: 'We chose Postgres for its locks', rule: 'Use Postgres.' };

test('only confirmed learnings are kept, a rerun replaces them, and later jobs get the rules', async () => {
  const project = repository(builtShop());
  const extract = (...learnings) =>
    runWorkflow(project, 'extract-learnings', {
      script: { [JOBS.learnings]: [result({ learnings }), result({ learnings })] },
    });
  const first = await extract(cents, invented);
  expect(lastResults(first.requests[1])).toContain('- Invented');
  expect(first.message).toMatch(/1 learning .* 1 rule .* bore them out: 1/);
  expect(project.read(`${PHASE}/LEARNINGS.md`)).toMatch(
    /decisions: 1[\s\S]*### Cents[\s\S]*Source:\*\* 01-01-SUMMARY.md/,
  );

  const second = await extract({ ...cents, title: 'Money' });
  expect(second.requests[0].system[0].text).toContain('Keep money in cents.');
  expect(project.read(`${PHASE}/LEARNINGS.md`)).not.toContain('### Cents');
  expect(project.read('.planning/KNOWLEDGE.md')).toBe('# Knowledge\n\n## Rules\n\n- Keep money in cents. (phase 01)\n');
  expect(project.status()).toBe('');
});
