import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { installOlderGsd } from '../../scripts/lib/peer.mjs';
import { runOnFakes } from '../support/fakes';
import { findingsIn } from '../support/findings';
import { shop } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { meeting } from '../support/meeting';
import { briefOf, lastResults, result } from '../support/messages-server';
import { beginning, JOBS, PHASES, planData, planning, UNDERSTANDING } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const talk = () => [['answer', { idea: 'A lock log' }], ['answer', { 0: 'The keeper' }], 'yes'];
const quickly = (settings = {}) => [...talk(), ['continue', { depth: 'quick', ...settings }], 'continue', 'approve'];
const begin = (project, answers, script = beginning(), run = runOnFakes) => run(project, 'begin', { script, answers });
const requestsOf = (run, job) => run.requests.filter(({ system }) => JSON.stringify(system).includes(job));

describe.concurrent('begin', () => {
  test("an empty folder becomes a project that has no findings, and that GSD's reader reads", async () => {
    const project = folder();
    const run = await begin(
      project,
      [...talk(), 'continue', ['continue', { 'LOG-03': 'out' }], 'approve'],
      beginning(),
      runWorkflow,
    );
    expect(run.message).toBe('Lockkeeper has begun, with 2 phases.');
    expect(readdirSync(project.path('.planning'))).toEqual([
      'CONTEXT.md',
      'PROJECT.md',
      'REQUIREMENTS.md',
      'ROADMAP.md',
      'STATE.md',
      'config.json',
      'phases',
      'research',
    ]);
    expect(project.read('.planning/REQUIREMENTS.md')).toMatch(/## Out of Scope\n\n- \*\*LOG-03/);
    expect([project.git('log', '--format=%s'), project.status()]).toEqual(['docs: begin the project', '']);
    expect(requestsOf(run, JOBS.research).map(({ tools }) => tools.at(-1).name)).toEqual(['web_search', 'web_search']);
    expect(briefOf(requestsOf(run, JOBS.requirements)[0])).toContain('Use JSON lines.');

    const plans = [
      planData('Store', 'a.js', { requirements: ['LOG-01'] }),
      planData('Command', 'b.js', { depends_on: ['01-01'], human_check: 'Log a boat' }),
    ];
    expect(
      (await runOnFakes(project, 'plan', { script: planning(...plans), answers: ['plan', 'approve'] })).outcome,
    ).toBe('done');
    expect(findingsIn(project)).toEqual([]);
    const gsd = (...args) =>
      JSON.parse(execFileSync(process.execPath, [installOlderGsd(), ...args], { cwd: project.root, stdio: 'pipe' }));
    expect(gsd('roadmap', 'analyze').phases).toMatchObject([
      { name: 'Log a boat', goal: 'A boat can be logged.', plan_count: 2 },
      { name: 'Daily list', depends_on: 'Phase 1' },
    ]);
    expect(gsd('phase-plan-index', '1').plans).toMatchObject([
      { id: '01-01', wave: 1, task_count: 1 },
      { id: '01-02', wave: 2, autonomous: false },
    ]);
    for (const id of ['01-01', '01-02'])
      expect(gsd('verify', 'plan-structure', `.planning/phases/01-log-a-boat/${id}-PLAN.md`)).toMatchObject({
        valid: true,
        errors: [],
      });
  });

  test('nothing is written before the roadmap is approved, and a second run carries on without paying again', async () => {
    const project = folder();
    expect((await begin(project, quickly().slice(0, -1))).outcome).toBe('waiting');
    expect(readdirSync(project.root)).toEqual([]);
    const again = await begin(project, ['resume', 'approve'], {});
    expect([again.outcome, again.requests]).toEqual(['done', []]);
  });

  test('the understanding needs an explicit yes, and a correction goes back to the model', async () => {
    const script = beginning();
    script[JOBS.interview].push(result({ understanding: { ...UNDERSTANDING, name: 'Sluice' } }));
    const run = await begin(folder(), quickly().toSpliced(2, 0, ['correct', { correction: 'Call it Sluice' }]), script);
    expect(briefOf(run.requests[2])).toMatch(/The keeper[\s\S]*Call it Sluice/);
    expect(run.message).toContain('Sluice has begun');
  });

  test('a roadmap that leaves a v1 requirement out goes back, and the user can have it revised', async () => {
    const merged = [{ ...PHASES[0], requirements: ['LOG-01', 'LOG-02'] }];
    const script = {
      ...beginning(),
      [JOBS.roadmap]: [[PHASES[0]], PHASES, merged].map((phases) => result({ phases })),
    };
    const run = await begin(folder(), quickly().toSpliced(5, 0, ['revise', { request: 'One phase' }]), script);
    const [, second, third] = requestsOf(run, JOBS.roadmap);
    expect(lastResults(second)).toContain('LOG-02 has no phase');
    expect(briefOf(third)).toContain('One phase');
    expect(run.message).toContain('1 phase.');
  });

  test('four researchers work side by side; one that fails is reported and skipped', async () => {
    const project = folder();
    const allFour = meeting(4);
    const together = async (request) => {
      await allFour();
      return briefOf(request).includes('goes wrong')
        ? { stop: 'refusal' }
        : result({ findings: 'Found.', sources: [] });
    };
    const run = await begin(project, quickly({ depth: 'comprehensive' }), {
      ...beginning(),
      [JOBS.research]: Array(4).fill(together),
    });
    expect(run.state.steps.find(({ title }) => title === 'Research: Pitfalls').state).toBe('failed');
    expect(readdirSync(project.path('.planning/research'))).toEqual([
      'ARCHITECTURE.md',
      'FEATURES.md',
      'STACK.md',
      'SUMMARY.md',
    ]);
  });

  test('research that failed is not paid for again when the run carries on', async () => {
    const project = folder();
    const script = { ...beginning(), [JOBS.research]: Array(4).fill({ stop: 'refusal' }) };
    expect((await begin(project, quickly({ depth: 'standard' }).slice(0, -1), script)).outcome).toBe('waiting');
    const again = await begin(project, ['resume', 'approve'], { [JOBS.research]: Array(4).fill({ stop: 'refusal' }) });
    expect([again.outcome, again.requests.length]).toEqual(['done', 0]);
  });

  test('where web search is not allowed, research goes on without it', async () => {
    const reply = (request) =>
      request.tools.at(-1).name === 'web_search'
        ? { status: 400, message: 'Web search is not enabled' }
        : result({ findings: 'Known.', sources: [] });
    const project = folder();
    await begin(
      project,
      quickly({ depth: 'standard' }),
      { ...beginning(), [JOBS.research]: Array(4).fill(reply) },
      runWorkflow,
    );
    expect(project.read('.planning/research/STACK.md')).toContain("model's own knowledge");
  });

  test('existing code is offered a scan, whose map reaches the conversation', async () => {
    const project = repository({ 'src/main.py': 'print(1)' });
    const pages = Object.fromEntries(
      ['stack', 'architecture', 'structure', 'conventions', 'testing', 'concerns'].map((name) => [
        name,
        `Python ${name}`,
      ]),
    );
    const run = await begin(
      project,
      ['scan', ...quickly()],
      { ...beginning(), [JOBS.scan]: [result(pages)] },
      runWorkflow,
    );
    expect(briefOf(run.requests[0])).toContain('src/main.py');
    expect(run.requests[0].tools.map(({ name }) => name)).toEqual([
      'read_file',
      'list_files',
      'search',
      'scout',
      'submit',
    ]);
    expect(briefOf(run.requests[1])).toContain('Python stack');
    expect(project.filesOf('HEAD')).toContain('.planning/codebase/TESTING.md');
  });

  test('with the scan skipped, the interviewer can still read the code, and the roadmap knows of it', async () => {
    const project = repository({ 'src/main.py': 'print(1)' });
    const { requests } = await begin(project, ['skip', ...quickly()], beginning(), runWorkflow);
    expect(briefOf(requests[0])).toContain('main.py');
    expect(requests[0].tools.map(({ name }) => name)).toContain('read_file');
    expect(briefOf(requests.at(-1))).toMatch(/The code that exists[\s\S]*Use at most/);
  });

  test('an existing project is replaced only with a yes, and with a backup', async () => {
    const project = repository({ ...shop('An old plan') });
    expect((await begin(project, ['cancel'])).outcome).toBe('stopped');
    expect(project.status()).toBe('');
    const [backup] = /\.planning-backup-\d+/.exec((await begin(project, ['replace', ...quickly()])).message);
    expect(project.read(`${backup}/phases/01-core/01-01-PLAN.md`)).toBe('An old plan');
    expect(readdirSync(project.path('.planning/phases'))).toEqual(['01-log-a-boat', '02-daily-list']);
  });

  test('with commit docs off, the folder is ignored and not committed', async () => {
    const project = repository({ '.gitignore': 'dist' });
    await begin(project, quickly({ commitDocs: 'no' }));
    expect([project.read('.gitignore'), project.subjects(), project.status()]).toEqual(['dist', [], '']);
  });
});
