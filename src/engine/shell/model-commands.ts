// Guards, approves and runs a model's `run_command` call.

import { gitWriteIn } from '../../agent/command-policy';
import { Denied } from '../../agent/tool';
import type { CommandCall } from '../../agent/tools/writing';
import { rebaseToCheckout } from '../../proof/check-runner';
import { instrument } from '../../proof/runners/instrument';
import { runInUsersTerminal } from '../../system/interactive-shell';
import { describeEnding, runInShell } from '../../system/shell';
import { paragraphs } from '../../text/template';
import { listed, oneLine } from '../../text/words';
import type { Approval } from '../run/approvals';
import type { Run } from '../run/run';

type Start = () => ReturnType<typeof runInShell>;

export interface CommandOutcome {
  result: Awaited<ReturnType<Start>>;
  /** The files whose change was undone. */
  restored: string[];
}

/** Throws unless the command may run. The user may have changed it. */
export async function approveModelCommand(
  run: Run,
  step: string,
  { command: written, reason: given = '', outside_sandbox }: CommandCall,
): Promise<Extract<Approval, { allowed: true }> & { isChanged: boolean }> {
  const { approvals } = run;
  // A plan may name the user's checkout by its full path, which a command in a worktree must not reach.
  const asked = run.root === run.projectRoot ? written : rebaseToCheckout(run, written);
  assertLeavesGitAlone(asked);
  const reason = run.secrets.redact(given);
  const blocked = run.memory.blockedCommands.get(asked);
  const why =
    paragraphs(blocked, reason && `The model's reason: ${oneLine(reason, 300)}`) || 'The model gave no reason.';
  const approval = await (outside_sandbox && approvals.usesSandbox
    ? approvals.requestOutside(asked, 'work', why)
    : approvals.requestIn(run.root, asked, 'work', reason));
  if (!approval.allowed)
    throw new Denied(
      `The user denied this command. ${approval.reason ? `Their reason: ${approval.reason}` : 'Find another way, or ask them.'}`,
    );
  assertLeavesGitAlone(approval.command);
  const isChanged = approval.command !== asked;
  if (isChanged) run.steps.notice(step, `You changed the command to \`${approval.command}\`.`);
  // Git hooks run outside the sandbox, and may run what an unapproved command has written.
  if (approval.sandbox) run.memory.modelHasWritten = true;
  return { ...approval, isChanged };
}

export function blockedNote(blocked: readonly string[] = []): string {
  return blocked.length > 0 ? `The sandbox blocked ${blocked.join(', and ')}.` : '';
}

/** `watch` starts the command, and accounts for what it changes. Returns what the model is told. */
export async function runModelCommand(
  run: Run,
  step: string,
  call: CommandCall,
  watch: (start: Start, command: string, isUnapproved: boolean) => Promise<CommandOutcome>,
): Promise<string> {
  const { command, inTerminal, sandbox, isChanged } = await approveModelCommand(run, step, call);
  const { command: script, env } = instrument(command, run.root);
  const execute: Start = () =>
    inTerminal
      ? runInUsersTerminal(run.frontend, run.secrets, command)
      : runInShell(run.frontend, run.secrets, command, { script, env, sandbox });
  const start: Start = async () => (await run.gate.beside(execute)).result;
  const { result, restored } = await watch(start, command, sandbox !== undefined);
  const blocked = blockedNote(result.blocked);
  if (blocked) {
    run.steps.notice(step, blocked);
    run.memory.blockedCommands.set(command, blocked);
  }
  const report = [
    isChanged && `The user changed the command to: ${command}`,
    describeEnding(result, run.settings.commandTimeoutSeconds),
    blocked && `${blocked} If the task needs that, run the command again with outside_sandbox, and the user is asked.`,
    restored.length > 0 &&
      `Its changes to these files were undone, as they are not yours to change: ${listed(restored)}.`,
  ]
    .filter(Boolean)
    .concat(result.output)
    .join('\n');
  if (result.exitCode !== 0) throw new Error(report);
  return report;
}

function assertLeavesGitAlone(command: string): void {
  const gitWrite = gitWriteIn(command);
  if (gitWrite)
    throw new Error(
      `Refused: ${gitWrite} could change the repository, which only Towpath does. To move or delete a file, use move_file or delete_file, or plain mv or rm.`,
    );
}
