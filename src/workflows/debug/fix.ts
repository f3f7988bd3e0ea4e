import { z } from 'zod';
import { defineTool, type Tool } from '../../agent/tool';
import { finishedTask, openJournal, taskKey } from '../../engine/journal/journal';
import { plainBrief } from '../../engine/plan/task-brief';
import type { Run } from '../../engine/run/run';
import { runChecks, suitesFor } from '../../engine/shell/checking';
import { confirmLinters } from '../../engine/shell/linters';
import { standalone, type TaskText } from '../../engine/task/assignment';
import { TaskJob } from '../../engine/task/task-job';
import type { Repository } from '../../git/repository';
import { trackedFiles } from '../../git/search';
import type { Config } from '../../planning/documents/config';
import { sectionText, triggerOf } from '../../planning/documents/debug-file';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { scopeContaining } from '../../planning/project/lookup';
import { isTestPath } from '../../planning/verify/test-paths';
import { fenced, paragraphs, section } from '../../text/template';
import { clip, escapeRegExp, oneLine } from '../../text/words';
import type { CaseFile } from './case-file';
import { caseBrief } from './investigation';

const TASK = 'Fix the cause that the reasoning checkpoint names, with the smallest change that removes it.';
const TEST_FIRST =
  'Write a test that shows the fault first, and call `show_failing_test`. Until Towpath has seen it fail, only test files can be changed: those in a test folder, or named like `x.test.js` or `test_x.py`. After that they cannot, and the test must pass.';

/** Makes and commits the fix. The user has yet to confirm it. */
export async function fix(run: Run, repository: Repository, file: CaseFile, step: string): Promise<void> {
  await confirmLinters(run.workspace);
  await file.set('status', 'fixing');
  const testFirst = file.field('mode') === 'test-first';
  const failingTest = (): string | undefined => file.read('Resolution').failing_test;
  const { hypothesis = '', files = '' } = file.read('Reasoning Checkpoint');
  const { config } = scopeContaining(run.planning.project(), file.path);
  const journal = openJournal(repository);
  // The fingerprint includes the rejected fixes, so that each round's fix counts as a new task.
  const fingerprint = fingerprintOf(hypothesis + (file.read('Resolution').rejected_fixes ?? ''));
  const key = taskKey(repository, file.path, 'fix');
  const named = await commandInSymptoms(run, config, file);
  const failingCheck = (): string | undefined =>
    file.read('Resolution').corrected_check ?? file.read('Symptoms').failing_check ?? named;
  const text = paragraphs(TASK, `The cause: ${hypothesis}`, testFirst && !failingTest() && TEST_FIRST);
  const current = (): TaskText => {
    const command = failingCheck();
    const verification = { checks: command ? [{ command, expect: {} }] : [], prose: [], manual: [] };
    const name = oneLine(triggerOf(file.text) || file.slug, 70);
    const item = { number: 1, name, text, files: files.split(', ').filter(Boolean), verification };
    return standalone(item, fingerprint, { type: 'fix' });
  };
  const job: TaskJob = new TaskJob({
    ...{ workspace: run.workspace, jobs: run.jobs, repository, journal, key, step, config },
    ...current(),
    origin: {
      current,
      placeOf: (command) => (command === failingCheck() ? file.path : undefined),
      correct: (_, command) => file.update('Resolution', { corrected_check: command }),
      canSkip: false,
    },
    id: `debug#${file.slug}`,
    label: 'The fix',
    commit: { type: 'fix', scope: 'debug' },
    brief: (parts) => paragraphs(caseBrief(run, file), plainBrief(parts)),
    context: () => paragraphs(section('The fault', sectionText(file.text, 'Symptoms'))),
    ...(testFirst && {
      tools: testFirstTools(run, file, step, () => job.changedFiles),
      seenFailing() {
        const command = failingTest();
        return command ? { command, expect: {} } : undefined;
      },
      missingWork: () => (failingTest() ? undefined : TEST_FIRST),
      forbids(path) {
        if (!failingTest()) return isTestPath(path) ? undefined : TEST_FIRST;
        return isTestPath(path)
          ? 'Towpath has seen the test fail, so it stays as it is. Change the source; or, if the test is wrong, call withdraw_test.'
          : undefined;
      },
    }),
  });
  const done = (await finishedTask(journal, repository, key, fingerprint)) ?? (await job.build());
  const passed = done.checks.filter(({ outcome }) => outcome === 'passed').map(({ command }) => command);
  await file.update('Resolution', {
    fix: done.summary,
    verification:
      done.outcome === 'verified'
        ? `${done.evidence?.inspected ? '' : 'Verified, not inspected. '}Towpath saw these pass: ${passed.join('; ')}`
        : `Unverified: ${done.evidence?.reason ?? 'no check showed that this works.'}`,
    files_changed: [...done.created, ...done.modified].join(', '),
    commit: done.commit?.slice(0, 10),
  });
  await file.update('Current Focus', { next_action: 'Ask the user whether the fault is gone.' });
  await file.set('status', 'awaiting_human_verify');
}

/** The command that the user says shows the fault: one that the investigator found in their words, or a suite's. */
async function commandInSymptoms(run: Run, config: Config, file: CaseFile): Promise<string | undefined> {
  const { errors: _, ...told } = file.read('Symptoms');
  const suites = suitesFor(run.root, config, await trackedFiles(run.workspace.git), []).map(({ command }) => command);
  const isTold = (command: string): boolean =>
    Object.values(told).some((text) => new RegExp(`(?<![\\w-])${escapeRegExp(command)}(?![\\w:-])`).test(text ?? ''));
  return [file.read('Reasoning Checkpoint').users_command, ...suites].find((command) => command && isTold(command));
}

function testFirstTools(run: Run, file: CaseFile, step: string, changed: () => string[]): Tool[] {
  const withdraw = defineTool(
    'withdraw_test',
    'Take back a test that is wrong. Its successor must be seen to fail too.',
    z.object({ reason: z.string().min(1) }),
    async ({ reason }) => {
      const source = changed().filter((path) => !isTestPath(path));
      if (source.length > 0) throw new Error(`Undo your changes to these first: ${source.join(', ')}.`);
      await file.append('Evidence', { checked: 'The failing test was withdrawn', found: reason });
      await file.update('Resolution', { failing_test: undefined });
      return 'Withdrawn. Test files can be changed again.';
    },
  );
  const show = defineTool(
    'show_failing_test',
    'Have Towpath run the new test, which must fail.',
    z.object({
      command: z.string().min(1),
      fails_with: z.string().min(4).describe('Text that the failure prints because of this fault'),
    }),
    async ({ command, fails_with }) => {
      if (file.read('Resolution').failing_test) throw new Error('Towpath has already seen a test fail.');
      if (!changed().some(isTestPath)) throw new Error('No test file has been written yet.');
      const [result] = await runChecks(run.workspace, step, [
        { command, expect: { exit: 'nonzero', contains: fails_with }, source: 'proposed' },
      ]);
      const shown = fenced(clip(result?.output ?? '', 4000));
      if (result?.outcome !== 'passed') throw new Error(`It did not fail as it should. ${result?.note}\n${shown}`);
      await file.append('Evidence', {
        checked: `Towpath ran the new test before any fix: ${command}`,
        found: clip(result.output, 600),
      });
      await file.update('Resolution', { failing_test: command });
      return `It fails, as it should. Now fix the source.\n${shown}`;
    },
  );
  return [show, withdraw];
}
