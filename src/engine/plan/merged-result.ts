// Parallel plans are verified separately, so their merged result is checked too.

import type { Repository } from '../../git/repository';
import { type Check, distinct } from '../../planning/verify/check';
import { Base, type Version } from '../../proof/candidate';
import { describeFailures } from '../../proof/check-run';
import { bestOf, regressionIn } from '../../proof/compare';
import type { Lab } from '../../proof/lab';
import { paragraphs } from '../../text/template';
import { type FinishedTask, filesOf } from '../journal/journal';
import { projectChecks, runChecks, suitesFor, withLab } from '../shell/checking';
import type { Workspace } from '../workspace/workspace';
import { stepOf } from './build-plan';
import { progressOf } from './plan-task';
import type { PlanToBuild } from './task-brief';

const MERGED: Version = new Map();

/** Describes what passed on one of the `parents` and fails on the merge that is checked out in `run`. Empty if nothing. */
export async function failuresOnceMerged(
  workspace: Workspace,
  worktree: Repository,
  { merged, parents }: { merged: string; parents: readonly string[] },
  setting: PlanToBuild,
  tasks: readonly FinishedTask[],
): Promise<string> {
  const { config } = setting.phase.scope;
  const failedAlready = tasks.flatMap(({ evidence }) =>
    (evidence?.checks ?? []).filter(({ after }) => after === 'failed').map(({ command }) => command),
  );
  const own = progressOf(setting.content, tasks).earlier.map(({ check }) => check);
  const checks = distinct([...projectChecks(config), ...own]).filter(({ command }) => !failedAlready.includes(command));
  const failures = describeFailures(await runChecks(workspace, stepOf(setting, 'summary'), checks));
  if (failures) return failures;
  const base = await Base.read(worktree, merged);
  const changed = tasks.flatMap(filesOf);
  return withLab(workspace, base, {}, async (lab) => {
    for (const suite of suitesFor(workspace.root, config, base.pathsIn(MERGED), changed)) {
      const loss = !checks.some(({ command }) => command === suite.command) && (await lossIn(lab, suite, parents));
      if (loss) return loss;
    }
    return '';
  });
}

async function lossIn(lab: Lab, suite: Check, parents: readonly string[]): Promise<string | undefined> {
  const after = lab.known(suite, MERGED) ?? (await lab.here(suite, MERGED, "The project's tests, once merged"));
  // A test that is new to one side may have been failing on the other.
  const toleratesNew = after.report?.tests !== undefined;
  for (const parent of after.outcome === 'failed' ? parents : []) {
    const version = await lab.base.versionAt(parent);
    const before = lab.known(suite, version) ?? (await lab.inCopy(suite, version, 'In a copy, before the merge'));
    if (!regressionIn(before, after, toleratesNew)) continue;
    const again = bestOf(after, await lab.here(suite, MERGED, 'Once more, to confirm the failure'));
    const regression = regressionIn(before, again, toleratesNew);
    if (regression) return paragraphs(regression, describeFailures([again]));
  }
  return undefined;
}
