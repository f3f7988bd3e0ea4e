import * as vscode from 'vscode';
import type { LiveProject } from '../host/live-project';
import { phaseHandle } from '../planning/project/lookup';
import { openMilestone } from '../planning/project/milestone';
import { activeScope, nextAction } from '../planning/project/next-action';
import { baseName } from '../planning/source';
import { isWorkflow, WORKFLOWS } from '../workflows/catalog';
import { commandOf } from './commands/command-ids';
import { openFile } from './open-file';

export interface Offer {
  label: string;
  reason: string;
  take(): void;
}

/** The next action as something to click: its workflow, or else the file that tells more. */
export function nextOffer({ root, project }: LiveProject): Offer | undefined {
  const { command, phase, reason, path } = nextAction(project);
  if (isWorkflow(command)) {
    const label =
      (command === 'milestone' && !openMilestone(project, activeScope(project))
        ? 'Start a milestone'
        : WORKFLOWS[command].title) + (phase ? `${command === 'plan-gaps' ? ' of' : ''} phase ${phase.number}` : '');
    return {
      label,
      reason,
      take: () =>
        void vscode.commands.executeCommand(commandOf(command), {
          root,
          phase: phase && phaseHandle(phase),
          item: path,
        }),
    };
  }
  return path ? { label: `Open ${baseName(path)}`, reason, take: () => void openFile(root, path) } : undefined;
}
