import { describe, expect, test } from 'vitest';
import { sendToRun, unfinishedRun } from '../../src/store/run-files';
import { reaching, towpath } from '../support/cli';
import { runOnFakes } from '../support/fakes';
import { findingsIn } from '../support/findings';
import { builtShop, PHASE, plan, ROADMAP, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, call, lastResults, result, startMessagesServer, submit } from '../support/messages-server';
import { holds, JOBS, judging, planData, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const twoTasks = () => repository(shop(plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')])));
const start = (config, roadmap = ROADMAP) =>
  repository({
    ...shop(plan('01', [task('Add a', 'a.txt')])),
    '.planning/config.json': JSON.stringify(config),
    '.planning/ROADMAP.md': roadmap,
  });
const allHold = () => holds('a.txt', 'content of a.txt');

function team(verdictFor = allHold, changes = []) {
  let plans = 0;
  const replies = {
    task: writesTheFile,
    review: judging(verdictFor),
    plan: () => result({ plans: [planData('More', `more${++plans}.txt`)] }),
    planCheck: () => result({ issues: [] }),
    reassess: () => result({ changes }),
  };
  return (request) => replies[Object.keys(replies).find((job) => request.system[0].text.includes(JOBS[job]))](request);
}

describe.concurrent('auto', () => {
  test('goes to the end of the milestone, and plans a phase from what was built', async () => {
    const roadmap = `## v1.0 Shop\n\n${ROADMAP.slice(ROADMAP.indexOf('### '), ROADMAP.indexOf('| Phase'))}## v2.0 More\n\n### Phase 3: Later\n`;
    const project = start({ mode: 'autonomous' }, roadmap);
    const run = await runWorkflow(project, 'auto', { script: team() });
    expect([run.message, run.questions]).toEqual(['Auto verified 2 phases. The milestone is finished.', []]);
    expect(briefOf(run.requests.find(({ system }) => system[0].text.includes(JOBS.plan)))).toContain(
      '| `test -f a.txt` | the plan',
    );
    expect([findingsIn(project), project.status()]).toEqual([[], '']);
  });

  test("honours the config's gates, and changes the roadmap only with a yes", async () => {
    const project = start({ depth: 'quick', gates: { confirm_execute: true } });
    const script = team(allHold, [{ phase: '2', goal: 'A smaller cart.', reason: 'Half exists.' }]);
    const run = await runWorkflow(project, 'auto', {
      args: { reassess: true },
      script,
      answers: ['here', 'go', 'change', 'go', 'approve', 'stop'],
    });
    expect(run.questions.map(({ title }) => title)).toEqual([
      'Where should Auto work?',
      'Build phase 1?',
      'Change the roadmap?',
      'Go on to phase 2: Cart?',
      'Approve 1 plan for phase 2?',
      'Build phase 2?',
    ]);
    expect([run.outcome, project.read('.planning/ROADMAP.md')]).toEqual([
      'waiting',
      expect.stringContaining('**Goal**: A smaller cart.'),
    ]);
  });

  test('a goal that is edited while a new one is offered stays', async () => {
    const project = repository(builtShop());
    const path = '.planning/ROADMAP.md';
    const editsAndAgrees = () => {
      project.write(path, project.read(path).replace(/(### Phase 2[\s\S]*?\*\*Goal\*\*: ).*/, '$1Mine.'));
      return 'change';
    };
    const script = {
      [JOBS.review]: [judging(() => holds('a.js', project.read('a.js').split('\n')[0]))],
      [JOBS.reassess]: [result({ changes: [{ phase: '2', goal: 'A smaller cart.', reason: 'Half exists.' }] })],
    };
    const run = await runOnFakes(project, 'auto', {
      args: { reassess: true },
      script,
      answers: ['here', editsAndAgrees],
    });
    expect(JSON.stringify(run.entries)).toContain('The goal of phase 2 was edited meanwhile');
    expect(project.read(path)).toContain('**Goal**: Mine.');
  });

  test('notices fixes that leave the same gap', async () => {
    const run = await runWorkflow(start({ mode: 'autonomous' }), 'auto', {
      script: team((claim) => (claim.includes('opens') ? { result: 'fails' } : allHold())),
    });
    expect(run).toMatchObject({ outcome: 'failed', message: expect.stringContaining('left the same gaps') });
  });

  test('Continue runs one action', async () => {
    const project = start({});
    const messages = [];
    for (const _ of [1, 2]) messages.push((await runWorkflow(project, 'continue', { script: team() })).message);
    expect(messages).toEqual([expect.stringContaining('Built phase'), expect.stringContaining('is verified')]);
  });
});

describe.concurrent('limits', () => {
  const spending = (project, settings, answers = []) =>
    build(project, writesTheFile, { settings: { budgetUsd: 0.001, model: 'claude-sonnet-5-5', ...settings }, answers });

  test.for([
    ['warn', [], 'done', 2],
    ['halt', [], 'failed', 1],
    ['pause', [], 'waiting', 1],
    ['pause', ['more', 'more', 'more'], 'done', 2],
  ])('at the budget, %s with the answers %j ends %s', async ([budgetAction, answers, outcome, requests]) => {
    const run = await spending(twoTasks(), { budgetAction }, answers);
    expect([run.outcome, run.requests.length]).toEqual([outcome, requests]);
    expect(JSON.stringify([run.message, run.entries, run.questions])).toContain('budget');
  });

  test('a job has a time limit', async () => {
    const run = await build(twoTasks(), () => ({ calls: [call('list_files', {})], delay: 200 }), {
      settings: { jobTimeoutMinutes: 0.002 },
    });
    expect(run.message).toContain('took more than');
  });

  test('failures are counted across runs', async () => {
    const project = twoTasks();
    const runs = [];
    for (const _ of [1, 2, 3, 4]) runs.push(await build(project, () => [submit()]));
    expect(runs.map(({ requests }) => requests.length)).toEqual([3, 3, 3, 0]);
    expect(runs[3].questions[0].title).toContain('failed 9 times');
  });
});

describe.concurrent('steering and pausing', () => {
  test('a correction reaches the next request, later tasks and the summary', async () => {
    const project = twoTasks();
    const steered = async () => {
      expect((await towpath(project.root, ['steer', 'Use cents'])).code).toBe(0);
      return [call('list_files', {})];
    };
    const run = await build(project, { [JOBS.task]: [steered, writesTheFile, writesTheFile] });
    expect(run.requests.map((request) => lastResults(request).includes('Use cents'))).toEqual([false, true, true]);
    expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).toContain('Steered by the user: Use cents');
    expect((await towpath(project.root, ['steer', 'Too late'])).code).toBe(2);
  });

  test('Pause stops a run in another process and writes the handoff; Resume carries on and removes it', async ({
    expect,
  }) => {
    const project = twoTasks();
    const server = await startMessagesServer({ [JOBS.task]: [writesTheFile, { hang: true }, writesTheFile] });
    const building = towpath(project.root, ['build', '--yes'], reaching(server));
    await expect.poll(() => server.requests.length, { timeout: 60_000 }).toBe(2);
    expect((await towpath(project.root, ['pause', 'Back on Monday'])).code).toBe(0);
    expect((await building).stderr).toContain('Stopped.');
    expect(project.read(`${PHASE}/.continue-here.md`)).toMatch(
      /task: 2[\s\S]*Back on Monday[\s\S]*<completed_work>\n- 01-01, task 1[\s\S]*<remaining_work>\n- 01-01, task 2/,
    );
    expect((await towpath(project.root, ['status', '--json'])).json.next.command).toBe('resume');
    expect((await towpath(project.root, ['resume', '--yes'], reaching(server))).code).toBe(0);
    server.close();
    expect([server.requests.length, project.has(`${PHASE}/.continue-here.md`), project.status()]).toEqual([
      3,
      false,
      '',
    ]);
  });

  test('a second Pause keeps the words of the first', async () => {
    const project = twoTasks();
    await runWorkflow(project, 'pause', { args: { text: 'Mind the API' } });
    await runWorkflow(project, 'pause');
    expect(project.read(`${PHASE}/.continue-here.md`)).toContain('is paused. Mind the API\n');
  });

  test('a Resume that cannot start still remembers that Auto was running', async () => {
    const project = twoTasks();
    unfinishedRun(project.root).write({ version: 1, run: { name: 'auto', args: {}, title: 'Auto' } });
    expect((await runWorkflow(project, 'resume', { settings: { apiKey: undefined } })).outcome).toBe('no-key');
    expect(unfinishedRun(project.root).read().run?.name).toBe('auto');
  });

  test("Resume reads another tool's handoff, and an old pause does not stop it", async () => {
    const project = twoTasks();
    project.write('.planning/.continue-here.md', '<blockers>Never touch the logo</blockers>');
    sendToRun(project.root, 'pause');
    const run = await runWorkflow(project, 'resume', { script: writesTheFile, answers: ['resume'] });
    expect([run.outcome, briefOf(run.requests[0])]).toEqual(['done', expect.stringContaining('Never touch the logo')]);
  });
});
