import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, posix, resolve } from 'node:path';
import { findGsdDir, GSD_DIRS, isOtherToolsFolder } from '../planning/gsd/folder';
import { GsdTranslation, translatedSource } from '../planning/gsd/translation';
import type { Project } from '../planning/project/project';
import { readProject } from '../planning/project/read-project';
import {
  baseName,
  type DirEntry,
  Documents,
  dirName,
  MAX_FILE_BYTES,
  PLANNING_DIR,
  type PlanningSource,
  type SourceText,
} from '../planning/source';
import { decode } from '../text/encoding';
import { settingsFilesFor } from './declared-format';
import { statsOf } from './files';
import { borrowRegularFile, readIfSmall, textIfSmall } from './read-file';
import { codeOf, messageOf, orUndefined, RunError } from './run-error';
import { sha256 } from './sha256';
import { decodePlanningFile, isPlainUtf8 } from './text-files';
import { TrustedPlaces } from './trusted-links';
import { proofResultsFile } from './user-dirs';

const MAX_COVERED_BYTES = 100 * 2 ** 20;

export class DiskSource implements PlanningSource {
  private readonly trusted: TrustedPlaces;
  /** For each folder that has been listed, the entries that are not links. Looking there saves a system call for each file. */
  private readonly plainEntries = new Map<string, Set<string>>();

  /** `beforeReading` is given the full path of each file and folder that is asked for. */
  constructor(
    readonly root: string,
    private readonly beforeReading?: (path: string) => void,
  ) {
    this.trusted = new TrustedPlaces(root);
  }

  /** Why the path is not read, if it leads out of the project by a link. */
  linkProblem(path: string): string | undefined {
    const isPlain = this.plainEntries.get(dirName(path))?.has(baseName(path));
    return isPlain || this.trusted.includes(path) ? undefined : this.trusted.refusalOf(path);
  }

  list(dir: string): DirEntry[] {
    const folder = `${this.root}/${dir}`;
    this.beforeReading?.(folder);
    try {
      if (this.linkProblem(dir)) return [];
      const found = readdirSync(folder, { withFileTypes: true });
      for (const entry of found) if (entry.isSymbolicLink()) this.beforeReading?.(`${folder}/${entry.name}`);
      this.plainEntries.set(dir, new Set(found.flatMap((entry) => (entry.isSymbolicLink() ? [] : entry.name))));
      const entries = found.map((entry) => ({
        name: entry.name,
        isDirectory: !entry.isFile() && (entry.isDirectory() || isDirectory(`${folder}/${entry.name}`)),
      }));
      // Node sorts the entries on every platform but Windows.
      return process.platform === 'win32' ? entries.sort((a, b) => (a.name < b.name ? -1 : 1)) : entries;
    } catch {
      return [];
    }
  }

  read(path: string, head?: number): SourceText | undefined {
    const file = this.use(path);
    try {
      const problem = this.linkProblem(path);
      if (problem) return existsSync(file) ? { text: '', problem } : undefined;
      const read = borrowRegularFile(file, MAX_FILE_BYTES);
      if (read.kind === 'read') return this.decoded(file, read.bytes, head);
      if (read.kind === 'too-large') return TOO_LARGE;
      return read.kind === 'missing' ? undefined : { text: '', problem: 'This is not a regular file.' };
    } catch (error) {
      return { text: '', problem: `The file could not be read: ${codeOf(error) ?? messageOf(error)}.` };
    }
  }

  exists(path: string): boolean {
    return existsSync(join(this.root, path));
  }

  /** The full path of a file that is about to be read. */
  protected use(path: string): string {
    const file = `${this.root}/${path}`;
    this.beforeReading?.(file);
    return file;
  }

  private decoded(file: string, bytes: Buffer, head?: number): SourceText {
    if (isPlainUtf8(bytes))
      return { text: decode(head ? bytes.subarray(0, bytes.indexOf(10, head) + 1 || undefined) : bytes).text };
    for (const settings of settingsFilesFor(file)) this.beforeReading?.(settings);
    // Reading the settings overwrites borrowed bytes.
    const { text, encodingProblem } = decodePlanningFile(file, Buffer.from(bytes));
    return { text, encodingProblem };
  }

  mayHaveChanged(paths: readonly string[], since: number): boolean {
    // A file system's clock may tick only every two seconds.
    return paths.some((path) => (statsOf(this.use(path))?.ctimeMs ?? since) > since - 2000);
  }

  proofResults(): string {
    const file = proofResultsFile(this.root);
    this.beforeReading?.(file);
    return textIfSmall(file);
  }

