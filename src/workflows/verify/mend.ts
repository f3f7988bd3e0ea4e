// Has a model write the test that a change lacks, or fix its faults. The edits are left uncommitted, with the change.

import system from '../../../prompts/mend-change.md';
import { MAX_ATTEMPTS } from '../../agent/retries';
import { openJournal } from '../../engine/journal/journal';
import type { Submission } from '../../engine/journal/submission';
import { ActiveTask } from '../../engine/task/active-task';
import { standalone } from '../../engine/task/assignment';
import { build } from '../../engine/task/attempts';
import { type Outcome, rejected } from '../../engine/task/states';
import { CHANGE_OFFERS, type ChangeReport, testsTurnedGreen } from '../../frontend/evidence';
import { isTestPath } from '../../planning/verify/test-paths';
import type { Candidate } from '../../proof/candidate';
import { patchOf } from '../../proof/patch';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets, listed } from '../../text/words';
import { candidateOf } from './change';
import { changeReport } from './change-report';
import { type Judging, judgeChange } from './judge-change';
import { plainReport } from './report-text';

type Goal = NonNullable<ChangeReport['offer']>;

const MAX_DIFF_LENGTH = 30_000;
const TASKS: Record<Goal, string> = {
  writeTest:
    'Write a test of what this change does. It must fail on the code as it was before the change, and pass now. Test behaviour through the real code, never the text of a source file. Only test files can be changed: those in a test folder, or named like `x.test.js` or `test_x.py`. The old tests must stay.',
  fix: 'Mend what Towpath found, and keep what the change is meant to do. Change a test only if the change is meant to alter what it expects, and never weaken, skip or remove one to get past it.',
};

/** Returns the report on the change with the model's edits, whether or not they did the job. */
export async function mend(
  judging: Judging,
  candidate: Candidate,
  first: ChangeReport,
  goal: Goal,
): Promise<ChangeReport> {
  const { workspace, jobs, step, change } = judging;
  const { repository } = change.base;
  const { parts } = await patchOf(change.base, candidate, MAX_DIFF_LENGTH);
  const [name, text] = [CHANGE_OFFERS[goal], TASKS[goal]];
  const files = candidate.changes.map(({ path }) => path);
  const item = { number: 1, name, text, files, verification: { checks: [], prose: [], manual: [] } };
  // Each run is a task of its own, which takes up no edits or failures of an earlier one.
  const key = `verify#${Date.now()}`;
  const journal = openJournal(repository);
  const task = new ActiveTask({
    ...{ workspace, jobs, repository, journal, key, step, system, config: change.config },
    ...standalone(item, key, { type: goal === 'fix' ? 'fix' : 'test' }),
    ...{ id: 'verify', label: name, commit: { type: 'fix', scope: '' }, context: () => '' },
    brief: ({ files: texts }) =>
      paragraphs(
        section('What the change is meant to do', judging.task),
        section(parts.length > 1 ? 'The start of its diff' : 'Its diff', fenced(parts[0] ?? '', 'diff')),
        texts,
        section('What Towpath saw', plainReport(first)),
        section('The commands that it runs', bullets(first.evidence.checks.map(({ command }) => command))),
        change.base.commit && `The code before the change is commit ${change.base.commit.slice(0, 10)}.`,
        section('Your task', text),
      ),
    forbids: (path) => (goal === 'fix' || isTestPath(path) ? undefined : `${path} is not a test file.`),
  });
  let report = first;
  const settle = async (submission: Submission): Promise<Outcome> => {
    const proposed = task.proposals
      .update(submission.checks, judging.checks)
      .flatMap(({ check, isWithdrawn }) => (isWithdrawn ? [] : check));
    const mended = await candidateOf(change, workspace.ui.frontend.buffers, task.changedFiles);
    if (mended.tree === candidate.tree) return rejected('No file has changed.');
    report = changeReport(change, await judgeChange({ ...judging, checks: [...judging.checks, ...proposed] }, mended));
    const { verdict, rules } = report.evidence;
    const breaksNothing = !rules.some(({ rule, result }) => rule === 'nothing-lost' && result === 'broken');
    // A fault in the change itself is not the test's to mend.
    const isDone =
      goal === 'fix' ? verdict !== 'rejected' : breaksNothing && testsTurnedGreen(report.evidence).length > 0;
    const hasLostTests = report.changedTests.length > first.changedTests.length && verdict !== 'verified';
    return isDone && !hasLostTests
      ? { kind: 'finished', task: task.record(submission, undefined, []) }
      : rejected(plainReport(report));
  };
  try {
    await task.head.pin();
    await task.edits.refresh();
    const { kind } = await build(task, settle);
    const edited = listed(task.changedFiles);
    const lead = kind === 'finished' ? '' : `${name}: that failed ${MAX_ATTEMPTS} times. `;
    return {
      ...report,
      sentence: `${report.sentence} ${lead}${edited && `The model's edits are uncommitted: ${edited}.`}`.trim(),
    };
  } finally {
    if (task.changedFiles.length > 0) workspace.ui.show(step, { type: 'changes', paths: task.changedFiles });
    task.edits.forget();
    journal.update(({ failures }) => delete failures[key]);
  }
}
