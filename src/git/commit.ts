import { copyFileSync, existsSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../host/run-error';
import { listed } from '../planning/text/words';
import { mergeBlobs } from './blob-merges';
import { literal, splitNul } from './git';
import { intentOf } from './intent';
import type { Repository } from './repository';
import { saveStagedVersion } from './saved-versions';
import { inScratchDir } from './scratch-dir';

export interface FileToCommit {
  path: string;
  /** What to commit in place of the working file, when that also holds the user's work. */
  blob?: string;
  /** The user lets their own work in it be committed along. */
  mixed?: boolean;
}

export type CommitResult = { commit: string } | { rejected: string };

const INDEX_ATTEMPTS = 20;

/** Commits these files alone, through an index of our own: hooks run, and what the user staged stays staged. */
export function commitFiles(
  repository: Repository,
  files: readonly FileToCommit[],
  message: string,
): Promise<CommitResult> {
  return inScratchDir(repository, async (dir) => {
    const index = join(dir, 'index');
    const parent = await repository.resolve();
    const users = await repository.uncommitted();
    const usersIndex = join(repository.gitDir, 'index');
    // Starting from a copy keeps git's stat cache, so it need not read every file again.
    if (existsSync(usersIndex)) {
      const { atime, mtime } = statSync(usersIndex);
      copyFileSync(usersIndex, index);
      utimesSync(index, atime, mtime);
    }
    await repository.run(['read-tree', ...(parent ? ['--reset', parent] : ['--empty'])], { index });
    const input = files.map(({ path }) => `${repository.toGit(path)}\0`).join('');
    await repository.run(['update-index', '--add', '--remove', '--replace', '-z', '--stdin'], { index, input });
    for (const { path, blob } of files) {
      if (!blob) continue;
      const [mode = '100644'] = (
        await repository.run(['ls-files', '--stage', '--', literal(repository.toGit(path))], { index })
      ).split(' ');
      await repository.run(['update-index', '--cacheinfo', mode, blob, repository.toGit(path)], { index });
    }
    intentOf(repository).write({ version: 1, commit: { parent } });
    const [attempt] = await Promise.allSettled([
      repository.attempt(['commit', '--quiet', '--cleanup=whitespace', '--file=-'], { index, input: message }),
    ]);
    const commit = await repository.resolve();
    // Git may be cut off in a post-commit hook, with the commit made.
    const isMade = commit !== undefined && commit !== parent;
    const swept = isMade ? await sweptIn(repository, commit, files, users) : [];
    if (commit && swept.length > 0)
      await repository.run(['update-ref', ...(parent ? ['HEAD', parent, commit] : ['-d', 'HEAD'])]);
    else if (isMade) await carryIntoIndex(repository, commit, files);
    intentOf(repository).remove();
    if (swept.length > 0)
      throw new RunError(
        'failed',
        `A git hook added your uncommitted work in ${listed(swept)} to the commit, so the commit was taken back. Commit that work yourself, and try again.`,
      );
    if (isMade) return { commit };
    if (attempt.status === 'rejected') throw attempt.reason;
    const { stdout, stderr, exitCode } = attempt.value;
    return { rejected: (stdout + stderr).trim() || `git commit exited with ${exitCode}.` };
  });
}

/** A hook may run `git add`. These are the files in which that took in what was uncommitted before, and not ours. */
async function sweptIn(
  repository: Repository,
  commit: string,
  files: readonly FileToCommit[],
  users: ReadonlyMap<string, unknown>,
): Promise<string[]> {
  const committed = splitNul(
    await repository.run(['diff-tree', '-r', '-z', '--root', '--name-only', '--no-renames', '--no-commit-id', commit]),
  ).map((path) => repository.fromGit(path));
  const swept = committed.filter((path) => users.has(path) && !files.some((file) => file.path === path));
  for (const { path, blob } of files)
    if (blob && blob !== (await repository.resolve(`${commit}:${repository.toGit(path)}`))) swept.push(path);
  return swept;
}

/** Applies a commit's changes to the user's index, around whatever they have staged in the same files. */
export async function carryIntoIndex(
  repository: Repository,
  commit: string,
  files: readonly FileToCommit[] = [],
): Promise<void> {
  const staged = new Map(
    splitNul(await repository.run(['ls-files', '--stage', '-z'])).map((row) => [
      row.slice(row.indexOf('\t') + 1),
      row.split(' ')[1],
    ]),
  );
  const diff = await repository.run(['diff-tree', '-r', '-z', '--root', '--no-renames', '--no-commit-id', commit]);
  let input = '';
  for (const [, mode, old = '', current = '', path = ''] of diff.matchAll(/:\d+ (\d+) (\w+) (\w+) \w+\0([^\0]+)\0/g)) {
    const theirs = staged.get(path);
    let blob = theirs === undefined || theirs === old ? current : await mergeBlobs(repository, theirs, old, current);
    // Left staged, an older version of what was committed along would undo the commit with the user's next.
    if (!blob && theirs && files.some((file) => file.mixed && repository.toGit(file.path) === path)) {
      await saveStagedVersion(repository, path, theirs);
      blob = current;
    }
    if (blob) input += `${mode} ${blob}\t${path}\0`;
  }
  if (input) await withIndex(repository, ['update-index', '-z', '--index-info'], input);
}

/** Runs a command that writes the user's index, which the editor's own git may hold for a moment. */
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
