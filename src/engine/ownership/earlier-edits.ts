// Takes up the edits that an earlier run of a task left in the checkout, or set aside.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isPlanning } from '../../proof/file-kinds';
import { copyTree, removeFile } from '../../system/file-trees';
import { statsOf } from '../../system/files';
import { textIfSmall } from '../../system/read-file';
import { changesOnDisk } from '../workspace/file-diffs';
import type { TaskEdits } from './task-edits';
import { writeWithConsent } from './write-file';

/** A file that has changed since takes the user's yes. */
export async function adoptLeftovers(edits: TaskEdits, { mayAsk = true } = {}): Promise<void> {
  const { workspace, journal, key } = edits.task;
  const { edits: byTask, commands } = journal.read();
  if (key in byTask) await edits.checkout.repository.watchForCaseRenames();
  const { uncommitted } = await edits.refresh();
  const left = new Map(Object.entries(byTask[key] ?? {}));
  const doubtful = [...left].flatMap(([path, { hash, isBeingWritten }]) =>
    isBeingWritten || (uncommitted.get(path)?.hash ?? hash) === hash ? [] : path,
  );
  // A command that a crash cut off may have written any of the files that were clean before it.
  const beforeCommand = commands[key] && new Set(commands[key]);
  for (const path of uncommitted.keys())
    if (beforeCommand && !beforeCommand.has(path) && !isPlanning(path) && !left.has(path)) doubtful.push(path);
  const ask = async (): Promise<boolean> => {
    const text = 'An earlier run of this task left these files uncommitted, and they have been edited since.';
    const content = [text, doubtful, ...(await changesOnDisk(workspace, edits.checkout, doubtful))];
    const labels = { yes: 'Yes, commit them with it', no: 'No, they are mine' };
    return (await workspace.ui.decide('Are these edits part of the task?', content, labels)) === 'yes';
  };
  const inWorktree = workspace.root !== workspace.projectRoot;
  const adoptsAll = doubtful.length > 0 && (inWorktree || (mayAsk && (await ask())));
  for (const path of new Set([...left.keys(), ...doubtful])) {
    const isThere = uncommitted.has(path) || edits.checkout.holderOf(path).dir;
    if (isThere && (adoptsAll || !doubtful.includes(path))) edits.inherit(path, left.get(path));
  }
  if (beforeCommand) edits.save();
}

/** Restores the edits that were set aside, except in files that have changed since. */
export async function restoreSetAsideEdits(edits: TaskEdits, step: string): Promise<void> {
  const { workspace, repository, journal, key } = edits.task;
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
    await writeWithConsent(edits, { path, before: textIfSmall(file), after, apply });
  }
  journal.drop(key, 'parked');
}
