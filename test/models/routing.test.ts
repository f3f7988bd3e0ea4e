import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { classifyTask, tierFor } from '../../src/models/routing';
import { parsePlan } from '../../src/planning/plan/plan';
import { workItems } from '../../src/planning/plan/work-items';
import { ledgerFile, readLedger } from '../../src/store/ledger';
import { pastRuns } from '../../src/store/run-history';
import { bodyOf } from '../../src/workflows/plan/render-plans';
import { towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, result, submit, write } from '../support/messages-server';
import { JOBS, planData, planning, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const [HAIKU, SONNET, OPUS] = ['haiku', 'sonnet', 'opus'].map((line) => `claude-${line}-5-5`);
const project = (config = {}, plans = 1) =>
  repository({
    ...shop(
      ...Array.from({ length: plans }, (_, index) => plan(`0${index + 1}`, [task(`Add ${index}`, `${index}.txt`)])),
    ),
    '.planning/config.json': JSON.stringify(config),
  });
const modelsOf = ({ requests }) => requests.map(({ model }) => model);

test.each([
  ['Refactor and migrate the security architecture.', 1, undefined, 'light'],
  ['Rename the button.', 4, undefined, 'standard'],
  ['x'.repeat(5000), 3, undefined, 'standard'],
  ['x'.repeat(5000), 4, undefined, 'heavy'],
  ['Rename it everywhere.', 8, undefined, 'heavy'],
  ['Rename it everywhere.', 8, 'light', 'light'],
  ['Mend the lock.', 1, 'heavy', 'heavy'],
  ['Mend the lock.', 1, 'huge', 'light'],
])('task %#: %.30s', (action, length, weight, tier) => {
  const files = Array.from({ length }, (_, index) => `${index}.js`);
  const [item] = workItems(parsePlan(bodyOf('01-01', planData('A', 'a.js', {}, { action, files, weight }))));
  expect(classifyTask(item).tier).toBe(tier);
});

test("a planner's weight picks the builder", async () => {
  const shopping = project({ workflow: { research: false } }, 0);
  const script = planning(planData('A', 'a.txt', {}, { weight: 'heavy' }));
  await runWorkflow(shopping, 'plan', { script, answers: ['approve'] });
  expect(modelsOf(await build(shopping, writesTheFile))).toEqual([OPUS]);
});

const NONE = { passed: 0, failed: 0, under: 0, ok: 0, over: 0 };
test.each([
  [{}, 'standard'],
  [{ profile: 'budget' }, 'light'],
  [{ profile: 'quality' }, 'heavy'],
  [{ pressure: 0.8 }, 'light'],
  [{ pressure: 0.8, failedBefore: true }, 'heavy'],
  [{ history: () => ({ ...NONE, passed: 2, failed: 2 }) }, 'heavy'],
  [{ history: () => ({ ...NONE, passed: 9, failed: 2 }) }, 'standard'],
  [{ history: () => ({ ...NONE, passed: 1, over: 1 }) }, 'light'],
  [{ history: (tier) => ({ ...NONE, ...(tier === 'light' ? { failed: 2 } : { over: 1 }) }) }, 'standard'],
  [{ history: (tier) => ({ ...NONE, ...(tier === 'heavy' ? { over: 1 } : { under: 1 }) }) }, 'standard'],
])('a standard task with %o goes to %s', (facts, tier) => {
  expect(
    tierFor({ profile: 'balanced', role: 'executor', task: { tier: 'standard', why: '' }, pressure: 0, ...facts }).tier,
  ).toBe(tier);
});

test.each([
  [{}, {}, HAIKU],
  [{ model_profile: 'quality' }, {}, SONNET],
  [{ model_profile: 'quality', towpath: { profile: 'budget' } }, {}, HAIKU],
  [{ models: { executor: 'opus' } }, { model: SONNET }, OPUS],
  [{ model_overrides: { 'gsd-executor': 'inherit' } }, { model: SONNET }, SONNET],
  [{ models: { executor: 'opus' } }, { flags: { model: SONNET } }, SONNET],
  [{ models: { executor: 'sonnet' } }, { provider: 'compatible', model: 'local' }, 'local'],
  [{ towpath: { model: 'sonnet' } }, { provider: 'compatible', model: 'local' }, 'local'],
  [{ towpath: { tiers: { light: 'opus' } } }, {}, OPUS],
  [{ towpath: { provider: 'bedrock', baseUrl: 'not an address' } }, { tiers: { light: OPUS } }, OPUS],
])('with the config %j and the settings %j, %s builds', async (config, settings, model) => {
  expect(modelsOf(await build(project(config), writesTheFile, { settings }))).toEqual([model]);
});

test('the last attempt is a stronger model, in a new conversation that is told what failed', async () => {
  const built = await build(project(), { [JOBS.task]: [[write('b.txt', ''), submit()], [submit()], writesTheFile] });
  expect([built.outcome, ...modelsOf(built)]).toEqual(['done', HAIKU, HAIKU, SONNET]);
  expect(built.requests[2].messages).toHaveLength(1);
  expect(briefOf(built.requests[2])).toMatch(/Taking over[\s\S]*write_file b.txt[\s\S]*These checks failed/);
  expect(built.entries.filter(({ type }) => type === 'model').map(({ why }) => why)).toEqual([
    'a light task (short, with few files), balanced profile',
    `raised a tier, as ${HAIKU} failed`,
    "inspects the work; the balanced profile's verifier",
  ]);
});

test.each([{ status: 529 }, { status: 403, message: "You don't have access to the model" }])(
  "after %j the role's fallback takes over",
  async (refusal) => {
    const script = (request) => (request.model === OPUS ? refusal : writesTheFile(request));
    const built = await build(project(), script, { settings: { models: { executor: [OPUS, 'sonnet'] } } });
    expect([built.outcome, modelsOf(built).at(-1)]).toEqual(['done', SONNET]);
  },
);

test.each([
  [{ model_profile: 'budget' }, [SONNET]],
  [{ model_profile: 'budget', workflow: { plan_check: true } }, [SONNET, HAIKU]],
  [{ workflow: { research: false } }, [OPUS, SONNET]],
  [{ model_profile: 'quality', workflow: { research: true } }, [SONNET, OPUS, OPUS]],
])('planning with %j calls %j', async (config, models) => {
  const planned = await runWorkflow(project(config, 0), 'plan', {
    script: { ...planning(planData('A', 'a.txt')), [JOBS.research]: [result({ findings: 'None.', sources: [] })] },
    answers: ['approve'],
  });
  expect([planned.outcome, modelsOf(planned)]).toEqual(['done', models]);
});

test('the ledger adds up, survives a torn line, and a rating moves the next task', async () => {
  const shopping = project({}, 2);
  const first = await build(shopping, writesTheFile, { args: { plan: '01-01' } });
  expect(first.state.estimate).toMatch(/^Estimate: .* for 1 task, from assumed task sizes/);
  appendFileSync(ledgerFile(shopping.root), '\n{"version":1,"ti');
  expect((await towpath(shopping.root, ['rate', 'under'])).code).toBe(0);
  const second = await build(shopping, writesTheFile);
  expect(modelsOf(second)).toEqual([SONNET]);
  const by = async (key) => (await towpath(shopping.root, ['cost', '--by', key, '--json'])).json;
  expect((await by('task')).rows).toMatchObject([
    { name: '01-01#1', input: 2000, output: 400, cacheRead: 4000, cacheWrite: 800 },
    { name: '01-02#1' },
  ]);
  expect((await by('phase')).rows).toMatchObject([
    { name: '01', usd: expect.closeTo(first.state.spending.usd + second.state.spending.usd, 9) },
  ]);
  expect((await by('colour')).outcome).toBe('bad-input');
});

test('the ledger and the history give a run one id', async () => {
  const shopping = project();
  await build(shopping, writesTheFile);
  const booked = new Set(readLedger(shopping.root).map(({ run }) => run));
  expect([...booked]).toEqual([pastRuns(shopping.root)[0].id]);
});

test('runs that built nothing are no ground for an estimate', async () => {
  const shopping = project();
  for (let tries = 0; tries < 3; tries++) await build(shopping, () => ({ status: 401 }));
  expect((await build(shopping, writesTheFile)).state.estimate).toContain('assumed task sizes');
});
