import { closeSync, constants, existsSync, fstatSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { Project } from '../planning/project/project';
import { readProject } from '../planning/project/read-project';
import {
  type DirEntry,
  Documents,
  MAX_FILE_BYTES,
  PLANNING_DIR,
  type PlanningSource,
  type SourceText,
} from '../planning/source';
import { decode, decodeStart } from '../planning/text/encoding';
import { codeOf, messageOf, RunError } from './run-error';

// Without O_NONBLOCK, opening a named pipe would wait for ever.
const READ_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

const SHARED = Buffer.allocUnsafeSlow(256 * 1024);

export class DiskSource implements PlanningSource {
  constructor(readonly root: string) {}

  list(dir: string): DirEntry[] {
    try {
      const entries = readdirSync(`${this.root}/${dir}`, { withFileTypes: true }).map((entry) => ({
        name: entry.name,
        isDirectory: !entry.isFile() && (entry.isDirectory() || isDirectory(`${this.root}/${dir}/${entry.name}`)),
      }));
      // Elsewhere, Node has sorted them.
      return process.platform === 'win32' ? entries.sort((a, b) => (a.name < b.name ? -1 : 1)) : entries;
    } catch {
      return [];
    }
  }

  read(path: string): SourceText | undefined {
    let file: number | undefined;
    try {
      file = openSync(`${this.root}/${path}`, READ_FLAGS);
      // Most files fit the shared buffer, and then need no stat.
      const length = readSync(file, SHARED, 0, SHARED.length, 0);
      if (length < SHARED.length) return { text: decodeStart(SHARED, length) };
      const stats = fstatSync(file);
      if (!stats.isFile()) return { text: '', problem: 'This is not a regular file.' };
      if (stats.size > MAX_FILE_BYTES) return TOO_LARGE;
      const bytes = Buffer.allocUnsafe(stats.size);
      return { text: decode(bytes.subarray(0, readSync(file, bytes, 0, stats.size, 0))).text };
    } catch (error) {
      return codeOf(error) === 'ENOENT'
        ? undefined
        : { text: '', problem: `The file could not be read: ${codeOf(error) ?? messageOf(error)}.` };
    } finally {
      if (file !== undefined) closeSync(file);
    }
  }
}

export const TOO_LARGE: SourceText = {
  text: '',
  problem: `The file was not read: it is over ${MAX_FILE_BYTES / 2 ** 20} MB.`,
};

export function isDirectory(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function hasProject(root: string): boolean {
  return isDirectory(join(root, PLANNING_DIR));
}

/** The nearest folder at or above `start` that has `.planning/`, without leaving its repository. */
export function findRoot(start: string): string | undefined {
  for (let dir = resolve(start); ; dir = dirname(dir)) {
    if (hasProject(dir)) return dir;
    if (dir === dirname(dir) || existsSync(join(dir, '.git'))) return undefined;
  }
}

export function openProject(root: string): Project {
  if (!hasProject(root)) throw new RunError('bad-input', `There is no ${PLANNING_DIR} folder in ${root}.`);
  return readProjectAt(root);
}

/** A folder with no project reads as an empty one. */
export function readProjectAt(root: string): Project {
  return readProject(new Documents(new DiskSource(root)), basename(root));
}
