// Runs commands in a copy of a commit, for work that must leave the checkout as it is.

import type { Tool } from '../../agent/tool';
import { commandTool } from '../../agent/tools/writing';
import { Base } from '../../proof/candidate';
import type { Lab } from '../../proof/lab';
import { isRunError } from '../../system/run-error';
import { readOnlyTools } from '../jobs/project-tools';
import { lockProject } from '../workspace/project-lock';
import type { Workspace } from '../workspace/workspace';
import { withLab } from './checking';
import { runModelCommand } from './model-commands';

/** The copy has the installed packages too. `commit` is HEAD by default. */
export async function inCopyOf<T>(
  workspace: Workspace,
  commit: string | undefined,
  work: (lab: Lab) => Promise<T>,
): Promise<T> {
  // The copy serves one run at a time.
  const repository = await lockProject(workspace);
  if (!repository) throw new Error('This folder is not in a git repository, so it has no commit to copy.');
  const base = await Base.read(repository, commit ?? (await repository.resolve()));
  return withLab(workspace, base, { isCopyOnly: true }, work);
}

/** For a planner or a reviewer, who may try the code and change none of it. */
export function probingTools(workspace: Workspace): Tool[] {
  const commands = workspace.commands({ protects: () => true });
  const probe = commandTool((call) =>
    inCopyOf(workspace, undefined, async (lab) =>
      runModelCommand(workspace, commands, call, undefined, await lab.placeFor(new Map())),
    ).catch((error: unknown) => {
      // The job can do without its command, as when another run holds the lock.
      throw isRunError(error) && error.kind === 'failed' ? new Error(error.message) : error;
    }),
  );
  const description = 'Run a bash command in a fresh copy of the last commit, which is then thrown away.';
  return [...readOnlyTools(workspace), { ...probe, description }];
}
