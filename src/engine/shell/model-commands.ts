// Puts a model's `run_command` call to the user, runs it, and words the result for the model.

import { Denied } from '../../agent/tool';
import type { CommandCall } from '../../agent/tools/writing';
import type { CheckPlace } from '../../proof/check-context';
import { rebaseToCheckout } from '../../proof/check-runner';
import { instrument } from '../../proof/runners/instrument';
import { blockedNote, type Commands, type Permit, type Ran } from '../../system/commands';
import { describeEnding } from '../../system/shell';
import { paragraphs } from '../../text/template';
import { listed, oneLine } from '../../text/words';
import type { Workspace } from '../workspace/workspace';

/** Throws unless the command may run. The user may have changed it. */
export async function approveModelCommand(
  workspace: Workspace,
  commands: Commands,
  { command: written, reason = '', outside_sandbox, onEdited }: CommandCall,
): Promise<Permit> {
  // A plan may name the user's checkout by its full path, which a command in a worktree must not reach.
  const command = workspace.root === workspace.projectRoot ? written : rebaseToCheckout(workspace, written);
  const blocked = workspace.approvals.blockedCommands.get(command);
  const why =
    paragraphs(blocked, reason && `The model's reason: ${oneLine(reason, 300)}`) || 'The model gave no reason.';
  const permit = await commands.approve({
    command,
    purpose: 'work',
    reason,
    outsideBecause: outside_sandbox ? why : undefined,
  });
  if (!permit.allowed && permit.gitWrite)
    throw new Error(
      `Refused: ${permit.gitWrite} could change the repository, which only Towpath does. To move or delete a file, use move_file or delete_file, or plain mv or rm.`,
    );
  if (!permit.allowed)
    throw new Denied(
      `The user denied this command. ${permit.reason ? `Their reason: ${permit.reason}` : 'Find another way, or ask them.'}`,
    );
  if (permit.command !== command) onEdited?.(permit.command);
  return permit;
}

/** Returns what the model is told. `afterwards` sees the result first, and may add a sentence. `place` is a copy to run it in. */
export async function runModelCommand(
  workspace: Workspace,
  commands: Commands,
  call: CommandCall,
  afterwards?: (ran: Ran, isConfined: boolean) => Promise<string>,
  place?: CheckPlace,
): Promise<string> {
  const permit = await approveModelCommand(workspace, commands, call);
  const { command, isConfined } = permit;
  const { root = workspace.root } = place ?? {};
  const { command: script, env } = instrument(
    place ? rebaseToCheckout({ root, projectRoot: workspace.root }, command) : command,
    root,
  );
  const ran = await permit.run({ script, env: { ...env, ...place?.env }, cwd: place?.root });
  const note = await afterwards?.(ran, isConfined);
  const blocked = blockedNote(ran.blocked);
  if (blocked) {
    workspace.ui.noticeHere(blocked);
    workspace.approvals.blockedCommands.set(command, blocked);
  }
  const report = [
    describeEnding(ran, workspace.settings.commandTimeoutSeconds),
    blocked && `${blocked} If the task needs that, run the command again with outside_sandbox, and the user is asked.`,
    ran.restored.length > 0 &&
      `Its changes to these files were undone, as they are not yours to change: ${listed(ran.restored)}.`,
    note,
  ]
    .filter(Boolean)
    .concat(ran.output)
    .join('\n');
  if (ran.exitCode !== 0) throw new Error(report);
  return report;
}
