import { RunError } from '../host/run-error';
import { splitNul } from './git';
import type { Repository } from './repository';

export type Merged = { commit: string } | { conflicts: string[] };

/** Merging without a checkout came with git 2.38. */
export async function canMerge(repository: Repository): Promise<boolean> {
  const [major = 0, minor = 0] = (await repository.run(['version'])).match(/\d+/g)?.map(Number) ?? [];
  return major > 2 || (major === 2 && minor >= 38);
}

/** Makes the commit that merging `branch` into `base` would give. No branch moves, and no file changes. */
export async function mergedCommit(
  repository: Repository,
  base: string,
  branch: string,
  message: string,
  squash = false,
): Promise<Merged> {
  const { exitCode, stdout, stderr } = await repository.attempt([
    'merge-tree',
    '--write-tree',
    '--name-only',
    '--no-messages',
    '-z',
    base,
    branch,
  ]);
  const [tree, ...conflicts] = splitNul(stdout);
  if (!tree || exitCode > 1)
    throw new RunError('failed', `Git could not merge; it needs to be version 2.38 or later. ${stderr.trim()}`);
  if (exitCode === 1) return { conflicts: conflicts.map((path) => repository.fromGit(path)) };
  const signs =
    (await repository.attempt(['config', '--type=bool', '--get', 'commit.gpgsign'])).stdout.trim() === 'true';
  const parents = ['-p', base, ...(squash ? [] : ['-p', branch])];
  return {
    commit: await repository.run(['commit-tree', ...(signs ? ['-S'] : []), ...parents, tree], { input: message }),
  };
}
