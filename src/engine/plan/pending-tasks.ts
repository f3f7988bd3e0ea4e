// A task whose tests are slow, or are mended by a later task, gets its verdict once the plan's last task is done.

import type { Repository } from '../../git/repository';
import type { Config } from '../../planning/documents/config';
import { Base } from '../../proof/candidate';
import { isDocument, isPlanning } from '../../proof/file-kinds';
import { Observation } from '../../proof/observe';
import type { Finding } from '../../proof/rules/finding';
import { nothingLost } from '../../proof/rules/nothing-lost';
import { type FinishedTask, filesOf } from '../journal/journal';
import { projectChecks, suitesFor, whyNoSuite, withLab } from '../shell/checking';
import type { PlanProgress } from '../task/assignment';
import type { Workspace } from '../workspace/workspace';

/** `since` is the commit before the first of them. */
export function pendingIn(tasks: readonly FinishedTask[]): PlanProgress['pending'] {
  const pending = tasks.filter(({ isPending }) => isPending);
  const [first] = pending;
  return first && { since: first.parent, paths: pending.flatMap(filesOf) };
}

/** Whether the plan as a whole has lost anything. The last task has run the same commands, unless it was skipped. */
export async function lossesOfPlan(
  workspace: Workspace,
  repository: Repository,
  config: Config,
  { pending, earlier, followsTestFirst = false }: PlanProgress,
): Promise<Finding> {
  const base = await Base.read(repository, await repository.resolve());
  const users = [...(await repository.uncommitted()).keys()].filter((path) => !isPlanning(path) && !isDocument(path));
  const declared = { files: [], type: '' };
  const subject = { declared, checks: [], deviations: '', baselineOf: () => undefined, ranCommands: false };
  return withLab(workspace, base, { users }, async (lab) => {
    const paths = base.pathsIn(new Map());
    const observation = new Observation(lab, { ...subject, candidate: await base.candidate([], new Set()) });
    const seen = await observation.complete([], {
      suites: suitesFor(workspace.root, config, paths, pending?.paths ?? []),
      project: projectChecks(config),
      earlier,
      isLastTask: true,
      testsFirst: followsTestFirst,
      since: pending?.since ? await base.versionAt(pending.since) : undefined,
    });
    // A suite that fails for want of any test has lost nothing.
    const noSuite = seen.suites.length > 0 ? whyNoSuite(config, paths, true, seen) : undefined;
    return nothingLost({ ...seen, noSuite, isLastTask: true }, { testFirst: followsTestFirst });
  });
}

export function settled(task: FinishedTask, { result, reason: found }: Finding): FinishedTask {
  const verdict = result === 'held' ? 'verified' : 'unverified';
  const reason = `At the plan's end: ${found}`;
  const evidence =
    task.evidence &&
    ({
      ...task.evidence,
      verdict,
      reason: result === 'held' ? '' : reason,
      pending: undefined,
      rules: task.evidence.rules.map((each) => (each.rule === 'nothing-lost' ? { ...each, result, reason } : each)),
    } as const);
  return { ...task, outcome: verdict, isPending: undefined, evidence };
}
