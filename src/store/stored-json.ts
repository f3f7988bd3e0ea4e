import { chmodSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fingerprintOf } from '../planning/project/fingerprints';
import { removeFile } from '../system/file-trees';
import { realLocation, writeAtomically } from '../system/files';
import { readBytes } from '../system/read-file';
import { messageOf, RunError } from '../system/run-error';
import { sha256 } from '../system/sha256';

/** A versioned JSON file that Towpath owns, validated on each read. */
export class StoredJson<T extends { version: number }> {
  constructor(
    readonly file: string,
    private readonly schema: { parse(data: unknown): T },
    private readonly empty: T,
  ) {}

  /** Returns `empty` if the file is missing. Throws if it is invalid, so that `update` never overwrites it. */
  read(): T {
    const bytes = readBytes(this.file);
    if (!bytes) return structuredClone(this.empty);
    try {
      return this.schema.parse(JSON.parse(bytes.toString()));
    } catch {
      throw new RunError(
        'failed',
        `${this.file} is damaged, or was written by a newer Towpath. Update Towpath, or move the file away.`,
      );
    }
  }

  update(change: (data: T) => void): void {
    const data = this.read();
    change(data);
    this.write(data);
  }

  write(data: T): void {
    writeAtomically(this.file, `${JSON.stringify(data, null, 2)}\n`);
  }

  remove(): void {
    removeFile(this.file);
  }
}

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
