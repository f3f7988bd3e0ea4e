// Copies of the user's uncommitted files, which git itself could not bring back.

import { chmodSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { removeFile } from '../system/file-trees';
import { writeAtomically } from '../system/files';
import { readBytes } from '../system/read-file';
import type { Repository } from './repository';
import type { FileState, Snapshot } from './snapshot';

/** Copies each file as the snapshot has it. Returns the folder that holds them, under `yours`. */
export function saveUsersVersions(repository: Repository, paths: readonly string[], before: Snapshot): string {
  const saved = newSavedFolder(repository);
  for (const path of paths) {
    const bytes = before.get(path)?.bytes;
    if (bytes) writeAtomically(join(saved, 'yours', repository.toGit(path)), bytes);
  }
  return saved;
}

/** Like `saveUsersVersions`, and also copies each file's current content under `changed`. */
export function saveBothVersions(repository: Repository, paths: readonly string[], before: Snapshot): string {
  const saved = saveUsersVersions(repository, paths, before);
  for (const path of paths.filter((name) => repository.hasFile(name))) {
    const bytes = readBytes(join(repository.root, path));
    if (bytes) writeAtomically(join(saved, 'changed', repository.toGit(path)), bytes);
  }
  return saved;
}

export async function saveStagedVersion(repository: Repository, gitPath: string, blob: string): Promise<void> {
  const { bytes } = await repository.attempt(['cat-file', 'blob', blob]);
  writeAtomically(join(newSavedFolder(repository), 'staged', gitPath), bytes);
}

/** A new backup path in the shared git folder, since a worktree's own git folder is deleted with the worktree. */
export function newSavedFolder({ commonDir }: Repository): string {
  const saved = join(commonDir, 'towpath', 'saved');
  mkdirSync(saved, { recursive: true });
  // The originals may be for the user's eyes only.
  chmodSync(saved, 0o700);
  return join(saved, new Date().toISOString().replaceAll(':', '-'));
}

/** False for a file that was too large for the snapshot to keep its content. */
export function canPutBack(state: FileState | undefined): state is FileState {
  return state !== undefined && (state.mode === undefined || state.bytes !== undefined || state.link !== undefined);
}

export function putBack(repository: Repository, path: string, { bytes, link, mode }: FileState): void {
  const file = join(repository.root, path);
  if (bytes && mode !== undefined) {
    writeAtomically(file, bytes);
    chmodSync(file, mode);
    return;
  }
  removeFile(file);
  if (link === undefined) return;
  mkdirSync(dirname(file), { recursive: true });
  symlinkSync(link, file);
}
