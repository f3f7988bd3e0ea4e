// Git runs hooks without asking. So a change to what they run needs the approval that a command needs, before it is made.

import { isAbsolute, join } from 'node:path';
import type { FileEdit } from '../../agent/tools/writing';
import { HookScripts, INSTALLED } from '../../git/hook-scripts';
import type { Repository } from '../../git/repository';
import { MAX_FILE_BYTES } from '../../planning/source';
import { textIfSmall } from '../../system/read-file';
import { RunError } from '../../system/run-error';
import { count, listed } from '../../text/words';
import { diffParts } from '../workspace/file-diffs';
import { markedAt, markOf, sandboxWrites } from '../workspace/sandbox-writes';
import type { Workspace } from '../workspace/workspace';

// Commands find their programs in these folders first.
const PROGRAM_FOLDER = /(?:^|\/)(?:node_modules\/\.bin|\.?v?env\/(?:bin|Scripts))\//i;

export async function mayChangeWhatRuns(
  workspace: Workspace,
  repository: Repository,
  { path, before, after }: Omit<FileEdit, 'apply'>,
  hooks?: HookScripts,
): Promise<boolean> {
  const isProgram = PROGRAM_FOLDER.test(path);
  if (before === after) return true;
  if (!isProgram && !(hooks ?? (await HookScripts.read(repository))).isAffectedBy(path, before, after)) return true;
  const text = isProgram
    ? 'Commands look for their programs in this folder, so an approved command could start this file.'
    : 'Git runs this file, or uses it to decide what to run, when Towpath commits. It runs with your permissions.';
  const title = isProgram ? `Allow a change to the program ${path}?` : `Let git run the changed ${path}?`;
  const content = [text, ...diffParts(workspace, [{ path, before, after }])];
  return workspace.approvals.allowsCode(workspace.ui, title, content, [repository.root, path, after]);
}

/** These edits are already made, by another agent or in the sandbox, so they are approved before git can run them. */
export async function approveOutsideEdits(
  workspace: Workspace,
  repository: Repository,
  paths: readonly string[],
): Promise<void> {
  const hooks = await HookScripts.read(repository);
  const committed = await repository.readBlobs(paths.map((path) => `HEAD:${repository.toGit(path)}`));
  for (const path of paths) {
    const before = committed.get(`HEAD:${repository.toGit(path)}`)?.toString() ?? '';
    const after = textIfSmall(join(repository.root, path), MAX_FILE_BYTES);
    if (await mayChangeWhatRuns(workspace, repository, { path, before, after }, hooks)) continue;
    throw new RunError(
      'failed',
      `Nothing was committed, as the user does not allow the change to ${path}. Put that file back.`,
    );
  }
}

/** The gate before every git command that starts hooks, which run outside the sandbox. */
export async function approveSandboxWrites(workspace: Workspace, repository: Repository): Promise<void> {
  if (markedAt(repository) === undefined) return;
  const hooks = await HookScripts.read(repository);
  const scripts = [...hooks.scripts].filter((path) => !isAbsolute(path));
  const written = hooks.hasHooks ? await sandboxWrites(repository, scripts) : [];
  const installed = written.filter((path) => INSTALLED.test(path));
  const title = 'Let git run its hooks with the changed packages?';
  const text = `Commands in the sandbox changed ${count(installed.length, 'installed file')}. Git's hooks run outside it, with your permissions, and may use them.`;
  const content = [text, installed.slice(0, 10)];
  if (installed.length > 0 && !(await workspace.approvals.allowsCode(workspace.ui, title, content)))
    throw new RunError(
      'waiting',
      `Git's hooks were not run, so nothing was committed. Install the packages again yourself, as the sandbox changed ${listed(installed, 3)}.`,
    );
  const others = written.filter((path) => !INSTALLED.test(path));
  await approveOutsideEdits(workspace, repository, others);
  markOf(repository).remove();
}
