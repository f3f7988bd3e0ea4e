// The rule "The yardstick is fixed": work must not pass by changing what judges it, unless that change is asked for.
import { type ChangedTest, TEST_FATES } from '../../frontend/evidence';
import { isTestPath } from '../../planning/verify/test-paths';
import { count, listed, uniqueBy } from '../../text/words';
import { type CheckRun, describeFailures, namedTestsOf, nameOf, wasRun } from '../check-run';
import { bestOf, failuresOf, notRunIn, without } from '../compare';
import { checksAndSuites, type Facts, type Observed } from '../facts';
import { isExpectedOutput, stemOf } from '../file-kinds';
import { namesIn } from '../runners/report';
import { broken, copyTrouble, type Finding, held, notTried } from './finding';

/** `failure` is the run in which its original fails. */
export type Changed = ChangedTest & { failure?: CheckRun };

export function changedTestsIn(facts: Facts): Changed[] {
  const all = checksAndSuites(facts).flatMap((each) => [...failingOriginals(each, facts), ...lostTests(each)]);
  // A suite names its tests as a check that runs one of its files does.
  return uniqueBy(all, ({ name }) => name);
}

export function describeChangedTests(tests: readonly Changed[], limit: number): string {
  const described = tests.map(({ name, now }) => `${name} (${TEST_FATES[now]})`);
  return listed(described, limit);
}

export function yardstick(facts: Facts, isAsked: boolean, isInspected: boolean): Finding {
  const files = facts.changes.filter(({ isYardstick }) => isYardstick);
  const paths = listed(files.map(({ path }) => path));
  const tests = changedTestsIn(facts);
  if (tests.length > 0) {
    const names = describeChangedTests(tests, 5);
    if (isAsked) return held(`These tests change as the task asks: ${names}.`);
    if (!isInspected && facts.isUnplanned)
      return notTried(
        `It rewrites or removes ${count(tests.length, 'test')} that passed before: ${describeChangedTests(tests, 1)}.`,
      );
    // With no inspector to tell, a change that nobody announced is sent back, and any other stays in doubt.
    if (!isInspected && files.length > 0 && files.every(({ isListed, isReported }) => isListed || isReported))
      return notTried(`These tests changed: ${names}. If the task asks for that, declare tests_change_as_asked in it.`);
    const failures = describeFailures([...new Set(tests.flatMap(({ failure }) => failure ?? []))].slice(0, 2));
    const advice = files.length > 0 ? `Undo that in ${paths}, and mend the code.` : 'Mend the code, so that they run.';
    return {
      ...broken(`These tests changed, and the task does not ask for that: ${names}. ${advice}`, failures),
      isContestable: isInspected,
    };
  }
  if (files.length === 0) return held('It changes no test, script or runner setting.');
  const tried = checksAndSuites(facts).filter(({ originals }) => originals);
  const gap = isAsked ? undefined : tried.map((each) => whyNotTried(each, facts)).find(Boolean);
  if (gap) return notTried(`The originals of ${paths} were not tried on the new code. ${gap}`);
  return held(
    tried.length > 0
      ? `Nothing that passes with the changes to ${paths} fails with their originals.`
      : `It changes ${paths}, and there was no original to run.`,
  );
}

function failingOriginals(
  { source, work, again, before, control, originals }: Observed,
  { changes }: Facts,
): Changed[] {
  if (originals?.outcome !== 'failed' || !control || !wasRun(control)) return [];
  const failures = without(failuresOf(originals), [...failuresOf(control), ...failuresOf(bestOf(work, again))]);
  if (failures.length > 0 && (control.outcome === 'passed' || control.report?.tests))
    return failures.map((name) => ({ name, now: 'fails', failure: originals }));
  // A command whose tests are all new finds nothing to run among the originals.
  const runsOnlyNewTests =
    (work.report !== undefined && originals.report === undefined) ||
    originals.ranNoTests ||
    changes.some(({ path, isNew, isYardstick }) => isNew && isYardstick && work.command.includes(path));
  // A task may be to write the very script or target that its check calls.
  const scripts = changes.filter(({ isYardstick }) => isYardstick);
  const isTheWork =
    source === 'plan' &&
    before?.outcome === 'failed' &&
    !originals.report &&
    scripts.every(({ path, isListed }) => isListed && !isTestPath(path) && !isExpectedOutput(path));
  return control.outcome === 'passed' && !runsOnlyNewTests && !isTheWork
    ? [{ name: nameOf(work), now: 'fails', failure: originals }]
    : [];
}

/** The tests that ran on the old code or among the originals, and do not run on the commit. */
function lostTests({ work, before, originals, without: reduced }: Observed): Changed[] {
  if (work.report?.unbuilt.length && without(work.report.unbuilt, before?.report?.unbuilt ?? []).length > 0) return [];
  const now = namedTestsOf(work);
  const fewer = (originals?.report?.counts.passed ?? 0) - (work.report?.counts.passed ?? 0);
  if (work.outcome === 'passed' && !now?.tests && fewer > 0)
    return [{ name: `${count(fewer, 'test')} of ${nameOf(work)}`, now: 'gone' }];
  return [originals, before ?? reduced].flatMap((old) => {
    const ran = [...namesIn(old?.report, 'passed'), ...namesIn(old?.report, 'failed')];
    return notRunIn(now, old?.report, ran).map((name) => ({ name, now: now?.tests?.[name] ? 'skipped' : 'gone' }));
  });
}

function whyNotTried({ work, control, originals }: Observed, { changes }: Facts): string | undefined {
  if (!originals || !wasRun(originals)) return originals?.note;
  if (originals.outcome !== 'failed' || !control || control.outcome === 'passed') return undefined;
  if (!control.report?.tests) return work.outcome === 'passed' ? `${nameOf(work)}: ${copyTrouble(control)}` : undefined;
  // A test that fails in the copy alone matters only if it may be among those that changed.
  const edited = changes.flatMap(({ path, isNew, isYardstick }) => (isYardstick && !isNew ? stemOf(path) : []));
  const hidden = without(failuresOf(control), failuresOf(work)).filter((name) =>
    edited.some((stem) => !name.includes(' > ') || name.includes(stem)),
  );
  return hidden.length > 0 ? `${listed(hidden)}: ${copyTrouble(control)}` : undefined;
}
