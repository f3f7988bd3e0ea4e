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
}

/** Where planning files come from. Paths are relative to the project root, with `/`. Never throws. */
export interface PlanningSource {
  list(dir: string): DirEntry[];
  read(path: string): SourceText | undefined;
}

type Parser<T> = (text: string) => T;

/** Reads and parses each file once, when it is first asked for. */
export class Documents {
  private readonly results = new Map<Parser<unknown>, Map<string, unknown>>();

  constructor(readonly source: PlanningSource) {}

  text(path: string | undefined): string {
    return (path && this.source.read(path)?.text) || '';
  }

  /** `keep` bounds how many results of this parser stay in memory. */
  parse<T>(parser: Parser<T>, path: string | undefined, keep = Number.POSITIVE_INFINITY): T {
    if (path === undefined) return parser('');
    const cache = this.results.get(parser) ?? new Map<string, unknown>();
    this.results.set(parser, cache);
    if (cache.has(path)) return cache.get(path) as T;
    const result = parser(this.text(path));
    if (cache.size >= keep) cache.delete(cache.keys().next().value ?? '');
    cache.set(path, result);
    return result;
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

/** The depth ends a walk through a link that leads back up. */
export function filesUnder(source: PlanningSource, dir: string, depth = 10): string[] {
  return source.list(dir).flatMap(({ name, isDirectory }) => {
    if (!isDirectory) return [`${dir}/${name}`];
    return depth > 0 ? filesUnder(source, `${dir}/${name}`, depth - 1) : [];
  });
}
