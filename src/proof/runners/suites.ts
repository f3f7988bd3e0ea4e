// Finds a project's test suites, and those among them that cover a change.
import { join } from 'node:path';
import { baseName, dirName } from '../../planning/source';
import { findCommand } from '../../system/programs';
import { shellWord } from '../../text/shell-syntax';
import { filesIn } from './instrument';
import { RUNNERS } from './list';
import { packageIn } from './package-scripts';
import { JAVASCRIPT } from './runner';

export interface Suite {
  /** It is run from the project's root. */
  command: string;
  /** Empty for the root. */
  dir: string;
  /** Absent if the suite may test any file. */
  sources?: RegExp;
}

const NOT_A_PROJECT = /(?:^|\/)(?:node_modules|vendor|third_party|_*fixtures?_*|testdata|templates?|examples)\//;

const isBelow = (dir: string, path: string): boolean => !dir || path.startsWith(`${dir}/`);

/** `files` are the project's tracked files. `configured` is `workflow.test_command`, where `false` means none. */
export function findSuites(root: string, files: readonly string[], configured?: string | false): Suite[] {
  if (configured !== undefined) return configured ? [{ command: configured, dir: '' }] : [];
  const own = files.filter((path) => !NOT_A_PROJECT.test(path));
  const isInstalled = (program: string): boolean => findCommand(program, root) !== undefined;
  const suites: (Suite & { includesNested?: boolean })[] = [];
  for (const { manifests, sources, detect } of RUNNERS.flatMap(({ suite }) => suite ?? [])) {
    const dirs = new Set(['', ...own.flatMap((path) => (manifests.test(`/${path}`) ? dirName(path) : []))]);
    const filesOf = byNearest(dirs, own);
    for (const dir of [...dirs].sort()) {
      const isTaken = suites.some(
        (other) =>
          other.sources === sources && (other.dir === dir || (other.includesNested && isBelow(other.dir, dir))),
      );
      const found = !isTaken && detect({ ...filesIn(join(root, dir)), files: filesOf.get(dir) ?? [], isInstalled });
      const enter = dir && `cd ${shellWord(dir)} && `;
      if (found) suites.push({ ...found, command: enter + found.command, dir, sources });
    }
  }
  const hasMakeTarget = /^test *:(?!=)/m.test(filesIn(root).text('Makefile'));
  return suites.length === 0 && hasMakeTarget ? [{ command: 'make test', dir: '' }] : suites;
}

/** Sorts files under the nearest of `dirs` above each, as paths from there. */
function byNearest(dirs: ReadonlySet<string>, files: readonly string[]): Map<string, string[]> {
  const groups = new Map([...dirs].map((dir): [string, string[]] => [dir, []]));
  for (const path of files) {
    let dir = dirName(path);
    while (!dirs.has(dir)) dir = dirName(dir);
    groups.get(dir)?.push(dir ? path.slice(dir.length + 1) : path);
  }
  return groups;
}

/**
 * A file is covered by every suite of its language, as projects of one repository may use each other. JavaScript
 * packages say which do. A file of no known language is covered by the suites above it, or else by all.
 */
export function suitesCovering(
  root: string,
  files: readonly string[],
  suites: readonly Suite[],
  paths: readonly string[],
): Suite[] {
  const dependents = dependentsOf(root, files, paths);
  const covers = (suite: Suite, path: string): boolean => {
    const ofLanguage = suites.filter(({ sources }) => sources?.test(path));
    if (ofLanguage.length > 0 && !JAVASCRIPT.test(path)) return ofLanguage.includes(suite);
    const candidates = ofLanguage.length > 0 ? ofLanguage : suites;
    const above = candidates.filter(({ dir }) => isBelow(dir, path));
    return (above.length > 0 ? above : candidates).includes(suite);
  };
  return suites.filter(
    (suite) => (suite.sources === JAVASCRIPT && dependents.has(suite.dir)) || paths.some((path) => covers(suite, path)),
  );
}

/** The folders of the packages that depend, at any remove, on a package that holds one of `paths`. */
function dependentsOf(root: string, files: readonly string[], paths: readonly string[]): Set<string> {
  const packages = files
    .filter((path) => baseName(path) === 'package.json' && !NOT_A_PROJECT.test(path))
    .map((path) => ({ dir: dirName(path), ...packageIn(filesIn(join(root, dirName(path)))) }));
  const reached = new Set(packages.filter(({ dir }) => paths.some((path) => isBelow(dir, path))));
  const dependents = new Set<string>();
  for (const { name } of reached)
    for (const other of packages.filter(({ needs }) => needs.includes(String(name)))) {
      reached.add(other);
      dependents.add(other.dir);
    }
  return dependents;
}
