import { linkSync, mkdirSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { dirname } from 'node:path';
import { readBytes } from '../../host/files';
import { codeOf, RunError } from '../../host/run-error';
import { isAlive } from '../../host/run-files';

export interface Lock {
  release(): void;
  /** When the last owner was last seen alive, if it died holding the lock. */
  ownerDiedAt?: number;
}

const HEARTBEAT_MS = 1000;

/** The live process that holds the lock. After a restart of the machine, its number may be another's. */
export function lockOwner(file: string): number | undefined {
  const seen = statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const owner = Number(readBytes(file)?.toString());
  return seen > Date.now() - uptime() * 1000 && isAlive(owner) ? owner : undefined;
}

/** One writer for a project, across windows and terminals. */
export function acquireLock(file: string): Lock {
  mkdirSync(dirname(file), { recursive: true });
  // A link appears with its content, so nobody can read a lock that has no owner yet.
  const draft = `${file}.${process.pid}`;
  let ownerDiedAt: number | undefined;
  try {
    writeFileSync(draft, String(process.pid));
    while (!tryLink(draft, file)) {
      const owner = lockOwner(file);
      if (owner)
        throw new RunError(
          'failed',
          `Another Towpath run (process ${owner}) is at work in this project. Stop it, or wait for it.`,
        );
      ownerDiedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
      rmSync(file, { force: true });
    }
  } finally {
    rmSync(draft, { force: true });
  }
  const heartbeat = setInterval(() => touch(file), HEARTBEAT_MS).unref();
  const release = (): void => {
    clearInterval(heartbeat);
    rmSync(file, { force: true });
  };
  return { ownerDiedAt, release };
}

function tryLink(draft: string, file: string): boolean {
  try {
    linkSync(draft, file);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST' || statSync(file, { throwIfNoEntry: false })) return false;
    // Some file systems have no links.
    renameSync(draft, file);
    return true;
  }
}

function touch(file: string): void {
  try {
    utimesSync(file, new Date(), new Date());
  } catch {
    // A missed beat only makes recovery more cautious.
  }
}
