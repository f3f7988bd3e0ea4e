// Takes a task's edits out of the checkout, with a copy kept.

import { join } from 'node:path';
import { removeFile } from '../../system/file-trees';
import { writeAtomically } from '../../system/files';
import type { TaskEdits } from '../ownership/task-edits';
import type { ActiveTask } from './active-task';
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
export async function setEditsAside({ assignment, edits }: ActiveTask): Promise<string | undefined> {
  const { repository, journal, key } = assignment;
  const shared = [...(await edits.ownedFiles())].flatMap(([path, { usersBlob }]) => (usersBlob ? path : []));
  const { dir, paths } = await undoEdits(assignment, edits);
  const head = await repository.resolve();
  if (paths.length === 0) return undefined;
  journal.set('parked', key, { dir: dir ?? '', head, paths: paths.filter((path) => !shared.includes(path)) });
  return dir;
}
