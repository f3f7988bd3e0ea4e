// Builds the tree of a commit in an index of our own, so that what the user staged stays staged.
import { copyFileSync, existsSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { literal } from './git';
import type { Repository } from './repository';

export interface FileToCommit {
  path: string;
  /** What to commit in place of the working file, when that also holds the user's work. */
  blob?: string;
  /** The file also holds the user's changes, which they agreed to commit. */
  mixed?: boolean;
}

/** One file's change between two trees. The path is as git names it, and a mode of zeros means no file. */
export interface Entry {
  path: string;
  oldMode: string;
  mode: string;
  old: string;
  current: string;
}

/** `gone` are paths to remove even if they seem to exist, as the old name does after a rename of letter case. */
export async function stageFiles(
  repository: Repository,
  index: string,
  parent: string | undefined,
  files: readonly FileToCommit[],
  gone: ReadonlySet<string>,
): Promise<void> {
  const usersIndex = join(repository.gitDir, 'index');
  // Starting from a copy keeps git's stat cache, so it need not read every file again.
  if (existsSync(usersIndex)) {
    const { atime, mtime } = statSync(usersIndex);
    copyFileSync(usersIndex, index);
    utimesSync(index, atime, mtime);
  }
  await repository.run(['read-tree', ...(parent ? ['--reset', parent] : ['--empty'])], { index });
  const namesOf = (isGone: boolean): string =>
    files.flatMap(({ path }) => (gone.has(path) === isGone ? `${repository.toGit(path)}\0` : [])).join('');
  if (namesOf(true))
    await repository.run(['update-index', '--force-remove', '-z', '--stdin'], { index, input: namesOf(true) });
  const input = namesOf(false);
  await repository.run(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], { index, input });
  for (const { path, blob } of files) {
    if (!blob) continue;
    const [mode = '100644'] = (
      await repository.run(['ls-files', '--stage', '--', literal(repository.toGit(path))], { index })
    ).split(' ');
    await repository.run(['update-index', '--cacheinfo', mode, blob, repository.toGit(path)], { index });
  }
}

/** Reads what `diff-tree -r -z --no-renames` prints. */
export function entriesIn(output: string): Entry[] {
  return [...output.matchAll(/:(\d+) (\d+) (\w+) (\w+) \w+\0([^\0]+)\0/g)].map(
    ([, oldMode = '', mode = '', old = '', current = '', path = '']) => ({ path, oldMode, mode, old, current }),
  );
}
