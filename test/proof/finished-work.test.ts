// Finished work stays true: what status, Run Checks, Review and the milestone say after later commits.
import { describe, expect, test } from 'vitest';
import { dashboardOf } from '../../src/store/dashboard';
import { projectStatus } from '../../src/store/project-status';
import { openProject } from '../../src/system/disk-source';
import { towpath } from '../support/cli';
import { buildOnFakes, runOnFakes } from '../support/fakes';
import { ONE_AT_A_TIME, PHASE, plan, ROADMAP, shop, task } from '../support/fixtures';
import { copiesOfOne, repository } from '../support/folder';
import { briefOf, read, result, submit, write } from '../support/messages-server';
import { CART_CASES, nodeTests, PRICE, PRICE_CASES, SUMMARY, TOTAL, taskText, WRONG_PRICE } from '../support/proof';
import { diagnosing, holds, JOBS, judging, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const PRICE_TESTS = 'test/price.test.js';
const ONE_PHASE = {
  '.planning/ROADMAP.md': ROADMAP.replace(/- \[ \] \*\*Phase 2.*\n|### Phase 2[^|]*/g, ''),
  '.planning/REQUIREMENTS.md': '- [ ] **SHOP-01**: Prices have tax\n',
};
const statusOf = ({ root }) => projectStatus(root, openProject(root));
const requirementOf = ({ root }) => dashboardOf(root, openProject(root)).requirements[0];
const allHold = (path, quote) => ({ [JOBS.review]: [judging(() => holds(path, quote))] });
const reviewPrices = (project) =>
  runWorkflow(project, 'review', { args: { phase: '1' }, script: allHold('src/price.js', 'exports.withTax') });

function commit(project, subject, files) {
  for (const [path, text] of Object.entries(files)) project.write(path, text);
  project.commitAll(subject);
  return project.git('rev-parse', 'HEAD');
}

const verifiedShop = copiesOfOne(async () => {
  const project = repository({
    'src/cart.js': TOTAL,
    'src/price.js': WRONG_PRICE,
    'test/cart.test.js': nodeTests('cart', CART_CASES),
    [PRICE_TESTS]: nodeTests('price', PRICE_CASES),
    ...shop(plan('01', [taskText()], { requirements: '[SHOP-01]' })),
    ...ONE_PHASE,
  });
  await build(project, () => [write('src/price.js', PRICE), submit()]);
  expect(requirementOf(project)).toMatchObject({
    state: 'proved',
    proofs: [{ tests: expect.arrayContaining([expect.stringContaining('taxes')]) }],
  });
  expect((await reviewPrices(project)).message).toContain('is verified');
  return project;
});

describe.concurrent('a commit by hand', () => {
  const skipped = nodeTests('price', PRICE_CASES).replace("test('taxes'", "test.skip('taxes'");

  test('that breaks a feature and skips its test is changed, then broken with its commit, and then mended by Debug', async () => {
    const project = await verifiedShop();
    // What was seen is kept by folder, and this is a copy.
    expect(requirementOf(project).state).toBe('unseen');
    await runOnFakes(project, 'run-checks');
    commit(project, 'Add a page', { 'a.md': 'a' });
    expect(requirementOf(project).state).toBe('proved');
    expect(statusOf(project)).toMatchObject({ percent: 100, next: { command: 'milestone' } });
    const culprit = commit(project, 'Simplify prices', { 'src/price.js': WRONG_PRICE, [PRICE_TESTS]: skipped });
    commit(project, 'Add another page', { 'b.md': 'b' });
    expect((await towpath(project.root, ['status'])).stdout).toMatch(
      /Verified, changed since review[\s\S]*Next: run-checks/,
    );

    expect(requirementOf(project).state).toBe('changed');

    const head = project.git('rev-parse', 'HEAD');
    const { code, stderr } = await towpath(project.root, ['run-checks', '--yes']);
    expect([code, project.git('rev-parse', 'HEAD'), project.status()]).toEqual([1, head, '']);
    expect(stderr).toMatch(
      new RegExp(
        `for SHOP-01: .*Commit ${culprit.slice(0, 7)} broke it: "Simplify prices".*skipped or gone.*taxes[^]*towpath debug --check`,
      ),
    );
    const { json } = await towpath(project.root, ['status', '--json']);
    expect(json).toMatchObject({
      percent: 0,
      phases: [{ status: 'broken' }],
      broken: [{ commit: culprit, requirements: ['SHOP-01'] }],
    });
    expect(dashboardOf(project.root, openProject(project.root)).trace[0].hole).toBe('broken');
    expect(requirementOf(project).state).toBe('broken');
    expect(await runWorkflow(project, 'doctor')).toMatchObject({
      outcome: 'failed',
      report: { text: expect.stringContaining('broken-proof') },
    });

    const mends = [
      [read('src/price.js'), read(PRICE_TESTS)],
      [
        write('src/price.js', PRICE),
        write(PRICE_TESTS, nodeTests('price', PRICE_CASES)),
        submit({ deviations: ['src/price.js', PRICE_TESTS] }),
      ],
    ];
    await runWorkflow(project, 'debug', {
      args: { check: json.broken[0].command, text: 'Tax is lost' },
      script: { [JOBS.debug]: diagnosing(), [JOBS.task]: mends },
      answers: ['yes'],
    });
    expect(statusOf(project)).toMatchObject({ percent: 100, broken: [], phases: [{ status: 'verified' }] });
    await runOnFakes(project, 'run-checks');
    expect(requirementOf(project).state).toBe('proved');
  });

  test('is found inside a merge, and stays broken through an edit of the summary but not on another branch', async () => {
    const project = await verifiedShop();
    project.git('branch', 'sound');
    project.git('switch', '--quiet', '--create', 'side');
    const culprit = commit(project, 'Simplify prices', { 'src/price.js': WRONG_PRICE });
    commit(project, 'Add a page', { 'a.md': 'a' });
    project.git('switch', '--quiet', 'main');
    project.git('merge', '--no-ff', '--no-edit', 'side');
    await runOnFakes(project, 'run-checks');
    commit(project, 'Add a note', { [SUMMARY]: `${project.read(SUMMARY)}\nA note.\n` });
    expect(statusOf(project).broken).toMatchObject([{ commit: culprit }]);
    project.git('switch', '--quiet', 'sound');
    expect(statusOf(project)).toMatchObject({ percent: 100, broken: [] });
  });

  test('that adds a failing test is a gap, though the tests did not load before the phase', async () => {
    const project = repository({ [PRICE_TESTS]: nodeTests('price', PRICE_CASES), ...shop(plan('01', [taskText()])) });
    await build(project, () => [write('src/price.js', PRICE), submit()]);
    commit(project, 'Add a cart', {
      'src/cart.js': 'exports.total = () => 1;\n',
      'test/cart.test.js': nodeTests('cart', CART_CASES),
    });
    expect((await reviewPrices(project)).message).toContain("1 gap. Not shown to hold: The project's tests still pass");
  });

  test('that removes the test is found too, and so is a skip under a summary that names no tests', async () => {
    const project = await verifiedShop();
    commit(project, 'Drop a test', { [PRICE_TESTS]: nodeTests('price', { free: PRICE_CASES.free }) });
    expect((await runOnFakes(project, 'run-checks', { args: { plan: '01-01' } })).message).toMatch(
      /0 passed, 1 failed[\s\S]*Drop a test/,
    );
    commit(project, 'Skip it', {
      [PRICE_TESTS]: skipped,
      [SUMMARY]: project.read(SUMMARY).replace(/^proofs:\n(?: .*\n)+/m, ''),
    });
    expect((await runOnFakes(project, 'run-checks')).message).toMatch(/skipped or gone: .*taxes/);
  });

  test('that fails the suite outdates the audit, is a gap that Complete names, and one in the next review, which sees it', async () => {
    const project = await verifiedShop();
    expect((await runWorkflow(project, 'milestone')).message).toContain('passed');
    commit(project, 'Charge a fee', { 'src/cart.js': TOTAL.replace(', 0)', ', 1)') });
    const { questions } = await runWorkflow(project, 'complete-milestone');
    expect(JSON.stringify(questions)).toMatch(
      /passed before, and now fail.*totals.*Its audit is out of date.*Complete it anyway/,
    );
    const review = await reviewPrices(project);
    expect([review.message, briefOf(review.requests[0])]).toEqual([
      expect.stringContaining("1 gap. Not shown to hold: The project's tests still pass"),
      expect.stringMatching(/Charge a fee[\s\S]*\+exports.total/),
    ]);
    await runWorkflow(project, 'complete-milestone', { answers: ['complete'] });
    expect(project.read('.planning/MILESTONES.md')).toMatch(
      /shipped with these open:[\s\S]*Phase 1 has a gap: The project's tests still pass/,
    );
  });
});

describe.concurrent('on fakes', () => {
  const twoPlans = (fields = {}) =>
    shop(
      plan('01', [task('Add a', 'a.txt')], fields),
      plan('02', [task('Add b', 'b.txt')], { depends_on: '[01-01]', wave: 2 }),
    );
  const built = async (files) => {
    const project = repository({ ...files, ...ONE_AT_A_TIME });
    await buildOnFakes(project, writesTheFile);
    return project;
  };
  const builtPlainly = copiesOfOne(() => built(twoPlans()));
  const review = (project, verdictFor = () => holds('a.txt', 'content of'), answers = []) =>
    runOnFakes(project, 'review', { args: { phase: '1' }, script: judging(verdictFor), answers });
  const claimsOf = ({ requests }) => briefOf(requests[0]).split('## The claims')[1];

  test('a harmless change is quiet, yields to open work, and clears when the proofs pass', async () => {
    const project = await builtPlainly();
    await review(project);
    commit(project, 'Reword', { 'a.txt': 'content of a\n' });
    expect(statusOf(project)).toMatchObject({
      next: { command: 'discuss' },
      phases: [{ status: 'verified', changedSinceReview: true }, {}],
    });
    expect((await runOnFakes(project, 'doctor')).report.json.findings).toMatchObject([
      { code: 'changed-since-review', severity: 'info' },
    ]);
    await runOnFakes(project, 'run-checks');
    expect(statusOf(project).phases[0].changedSinceReview).toBeUndefined();
  });

  test('each distinct command runs once, and uncommitted damage blames no commit', async () => {
    const check = '<automated>./check</automated>';
    const project = repository({
      ...shop(plan('01', [task('A', 'a.txt', check)]), plan('02', [task('B', 'b.txt', check)])),
      [SUMMARY]: '# Done',
      [`${PHASE}/01-02-SUMMARY.md`]: '# Done',
    });
    const places = [];
    const runs = (exitCode) =>
      runOnFakes(project, 'run-checks', {
        commands: { './check': (dir) => (places.push(dir) && dir === project.root ? exitCode : 0) },
      });
    expect([(await runs(0)).message, places]).toEqual([
      'Checks of all built work: 2 passed, 0 failed, 0 unverified.',
      [project.root],
    ]);
    expect((await runs(1)).message).toContain('It passes on the last commit');
    project.write(`${PHASE}/01-01-PLAN.md`, plan('01', [task('A', 'a.txt')]));
    expect(statusOf(project).broken.map((proof) => proof.plan)).toEqual(['01-02']);
  });

  test('a second review of the same code runs nothing, and asks only what is open', async () => {
    const project = await built(twoPlans({ must_haves: '\n  truths:\n    - It looks calm' }));
    const byHand = () => ({ result: 'needs_person' });
    await review(project, byHand, [['save', { 0: 'passed', 1: 'person' }]]);
    const again = await review(project, byHand, [['save', { 0: 'passed' }]]);
    expect([again.requests, again.checks, again.questions[0].parts.map(({ title }) => title)]).toEqual([
      [],
      [],
      ['1. It looks calm'],
    ]);
    expect([again.message, project.read(`${PHASE}/UAT.md`).match(/result: pass/g).length]).toEqual([
      expect.stringContaining('is verified'),
      2,
    ]);
  });

  test("after a change it judges the goal and the claims on changed files, and keeps the user's other answers", async () => {
    const truths = (text) => ({ must_haves: `\n  truths:\n    - ${text}` });
    const project = await built(
      shop(
        plan('01', [task('Add a', 'a.txt')], truths('A looks calm')),
        plan('02', [task('Add b', 'b.txt')], truths('B is there')),
      ),
    );
    const verdictFor = (claim) => (claim.includes('calm') ? { result: 'needs_person' } : holds('b.txt', 'content of'));
    await review(project, verdictFor, [['save', { 0: 'passed' }]]);
    commit(project, 'Reword b', { 'b.txt': 'content of b\n' });
    const again = await review(project, verdictFor);
    expect([claimsOf(again).trim(), again.questions, again.outcome]).toEqual([
      '1. The shop opens.\n2. B is there',
      [],
      'done',
    ]);
  });

  test('once Debug has fixed a gap, Review is next', async () => {
    const project = await builtPlainly();
    await review(project, () => ({ result: 'fails' }));
    expect(statusOf(project).next.command).toBe('plan-gaps');
    const script = { [JOBS.debug]: diagnosing(), [JOBS.task]: [[write('add.js', 'open\n'), submit()]] };
    await runOnFakes(project, 'debug', { args: { phase: '1' }, script, answers: ['yes'] });
    expect([statusOf(project).next.command, project.status()]).toEqual(['review', '']);
    await review(project, () => ({ result: 'fails' }));
    expect(statusOf(project).next.command).toBe('plan-gaps');
  });

  test('a review has the diff after a squash by hand, in a clone that lacks the old commits', async () => {
    const project = await builtPlainly();
    project.git('reset', '--soft', project.git('rev-list', '--max-parents=0', 'HEAD'));
    project.git('commit', '--message', 'Open the shop');
    project.git('reflog', 'expire', '--expire=now', '--all');
    project.git('gc', '--quiet', '--prune=now');
    expect(briefOf((await review(project)).requests[0])).toMatch(/\+content of a.txt[\s\S]*\+content of b.txt/);
  });

  test('its claims are listed once and readably, and only a decision can be about something else than code', async () => {
    const project = await built({
      ...twoPlans({ must_haves: '\n  truths:\n    - The doors are open\n    - Prices show' }),
      [`${PHASE}/CONTEXT.md`]: '## Locked decisions\n- **D-01**: It goes upstream as a pull request',
    });
    const cited = holds('a.txt', 'content of');
    const verdicts = [cited, { ...cited, same_as: 1 }, { result: 'not_about_code' }, { result: 'not_about_code' }].map(
      (each, at) => ({ claim: at + 1, reason: 'Read it.', ...each }),
    );
    const findings = [{ title: 'The total is wrong', reason: 'It subtracts.', citations: cited.citations }];
    const run = await runOnFakes(project, 'review', { script: () => result({ verdicts, findings }) });
    const shown = run.entries.find(({ type }) => type === 'verdicts').report.verdicts.filter(({ isCheck }) => !isCheck);
    expect(shown.map(({ claim, result: outcome }) => [claim, outcome])).toEqual([
      ['The total is wrong', 'failed'],
      ['Prices show', 'person'],
      ['The shop opens.', 'passed'],
    ]);
  });
});
