export const PLANNING_DIR = '.planning';
export const MAX_FILE_BYTES = 5 * 1024 * 1024;

export interface DirEntry {
  name: string;
  isDirectory: boolean;
}

export interface SourceText {
  text: string;
  /** Why the file could not be read; `text` is then empty. */
  problem?: string;
  /** Set if the file is in an encoding that is not declared. `text` then has U+FFFD for what could not be read. */
  encodingProblem?: string;
}

/** A place in the project's own files. */
export interface Origin {
  path: string;
  offset: number;
}

/** Set where the planning files are not on disk, and are made from another tool's folder. They cannot be written. */
export interface Translation {
  /** That folder, such as `.gsd`. */
  dir: string;
  /** The place in that folder that a place in a planning file was made from. */
  originOf(path: string, offset?: number): Origin;
  /** Where that folder's files disagree among themselves. */
  drift: (Origin & { message: string })[];
  /** What may be open work, and was not understood. Each offset is in the roadmap that was made. */
  unread: { offset: number; message: string }[];
}

/** Where planning files come from. Paths are relative to the project root, with `/`. Never throws. */
export interface PlanningSource {
  translation?: Translation;
  list(dir: string): DirEntry[];
  /** Whether the project has such a file or folder. */
  exists(path: string): boolean;
  /** With `head`, it may leave out the lines after that many bytes. */
  read(path: string, head?: number): SourceText | undefined;
  /** GSD's `covered_digest` of these files of the project. Empty if one cannot be read. */
  coveredDigest?(paths: readonly string[]): string | undefined;
  /** False only if none of these files of the project has been written or removed since then. */
  mayHaveChanged?(paths: readonly string[], since: number): boolean;
  /** The JSON of `ProofResults`, which is kept outside the project. */
  proofResults?(): string;
}

type Parser<T> = ((text: string) => T) & { head?: number };

/** The parser, for the first few kilobytes of a file. Decoding whole archives would take a third of the time of `status`. */
export function onHead<T>(parser: Parser<T>): Parser<T> {
  return Object.assign((text: string) => parser(text), { head: 3000 });
}

/** Reads and parses each file once, when it is first asked for. */
export class Documents {
  private readonly results = new Map<Parser<unknown>, Map<string, unknown>>();

  constructor(readonly source: PlanningSource) {}

  text(path: string | undefined, head?: number): string {
    return (path && this.source.read(path, head)?.text) || '';
  }

  /** Parses a file, caching by parser and path. `keep` caps how many results of this parser are cached. */
  parse<T>(parser: Parser<T>, path: string | undefined, keep = Number.POSITIVE_INFINITY): T {
    if (path === undefined) return parser('');
    const cache = this.results.get(parser) ?? new Map<string, unknown>();
    this.results.set(parser, cache);
    if (cache.has(path)) return cache.get(path) as T;
    const result = parser(this.text(path, parser.head));
    if (cache.size >= keep) cache.delete(cache.keys().next().value ?? '');
    cache.set(path, result);
    return result;
  }

  /** The file and the offset that a person should be shown for this place. */
  originOf(path: string, offset = 0): Origin {
    return this.source.translation?.originOf(path, offset) ?? { path, offset };
  }

  forget(path: string): void {
    for (const cache of this.results.values()) cache.delete(path);
  }
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function dirName(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function findEntry(dir: string, entries: readonly DirEntry[], name: string): string | undefined {
  const wanted = name.toLowerCase();
  const entry = entries.find((candidate) => candidate.name.toLowerCase() === wanted);
  return entry && `${dir}/${entry.name}`;
}

/** Hidden ones are left out. */
export function subfolders(source: PlanningSource, parent: string | undefined): { dir: string; name: string }[] {
  return (parent ? source.list(parent) : [])
    .filter(({ name, isDirectory }) => isDirectory && !name.startsWith('.'))
    .map(({ name }) => ({ name, dir: `${parent}/${name}` }));
}

/** Lists files recursively. `depth` stops a symlink loop. */
export function filesUnder(source: PlanningSource, dir: string, depth = 10): string[] {
  return source.list(dir).flatMap(({ name, isDirectory }) => {
    if (!isDirectory) return [`${dir}/${name}`];
    return depth > 0 ? filesUnder(source, `${dir}/${name}`, depth - 1) : [];
  });
}
