// Takes a task's edits out of the checkout, with a copy kept, and brings them back.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { copyTree, removeFile } from '../../system/file-trees';
import { statsOf, writeAtomically } from '../../system/files';
import { textIfSmall } from '../../system/read-file';
import type { TaskEdits } from '../ownership/task-edits';
import { writeWithConsent } from '../ownership/write-file';
import type { Assignment } from './assignment';

/** Reverts the task's edits, after copying them to `dir`. Files mixed with the user's work are left alone. */
export async function undoEdits(
  { repository, label }: Pick<Assignment, 'repository' | 'label'>,
  edits: TaskEdits,
  only?: readonly string[],
): Promise<{ dir?: string; paths: string[] }> {
  const { checkout } = edits;
  const owned = [...(await edits.ownedFiles())].filter(
    ([path, { mixed }]) => !mixed && !checkout.holderOf(path).dir && (!only || only.includes(path)),
  );
  const paths = owned.map(([path]) => path);
  const { changes } = edits;
  const users = new Map<string, Buffer>();
  for (const [path, { usersBlob }] of owned) {
    const blob =
      usersBlob && (await repository.attempt(['cat-file', '--filters', `--path=${repository.toGit(path)}`, usersBlob]));
    if (blob && blob.exitCode === 0) users.set(path, blob.bytes);
  }
  const copy = checkout.copies.saveCurrent('task', `as ${label} left it`, paths);
  for (const [path, bytes] of users) writeAtomically(join(repository.root, path), bytes);
  const rest = owned.flatMap(([path, { usersBlob }]) => (usersBlob ? [] : path));
  for (const path of rest) if (changes.get(path) === 'new') removeFile(join(repository.root, path));
  await repository.restore(rest.filter((path) => changes.get(path) !== 'new'));
  edits.disown(paths);
  return { dir: copy?.dir, paths };
}

/** Reverts the task's edits until its next build. Returns the folder of the copies, if there were edits. */
export async function setEditsAside(assignment: Assignment, edits: TaskEdits): Promise<string | undefined> {
  const { repository, journal, key } = assignment;
  const shared = [...(await edits.ownedFiles())].flatMap(([path, { usersBlob }]) => (usersBlob ? path : []));
  const { dir, paths } = await undoEdits(assignment, edits);
  const head = await repository.resolve();
  if (paths.length === 0) return undefined;
  journal.update(({ parked }) => {
    parked[key] = { dir: dir ?? '', head, paths: paths.filter((path) => !shared.includes(path)) };
  });
  return dir;
}

/** Restores the edits that were set aside, except in files that have changed since. */
export async function restoreSetAsideEdits(
  { workspace, step, repository, journal, key }: Assignment,
  edits: TaskEdits,
): Promise<void> {
  const aside = journal.read().parked[key];
  if (!aside) return;
  // A task that only deleted files has no folder.
  for (const path of !aside.dir || existsSync(aside.dir) ? aside.paths : []) {
    const name = repository.toGit(path);
    const [then, now] = await Promise.all(
      [aside.head ?? 'HEAD', 'HEAD'].map((commit) => repository.resolve(`${commit}:${name}`)),
    );
    if (then !== now || edits.isUncommitted(path)) {
      workspace.ui.notice(
        step,
        `${path} has changed since this task was set aside. The task's version of it stays in ${aside.dir}.`,
      );
      continue;
    }
    const [saved, file] = [join(aside.dir, name), join(repository.root, path)];
    const apply = (): void => (aside.dir && statsOf(saved) ? copyTree(saved, file) : removeFile(file));
    const after = aside.dir && textIfSmall(saved);
    await writeWithConsent(workspace, edits, { path, before: textIfSmall(file), after, apply });
  }
  journal.update((data) => delete data.parked[key]);
}
