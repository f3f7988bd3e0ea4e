// The rule "Red, then green": a check fails without the task's work, and passes with it.
import type { Declared } from '../../planning/plan/declarations';
import { isTextSearch, onlyReadsFiles } from '../../planning/verify/searches';
import { isTestPath } from '../../planning/verify/test-paths';
import { listed } from '../../text/words';
import { type CheckRun, describeFailures, nameOf, wasRun } from '../check-run';
import { failuresOf, without as minus, newPasses } from '../compare';
import { checksAndSuites, type Facts, type Observed } from '../facts';
import { isDocument, isManifest } from '../file-kinds';
import { namesIn } from '../runners/report';
import { broken, copyTrouble, type Finding, held, notTried } from './finding';

type Red = { proves?: string; doubt?: string };

/** `declared` has the inspector's exemptions too. */
export function redGreen(facts: Facts, declared: Declared, isInspected: boolean): Finding & { proofs?: Observed[] } {
  const failing = facts.checks.filter(({ work }) => work.outcome === 'failed');
  if (failing.length > 0) {
    const lead = facts.changes.length === 0 ? 'No file has changed yet. Make the edits, and then submit. ' : '';
    const feedback = `${lead}These checks failed:\n\n${describeFailures(failing.map(({ work }) => work))}`;
    return { ...broken('A check fails with the work.'), feedback, failed: failing.map(({ check }) => check) };
  }
  const notRun = facts.checks.find(({ work }) => !wasRun(work))?.work;
  if (notRun) return notTried(`${nameOf(notRun)} gave no result. ${notRun.note}`);
  const seen = checksAndSuites(facts).map((each) => ({ each, ...redOf(each, facts, declared, isInspected) }));
  const proofs = seen.filter(({ proves }) => proves);
  if (proofs[0]?.proves) return { ...held(proofs[0].proves), proofs: proofs.map(({ each }) => each) };
  const isGuarded = seen.some(({ each }) => each.work.outcome === 'passed');
  if (declared.keepsBehaviour && isGuarded && facts.changes.length > 0 && isOnTask(facts, declared))
    return held('The task asks for no new behaviour, and its checks still pass.');
  const doubt = seen.find((result) => result.doubt)?.doubt;
  const hasPassed = facts.checks.some(({ work }) => work.outcome === 'passed');
  const what = facts.without === 'source' ? "the task's source" : 'the work';
  const plain = hasPassed
    ? `Every check passes without ${what} too, so none of them proves it.`
    : 'No check showed that this works.';
  return notTried(doubt ?? plain);
}

/** Says how one command proves the work, or why it does not although it seems to. */
export function redOf(
  observed: Observed,
  facts: Pick<Facts, 'changes' | 'without' | 'suites'>,
  declared: Declared,
  isInspected: boolean,
): Red {
  const { check, source, work, without } = observed;
  const name = nameOf(work);
  const isOwn = source === 'plan' || source === 'proposed';
  if (source === 'project' || !without || (isOwn && work.outcome !== 'passed')) return {};
  if (!wasRun(without)) return { doubt: `${name} was not tried without the work. ${without.note}` };
  const yardstick = facts.changes.filter(({ isYardstick }) => isYardstick);
  const onlyTests = facts.without === 'work' && yardstick.length > 0 && yardstick.every(({ path }) => isTestPath(path));
  const listsOnlyTests =
    declared.files.some(isTestPath) &&
    declared.files.every((path) => isTestPath(path) || isDocument(path) || isManifest(path));
  if (check.expect.testFirst && (work.report || work.exitCode !== 0)) {
    const isNewFailure = work.report?.tests
      ? minus(failuresOf(work), failuresOf(without)).length > 0
      : work.exitCode !== 0 && (without.exitCode === 0 || without.outcome === 'failed');
    return isNewFailure
      ? { proves: `${name} runs new tests, which fail until their code is built.` }
      : { doubt: `${name} was to run new tests that fail, and it has none.` };
  }
  if (without.outcome === 'passed') {
    const added = newPasses(work.report, without.report);
    if (facts.without === 'covered')
      return {
        doubt: `The tests still pass when ${listed(declared.covers ?? [])} is emptied, so they do not test it.`,
      };
    return onlyTests && listsOnlyTests && without.report?.tests && added.length > 0
      ? { proves: `The task only adds tests. These did not run before, and they pass: ${listed(added)}.` }
      : {};
  }
  const doubt = doubtAbout(observed, facts, declared, isInspected);
  if (doubt) return { doubt };
  const correctsTests = declared.testsChangeAsAsked && yardstick.some(({ isNew }) => !isNew);
  if (onlyTests && !onlyReadsFiles(check.command) && !listsOnlyTests && !correctsTests)
    return { doubt: 'Only tests changed, and the task does not list tests alone.' };
  return howItFailed(observed, facts);
}

