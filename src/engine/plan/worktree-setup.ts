import type { Config } from '../../planning/documents/config';
import { blockedNote } from '../../system/commands';
import { RunError } from '../../system/run-error';
import { describeEnding } from '../../system/shell';
import { clip } from '../../text/words';
import { CheckoutCommands } from '../shell/commands';
import type { Workspace } from '../workspace/workspace';

/** Runs the project's post-create script in a new worktree. It comes from the repository, so it needs approval. */
export async function setUpWorktree(
  workspace: Workspace,
  step: string,
  { git: { postCreate } }: Config,
): Promise<void> {
  if (!postCreate) return;
  const commands = new CheckoutCommands(workspace);
  const request = { command: postCreate, purpose: 'setup' } as const;
  const permit = await commands.approve(request);
  if (!permit.allowed) return workspace.ui.notice(step, 'The post-create script was denied.');
  const env = { SOURCE_DIR: workspace.projectRoot, WORKTREE_DIR: workspace.root };
  let result = await permit.run({ env });
  const outsideBecause = result.exitCode === 0 ? '' : blockedNote(result.blocked);
  const unconfined = outsideBecause ? await commands.approve({ ...request, outsideBecause }) : undefined;
  if (unconfined?.allowed) result = await unconfined.run({ env });
  if (result.exitCode === 0) return;
  throw new RunError(
    'failed',
    `The post-create script failed. ${describeEnding(result, workspace.settings.commandTimeoutSeconds)}\n${clip(result.output, 2000)}`,
  );
}
