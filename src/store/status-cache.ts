// Lets `towpath status` repeat its last answer while no file or folder that went into it has changed.

import { lstatSync, mkdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { orUndefined } from '../system/run-error';
import { userFileFor } from '../system/user-dirs';

/** A second change within one tick of a file system's clock would not show. The coarsest tick is two seconds. */
const SETTLING_MS = 2500;
const MISSING = 0;
const IF_THERE = { throwIfNoEntry: false };

/** The file's first line. The answer follows it. */
interface Header {
  version: 1;
  key: string;
  length: number;
  paths: string[];
  stamps: number[];
}

/** `compute` calls `uses` with the full path of each file or folder, before it reads it. */
export function cachedAnswer(root: string, compute: (uses: (path: string) => void) => string): string {
  // On Windows, not every file system stamps a folder when its entries change.
  if (process.platform === 'win32') return compute(() => {});
  const program = realpathSync(process.argv[1] ?? process.execPath);
  const key = `${program}\n${root}`;
  const file = userFileFor('status-cache', key);
  const kept = orUndefined(() => readAnswer(file, key));
  if (kept !== undefined) return kept;

  const settled = Date.now() - SETTLING_MS;
  const stamps = new Map<string, number | undefined>();
  let canKeep = true;
  const uses = (path: string): void => {
    if (!canKeep || stamps.has(path)) return;
    const stamp = orUndefined(() => stampOf(path, settled));
    stamps.set(path, stamp);
    canKeep = stamp !== undefined;
  };
  uses(program);
  const answer = compute(uses);
  if (canKeep) {
    const header = { version: 1, key, length: answer.length, paths: [...stamps.keys()], stamps: [...stamps.values()] };
    // Status works without it, as it must where the home folder is read-only.
    orUndefined(() => writeAnswer(file, `${JSON.stringify(header)}\n${answer}`));
  }
  return answer;
}

/**
 * A number that changes with the file. It uses the change time, which no program can set back as it can the
 * modification time. A link has no stamp, as whether it is followed depends on git's configuration.
 */
function stampOf(path: string, settled: number): number | undefined {
  const stats = lstatSync(path, IF_THERE);
  if (!stats) return MISSING;
  if (stats.ctimeMs >= settled || stats.isSymbolicLink()) return undefined;
  // Moving a folder into place does not change the times of the files in it, so the inode counts too.
  return Math.floor(stats.ctimeMs) * 1024 + (stats.ino % 1021);
}

function readAnswer(file: string, key: string): string | undefined {
  const text = readFileSync(file, 'utf8');
  const end = text.indexOf('\n');
  const header = JSON.parse(text.slice(0, end)) as Header;
  const answer = text.slice(end + 1);
  const isWhole = header.version === 1 && header.key === key && header.length === answer.length;
  const now = Date.now();
  return isWhole && header.paths.every((path, index) => stampOf(path, now) === header.stamps[index])
    ? answer
    : undefined;
}

function writeAnswer(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  writeFileSync(`${file}.${process.pid}`, text);
  renameSync(`${file}.${process.pid}`, file);
}
