// The rule "Nothing is lost": the project's tests and the earlier tasks' checks that passed before must still pass.
import type { Declared } from '../../planning/plan/declarations';
import { count, listed } from '../../text/words';
import { describeFailures, nameOf, wasRun } from '../check-run';
import { bestOf, failuresOf, regressionIn, without } from '../compare';
import type { Facts, Observed } from '../facts';
import { titleOf } from '../runners/report';
import { broken, copyTrouble, type Finding, held, notTried, worstOf } from './finding';

const SET_COMMAND = '`workflow.test_command` in .planning/config.json';
const NO_SUITE = {
  'no-tests': held('The project had no other tests that could be lost.'),
  'turned-off': held('config.json says that the project has no test suite, so none was run.'),
  'not-found': notTried(`The project has tests, and no command that runs them was found. Set ${SET_COMMAND}.`),
};

type Seen = Omit<Facts, 'changes' | 'without' | 'isolation'>;

export function nothingLost(facts: Seen, declared: Pick<Declared, 'testFirst' | 'testsChangeAsAsked'>): Finding {
  const waits = (reason: string): Finding => ({ ...notTried(reason), waits: true });
  const hasSuite = facts.postponed.length > 0 || facts.suites.some(({ source }) => source === 'suite');
  const mayWait = !facts.isLastTask && (facts.isMendedLater || declared.testFirst);
  const findings = [
    ...facts.suites.map((suite) => ofSuite(suite, facts, Boolean(declared.testFirst || facts.followsTestFirst))),
    ...facts.earlier.map((check) => ofEarlierCheck(check, Boolean(declared.testsChangeAsAsked))),
  ].map((finding) =>
    finding.result === 'broken' && mayWait
      ? waits(`${finding.reason} A later task of the plan must mend that.`)
      : finding,
  );
  const postponed = facts.postponed.map((command) =>
    waits(`${nameOf({ command })} is slow, so it runs after the plan's last task.`),
  );
  // Tests that an earlier task wrote first may stay red for a later plan, but only if this task has tests of its own.
  const staysRed = facts.suites.some(({ work, again }) => failuresOf(bestOf(work, again)).length > 0);
  const isDue = facts.isLastTask && facts.followsTestFirst && !declared.testFirst;
  if (isDue && staysRed && !facts.checks.some(({ work }) => work.report))
    findings.push(
      notTried('The tests that an earlier task wrote first still fail, and no check of this task runs them.'),
    );
  return worstOf([...findings, ...postponed, ...(facts.noSuite && !hasSuite ? [NO_SUITE[facts.noSuite]] : [])]);
}

function ofSuite({ check, source, work, again, before, control }: Observed, facts: Seen, testsFirst: boolean): Finding {
  const name = nameOf(work);
  const run = bestOf(work, again);
  if (run.timedOut && before?.outcome !== 'passed')
    return notTried(`${name} did not end in time. Raise commandTimeoutSeconds, or set a quicker ${SET_COMMAND}.`);
  if (!wasRun(run)) return notTried(`${name} gave no result. ${run.note}`);
  if (run.outcome === 'passed') {
    const flaky = without(failuresOf(work), failuresOf(run));
    const cause = again?.inCopy && !work.inCopy ? 'flaky, or depends on your checkout' : 'flaky';
    const aside = again
      ? `It failed at first, so ${flaky.length > 0 ? `this is ${cause}: ${listed(flaky)}` : `it is ${cause}`}.`
      : run.note;
    return held(`${name} passes. ${aside}`.trim());
  }
  const regression = before && wasRun(before) && regressionIn(before, run, testsFirst);
  if (regression) return { ...broken(regression, describeFailures([run])), failed: [check] };
  if (source === 'suite' && facts.noSuite === 'no-tests' && !run.report?.tests && !run.obstacle)
    return NO_SUITE['no-tests'];
  if (run.obstacle) return notTried(`${name} could not run in full. ${run.obstacle.reason}`);
  if (run.outcome === 'unverified') return notTried(`${name} shows nothing. ${run.note}`);
  if (!before || !wasRun(before))
    return notTried(`${name} fails, and how it did before is not known. ${before?.note ?? ''}`.trim());
  if (source === 'project' && !run.report) return held(`${name} fails, as it did before the work.`);
  if (!run.report?.tests || (!before.report?.tests && before.outcome === 'failed'))
    return notTried(
      `${name} fails, and its output does not name each test, so the failures cannot be told from old ones. Mend them, or set ${SET_COMMAND} to call the runner itself.`,
    );
  if (run.report.counts.passed === 0 && !testsFirst)
    return notTried(`No test of ${name} passes, with the work or without it. Install or start what the tests need.`);
  if (run.mayHaveStopped || before.mayHaveStopped)
    return notTried(
      `${name} has several stages, and a failing one keeps the later ones from running. Mend the failing tests.`,
    );
  if (failuresOf(run).length === 0 && failuresOf(before).length > 0)
    return notTried(`${name} now fails after its tests have passed, in a step that it did not reach before.`);
  // A test that shares its name with another could have taken that one's place among the failures.
  const mended = facts.checks.flatMap((own) => without(failuresOf(own.without), failuresOf(own.work)));
  const namesake = mended.find((test) => run.report?.tests?.[`${test} (2)`] === 'failed');
  if (namesake) return notTried(`Several tests are called "${namesake}", and one fails. Give them distinct names.`);
  // The old code ran in the copy, where a test may fail for want of something that the checkout has.
  const fileOf = (test: string): string => test.slice(0, -titleOf(test).length);
  const failingFiles = new Set(failuresOf(run).map(fileOf));
  const failInCopyOnly = without(failuresOf(control), failuresOf(run));
  if (before.inCopy && control && failInCopyOnly.some((test) => failingFiles.has(fileOf(test))))
    return notTried(`${name} has failing tests, and whether they failed before is not known. ${copyTrouble(control)}`);
  const failing = failuresOf(run).length;
  return held(
    failing > 0
      ? `${name} has ${count(failing, 'failure')}, and none is of a test that passed before.`
      : `${name} fails as it did before, though its tests pass.`,
  );
}

function ofEarlierCheck({ check, task, work, again }: Observed, isAsked: boolean): Finding {
  const run = again ?? work;
  const what = `A check of the earlier task "${task}"`;
  if (run.outcome !== 'failed')
    return wasRun(run) ? held("The earlier tasks' checks hold.") : notTried(`${what} gave no result. ${run.note}`);
  if (run.obstacle) return notTried(`${what} could not run. ${run.obstacle.reason}`);
  if (isAsked) return held(`${what} no longer holds, as this task asks.`);
  const advice = 'If the plan itself has made that check out of date, submit with `dispute`.';
  return {
    ...broken(`${what} passed then, and fails now.`, `${describeFailures([run])}\n\n${advice}`),
    failed: [check],
  };
}