function doubtAbout(
  { check, source, work, without, control, before }: Observed,
  facts: Pick<Facts, 'changes'>,
  declared: Declared,
  isInspected: boolean,
): string | undefined {
  const name = nameOf(work);
  if (source === 'proposed' && !isOnTask(facts, declared))
    return `None of the files that the task lists has changed: ${listed(declared.files)}.`;
  const changesCode = facts.changes.some(({ path, isSource }) => isSource && !/\.(?:mdx?|rst|adoc|txt)$/.test(path));
  if (!isInspected && changesCode && isTextSearch(check.command))
    return `${name} only searches for text, which proves nothing of source that no inspector has read.`;
  if (!without?.inCopy) return undefined;
  if (without.obstacle?.kind === 'port')
    return `${name} failed without the work for another cause. ${without.obstacle.reason}`;
  if (control && control.outcome !== 'passed' && (source !== 'suite' || !control.report?.tests))
    return `${name} was not seen to fail for want of the work. ${copyTrouble(control)}`;
  const manifest = facts.changes.find(({ replacesPackages }) => replacesPackages);
  const failedOnOldPackages = before && !before.inCopy && namesIn(before.report, 'failed').length > 0;
  return manifest && !failedOnOldPackages
    ? `${manifest.path} replaces packages, and the old code was tried with the new ones, so its failure shows nothing. Change the packages in a task of their own.`
    : undefined;
}

/** The run with the work that was made in the same place as the one without. */
function greenRunOf({ work, without, control }: Observed): CheckRun {
  return (without?.inCopy && control) || work;
}

export function turnedGreen(observed: Observed): string[] {
  const { report } = greenRunOf(observed);
  return namesIn(observed.without?.report, 'failed').filter((test) => report?.tests?.[test] === 'passed');
}

/**
 * The tests on which a proof rests: those that fail without the work, or else those that could not run without it. In
 * a package that did not compile, only the new ones count, where it is known which those are.
 */
export function provingTests(observed: Observed): string[] {
  const turned = turnedGreen(observed);
  const couldNotRun = newPasses(greenRunOf(observed).report, observed.without?.report);
  const added = minus(couldNotRun, Object.keys((observed.originals ?? observed.before)?.report?.tests ?? {}));
  return [turned, added, couldNotRun].find((tests) => tests.length > 0) ?? [];
}

function howItFailed(observed: Observed, facts: Pick<Facts, 'without' | 'suites'>): Red {
  const { check, source, work, without } = observed;
  const name = nameOf(work);
  const what = { work: 'the work', source: "the task's source", covered: 'the code that it covers' }[facts.without];
  const green = greenRunOf(observed);
  const turned = turnedGreen(observed);
  if (turned.length > 0)
    return { proves: `In ${name}, these tests fail without ${what}, and pass with it: ${listed(turned)}.` };
  const builds = minus(without?.report?.unbuilt ?? [], green.report?.unbuilt ?? []);
  if (builds.length > 0 && newPasses(green.report, without?.report).length > 0)
    return {
      proves: `In ${name}, ${listed(builds)} does not compile or load without ${what}, and its tests pass with it.`,
    };
  if (source === 'suite') return {};
  // A suite's command may fail for another cause than its tests, such as a linter that runs first.
  const isSuite = facts.suites.some((suite) => suite.source === 'suite' && suite.check.command === check.command);
  const hadNoTests = without?.outcome === 'unverified' || without?.ranNoTests;
  const hadFailingTests = (without?.report?.counts.failed ?? 0) > 0;
  if (work.report?.tests && without?.report?.tests && hadFailingTests)
    return { doubt: `The tests that fail in ${name} without ${what} do not run with it.` };
  if (isSuite && work.report && !hadNoTests && !hadFailingTests)
    return { doubt: `${name} fails without ${what}, but none of its tests does.` };
  return { proves: `${name} fails without ${what}, and passes with it.` };
}

/** The plan may have guessed the wrong files, which is fine if the builder reports each that it edited instead. */
function isOnTask({ changes }: Pick<Facts, 'changes'>, { files }: Declared): boolean {
  const edited = changes.filter(({ isSource, isNew }) => isSource && !isNew);
  const reportsAll = edited.length > 0 && edited.every(({ isReported }) => isReported);
  return files.length === 0 || changes.some(({ isListed }) => isListed) || reportsAll;
}
