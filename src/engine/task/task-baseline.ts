// Runs a task's checks before its work, to tell the builder how they fail and to find those that cannot run.

import { type Check, checkKey, distinct } from '../../planning/verify/check';
import { onlyReadsFiles } from '../../planning/verify/searches';
import { isTestPath } from '../../planning/verify/test-paths';
import { BaselineStore } from '../../proof/baseline';
import type { Version } from '../../proof/candidate';
import type { CheckRun } from '../../proof/check-run';
import { Lab } from '../../proof/lab';
import { defectBeforeRunning, defectShownBy } from '../../proof/unrunnable';
import { projectChecks, suitesFor } from '../shell/checking';
import { checkContext } from '../shell/commands';
import { linterCommands } from '../shell/linters';
import type { ActiveTask } from './active-task';
import { instructionsOf } from './assignment';
import type { Impasse } from './states';

const OLD: Version = new Map();

/** Once there are edits, it can only use what an earlier run saved. */
export async function takeBaseline(task: ActiveTask, mayRun: (check: Check) => boolean = () => true): Promise<void> {
  const { workspace, repository, key, item, config, declared } = task.assignment;
  const base = await task.head.base();
  task.suites = suitesFor(workspace.root, config, base.pathsIn(OLD), declared.files);
  if (task.edits.changes.size > 0) return loadBaseline(task);
  const context = checkContext(workspace, task.edits);
  const lab = new Lab(context, workspace.results, base, {
    users: task.usersSource,
    builders: [],
    since: task.createdAt,
  });
  const checks = distinct([...item.verification.checks, ...projectChecks(config)]).filter(mayRun);
  // The red of a task that writes tests and source is looked for later, with those tests in place.
  const mayBeTheRed = !declared.files.some(isTestPath) || declared.files.every(isTestPath);
  for (const check of checks.filter((each) => !task.resultBefore(each) && !defectBeforeRunning(each.command))) {
    let run = lab.known(check, OLD, ['checkout']) ?? (await lab.here(check, OLD, 'Before the work'));
    // A check may fail on its first run only, until it has made a folder or filled a cache.
    const isSettled = run.isConfirmed || run.timedOut || onlyReadsFiles(check.command);
    const confirms = !isSettled && mayBeTheRed && check.source !== 'project' && !unrunnable(task, check, run);
    if (confirms && run.outcome === 'failed') run = await lab.here(check, OLD, 'Once more, to confirm the failure');
    task.baseline.set(checkKey(check), { ...run, isConfirmed: isSettled || confirms });
  }
  if (checks.length > 0) new BaselineStore(repository).save(key, base.commit ?? '', task.baseline);
  // These run only after the work. They are approved now, so that the user need not wait for that.
  const later = [...task.suites, ...linterCommands(workspace).map((command) => ({ command, expect: {} }))];
  for (const { command } of unrunnableBeforeWork(task) ? [] : later.filter(mayRun))
    await context.commands.approve({ command, purpose: 'check' });
}

export async function loadBaseline(task: ActiveTask): Promise<void> {
  const { repository, key } = task.assignment;
  task.baseline = await new BaselineStore(repository).load(key, task.head.commit ?? '');
}

/** The first of the task's checks that cannot run, as far as is known before the builder starts. */
export function unrunnableBeforeWork(task: ActiveTask): Impasse | undefined {
  const { checks } = task.assignment.item.verification;
  return checks.map((check) => unrunnable(task, check, task.resultBefore(check))).find(Boolean);
}

export function unrunnable(task: ActiveTask, check: Check, result: CheckRun | undefined): Impasse | undefined {
  const before = task.resultBefore(check);
  // If a check could run before the work, the work is at fault and not the check.
  const couldRun = before?.outcome === 'passed' || (result?.timedOut && before && !before.timedOut);
  if (task.skippedChecks.has(check.command) || couldRun) return undefined;
  const { declared, item, workspace } = task.assignment;
  const asked = { ...declared, instructions: instructionsOf(item.text) };
  const defect = defectBeforeRunning(check.command) ?? (result && defectShownBy(result, asked, workspace.root));
  return defect && { kind: 'cannot-run', check: check.command, output: result?.output, ...defect };
}
