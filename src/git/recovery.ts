import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isTemporaryFile } from '../host/files';
import { carryIntoIndex } from './commit';
import { intentOf } from './intent';
import { finishMove } from './move';
import type { Repository } from './repository';

// A git lock from the last moments of a dead run is that run's. An older or a newer one may be the user's.
const BEFORE_DEATH_MS = 10_000;
const AFTER_DEATH_MS = 5000;

/** Finishes what a run that died left half done. `diedAt` is its last sign of life. */
export async function recoverRepository(repository: Repository, diedAt: number | undefined): Promise<void> {
  if (diedAt !== undefined) {
    removeDeadLocks(repository, diedAt);
    await removeLitter(repository);
  }
  const { commit, move } = intentOf(repository).read();
  if (!commit && !move) return;
  const head = await repository.resolve();
  if (commit && head && (await repository.resolve('HEAD^')) === commit.parent) await carryIntoIndex(repository, head);
  if (move && head === move.to) await finishMove(repository, move.from, move.to);
  intentOf(repository).remove();
}

function removeDeadLocks({ gitDir, commonDir }: Repository, diedAt: number): void {
  const under = (dir: string, recursive: boolean): string[] =>
    existsSync(dir) ? readdirSync(dir, { recursive, encoding: 'utf8' }).map((name) => join(dir, name)) : [];
  const files = [
    ...under(gitDir, false),
    ...under(commonDir, false),
    ...under(join(commonDir, 'refs'), true),
    ...under(join(commonDir, 'worktrees'), true),
  ];
  for (const file of files.filter((name) => name.endsWith('.lock'))) {
    const written = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (written > diedAt - BEFORE_DEATH_MS && written < diedAt + AFTER_DEATH_MS) rmSync(file, { force: true });
  }
}

/** Our own temporary files, which a write that was cut off leaves behind. */
export async function removeLitter(repository: Repository): Promise<void> {
  for (const path of (await repository.uncommitted()).keys())
    if (isTemporaryFile(path)) rmSync(join(repository.root, path), { force: true });
  for (const name of existsSync(repository.ownDir) ? readdirSync(repository.ownDir) : []) {
    if (name.startsWith('scratch-') || isTemporaryFile(name))
      rmSync(join(repository.ownDir, name), { recursive: true, force: true });
  }
}
