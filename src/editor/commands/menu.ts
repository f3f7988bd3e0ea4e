// The menu behind "Continue…" and the status bar: the next action first, and then the other commands that apply.
import * as vscode from 'vscode';
import { currentPhase } from '../../planning/project/next-action';
import { isReadOnly } from '../../planning/project/project';
import { nextOffer } from '../next-offer';
import { plainLabel } from '../notices';
import { type ActionItem, heading, NO_PROJECT, pickAction } from '../pickers';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import { runCommand } from '../target';

export async function showMenu(projects: Projects, runs: Runs): Promise<void> {
  const live = projects.nearest;
  if (!live) return void vscode.window.showInformationMessage(NO_PROJECT);
  const { root, project } = live;
  const item = (icon: string, label: string, description: string, command: string): ActionItem => ({
    label: `$(${icon}) ${label}`,
    description,
    take: () => runCommand(command, { root }),
  });
  const offer = nextOffer(live);
  const todo = item('tasklist', 'Add Todo…', 'Note something for later', 'add-todo');
  const whileRunning: Record<string, ActionItem[]> = {
    'This run': [
      item('output', 'Show Run', plainLabel(runs.state.title), 'show-run'),
      item('debug-pause', 'Pause', 'Stop, and write down where the work stands', 'pause'),
      item('debug-stop', 'Stop', 'Finished tasks stay committed', 'stop'),
    ],
    Meanwhile: [todo],
  };
  const whileIdle: Record<string, ActionItem[]> = {
    Next: [offer, offer?.second].flatMap((each) =>
      each ? { label: `$(play) ${plainLabel(each.label)}`, description: plainLabel(each.reason), take: each.take } : [],
    ),
    'Keep going': project.scopes.some(currentPhase)
      ? [item('run-all', 'Auto', 'Plan, build and review to the end of the milestone', 'auto')]
      : [],
    'Outside the roadmap': [
      item('zap', 'Quick Task…', 'Plan, build and commit one small change', 'quick'),
      item('bug', 'Debug…', 'Find the cause of a fault, and fix it', 'debug'),
      todo,
    ],
    'From other extensions': [...runs.additions.workflows].map((added) => ({
      label: `$(extensions) ${plainLabel(added.title)}`,
      take: () => runs.start({ root, added }),
    })),
  };
  const groups = {
    ...(runs.isRunning ? whileRunning : isReadOnly(project) ? { Next: whileIdle.Next ?? [] } : whileIdle),
    Project: [
      item('dashboard', 'Show Status Dashboard', 'What is proved, the roadmap, cost and past runs', 'show-status'),
    ],
  };
  const items = Object.entries(groups).flatMap(([label, members]): ActionItem[] =>
    members.length > 0 ? [heading(label), ...members] : [],
  );
  await pickAction(items, project.name, 'What next?');
}
