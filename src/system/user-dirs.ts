// Where Towpath keeps the user's own data.
import { chmodSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fingerprintOf } from '../planning/project/fingerprints';
import { realLocation } from './files';
import { messageOf, RunError } from './run-error';
import { sha256 } from './sha256';

export function userDir(): string {
  return join(process.env.XDG_STATE_HOME || process.env.LOCALAPPDATA || join(homedir(), '.local', 'state'), 'towpath');
}

/** Transcripts quote files that may be for the user's eyes only. */
export function makeUserDirPrivate(): void {
  try {
    mkdirSync(userDir(), { recursive: true });
    chmodSync(userDir(), 0o700);
  } catch (error) {
    throw new RunError(
      'failed',
      `Towpath cannot use its state folder, ${userDir()}. Set XDG_STATE_HOME to a folder that you can write. ${messageOf(error)}`,
    );
  }
}

/** Where the user's own data about a project is kept. It is outside the project, so a repository cannot supply it. */
export function userDirFor(root: string): string {
  return join(userDir(), sha256(realLocation(root)).slice(0, 16));
}

/** A file for `key` among others of its kind. `status` uses these, as loading SHA-256 would cost a tenth of its time. */
export function userFileFor(kind: string, key: string): string {
  return join(userDir(), kind, `${fingerprintOf(key).replace('fnv:', '')}.json`);
}

/** What the proofs of built work did when they were last run again. */
export function proofResultsFile(root: string): string {
  return userFileFor('proofs', realLocation(root));
}