  coveredDigest(paths: readonly string[]): string {
    const sorted = [...new Set(paths.map((path) => posix.normalize(path.replaceAll('\\', '/'))))].sort();
    try {
      const lines = sorted.map((path) => {
        const file = this.use(path);
        const bytes = this.linkProblem(path) ? undefined : readIfSmall(file, MAX_COVERED_BYTES);
        return bytes && `${path}\n${sha256(bytes)}\n`;
      });
      return lines.includes(undefined) ? '' : `v1:sha256:${sha256(`v1\n${lines.join('')}`)}`;
    } catch {
      return '';
    }
  }
}

/** For one look at a project. The roadmap and its neighbours are large, and are asked for several times. */
export class SnapshotSource extends DiskSource {
  private readonly kept = new Map<string, SourceText | undefined>();

  override read(path: string, head?: number): SourceText | undefined {
    if (head || dirName(path) !== PLANNING_DIR) return super.read(path, head);
    if (!this.kept.has(path)) this.kept.set(path, super.read(path));
    return this.kept.get(path);
  }
}

export const TOO_LARGE: SourceText = {
  text: '',
  problem: `The file was not read: it is over ${MAX_FILE_BYTES / 2 ** 20} MB.`,
};

export function isDirectory(path: string): boolean {
  return orUndefined(() => statSync(path))?.isDirectory() ?? false;
}

/** Whether the folder has a `.planning/`, or another tool's folder that Towpath can read in its place. */
export function hasProject(root: string): boolean {
  return isDirectory(join(root, PLANNING_DIR)) || readOnlyFolderIn(root) !== undefined;
}

/** `.gsd` or `.sf`, if the project is kept there and has no `.planning/`. */
export function readOnlyFolderIn(root: string, source: PlanningSource = new DiskSource(root)): string | undefined {
  const has = (dir: string): boolean => isDirectory(join(root, dir));
  return !has(PLANNING_DIR) && GSD_DIRS.some(has) ? findGsdDir(source) : undefined;
}

export function planningSource(root: string, disk = new DiskSource(root)): PlanningSource {
  const dir = readOnlyFolderIn(root, disk);
  return dir ? translatedSource(disk, new GsdTranslation(disk, dir)) : disk;
}

export function whyNoProject(root: string): string {
  const source = new DiskSource(root);
  const link = GSD_DIRS.map((dir) => isDirectory(join(root, dir)) && source.linkProblem(dir)).find(Boolean);
  if (link) return link;
  const more = isOtherToolsFolder(source)
    ? ' Its .gsd folder, with SPEC.md, JOURNAL.md or numbered phases, belongs to another tool that uses the same name as GSD-2. Towpath cannot read it. Begin a project, and import its SPEC.md or its plans.'
    : ' To start a project here, run `towpath begin`, or Begin a Project in the editor.';
  return `There is no ${PLANNING_DIR} folder in ${root}.${more}`;
}

/** The nearest folder at or above `start` that has a project, without leaving its repository. */
export function findRoot(start: string): string | undefined {
  for (let dir = resolve(start); ; dir = dirname(dir)) {
    if (hasProject(dir)) return dir;
    if (dir === dirname(dir) || existsSync(join(dir, '.git'))) return undefined;
  }
}

export function openProject(root: string, beforeReading?: (path: string) => void, Source = DiskSource): Project {
  for (const dir of [PLANNING_DIR, ...GSD_DIRS]) beforeReading?.(`${root}/${dir}`);
  if (!hasProject(root)) throw new RunError('bad-input', whyNoProject(root));
  const source = new Source(root, beforeReading);
  const problem = source.linkProblem(PLANNING_DIR);
  if (problem) throw new RunError('bad-input', problem);
  return readProject(new Documents(planningSource(root, source)), basename(root));
}

/** A folder with no project reads as an empty one. */
export function readProjectAt(root: string): Project {
  return readProject(new Documents(new DiskSource(root)), basename(root));
}

/** A sentence for each link under `.planning` that is not followed. */
export function unfollowedLinks(root: string): string[] {
  const source = new DiskSource(root);
  const below = (path: string, depth: number): string[] =>
    source.list(path).flatMap(({ name, isDirectory }) => {
      const problem = source.linkProblem(`${path}/${name}`);
      return problem ?? (isDirectory && depth > 0 ? below(`${path}/${name}`, depth - 1) : []);
    });
  return [source.linkProblem(PLANNING_DIR) ?? below(PLANNING_DIR, 4)].flat();
}
