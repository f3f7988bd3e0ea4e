import { join } from 'node:path';
import { z } from 'zod';
import { snapshotRef } from '../../git/move';
import type { Repository } from '../../git/repository';
import { RunError } from '../../host/run-error';
import { StoredJson } from '../../host/stored-json';
import { fileNumberOf } from '../../planning/project/layout';
import type { Phase } from '../../planning/project/project';
import { slugOf } from '../../planning/text/words';

const schema = z.object({ version: z.literal(1), bases: z.record(z.string(), z.string()) });

/** For each branch that Towpath made, the branch that it came from; empty once it is merged. */
export function branchBases(repository: Repository): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(repository.ownDir, 'branches.json'), schema, { version: 1, bases: {} });
}

function branchFor(phase: Phase, projectName: string): string | undefined {
  const { branching, phaseTemplate, milestoneTemplate } = phase.scope.config.git;
  if (branching === 'none') return undefined;
  const values: Record<string, string> = {
    phase: fileNumberOf(phase),
    milestone: phase.milestone?.id.replace(/[^\w.]+/g, '-') ?? 'v1',
    slug:
      slugOf(
        branching === 'phase' ? phase.name : (phase.milestone?.title.replace(phase.milestone.id, '') ?? projectName),
      ) || 'work',
  };
  return (branching === 'phase' ? phaseTemplate : milestoneTemplate).replace(
    /\{(\w+)\}/g,
    (whole, name: string) => values[name] ?? whole,
  );
}

/** Goes to the phase's or the milestone's branch, where the project asks for one. Git carries uncommitted work along, or refuses. */
export async function switchToWorkBranch(repository: Repository, phase: Phase, projectName: string): Promise<boolean> {
  const branch = branchFor(phase, projectName);
  return branch !== undefined && switchToBranch(repository, branch);
}

/** Returns whether HEAD changed its branch. */
export async function switchToBranch(repository: Repository, branch: string): Promise<boolean> {
  const current = await repository.branch();
  if (branch === current) return false;
  if (
    branch.startsWith('-') ||
    (await repository.attempt(['check-ref-format', `refs/heads/${branch}`])).exitCode !== 0
  ) {
    throw new RunError(
      'bad-input',
      `The branch template in config.json gives "${branch}", which is not a valid branch name.`,
    );
  }
  const tip = await repository.resolve(`refs/heads/${branch}`);
  // A branch that was merged is behind, and would take the planning files back with it.
  const isSpent =
    tip === undefined ||
    branchBases(repository).read().bases[branch] === '' ||
    (await repository.isAncestor(tip, 'HEAD'));
  if (isSpent) {
    branchBases(repository).update(({ bases }) => {
      // A branch made on top of an unmerged one goes back to the same base.
      if (current) bases[branch] = bases[current] || current;
    });
  }
  if (tip && isSpent) await snapshotRef(repository, tip);
  await repository.run([
    'switch',
    '--quiet',
    '--no-overwrite-ignore',
    ...(isSpent ? ['--no-track', '--force-create'] : []),
    branch,
  ]);
  return true;
}
