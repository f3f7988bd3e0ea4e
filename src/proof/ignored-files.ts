// Finds the builder's files that a commit cannot hold because git ignores them.
import { join } from 'node:path';
import type { Repository } from '../git/repository';
import { entriesOf, statsOf } from '../system/files';
import { isPlanning } from './file-kinds';

// Generated or installed files, which a fresh clone can recreate.
const GENERATED =
  /(?:^|\/)(?:node_modules|\.?venv|vendor|dist|build|out|bin|obj|target|coverage|htmlcov|test-results|playwright-report|__pycache__|[\w.-]+\.egg-info|_?_?generated_?_?|\.[\w-]*cache|\.(?:next|nuxt|svelte-kit|astro|turbo|gradle|tox|vite|idea|vscode))\/|\.(?:log|pyc|o|class|tsbuildinfo|sqlite3?|db|pid)$|(?:^|\/)\.(?:coverage|DS_Store)$/;
const MAX_FILES = 5000;

export interface Activity {
  /** The files that the builder wrote with its tools. */
  written: readonly string[];
  /** The builder's commands, each with the time at which it ran. */
  commands: readonly { text: string; start: number; end: number }[];
}

/** `nested` are the folders that are repositories of their own. Their files belong to those. */
export async function buildersIgnoredFiles(
  repository: Repository,
  { written, commands }: Activity,
  nested: readonly string[],
): Promise<string[]> {
  const entries = (await repository.ignored()).map((entry) => repository.entryFromGit(entry));
  const isNested = (path: string): boolean => nested.some((dir) => path.startsWith(`${dir}/`));
  const isIgnored = (path: string): boolean =>
    !isNested(path) && entries.some((entry) => entry === path || (entry.endsWith('/') && path.startsWith(entry)));
  const changedByCommand = (path: string): boolean => {
    const time = statsOf(join(repository.root, path))?.ctimeMs ?? 0;
    // File timestamps are coarser than `Date.now()`, so allow some slack.
    return commands.some(({ start, end }) => time >= start - 20 && time <= end + 1);
  };
  const searched = entries.filter((entry) => !isPlanning(entry) && !isNested(entry));
  const files = filesBelow(repository.root, searched).filter((path) => !isNested(path));
  // Even a path in build output counts as authored if a command writes to it directly, as with `>` or `cp`.
  const targets = commands.flatMap(({ text }) =>
    />|\b(?:cp|mv|tee|sed|ln|writeFileSync)\b/.test(text) ? (text.match(/[\w@.-]+(?:\/[\w@.-]+)+/g) ?? []) : [],
  );
  const isIgnoredFile = (path: string): boolean => isIgnored(path) && repository.hasFile(path);
  const named = targets.map((path) => path.replace(/^\.\//, '')).filter((path) => !path.endsWith('.log'));
  const ofCommands = [...files, ...named.filter(isIgnoredFile)].filter(changedByCommand);
  return [...new Set([...written.filter(isIgnoredFile), ...ofCommands])];
}

function filesBelow(root: string, entries: readonly string[]): string[] {
  const pending = [...entries];
  const files: string[] = [];
  for (const entry of pending) {
    if (GENERATED.test(entry)) continue;
    if (!entry.endsWith('/')) files.push(entry);
    // Past the limit no more folders are opened, but the files that were found still count.
    else if (pending.length <= 2 * MAX_FILES)
      for (const child of entriesOf(join(root, entry)).slice(0, MAX_FILES))
        pending.push(entry + child.name + (child.isDirectory() ? '/' : ''));
  }
  return files;
}
