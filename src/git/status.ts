import { splitNul } from './git';

export type Change = 'new' | 'changed' | 'deleted';

export const STATUS = [
  'status',
  '--porcelain=v2',
  '--branch',
  '--no-ahead-behind',
  '-z',
  '--no-renames',
  '--untracked-files=all',
  '--ignore-submodules=dirty',
];

/** By a row's first character (changed, unmerged, untracked): how many fields come before its path. */
const FIELDS_BEFORE_PATH: Record<string, number> = { '1': 8, u: 10, '?': 1 };

export interface Status {
  /** Undefined before the first commit. */
  head?: string;
  /** Undefined on a detached HEAD. */
  branch?: string;
  rows: [path: string, change: Change][];
  /** The blob of each staged version that differs from both HEAD and the file. */
  staged: [path: string, blob: string][];
  /** With `--ignored=matching`. A folder that is ignored whole is one entry, which ends in `/`. */
  ignored: string[];
  /** The untracked folders that are repositories of their own. */
  repositories: string[];
}

/** Reads what `STATUS` prints. */
export function parseStatus(output: string): Status {
  const lines = splitNul(output);
  const after = (start: string): string[] =>
    lines.flatMap((line) => (line.startsWith(start) ? line.slice(start.length) : []));
  const [[head], [branch]] = [after('# branch.oid '), after('# branch.head ')];
  const rows = lines.flatMap((line): [string, Change][] => {
    const skipped = FIELDS_BEFORE_PATH[line.charAt(0)];
    if (skipped === undefined || line.endsWith('/')) return [];
    const change = /^(?:\?|. A)/.test(line) ? 'new' : /^. .?D/.test(line) ? 'deleted' : 'changed';
    return [[line.split(' ').slice(skipped).join(' '), change]];
  });
  return {
    head: head === '(initial)' ? undefined : head,
    branch: branch === '(detached)' ? undefined : branch,
    rows,
    staged: lines.flatMap((line): Status['staged'] => {
      const [, blob, path = ''] = /^1 [AM][^.] N\S+ (?:\d+ ){3}\w+ (\w+) (.*)/s.exec(line) ?? [];
      return blob ? [[path, blob]] : [];
    }),
    ignored: after('! '),
    repositories: after('? ').flatMap((path) => (path.endsWith('/') ? path.slice(0, -1) : [])),
  };
}
