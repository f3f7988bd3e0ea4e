// Only one run at a time may write to a project.
import { basename, join } from 'node:path';
import { recoverRepository } from '../../git/recovery';
import { Repository } from '../../git/repository';
import { userDirFor } from '../../store/stored-json';
import { acquireLock, type Lock } from '../../system/lock';
import { RunError } from '../../system/run-error';
import { openJournal } from '../journal/journal';
import { secretsBelow } from './env-files';
import { recoverInterruptedCommands } from './interrupted-commands';
import type { Run } from './run';
import { approveNewRepositories } from './sandbox-writes';

export interface LockState {
  /** Set from the moment that the run takes the lock. */
  held?: Lock;
  /** Cached, to save git processes. */
  repository?: Repository;
  hasMentionedDetachedHead?: boolean;
  /** Stops the run, as another has taken its lock. */
  onLost(): void;
  /** Finishes a save of planning files that a crashed run left half done. */
  finishInterruptedSave(run: Run, repository: Repository): Promise<void>;
}

export async function lockFileOf({ git, root }: Pick<Run, 'git' | 'root'>): Promise<string> {
  return lockFileIn(await Repository.find(git), root);
}

function lockFileIn(repository: Repository | undefined, root: string): string {
  return join(repository?.ownDir ?? userDirFor(root), 'lock');
}

/** Takes the project's lock until the run ends, and finishes what a crashed run left half done. */
export async function lockProject(run: Run): Promise<Repository | undefined> {
  run.lock.repository ??= await Repository.find({ ...run.git, dir: run.projectRoot });
  const { repository } = run.lock;
  if (run.lock.held) return repository;
  run.lock.held = acquireLock(lockFileIn(repository, run.projectRoot), run.lock.onLost);
  if (!repository) return undefined;
  await recoverRepository(repository, run.lock.held.ownerDiedAt);
  await approveNewRepositories(run, run.checkouts.of(repository));
  await recoverInterruptedCommands(run, repository);
  tendCopies(run, repository);
  await run.lock.finishInterruptedSave(run, repository);
  return repository;
}

function tendCopies({ checkouts, secrets, projectRoot }: Run, repository: Repository): void {
  const { copies } = checkouts.of(repository);
  if (copies.list().length === 0) return;
  copies.expire(Object.values(openJournal(repository).read().parked).map(({ dir }) => dir));
  // A command may have destroyed an env file, and left its keys in another.
  const dirs = copies.list().map(({ dir }) => dir);
  for (const secret of secretsBelow(dirs, basename(projectRoot))) secrets.hide(secret);
}

/** Takes the lock, and makes sure that a commit can be made. */
export async function openRepository(run: Run): Promise<Repository> {
  const repository = await lockProject(run);
  if (!repository)
    throw new RunError('failed', 'This folder is not in a git repository. Run `git init`, and try again.');
  const [branch] = await Promise.all([repository.branch(), repository.assertCanCommit()]);
  if (!branch && !run.lock.hasMentionedDetachedHead)
    run.steps.noticeHere(
      'HEAD is detached, so new commits are on no branch. They are kept under refs/towpath/snapshots, and `git switch -c NAME` puts them on one.',
    );
  run.lock.hasMentionedDetachedHead ||= !branch;
  return repository;
}
