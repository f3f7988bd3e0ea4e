import type { CheckResult } from '../../frontend/events';
import type { Config } from '../../planning/documents/config';
import { type Check, distinct } from '../../planning/verify/check';
import type { Base } from '../../proof/candidate';
import { isTestFile } from '../../proof/change-parts';
import { resultOf, wasRun } from '../../proof/check-run';
import { runCheck } from '../../proof/check-runner';
import type { Facts } from '../../proof/facts';
import { isCode } from '../../proof/file-kinds';
import { Lab, type Outside } from '../../proof/lab';
import { findSuites, suitesCovering } from '../../proof/runners/suites';
import type { Owner } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';
import { checkContext } from './commands';

export function projectChecks({ verificationCommands }: Config): Check[] {
  return verificationCommands.map((command) => ({ command, expect: {}, source: 'project' }));
}

/** The test suites that cover `changed`, among the project's `files`. With no changed file, that is all of them. */
export function suitesFor(
  root: string,
  { testCommand }: Config,
  files: readonly string[],
  changed: readonly string[],
): (Check & { dir: string })[] {
  const all = findSuites(root, files, testCommand);
  const suites = changed.length > 0 ? suitesCovering(root, files, all, changed) : all;
  return suites.map(({ command, dir }) => ({ command, dir, expect: {}, source: 'project' }));
}

/** `files` are those of the project before the work. Undefined if there are suites, and tests for them to run. */
export function whyNoSuite(
  { testCommand }: Config,
  files: readonly string[],
  hasSuite: boolean,
  { checks, suites }: Pick<Facts, 'checks' | 'suites'>,
): Facts['noSuite'] {
  if (testCommand === false) return 'turned-off';
  const tests = files.filter((path) => isTestFile(path) && isCode(path) && !/(?:__init__|conftest)\.py$/.test(path));
  // A command that the project has set may run tests that no path tells of.
  const mayHaveOthers = testCommand && suites.some(({ source, work }) => source === 'suite' && !work.ranNoTests);
  if (hasSuite) return tests.length > 0 || mayHaveOthers ? undefined : 'no-tests';
  const isRun = (path: string): boolean =>
    checks.some(({ check, work }) => work.outcome === 'passed' && check.command.includes(path));
  return tests.every(isRun) ? 'no-tests' : 'not-found';
}

/** Runs and shows every check, even after a failure, so that one run reports all failures. */
export async function runChecks(workspace: Workspace, step: string, checks: readonly Check[]): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const check of distinct(checks)) {
    const result = resultOf(await runCheck(checkContext(workspace), check));
    workspace.ui.show(step, { type: 'check', result });
    results.push(result);
  }
  return results;
}

/** Whether a check passed, and none failed or went unrun. This is weaker than "verified": see `src/proof`. */
export function allPassed(results: readonly CheckResult[]): boolean {
  return (
    results.some(({ outcome }) => outcome === 'passed') &&
    results.every((result) => wasRun(result) && result.outcome !== 'failed')
  );
}

/** Gives `work` a lab for checks on versions of `base`, and removes the lab's copy afterwards. */
export async function withLab<T>(
  workspace: Workspace,
  base: Base,
  { job, ...outside }: Partial<Outside> & { job?: Owner },
  work: (lab: Lab) => Promise<T>,
): Promise<T> {
  const nothingOutside = { users: [], builders: [], since: Date.now() };
  const lab = new Lab(checkContext(workspace, job), workspace.results, base, { ...nothingOutside, ...outside });
  return work(lab).finally(() => lab.close());
}
