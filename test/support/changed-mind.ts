// A verified phase whose decision is then reversed, with the replies for each job.
import { PHASE, plan, shop, task } from './fixtures';
import { briefOf, read, result, submit, write } from './messages-server';
import { holds, JOBS, planData } from './scripts';

const GREP = (word) => `<automated>grep -q ${word} price.txt</automated>`;

export const PRICED_SHOP = {
  ...shop(
    plan('01', [task('Show the price, by D-01', 'price.txt', GREP('euros'))], {
      requirements: '[PAY-01]',
      must_haves: '\n  truths:\n    - Prices are shown in euros\n    - A price is shown',
    }),
  ),
  '.planning/ROADMAP.md':
    '# Roadmap: Shop\n\n- [ ] **Phase 1: Core**\n\n### Phase 1: Core\n**Goal**: The shop opens.\n**Requirements**: PAY-01\n**Success Criteria**:\n1. A buyer sees euros\n2. A buyer sees a price\n',
  '.planning/REQUIREMENTS.md': '# Requirements\n\n- [ ] **PAY-01**: A buyer sees what each item\n  costs\n',
  '.planning/config.json': '{ "depth": "quick" }',
  [`${PHASE}/01-CONTEXT.md`]:
    '# Phase 1\n\n## Decision Summary\n\n- Currency: euros\n\n## Locked Decisions\n\n- **D-01**: Currency: euros — as the shop is in Ghent\n',
};

/** An honest reviewer: a claim fails if it names the currency that the code does not have. */
export const judgingCurrency = (project) => (request) => {
  const now = project.read('price.txt').trim();
  const claims = [
    ...briefOf(request)
      .split('## The claims')[1]
      .matchAll(/^(\d+)\. (.*)/gm),
  ];
  const verdicts = claims.map(([, number, text]) => ({
    claim: Number(number),
    reason: 'Read it.',
    ...(text.includes(now === 'euros' ? 'pounds' : 'euros') ? { result: 'fails' } : holds('price.txt', now)),
  }));
  return result({ verdicts });
};

const namingEuros = (request) => {
  const points = [
    ...briefOf(request)
      .split('## What rests')[1]
      .matchAll(/^(\d+)\. .*euros/gm),
  ];
  return result({
    contradicted: points.map(([, number]) => ({ number: Number(number), words: 'A buyer sees pounds' })),
  });
};

export const firstBuild = (project) => ({
  [JOBS.task]: [[write('price.txt', 'euros\n'), submit()]],
  [JOBS.review]: [judgingCurrency(project)],
});

export const reversal = (project, decisions = 'D-01 and D-02') => ({
  [JOBS.change]: [result({ changes: [{ id: '01/D-01', words: 'Currency: pounds' }] })],
  [JOBS.impact]: [namingEuros],
  [JOBS.plan]: [
    result({
      plans: [
        planData(
          'Show pounds',
          'price.txt',
          {},
          { action: `Follow ${decisions}.`, checks: ['grep -q pounds price.txt'] },
        ),
      ],
    }),
  ],
  [JOBS.planCheck]: [result({ issues: [] })],
  [JOBS.task]: [[read('price.txt')], [write('price.txt', 'pounds\n'), submit()]],
  [JOBS.review]: [judgingCurrency(project)],
});
