import * as vscode from 'vscode';
import { todos } from '../../planning/project/side-work';
import { currentAttachment } from '../attachments';
import { IN_TITLE } from '../command-ids';
import type { Conversation } from '../conversation';
import { toggleFollowing } from '../follow-builder';
import { setApiKey } from '../keys';
import { nextOffer } from '../next-offer';
import { openFile } from '../open-file';
import type { RunView } from '../panels/run-view';
import { pickItem, pickProjectRoot, pickWorkspaceRoot } from '../pickers';
import type { Note, PlanReview } from '../plans/plan-review';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import { openSample } from '../sample';
import { readSettings } from '../settings';
import type { Target } from '../target';
import { chooseModel } from './choose-model';
import { pickCopy, pickPastRun, saveAccount } from './history';
import { showMenu } from './menu';
import type { OwnCommand } from './own-commands';
import { runWorkflowCommand } from './workflow-command';

interface Parts {
  context: vscode.ExtensionContext;
  projects: Projects;
  runs: Runs;
  runView: RunView;
  showDashboard(root: string): void;
  conversation: Conversation;
  review: PlanReview;
}

export function registerCommands(parts: Parts): vscode.Disposable[] {
  const { context, projects, runs, runView, showDashboard, conversation, review } = parts;
  const inProject = (action: (root: string) => unknown) => async (target?: Target) => {
    const root = target?.root ?? (await pickProjectRoot(projects));
    return root ? action(root) : undefined;
  };
  const handlers: Record<OwnCommand, (target?: Target) => unknown> = {
    'towpath.next': () => showMenu(projects, runs),
    'towpath.takeNextAction': (target) => {
      const live = projects.at(target?.root ?? '') ?? projects.nearest;
      return live && nextOffer(live)?.take();
    },
    'towpath.showStatus': inProject(showDashboard),
    'towpath.showRun': () => runView.reveal(),
    'towpath.openRunTab': () => runView.openTab(),
    'towpath.followBuilder': () => toggleFollowing(context).then(() => runView.postOffers()),
    'towpath.showTerminal': () => runs.terminal.show(),
    'towpath.ask': async (target) => {
      const root = target?.root ?? conversation.root;
      const text =
        target?.text ??
        (await vscode.window.showInputBox({ title: 'Ask', prompt: 'What do you want to know about the code?' }));
      if (!root || !text?.trim()) return undefined;
      runView.show(false);
      return conversation.ask(root, { text, selection: currentAttachment(root)?.text });
    },
    'towpath.takeOffer': (target) => conversation.take(Number(target?.item), target?.root),
    'towpath.steer': async (target) => {
      const question = { title: 'Steer', prompt: 'What should be done differently?', ignoreFocusOut: true };
      const text = target?.text ?? (await vscode.window.showInputBox(question));
      // The run may have ended while the user typed.
      if (text?.trim() && !runView.steer({ text })) runView.offerInBox(text);
    },
    // The editor's comment menus pass these its own objects.
    'towpath.addComment': (reply) => review.add(reply as vscode.CommentReply),
    'towpath.editComment': (note) => review.setEditing(note as Note, true),
    'towpath.cancelComment': (note) => review.setEditing(note as Note, false),
    'towpath.saveComment': (note) => review.save(note as Note),
    'towpath.deleteComment': (note) => review.remove(note as Note),
    'towpath.sendComments': (thread) => review.send(thread as { uri?: vscode.Uri } | undefined),
    'towpath.listTodos': inProject(async (root) => {
      const live = projects.at(root);
      const path = live && (await pickItem(live.project, 'todo', todos));
      if (path) await openFile(live.root, path);
    }),
    'towpath.history': async (target) => {
      const root = target?.root ?? (await pickWorkspaceRoot());
      return root && pickPastRun(root, runView);
    },
    'towpath.saveAccount': (target) => target?.root && saveAccount(target.root, target.item, runs),
    'towpath.chooseModel': () => chooseModel(context.secrets, runs),
    'towpath.openSample': () => openSample(context),
    'towpath.stop': () => runs.stop(),
    'towpath.refresh': () => projects.rescanSoon(),
    'towpath.setApiKey': async () => setApiKey(context.secrets, await readSettings(context.secrets)),
    'towpath.restoreCopy': inProject(async (root) => {
      const restore = await pickCopy(root);
      return restore && runs.start({ root, name: 'doctor', args: { restore } });
    }),
    'towpath.forgetApprovals': inProject(async (root) => {
      (await import('../../workflows/execute')).forgetApprovals(root);
      vscode.window.setStatusBarMessage('Every command will be asked about again', 5000);
    }),
  };
  // The ids come from the manifest, so that the workflows are not loaded until one is called.
  const declared: { command: string }[] = context.extension.packageJSON.contributes.commands;
  const own = new Map(Object.entries(handlers));
  const handlerOf = (command: string): ((given?: Target) => unknown) =>
    own.get(command) ?? ((given) => runWorkflowCommand(command, given, projects, runs));
  return declared.map(({ command }) =>
    vscode.commands.registerCommand(
      command,
      command.endsWith(IN_TITLE) ? () => handlerOf(command.slice(0, -IN_TITLE.length))() : handlerOf(command),
    ),
  );
}
