// Copies of the user's uncommitted files, which git itself could not bring back.

import { chmodSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readBytes, writeAtomically } from '../host/files';
import type { Repository } from './repository';
import type { FileState, Snapshot } from './snapshot';

/** Copies each file as the snapshot has it. Returns the folder that holds them, under `yours`. */
export function saveUsersVersions(repository: Repository, paths: readonly string[], before: Snapshot): string {
  const saved = newFolder(repository);
  for (const path of paths) {
    const bytes = before.get(path)?.bytes;
    if (bytes) writeAtomically(join(saved, 'yours', repository.toGit(path)), bytes);
  }
  return saved;
}

/** The same, with each file as it now is under `changed`. */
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
  writeAtomically(join(newFolder(repository), 'staged', gitPath), bytes);
}

function newFolder({ ownDir }: Repository): string {
  return join(ownDir, 'saved', new Date().toISOString().replaceAll(':', '-'));
}

/** Not so for a file that was too large to hold. */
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
  rmSync(file, { force: true });
  if (link === undefined) return;
  mkdirSync(dirname(file), { recursive: true });
  symlinkSync(link, file);
}
