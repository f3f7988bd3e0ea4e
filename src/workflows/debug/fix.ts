import { z } from 'zod';
import { defineTool, type Tool } from '../../agent/tool';
import type { Repository } from '../../git/repository';
import { triggerOf } from '../../planning/documents/debug-file';
import type { WorkItem } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { scopeHolding } from '../../planning/project/lookup';
import { fenced, paragraphs, section } from '../../planning/text/template';
import { clip, oneLine } from '../../planning/text/words';
import type { Check } from '../../planning/verify/checks';
import { isTestPath } from '../add-tests/test-plan';
import { finishedTask, openJournal, taskKey } from '../build/journal';
import { checksNote, leftoversNote } from '../build/task-brief';
import { TaskJob } from '../build/task-job';
import type { Run } from '../run/run';
import { projectChecks, runChecks } from '../shell/checking';
import type { CaseFile } from './case-file';
import { caseBrief } from './investigation';

const TASK = 'Fix the cause that the reasoning checkpoint names, with the smallest change that removes it.';
const TEST_FIRST =
  'Write a test that shows the fault first, and call `show_failing_test`. Until Towpath has seen it fail, only test files can be changed: those in a test folder, or named like `x.test.js` or `test_x.py`. After that they cannot, and the test must pass.';

/** Makes and commits the fix. The user has yet to confirm it. */
export async function fix(run: Run, repository: Repository, file: CaseFile, step: string): Promise<void> {
  await file.set('status', 'fixing');
  const testFirst = file.field('mode') === 'test-first';
  const failingTest = (): string | undefined => file.read('Resolution').failing_test;
  const checksOf = (command: string | undefined): Check[] => (command ? [{ command, expect: {} }] : []);
  const { hypothesis = '', files = '' } = file.read('Reasoning Checkpoint');
  const { config } = scopeHolding(run.project(), file.path);
  const item: WorkItem = {
    number: 1,
    name: oneLine(triggerOf(file.text) || file.slug, 70),
    text: paragraphs(TASK, `The cause: ${hypothesis}`, testFirst && !failingTest() && TEST_FIRST),
    files: files.split(', ').filter(Boolean),
    verification: { checks: checksOf(file.read('Symptoms').failing_check), prose: [], manual: [] },
  };
  const journal = openJournal(repository);
  // Each round has eliminated the one before, so its fix is a task of its own.
  const fingerprint = fingerprintOf(hypothesis + (file.read('Resolution').rejected_fixes ?? ''));
  const key = taskKey(repository, file.path, 'fix');
  const job: TaskJob = new TaskJob({
    ...{ run, repository, journal, item, key, fingerprint, step },
    id: `debug#${file.slug}`,
    label: 'The fix',
    commitPrefix: 'fix(debug)',
    named: item.files,
    moreChecks: () => [...checksOf(failingTest()), ...projectChecks(config)],
    brief: (leftovers) =>
      paragraphs(
        caseBrief(run, file),
        section('Your task', item.text),
        leftoversNote(leftovers),
        section(
          'Checks',
          testFirst
            ? paragraphs(
                'When you submit, Towpath runs the test that it saw fail.',
                ...[...item.verification.checks, ...projectChecks(config)].map(({ command }) => fenced(command, 'sh')),
              )
            : checksNote(run, item, projectChecks(config)),
        ),
      ),
    ...(testFirst && {
      tools: testFirstTools(run, file, step, () => job.changedFiles()),
      lacks: () => (failingTest() ? undefined : TEST_FIRST),
      forbids(path) {
        if (failingTest())
          return isTestPath(path)
            ? 'Towpath has seen the test fail, so it stays as it is. Change the source; or, if the test is wrong, call withdraw_test.'
            : undefined;
        return isTestPath(path) ? undefined : TEST_FIRST;
      },
    }),
  });
  const done = (await finishedTask(journal, repository, key, fingerprint)) ?? (await job.build());
  const passed = done.checks.filter(({ outcome }) => outcome === 'passed').map(({ command }) => command);
  await file.update('Resolution', {
    fix: done.summary,
    verification:
      done.outcome === 'verified'
        ? `Towpath saw these pass: ${passed.join('; ')}`
        : 'Unverified: no check showed that this works.',
    files_changed: [...done.created, ...done.modified].join(', '),
    commit: done.commit?.slice(0, 10),
  });
  await file.update('Current Focus', { next_action: 'Ask the user whether the fault is gone.' });
  await file.set('status', 'awaiting_human_verify');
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
      const [result] = await runChecks(run, step, [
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
