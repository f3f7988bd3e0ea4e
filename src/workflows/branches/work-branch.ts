import { join } from 'node:path';
import { z } from 'zod';
import type { Run } from '../../engine/run/run';
import { approveSandboxWrites } from '../../engine/shell/hook-approval';
import { snapshotRef } from '../../git/move';
import type { Repository } from '../../git/repository';
import type { GitConfig } from '../../planning/documents/config';
import { fileNumberOf } from '../../planning/project/layout';
import type { Phase } from '../../planning/project/project';
import { autoWorktreeOf } from '../../store/auto-worktree';
import { StoredJson } from '../../store/stored-json';
import { RunError } from '../../system/run-error';
import { slugOf } from '../../text/words';

/** A merge that is about to move its base, or has, and is not finished. `resolved` are its settled conflicts. */
const merging = z.object({
  branch: z.string(),
  base: z.string(),
  tip: z.string(),
  commit: z.string(),
  resolved: z.array(z.string()),
});
const schema = z.object({
  version: z.literal(1),
  bases: z.record(z.string(), z.string()),
  merging: merging.optional(),
  /** By name: each clean branch that Publish made, with its work branch and the commits that it has been on. */
  cleaned: z.record(z.string(), z.object({ from: z.string(), tips: z.array(z.string()) })).optional(),
});

export type Merging = z.infer<typeof merging>;

/** For each branch that Towpath made, the branch that it came from; empty once it is merged. */
export function branchBases(repository: Repository): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(repository.ownDir, 'branches.json'), schema, { version: 1, bases: {} });
}

/** The branch that `branch` goes back to: the one that it came from, or else the configured one. */
export function baseOf(repository: Repository, branch: string, { mainBranch }: GitConfig): string | undefined {
  const base = branchBases(repository).read().bases[branch] ?? mainBranch;
  return base && base !== branch && !base.startsWith('-') ? base : undefined;
}

export function branchFor(branching: 'phase' | 'milestone', phase: Phase, projectName: string): string {
  const { phaseTemplate, milestoneTemplate } = phase.scope.config.git;
  const title = branching === 'phase' ? phase.name : phase.milestone?.title.replace(phase.milestone.id, '');
  const values: Record<string, string> = {
    phase: fileNumberOf(phase),
    milestone: phase.milestone?.id.replace(/[^\w.]+/g, '-') ?? 'v1',
    slug: slugOf(title ?? projectName) || 'work',
  };
  const template = branching === 'phase' ? phaseTemplate : milestoneTemplate;
  return template.replace(/\{(\w+)\}/g, (whole, name: string) => values[name] ?? whole);
}

/** Switches to the phase or milestone branch, if configured. Git carries uncommitted work along, or refuses. */
export async function switchToWorkBranch(
  run: Run,
  repository: Repository,
  phase: Phase,
  projectName: string,
): Promise<boolean> {
  const { branching } = phase.scope.config.git;
  // Auto's worktree stays on its milestone's branch.
  if (branching === 'none' || autoWorktreeOf(run.root)?.root === run.root) return false;
  return switchToBranch(run, repository, branchFor(branching, phase, projectName));
}

/** Returns whether the checked-out branch changed. */
export async function switchToBranch(run: Run, repository: Repository, branch: string): Promise<boolean> {
  const current = await repository.branch();
  if (branch === current) return false;
  const startsFromHead = await prepareBranch(repository, branch, current);
  await approveSandboxWrites(run.workspace, repository);
  const creation = startsFromHead ? ['--no-track', '--force-create'] : [];
  await repository.run(['switch', '--quiet', '--no-overwrite-ignore', ...creation, branch]);
  return true;
}

/** Returns whether the branch is to start from HEAD, and not where it stands. If so, its base is recorded. */
export async function prepareBranch(
  repository: Repository,
  branch: string,
  current: string | undefined,
): Promise<boolean> {
  const ref = `refs/heads/${branch}`;
  if (branch.startsWith('-') || (await repository.attempt(['check-ref-format', ref])).exitCode !== 0) {
    throw new RunError(
      'bad-input',
      `The branch template in config.json gives "${branch}", which is not a valid branch name.`,
    );
  }
  const tip = await repository.resolve(ref);
  // A merged branch is recreated from HEAD: switching to its old tip would roll back the planning files.
  const startsFromHead =
    tip === undefined ||
    branchBases(repository).read().bases[branch] === '' ||
    (await repository.isAncestor(tip, 'HEAD'));
  if (startsFromHead) {
    branchBases(repository).update(({ bases }) => {
      // A branch made on top of an unmerged one goes back to the same base.
      if (current) bases[branch] = bases[current] || current;
    });
  }
  if (tip && startsFromHead) await snapshotRef(repository, tip);
  return startsFromHead;
}

/** `time` is that of its last commit, in seconds. `dir` is empty unless it is checked out. */
export type Branch = { branch: string; commit: string; time: number; dir: string };

export async function branchesOf(repository: Repository): Promise<Branch[]> {
  const format = '--format=%(refname:lstrip=2)%00%(objectname)%00%(committerdate:unix)%00%(worktreepath)';
  const lines = (await repository.run(['for-each-ref', format, 'refs/heads/'])).split('\n').filter(Boolean);
  return lines.map((line) => {
    const [branch = '', commit = '', time, dir = ''] = line.split('\0');
    return { branch, commit, time: Number(time), dir };
  });
}
