import { join } from 'node:path';
import { isReplaceable } from '../git/ignored-copies';
import type { Repository } from '../git/repository';
import { PLANNING_DIR } from '../planning/source';
import { entriesOf } from '../system/files';

const MAX_IGNORED_FILES = 5000;

/**
 * The ignored files that are worth a copy, planning files first and then the shallowest, as settings and databases
 * are seldom deep. Of what is outside the project, only single files count. `nested` are repositories of their own.
 */
export function filesWorthCopying(
  repository: Repository,
  entries: Iterable<string>,
  nested: readonly string[],
): string[] {
  const files: string[] = [];
  const folders: string[][] = [];
  const take = (entry: string): void => {
    const path = entry.replace(/\/$/, '');
    if (path.endsWith('/.git') || nested.includes(path) || isReplaceable(repository, path)) return;
    if (path === entry) return void files.push(path);
    if (path.startsWith('../')) return;
    const depth = `${path}/`.startsWith(`${PLANNING_DIR}/`) ? 0 : path.split('/').length;
    folders[depth] ??= [];
    folders[depth].push(entry);
  };
  for (const entry of entries) take(entry);
  for (const level of folders)
    for (const folder of level ?? []) {
      if (files.length >= MAX_IGNORED_FILES) break;
      const children = entriesOf(join(repository.root, folder)).slice(0, MAX_IGNORED_FILES);
      for (const child of children) take(folder + child.name + (child.isDirectory() ? '/' : ''));
    }
  return files.slice(0, MAX_IGNORED_FILES);
}
