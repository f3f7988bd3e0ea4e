import * as vscode from 'vscode';
import { todos } from '../../planning/project/side-work';
import { entryOf, isWorkflow, WORKFLOWS, type WorkflowArgs } from '../../workflows/catalog';
import { nextOffer } from '../next-offer';
import { plainLabel } from '../notices';
import { openFile } from '../open-file';
import type { DashboardPanel } from '../panels/dashboard-panel';
import type { RunPanel } from '../panels/run-panel';
import { type Projects, workspaceRoots } from '../projects';
import type { Runs } from '../runs';
import { setApiKey } from '../settings';
import { completeArgs } from './arguments';
import { chooseModel } from './choose-model';
import { commandOf } from './command-ids';
import { pickItem, pickRoot } from './pickers';
import { openSample } from './sample';

/** What a tree item, a code lens or another extension passes to a command. What it leaves out is asked. */
export type Target = WorkflowArgs & { root?: string };

interface Parts {
  context: vscode.ExtensionContext;
  projects: Projects;
  runs: Runs;
  runPanel: RunPanel;
  dashboard: DashboardPanel;
}

const NO_PROJECT = 'No open folder has a .planning folder.';

export function registerCommands({ context, projects, runs, runPanel, dashboard }: Parts): vscode.Disposable[] {
  const rootOf = async (target: Target | undefined): Promise<string | undefined> =>
    target?.root ??
    pickRoot(
      projects.all.map(({ root }) => root),
      NO_PROJECT,
    );
  const commands: Record<string, (target?: Target) => unknown> = {
    'towpath.next': () => offerNext(projects, runs),
    'towpath.showStatus': async (target) => {
      const root = await rootOf(target);
      if (root) dashboard.show(root);
    },
    'towpath.showRun': () => runPanel.show(),
    'towpath.steer': async (target) =>
      runs.steer(
        target?.text ??
          (await vscode.window.showInputBox({
            title: 'Steer',
            prompt: 'What should be done differently?',
            ignoreFocusOut: true,
          })) ??
          '',
      ),
    'towpath.listTodos': async (target) => {
      const live = projects.at((await rootOf(target)) ?? '');
      const path =
        live &&
        (await pickItem(
          live.project.scopes.flatMap((scope) => todos(live.project, scope)),
          'todo',
        ));
      if (path) await openFile(live.root, path);
    },
    'towpath.chooseModel': () => chooseModel(context.secrets),
    'towpath.openSample': () => openSample(context),
    'towpath.stop': () => runs.stop(),
    'towpath.refresh': () => projects.rescanSoon(),
    'towpath.setApiKey': () => setApiKey(context.secrets),
    'towpath.forgetApprovals': async (target) => {
      const root = await rootOf(target);
      if (!root) return;
      (await import('../../workflows/execute')).forgetApprovals(root);
      vscode.window.setStatusBarMessage('Every command will be asked about again', 5000);
    },
  };
  for (const name of Object.keys(WORKFLOWS).filter(isWorkflow)) {
    if (commandOf(name) in commands || entryOf(name).notInEditor) continue;
    commands[commandOf(name)] = async (given) => {
      // The explorer's and the editor's menus pass the file.
      const target: Target =
        given instanceof vscode.Uri
          ? { ...(name === 'import' && { from: given.fsPath }), root: projects.holding(given.fsPath)?.root }
          : (given ?? {});
      if (name === 'pause' && runs.isRunning) {
        target.root = runs.request?.root;
        await runs.stop();
      }
      const root = entryOf(name).anywhere
        ? (target.root ?? (await pickRoot(workspaceRoots(), 'Open a folder first.')))
        : await rootOf(target);
      const args = root && (await completeArgs(name, root, target));
      return root && args ? runs.start({ root, name, args }) : undefined;
    };
  }
  return Object.entries(commands).map(([id, handler]) => vscode.commands.registerCommand(id, handler));
}

async function offerNext(projects: Projects, runs: Runs): Promise<void> {
  const live = projects.nearest;
  if (!live) return void vscode.window.showInformationMessage(NO_PROJECT);
  const offer = nextOffer(live);
  const items = [
    ...(offer
      ? [{ label: `$(arrow-right) ${plainLabel(offer.label)}`, detail: plainLabel(offer.reason), take: offer.take }]
      : []),
    {
      label: '$(run-all) Auto',
      detail: 'Plan, build and review to the end of the milestone.',
      take: () => void vscode.commands.executeCommand('towpath.auto', { root: live.root }),
    },
    ...[...runs.additions.workflows].map((added) => ({
      label: `$(extensions) ${plainLabel(added.title)}`,
      take: () => void runs.start({ root: live.root, added }),
    })),
    {
      label: '$(dashboard) Show Status',
      take: () => void vscode.commands.executeCommand('towpath.showStatus', { root: live.root }),
    },
  ];
  (await vscode.window.showQuickPick(items, { title: live.project.name, placeHolder: 'What next?' }))?.take();
}
