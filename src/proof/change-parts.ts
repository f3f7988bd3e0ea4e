// Sorts a change into its source and its yardstick: the tests, scripts and settings by which the source is judged.
import { isDeepStrictEqual } from 'node:util';
import { parse as parseToml, stringify as tomlText } from 'smol-toml';
import { isObject, valueAt } from '../planning/documents/config';
import { baseName } from '../planning/source';
import type { Check } from '../planning/verify/check';
import { isTestPath } from '../planning/verify/test-paths';
import { orUndefined } from '../system/run-error';
import { argumentsOf, parseShell } from '../text/shell-syntax';
import type { FileChange } from './candidate';
import { declaresPackages, isDocument, isExpectedOutput, isManifest, isRunnerConfig } from './file-kinds';
import { splitInlineTests } from './runners/cargo';
import { DEPENDENCY_FIELDS } from './runners/package-scripts';

/** What one changed file holds. A manifest, or a Rust file with tests in it, can be both source and yardstick. */
export interface ChangeParts {
  change: FileChange;
  isSource: boolean;
  isYardstick: boolean;
  /** For a file that is both: its text with the old yardstick, and with the old source. */
  withOriginals?: string;
  withoutSource?: string;
}

type Table = Record<string, unknown>;

/** A manifest that also configures a runner: the keys that do so, and those that declare packages. */
interface Manifest {
  read(text: string): unknown;
  write(data: Table): string;
  settings: string[];
  packages: string[];
}

const TOML = { read: parseToml, write: tomlText };
const MANIFESTS: Record<string, Manifest> = {
  'package.json': {
    read: JSON.parse,
    write: JSON.stringify,
    settings: ['scripts', 'jest', 'vitest', 'mocha', 'ava', 'eslintConfig', 'c8', 'nyc'],
    packages: DEPENDENCY_FIELDS,
  },
  'pyproject.toml': {
    ...TOML,
    settings: ['pytest', 'ruff', 'mypy', 'pyright', 'coverage'].map((tool) => `tool.${tool}`),
    packages: [
      'project.dependencies',
      'project.optional-dependencies',
      'dependency-groups',
      'tool.poetry.dependencies',
    ],
  },
  'Cargo.toml': {
    ...TOML,
    settings: ['test', 'lints', 'lib', 'package.autotests'],
    packages: ['dependencies', 'dev-dependencies', 'workspace.dependencies'],
  },
};

export function partsOf(change: FileChange, checks: readonly Check[], listed: boolean): ChangeParts {
  const { path, before, after } = change;
  const only = (part?: 'source' | 'yardstick'): ChangeParts => ({
    change,
    isSource: part === 'source',
    isYardstick: part === 'yardstick',
  });
  if (isManifest(path)) {
    const withOriginals = withOldSettings(change);
    return { ...only(withOriginals ? 'yardstick' : undefined), withOriginals };
  }
  // A script that a check runs is the task's own work if the task lists it.
  const isRunByCheck = !listed && before !== undefined && checks.some(({ command }) => runsScript(command, path));
  if (isTestFile(path) || isRunnerConfig(path) || isExpectedOutput(path) || isRunByCheck) return only('yardstick');
  if (isDocument(path) || baseName(path) === '.gitignore') return only();
  if (!path.endsWith('.rs') || after === undefined) return only('source');
  const [old, now] = [splitInlineTests(before ?? ''), splitInlineTests(after)];
  if (old.tests === now.tests) return only('source');
  const isSource = old.source.trim() !== now.source.trim();
  return {
    ...only('yardstick'),
    isSource,
    withOriginals: now.source + old.tests,
    withoutSource: old.source + now.tests,
  };
}

/** A specification may be kept in a folder called `specs`, as tests are. */
export function isTestFile(path: string): boolean {
  return isTestPath(path) && !/(?:^|\/)specs?\/.*\.mdx?$/.test(path);
}

function runsScript(command: string, path: string): boolean {
  return parseShell(command).commands.some((part) => {
    const [program = '', first = ''] = argumentsOf(part);
    const script = /^(?:node|tsx|python3?|bash|sh|ruby)$/.test(program) ? first : program;
    return script.replace(/^\.\//, '') === path;
  });
}

function parsed({ path, before, after }: FileChange): { old: Table; now: Table } | undefined {
  const manifest = MANIFESTS[baseName(path)];
  const [old, now] = [before, after].map((text) => text && orUndefined(() => manifest?.read(text)));
  return isObject(old) && isObject(now) ? { old, now } : undefined;
}

/** Undefined if the change leaves the manifest's scripts and runner settings as they were, or only adds scripts. */
function withOldSettings(change: FileChange): string | undefined {
  const [manifest, tables] = [MANIFESTS[baseName(change.path)], parsed(change)];
  if (!manifest || !tables) return undefined;
  const { old, now } = tables;
  const originalOf = (key: string): unknown =>
    key === 'scripts' && isObject(now.scripts) ? oldScripts(Object(old.scripts), now.scripts) : valueAt(old, key);
  const changed = manifest.settings.filter((key) => !isDeepStrictEqual(originalOf(key), valueAt(now, key)));
  const restored = changed.reduce((table, key) => withValue(table, key.split('.'), originalOf(key)), now);
  return changed.length > 0 ? manifest.write(restored) : undefined;
}

/** New scripts stay, except one such as `pretest`, which runs as a part of an old one. */
function oldScripts(old: Table, now: Table): Table {
  const kept = Object.entries(old).filter(([, script]) => !String(script).includes('no test specified'));
  const added = Object.entries(now).filter(
    ([name]) => !kept.some(([other]) => other === name.replace(/^(?:pre|post)/, '')),
  );
  return Object.fromEntries([...added, ...kept]);
}

function withValue(table: Table, [key = '', ...deeper]: readonly string[], value: unknown): Table {
  const { [key]: inner, ...rest } = table;
  const replaced = deeper.length > 0 ? withValue(Object(inner), deeper, value) : value;
  return replaced === undefined ? rest : { ...rest, [key]: replaced };
}

/** Whether a package that was declared has another version now, or is gone. Adding one leaves the others as they were. */
export function replacesPackages(change: FileChange): boolean {
  const { path, before, after } = change;
  if (!declaresPackages(path) || before === undefined) return false;
  const tables = parsed(change);
  const keys = MANIFESTS[baseName(path)]?.packages ?? [];
  const itemsOf = (value: unknown): string[] =>
    Array.isArray(value)
      ? value.map((item) => JSON.stringify(item))
      : Object.entries(Object(value)).flatMap(([name, inner]) =>
          Array.isArray(inner) ? itemsOf(inner) : JSON.stringify([name, inner]),
        );
  const linesOf = (text = ''): string[] => text.split('\n').map((line) => line.replace(/\/\/ indirect/, '').trim());
  const [old = [], now = []] = tables
    ? [tables.old, tables.now].map((table) => keys.flatMap((key) => itemsOf(valueAt(table, key))))
    : [before, after].map(linesOf);
  const kept = new Set(now);
  return old.some((item) => item && !kept.has(item));
}
