import type { Position } from '../git/repository';
import type { Change } from '../git/status';
import { foldersAbove } from '../system/files';

/** What is at a path on disk. */
export interface FileState {
  /** Its mode, size and times. It differs after any write, even of the same bytes. */
  stamp: string;
  /** A hash of the mode and content. For a file that was not read, the stamp stands in for the content. */
  hash: string;
  /** Undefined when nothing is there. */
  mode?: number;
  /** Where a symbolic link points. */
  link?: string;
  changedAt?: number;
  /** False for a file that is too large or cannot be read. */
  isRestorable: boolean;
}

export interface UncommittedFile extends FileState {
  change: Change;
  /** The folder of the nested repository that holds it, if one does. */
  nestedIn?: string;
}

/** All that git could not bring back, at one moment. Any other file is as HEAD has it, or can be had again. */
export interface Checkpoint extends Position {
  /** When it was begun. */
  time: number;
  uncommitted: Map<string, UncommittedFile>;
  /** The files whose changes git does not report, less packages and caches. */
  ignored: Map<string, FileState>;
  /** All that git ignores. A folder that is ignored whole is one entry, which ends in `/`. */
  ignoredEntries: Set<string>;
  /** The ignored entries that had too many files for all to be copied. */
  skipped: string[];
  /** By folder, for each nested repository: the files of its git folder, unless that is large. */
  histories: Map<string, [path: string, state: FileState][]>;
  /** By path: the blob of each version that is only in the index. */
  staged: Map<string, string>;
}

export function emptyCheckpoint(): Checkpoint {
  const files = { uncommitted: new Map(), ignored: new Map(), histories: new Map(), staged: new Map() };
  return { time: Date.now(), ...files, ignoredEntries: new Set(), skipped: [] };
}

export function stateIn({ uncommitted, ignored }: Checkpoint, path: string): FileState | undefined {
  return uncommitted.get(path) ?? ignored.get(path);
}

export function isIgnoredIn({ ignoredEntries }: Checkpoint, path: string): boolean {
  return ignoredEntries.has(path) || foldersAbove(path).some((folder) => ignoredEntries.has(`${folder}/`));
}
