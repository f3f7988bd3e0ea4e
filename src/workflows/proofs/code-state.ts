// What a review, an audit and a milestone's completion ask of the code as a whole.

import { commitBefore, commitThatBuilt } from '../../engine/journal/plan-commits';
import { lossesOfPlan } from '../../engine/plan/pending-tasks';
import { lockProject } from '../../engine/workspace/project-lock';
import type { Workspace } from '../../engine/workspace/workspace';
import type { Repository } from '../../git/repository';
import type { Phase, Project } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import type { Finding } from '../../proof/rules/finding';
import { sha256 } from '../../system/sha256';

/** The tracked source as it is now, without planning files. */
export async function sourceState({ checkouts }: Workspace, repository: Repository): Promise<string[]> {
  const tracked = (await repository.run(['ls-files', '--stage'])).split('\n');
  const uncommitted = [...(await checkouts.of(repository).checkpoint()).uncommitted].flatMap(
    ([path, { hash, change }]) => (change === 'new' ? [] : `${path} ${hash}`),
  );
  return [...tracked, ...uncommitted].filter((line) => !line.includes(`${PLANNING_DIR}/`));
}

/** Empty outside a repository. */
export async function codeDigest(workspace: Workspace): Promise<string> {
  const repository = await lockProject(workspace);
  return repository ? `sha256:${sha256((await sourceState(workspace, repository)).join('\n')).slice(0, 16)}` : '';
}

/** Runs the project's suites. A failure that is older than these phases is not theirs. Undefined if there is no suite. */
export async function suiteFinding(
  workspace: Workspace,
  project: Project,
  phases: readonly Phase[],
): Promise<Finding | undefined> {
  const repository = await lockProject(workspace);
  const [first] = phases;
  if (!repository || !first) return undefined;
  const config = { ...first.scope.config, verificationCommands: [] };
  const lastPlan = phases.flatMap(({ plans }) => plans).at(-1);
  const against = (since: string | undefined): Promise<Finding> =>
    lossesOfPlan(workspace, repository, config, { pending: { since, paths: [] }, earlier: [], isLastTask: true });
  const sinceStart = await against(await commitBefore(repository, project, first.plans));
  // Tests that did not yet load before the work hide what has failed since it was built.
  const built = lastPlan && sinceStart.result !== 'broken' && (await commitThatBuilt(repository, project, lastPlan));
  const sinceBuilt = built ? await against(built) : undefined;
  const finding = sinceBuilt?.result === 'broken' ? sinceBuilt : sinceStart;
  return finding.reason ? finding : undefined;
}
