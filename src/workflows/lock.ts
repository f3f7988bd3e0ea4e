import { linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { readBytes } from '../host/files';
import { codeOf, RunError } from '../host/run-error';

/** One writer for a project, across windows and terminals. Returns the function that lets go. */
export function acquireLock(file: string): () => void {
  mkdirSync(dirname(file), { recursive: true });
  // A link appears with its content, so nobody can read a lock that has no owner yet.
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, String(process.pid));
  try {
    for (;;) {
      try {
        linkSync(draft, file);
        return () => rmSync(file, { force: true });
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      }
      const owner = Number(readBytes(file)?.toString());
      if (isAlive(owner))
        throw new RunError(
          'failed',
          `Another Towpath run (process ${owner}) is at work in this project. Stop it, or wait for it.`,
        );
      rmSync(file, { force: true });
    }
  } finally {
    rmSync(draft, { force: true });
  }
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
