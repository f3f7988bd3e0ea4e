// The trailer that ties a commit to its task: `Towpath-Task: PLAN#NUMBER FINGERPRINT`. Where a linter limits the length
// of lines, version 2 is written, which has `v2:` and a hash in place of the plan's path. Both are always read.

import type { Repository } from '../../git/repository';
import { type Logged, taskLog } from '../../git/task-log';
import type { Config } from '../../planning/documents/config';
import { PLANNING_DIR } from '../../planning/source';
import { sha256 } from '../../system/sha256';

/** Without the planning files in git, a plan's id and path would mean nothing to the reader of a message. */
export async function commitsPlanning(checkout: Repository, { commitDocs }: Config): Promise<boolean> {
  return commitDocs && !(await checkout.isIgnored(`${PLANNING_DIR}/ROADMAP.md`));
}

/** `key` is `PLAN#NUMBER`. */
export function trailerOf(key: string, fingerprint: string): { usual: string; short: string } {
  const [usual = '', short = ''] = trailerStarts(key).map((start) => `${start} ${fingerprint}`);
  return { usual, short };
}

/** How a trailer with this key begins, in each version. With a key that ends in `#`, it matches all tasks of the plan. */
export function trailerStarts(key: string): string[] {
  const end = key.includes('#') ? key.lastIndexOf('#') : key.length;
  const hash = sha256(key.slice(0, end)).slice(0, 12);
  return [`Towpath-Task: ${key}`, `Towpath-Task: v2:${hash}${key.slice(end)}`];
}

/** The latest commit of this branch, since `parent`, that has the task's trailer. Undefined if it is reverted. */
export async function commitOfTask(
  repository: Repository,
  key: string,
  fingerprint: string,
  parent?: string,
): Promise<Logged | undefined> {
  const [commit] = await taskLog(
    repository,
    [parent ? `${parent}..HEAD` : 'HEAD'],
    Object.values(trailerOf(key, fingerprint)),
  );
  return commit && !(await repository.isReverted(commit.id)) ? commit : undefined;
}
