import { z } from 'zod';
import system from '../../../prompts/test-writing.md';
import { defineTool } from '../../agent/tool';
import type { Repository } from '../../git/repository';
import type { RunEnd } from '../../host/events';
import { messageOf, RunError, troubleOf } from '../../host/run-error';
import { planMustHaves, readPlan } from '../../planning/plan/plan';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { dirOf, documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import type { Phase, Project } from '../../planning/project/project';
import { fieldOf, itemsOf, parseFrontmatter, withFrontmatter } from '../../planning/text/frontmatter';
import { outline } from '../../planning/text/markdown';
import { fenced, paragraphs, section } from '../../planning/text/template';
import { bullets, clip, oneLine } from '../../planning/text/words';
import { finishedTask, openJournal, taskKey } from '../build/journal';
import { leftoversNote } from '../build/task-brief';
import { TaskJob } from '../build/task-job';
import type { WorkflowArgs } from '../catalog';
import { decisionSections, repositoryRules } from '../jobs/briefing';
import { phaseDescription } from '../jobs/phase-brief';
import type { Run } from '../run/run';
import { selectBuiltPhase } from '../run/select';
import { Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { agreeTests, isTestPath, type TestFile } from './test-plan';

interface TestResult {
  path: string;
  result: 'passed' | 'failed' | 'blocked';
  /** The bug, or what stands in the way. */
  reason?: string;
  output?: string;
  commit?: string;
}

export async function addTests(run: Run, args: WorkflowArgs): Promise<RunEnd> {
  const project = run.project();
  const phase = selectBuiltPhase(project, args.phase);
  run.setTitle(`Add tests to phase ${phase.number}: ${phase.name}`, phase);
  const repository = await run.openRepository();
  const files = filesOf(project, phase).filter((path) => repository.hasFile(path));
  if (files.length === 0)
    throw new RunError(
      'bad-input',
      `The plans and summaries of phase ${phase.number} name no source file that exists.`,
    );
  await run.requireModel();
  return Session.during(run, `add-tests ${phaseHandle(phase)}`, args.resume, async (session) => {
    const truths = phase.plans.flatMap(({ path }) => planMustHaves(readPlan(project.documents, path)).truths);
    const background = paragraphs(
      repositoryRules(run.root),
      phaseDescription(project, phase),
      decisionSections(project, phase),
      section('What its plans promise', bullets(truths)),
    );
    const { conventions, tests } = await agreeTests(session, background, files);
    if (tests.length === 0) return { outcome: 'done', message: 'Every file was skipped, so no test was written.' };
    run.announce(tests.map(({ path }) => ({ id: path, title: path })));
    const results: TestResult[] = [];
    try {
      for (const test of tests)
        results.push(await writeTest(run, repository, phase, test, paragraphs(background, conventions)));
    } finally {
      const saving = { subject: `docs(${fileNumberOf(phase)}): report the tests`, scope: phase.scope.config };
      const path = documentPathFor(phase, 'TESTS');
      const text = reportText(phase, results, run.project().documents.text(path));
      if (results.length > 0)
        await PlanningWriter.save(run.forRecord(), saving, (writer) => writer.apply(new Map([[path, text]])));
    }
    const { passed, failed, blocked } = tally(results);
    const open = results.filter(({ result }) => result !== 'passed');
    const left = open.length > 0 ? ' Only those that pass are committed.' : '';
    const message = `Test files: ${passed} passed, ${failed} failed, ${blocked} blocked.${left}`;
    const text = paragraphs(message, bullets(open.map(({ path, result, reason }) => `${path} ${result}: ${reason}`)));
    return { outcome: failed > 0 ? 'failed' : 'done', message, report: { text, json: { tests: results } } };
  });
}

function filesOf({ documents }: Project, phase: Phase): string[] {
  const built = phase.summaries.flatMap((path) => {
    const listed = fieldOf(parseFrontmatter(documents.text(path))?.fields, 'key_files')?.value;
    return listed?.kind === 'map' ? listed.fields.flatMap(({ value }) => itemsOf(value)) : itemsOf(listed);
  });
  const planned = phase.plans.flatMap(({ path }) => readPlan(documents, path).filesModified);
  const paths = [...new Set([...planned, ...built].map(({ text }) => text))];
  return paths.filter((path) => !isTestPath(path) && !/^[./\\~]|\.\.|\.(?:md|txt|lock|png|svg)$|-lock\./.test(path));
}

async function writeTest(
  run: Run,
  repository: Repository,
  phase: Phase,
  test: TestFile,
  background: string,
): Promise<TestResult> {
  const { path, kind, covers, cases, command } = test;
  const text = `Write ${path}: ${kind} tests of ${covers.join(', ')}.\n\n${bullets(cases)}\n\nIt is run with:\n\n${fenced(command, 'sh')}`;
  const [journal, key, fingerprint] = [
    openJournal(repository),
    taskKey(repository, dirOf(phase), path),
    fingerprintOf(text),
  ];
  let reported: { kind: 'bug' | 'blocked'; reason: string } | undefined;
  const report = defineTool(
    'report_failure',
    'Say that the test is right, and fails on a bug in the code or cannot run here. Then submit.',
    z.object({
      kind: z.enum(['bug', 'blocked']),
      reason: z.string().min(1).describe('Expected, actual and where; or what is missing'),
    }),
    async (input) => {
      reported = input;
      return 'Noted. Now submit.';
    },
  );
  const job = new TaskJob({
    ...{ run, repository, journal, key, fingerprint, system },
    item: {
      number: 1,
      name: `Test ${covers.join(', ')}`,
      text,
      files: [path],
      verification: { checks: [{ command, expect: {} }], prose: [], manual: [] },
    },
    step: path,
    id: `${fileNumberOf(phase)}-tests#${path}`,
    label: path,
    commitPrefix: `test(${fileNumberOf(phase)})`,
    named: [path],
    tools: [report],
    moreChecks: () => [],
    brief: (leftovers) => paragraphs(background, section('Your task', text), leftoversNote(leftovers)),
    forbids: (other) => (isTestPath(other) ? undefined : `${other} is not a test file. If it has a bug, report that.`),
    acceptsFailure: () => reported !== undefined,
  });
  run.mark(path, 'running');
  let outcome: TestResult;
  try {
    const { checks, commit } = (await finishedTask(journal, repository, key, fingerprint)) ?? (await job.build());
    const check = checks.find((each) => each.outcome === 'failed') ?? checks[0];
    const couldRun =
      check?.outcome === 'failed' && reported?.kind === 'bug' && ![126, 127, null].includes(check.exitCode);
    outcome =
      check?.outcome === 'passed'
        ? { path, result: 'passed', commit }
        : {
            path,
            result: couldRun ? 'failed' : 'blocked',
            reason: reported?.reason ?? check?.note,
            output: check?.output,
            commit,
          };
  } catch (error) {
    if (!job.isOutOfAttempts && troubleOf(error) !== 'stuck') throw error;
    outcome = { path, result: 'blocked', reason: 'No working test was written.', output: messageOf(error) };
  }
  run.mark(path, ({ passed: 'done', failed: 'failed', blocked: 'unverified' } as const)[outcome.result]);
  return outcome;
}

function tally(results: readonly TestResult[]): Record<TestResult['result'], number> {
  const of = (wanted: TestResult['result']): number => results.filter(({ result }) => result === wanted).length;
  return { passed: of('passed'), failed: of('failed'), blocked: of('blocked') };
}

/** The counts are this run's. Entries for other files stay, as a bug that they report may still be there. */
function reportText(phase: Phase, results: readonly TestResult[], earlier: string): string {
  const headings = outline(earlier).filter((block) => block.kind === 'heading' && block.level === 2);
  const kept = headings.flatMap(({ text, line }, index) =>
    results.some(({ path }) => text.startsWith(`${path}: `))
      ? []
      : earlier.slice(line.start, headings[index + 1]?.line.start).trim(),
  );
  const entries = results.map(({ path, result, reason, output, commit }) =>
    section(
      `${path}: ${result}`,
      paragraphs(
        commit ? `Commit: ${commit.slice(0, 10)}` : 'Not committed.',
        reason && `> ${oneLine(reason, 2000)}`,
        output && fenced(clip(output, 2000), 'console'),
      ),
    ),
  );
  return withFrontmatter(
    tally(results),
    `\n${paragraphs(`# Tests of phase ${phase.number}: ${phase.name}`, ...entries, ...kept)}\n`,
  );
}
