import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { readBytes, readIfSmall } from '../system/read-file';
import { RunError } from '../system/run-error';
import { listed } from '../text/words';
import { mergeBlobs } from './blob-merges';
import { causeOfRefusal, type RefusalCause } from './commit-refusal';
import { type GitResult, splitNul } from './git';
import { pendingGitOperation } from './intent';
import type { Repository } from './repository';
import { saveStagedVersion } from './saved-versions';
import { inScratchDir } from './scratch-dir';
import { type Entry, entriesIn, type FileToCommit, stageFiles } from './staging';

export type CommitResult =
  | { commit: string }
  /** `rewritten` are the files in which the commit would have differed from what was checked. */
  | { rejected: string; cause: RefusalCause; rewritten?: string[] };

const INDEX_ATTEMPTS = 20;
const MAX_REFORMATTED_BYTES = 2 ** 22;

/**
 * Commits these files alone, through an index of our own: hooks run, and what the user staged stays staged. A commit
 * that differs from the `checked` changes is taken back.
 */
export function commitFiles(
  repository: Repository,
  files: readonly FileToCommit[],
  message: string,
  checked?: readonly Entry[],
): Promise<CommitResult> {
  return inScratchDir(repository, async (dir) => {
    const index = join(dir, 'index');
    const { head: parent, changes: users, caseRenames } = await repository.status();
    await stageFiles(repository, index, parent, files, new Set(caseRenames.map(([old]) => old)));
    pendingGitOperation(repository).write({ version: 1, commit: { parent } });
    const trace = join(dir, 'trace');
    const contentOf = (): string => digestOf(repository, files);
    const before = contentOf();
    const [attempt] = await Promise.allSettled([
      repository.attempt(['commit', '--cleanup=whitespace', '--file=-'], {
        index,
        input: message,
        env: { GIT_TRACE2_EVENT: trace },
      }),
    ]);
    const own = await ownCommit(repository, attempt, parent);
    const { commit, entries } = own ? await changesIn(repository, own) : { commit: undefined, entries: [] };
    const addedByHooks = commit ? usersWorkAddedByHooks(repository, entries, files, users) : [];
    const rewritten = commit && checked ? differingPaths(entries, checked).map((path) => repository.fromGit(path)) : [];
    if (commit && addedByHooks.length + rewritten.length > 0)
      await repository.run(['update-ref', ...(parent ? ['HEAD', parent, commit] : ['-d', 'HEAD', commit])]);
    else if (commit) await updateUsersIndex(repository, entries, files);
    pendingGitOperation(repository).remove();
    if (addedByHooks.length > 0)
      throw new RunError(
        'failed',
        `A git hook added your uncommitted work in ${listed(addedByHooks)} to the commit, so the commit was taken back. Commit that work yourself, and try again.`,
      );
    if (rewritten.length > 0)
      return { rejected: `${listed(rewritten)} changed after the checks.`, cause: 'reformatted', rewritten };
    if (commit) return { commit };
    if (attempt.status === 'rejected') throw attempt.reason;
    const { stdout, stderr, exitCode } = attempt.value;
    const rejected = stripVTControlCharacters(stdout + stderr).trim() || `git commit exited with ${exitCode}.`;
    return { rejected, cause: causeOfRefusal(readBytes(trace)?.toString() ?? '', rejected, contentOf() !== before) };
  });
}

/** Git prints the commit that it made. HEAD would not tell, as the user may have moved it while a hook ran. */
async function ownCommit(
  repository: Repository,
  attempt: PromiseSettledResult<GitResult>,
  parent: string | undefined,
): Promise<string | undefined> {
  if (attempt.status === 'fulfilled') return /^\[.*? ([0-9a-f]{4,})\] /m.exec(attempt.value.stdout)?.[1];
  // Git may be killed during a post-commit hook, after the commit was made and before it says so.
  const head = await repository.resolve();
  return head !== parent && (await repository.resolve('HEAD^')) === parent ? head : undefined;
}

function differingPaths(a: readonly Entry[], b: readonly Entry[]): string[] {
  const [left, right] = [a, b].map(
    (entries) => new Map(entries.map(({ path, mode, current }) => [path, mode + current])),
  );
  return [...new Set([...a, ...b].map(({ path }) => path))].filter((path) => left?.get(path) !== right?.get(path));
}

function digestOf({ root }: Repository, files: readonly FileToCommit[]): string {
  const hash = createHash('sha1');
  for (const { path } of files)
    hash.update(`${path}\0`).update(readIfSmall(join(root, path), MAX_REFORMATTED_BYTES) ?? '');
  return hash.digest('hex');
}

/** A revision's commit id, if it exists, and what that commit changed. */
async function changesIn(repository: Repository, revision: string): Promise<{ commit?: string; entries: Entry[] }> {
  const { stdout } = await repository.attempt([
    'diff-tree',
    '-r',
    '-z',
    '--root',
    '--always',
    '--no-renames',
    revision,
    '--',
  ]);
  return { commit: /^\w+/.exec(stdout)?.[0], entries: entriesIn(stdout) };
}

/** A hook may run `git add`. Returns the files in which that put the user's uncommitted work into the commit. */
function usersWorkAddedByHooks(
  repository: Repository,
  entries: readonly Entry[],
  files: readonly FileToCommit[],
  users: ReadonlyMap<string, unknown>,
): string[] {
  const committed = new Map(entries.map(({ path, current }) => [repository.fromGit(path), current]));
  return [
    ...[...committed.keys()].filter((path) => users.has(path) && !files.some((file) => file.path === path)),
    ...files.flatMap(({ path, blob }) => (blob && blob !== committed.get(path) ? path : [])),
  ];
}

/** Applies a commit's changes to the user's index, around whatever they have staged in the same files. */
export async function carryIntoIndex(repository: Repository, commit: string): Promise<void> {
  await updateUsersIndex(repository, (await changesIn(repository, commit)).entries, []);
}

async function updateUsersIndex(
  repository: Repository,
  entries: readonly Entry[],
  files: readonly FileToCommit[],
): Promise<void> {
  const staged = new Map(
    splitNul(await repository.run(['ls-files', '--stage', '-z'])).map((row) => [
      row.slice(row.indexOf('\t') + 1),
      row.split(' ')[1],
    ]),
  );
  let input = '';
  for (const { path, mode, old, current } of entries) {
    const theirs = staged.get(path);
    let blob = theirs === undefined || theirs === old ? current : await mergeBlobs(repository, theirs, old, current);
    // If the user's older version stayed staged, their next commit would revert this one.
    if (!blob && theirs && files.some((file) => file.mixed && repository.toGit(file.path) === path)) {
      await saveStagedVersion(repository, path, theirs);
      blob = current;
    }
    if (blob) input += `${mode} ${blob}\t${path}\0`;
  }
  if (input) await withIndex(repository, ['update-index', '-z', '--index-info'], input);
}

/** Runs a git command that writes the user's index. Retries while `index.lock` is held, as by the editor's git. */
export async function withIndex(repository: Repository, args: string[], input: string): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const { exitCode, stderr } = await repository.attempt(args, { input });
    if (exitCode === 0) return;
    if (attempt === INDEX_ATTEMPTS || !stderr.includes('index.lock')) {
      throw new RunError(
        'failed',
        `The commit is made, but git could not follow it; the next run finishes that. ${stderr.trim()}`,
      );
    }
    await sleep(100);
  }
}
