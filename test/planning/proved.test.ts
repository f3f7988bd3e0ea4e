import { expect, test } from 'vitest';
import { provedRequirements } from '../../src/planning/overview/proved';
import { proofsOf } from '../../src/planning/project/built-proofs';
import { NO_PROOF_RESULTS, proofKey } from '../../src/planning/project/proof-results';
import { inMemory, PHASE, plan, shop, task } from '../support/fixtures';

const [PLAN, SUMMARY] = [`${PHASE}/01-01-PLAN.md`, `${PHASE}/01-01-SUMMARY.md`];
const planOf = (number, verify = '<automated>npm test</automated>') =>
  plan(number, [task('Add tax', 'a.js', verify)], { requirements: '[SHOP-01]' });
const BUILT = {
  ...shop(planOf('01')),
  '.planning/REQUIREMENTS.md': '- [ ] **SHOP-01**: Prices have `tax`\n- [x] **SHOP-02**: Old\n- [ ] **SHOP-03**: New\n',
  [SUMMARY]:
    '---\nverification: passed\nproofs:\n  - { task: 1, source: plan, command: npm test, tests: [adds tax] }\n---\n',
};

/** The proof had this outcome with the `earlier` planning files, when the digest of its code was `then`. */
function requirements({ files = {}, earlier = {}, outcome = 'passed', digest = 'then' }) {
  const before = inMemory({ ...BUILT, ...earlier });
  const [proof] = proofsOf(before, before.phases[0].plans[0]);
  const proofs = outcome ? { [proofKey(proof)]: { outcome, time: 5 } } : {};
  const seen = { [PLAN]: { files: { files: ['a.js'], digest: 'then', time: 5 }, proofs } };
  const source = { proofResults: () => JSON.stringify({ ...NO_PROOF_RESULTS, seen }), coveredDigest: () => digest };
  return provedRequirements(inMemory({ ...BUILT, ...earlier, ...files }, source));
}

test('a proved requirement names its tests and when they passed, and a tick proves nothing', () => {
  const proofs = [{ command: 'npm test', tests: ['adds tax'], seen: { outcome: 'passed', time: 5 } }];
  expect(requirements({})).toMatchObject([
    { id: 'SHOP-01', text: 'Prices have tax', state: 'proved', proofs },
    { state: 'untested', reason: 'It is marked as done, but no plan names it.' },
    { state: 'unbuilt', reason: 'It is in no phase yet.' },
  ]);
});

test.for([
  ['its proof failed', 'broken', { outcome: 'failed' }],
  ['its proof was never seen', 'unseen', { outcome: null }],
  ['its proof could not run', 'unseen', { outcome: 'unverified' }],
  ['its check was edited', 'unseen', { files: { [PLAN]: planOf('01', '<automated>npm run other</automated>') } }],
  ['its files have changed', 'changed', { digest: 'now' }],
  ['another of its plans is not built', 'unbuilt', { files: { [`${PHASE}/01-02-PLAN.md`]: planOf('02') } }],
  ['its review found gaps', 'gaps', { files: { [`${PHASE}/01-VERIFICATION.md`]: 'Status: gaps_found' } }],
  ['its task is unverified', 'unverified', { files: { [SUMMARY]: '---\nverification: unverified\n---\n' } }],
  ['another tool built it', 'passing', { earlier: { [SUMMARY]: '# Done' } }],
  ['its plan has no check', 'untested', { files: { [PLAN]: planOf('01', 'It looks right.'), [SUMMARY]: '# Done' } }],
])('a requirement is not proved if %s', ([, state, situation]) => {
  expect(requirements(situation)[0]).toMatchObject({ state, reason: expect.stringMatching(/\w/) });
});
