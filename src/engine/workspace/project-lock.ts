// Only one run at a time may write to a project.
import { basename, join } from 'node:path';
import { recoverRepository } from '../../git/recovery';
import { Repository } from '../../git/repository';
import { acquireLock } from '../../system/lock';
import { RunError } from '../../system/run-error';
import { userDirFor } from '../../system/user-dirs';
import { openJournal } from '../journal/journal';
import { secretsBelow } from './env-files';
import { recoverInterruptedCommands } from './interrupted-commands';
import { approveNewRepositories } from './sandbox-writes';
import type { Workspace } from './workspace';
import { followUsersEnvFiles } from './worktree-env';

export async function lockFileOf({ git, root }: Workspace): Promise<string> {
  return lockFileIn(await Repository.find(git), root);
}

function lockFileIn(repository: Repository | undefined, root: string): string {
  return join(repository?.ownDir ?? userDirFor(root), 'lock');
}

/** Takes the project's lock until the run ends, and finishes what a crashed run left half done. */
export async function lockProject(workspace: Workspace): Promise<Repository | undefined> {
  workspace.lock.repository ??= await Repository.find({ ...workspace.git, dir: workspace.projectRoot });
  const { repository } = workspace.lock;
  if (workspace.lock.held) return repository;
  workspace.lock.held = acquireLock(lockFileIn(repository, workspace.projectRoot), workspace.lock.onLost);
  if (!repository) return undefined;
  await recoverRepository(repository, workspace.lock.held.ownerDiedAt);
  await approveNewRepositories(workspace, workspace.checkouts.of(repository));
  await recoverInterruptedCommands(workspace, repository);
  expireCopies(workspace, repository);
  await followUsersEnvFiles(workspace, repository);
  await workspace.lock.finishInterruptedSave(workspace, repository);
  return repository;
}

function expireCopies({ checkouts, secrets, projectRoot }: Workspace, repository: Repository): void {
  const { copies } = checkouts.of(repository);
  if (copies.list().length === 0) return;
  copies.expire(Object.values(openJournal(repository).read().parked).map(({ dir }) => dir));
  // A command may have destroyed an env file, and left its keys in another.
  const dirs = copies.list().map(({ dir }) => dir);
  for (const secret of secretsBelow(dirs, basename(projectRoot))) secrets.hide(secret);
}

/** Takes the lock, and makes sure that a commit can be made. */
export async function openRepository(workspace: Workspace): Promise<Repository> {
  const repository = await lockProject(workspace);
  if (!repository)
    throw new RunError('failed', 'This folder is not in a git repository. Run `git init`, and try again.');
  const [branch] = await Promise.all([repository.branch(), repository.assertCanCommit()]);
  if (!branch && workspace.ui.isFirstMention('detached HEAD'))
    workspace.ui.noticeHere(
      'HEAD is detached, so new commits are on no branch. They are kept under refs/towpath/snapshots, and `git switch -c NAME` puts them on one.',
    );
  return repository;
}
