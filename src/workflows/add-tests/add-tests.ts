import { z } from 'zod';
import system from '../../../prompts/test-writing.md';
import { defineTool } from '../../agent/tool';
import { decisionSections } from '../../engine/jobs/briefing';
import { phaseDescription } from '../../engine/jobs/phase-brief';
import { finishedTask, openJournal, taskKey } from '../../engine/journal/journal';
import { leftoversNote } from '../../engine/plan/task-brief';
import { ignoringStop, type Run, requireModelAndShell } from '../../engine/run/run';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { selectBuiltPhase } from '../../engine/run/select';
import { standalone } from '../../engine/task/assignment';
import { OutOfAttempts } from '../../engine/task/impasse';
import { TaskJob } from '../../engine/task/task-job';
import { openRepository } from '../../engine/workspace/project-lock';
import type { RunEnd } from '../../frontend/events';
import type { Repository } from '../../git/repository';
import { unpadded } from '../../planning/names';
import { planMustHaves, readPlan } from '../../planning/plan/plan';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { dirOf, documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import type { Phase, Project } from '../../planning/project/project';
import { isTestPath } from '../../planning/verify/test-paths';
import { messageOf, RunError, troubleOf } from '../../system/run-error';
import { fieldOf, itemsOf, parseFrontmatter, withFrontmatter } from '../../text/frontmatter';
import { outline } from '../../text/markdown';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets, clip, oneLine } from '../../text/words';
import { optional } from '../arguments';
import { askingForBuiltPhase, onTreeRow } from '../editor-command';
import { savingFor, setPhaseTitle } from '../phase-work';
import { defineWorkflow } from '../workflow';
import { agreeTests, type TestFile } from './test-plan';

interface TestResult {
  path: string;
  result: 'passed' | 'failed' | 'blocked';
  /** The bug, or what stands in the way. */
  reason?: string;
  output?: string;
  commit?: string;
}

export const addTests = defineWorkflow({
  name: 'add-tests',
  title: 'Add tests',
  about: 'Write and run tests for a built phase',
  args: { phase: optional() },
  isResumedAsCalled: true,
  editor: {
    title: 'Add Tests',
    when: 'towpath.hasBuiltPhase',
    menus: [onTreeRow(/is-(built|needs-|verified)/, '1_work@5')],
    rerunsAfterReload: true,
    completeArgs: askingForBuiltPhase('Add tests to which phase?'),
  },
  async perform(run, args): Promise<RunEnd> {
    const project = run.planning.project();
    const phase = selectBuiltPhase(project, args.phase);
    setPhaseTitle(run, 'Add tests to', phase);
    const repository = await openRepository(run.workspace);
    const files = filesOf(project, phase).filter((path) => repository.hasFile(path));
    if (files.length === 0)
      throw new RunError(
        'bad-input',
        `The plans and summaries of phase ${unpadded(phase.number)} name no source file that exists.`,
      );
    await requireModelAndShell(run);
    return SavedAnswers.during(run, `add-tests ${phaseHandle(phase)}`, args.resume, async (answers) => {
      const truths = phase.plans.flatMap(({ path }) => planMustHaves(readPlan(project.documents, path)).truths);
      const background = paragraphs(
        phaseDescription(project, phase),
        decisionSections(project, phase, [phase.name, ...truths].join('\n')),
        section('What its plans promise', bullets(truths)),
      );
      const { conventions, tests } = await agreeTests(answers, background, files);
      if (tests.length === 0) return { outcome: 'done', message: 'Every file was skipped, so no test was written.' };
      run.ui.announce(tests.map(({ path }) => ({ id: path, title: path })));
      const results: TestResult[] = [];
      try {
        for (const test of tests)
          results.push(await writeTest(run, repository, phase, test, paragraphs(background, conventions)));
      } finally {
        const saving = savingFor(phase, 'report the tests');
        const path = documentPathFor(phase, 'TESTS');
        const text = reportText(phase, results, run.planning.project().documents.text(path));
        if (results.length > 0) await ignoringStop(run).planning.save(saving, (writer) => writer.replace(path, text));
      }
      const { passed, failed, blocked } = tally(results);
      const open = results.filter(({ result }) => result !== 'passed');
      const left = open.length > 0 ? ' Only those that pass are committed.' : '';
      const message = `Test files: ${passed} passed, ${failed} failed, ${blocked} blocked.${left}`;
      const text = paragraphs(message, bullets(open.map(({ path, result, reason }) => `${path} ${result}: ${reason}`)));
      return { outcome: failed > 0 ? 'failed' : 'done', message, report: { text, json: { tests: results } } };
    });
  },
});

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
  const journal = openJournal(repository);
  const key = taskKey(repository, dirOf(phase), path);
  const fingerprint = fingerprintOf(text);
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
  const verification = { checks: [{ command, expect: {} }], prose: [], manual: [] };
  const item = { number: 1, name: `Test ${covers.join(', ')}`, text, files: [path], verification };
  const job = new TaskJob({
    ...{ workspace: run.workspace, jobs: run.jobs, repository, journal, key, system },
    ...standalone(item, fingerprint, { type: 'test', covers: covers.filter((source) => repository.hasFile(source)) }),
    needsProof: true,
    // The project's general checks are for changes to its source.
    config: { ...phase.scope.config, verificationCommands: [] },
    step: path,
    id: `${fileNumberOf(phase)}-tests#${path}`,
    label: path,
    commit: { type: 'test', scope: fileNumberOf(phase) },
    tools: [report],
    brief: ({ leftovers, files }) =>
      paragraphs(background, files, section('Your task', text), leftoversNote(leftovers)),
    context: () => paragraphs(phaseDescription(run.planning.project(), phase)),
    forbids: (other) => (isTestPath(other) ? undefined : `${other} is not a test file. If it has a bug, report that.`),
    acceptsFailure: () => reported !== undefined,
  });
  run.ui.mark(path, 'running');
  let outcome: TestResult;
  try {
    const { checks, commit, evidence } =
      (await finishedTask(journal, repository, key, fingerprint)) ?? (await job.build());
    const check = checks.find((each) => each.outcome === 'failed') ?? checks[0];
    const couldRun =
      check?.outcome === 'failed' && reported?.kind === 'bug' && ![126, 127, null].includes(check.exitCode);
    const isUnproved = evidence?.rules.some(({ rule, result }) => rule === 'red-green' && result !== 'held');
    const reason = reported?.reason ?? (evidence?.verdict === 'unverified' ? evidence.reason : check?.note);
    if (check?.outcome === 'passed' && !isUnproved) outcome = { path, result: 'passed', commit };
    else outcome = { path, result: couldRun ? 'failed' : 'blocked', reason, output: check?.output, commit };
  } catch (error) {
    if (!(error instanceof OutOfAttempts) && troubleOf(error) !== 'stuck') throw error;
    outcome = { path, result: 'blocked', reason: 'No working test was written.', output: messageOf(error) };
  }
  run.ui.mark(path, ({ passed: 'done', failed: 'failed', blocked: 'unverified' } as const)[outcome.result]);
  return outcome;
}

function tally(results: readonly TestResult[]): Record<TestResult['result'], number> {
  const of = (wanted: TestResult['result']): number => results.filter(({ result }) => result === wanted).length;
  return { passed: of('passed'), failed: of('failed'), blocked: of('blocked') };
}

/** The counts cover this run only. Earlier entries for other files are kept, as their bugs may still be open. */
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
