import { basename } from 'node:path';
import * as vscode from 'vscode';
import { autoWorktreeOf } from '../store/auto-worktree';
import { figuresOf } from '../store/task-results';
import { nextOffer } from './next-offer';
import { type Projects, workspaceRoots } from './projects';
import type { Runs } from './runs';
import { idleText, runningText, waitLeft } from './status-bar-text';

export function showProgress(projects: Projects, runs: Runs): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('towpath.progress', vscode.StatusBarAlignment.Left, 10);
  item.name = 'Towpath';
  let tick: NodeJS.Timeout | undefined;
  const nameOf = (root: string): string | undefined =>
    workspaceRoots().length > 1 ? (projects.at(root)?.project.name ?? basename(root)) : undefined;
  const update = (): void => {
    clearTimeout(tick);
    const live = projects.nearest;
    const { state, isAsking, request } = runs;
    item.backgroundColor = isAsking ? new vscode.ThemeColor('statusBarItem.warningBackground') : undefined;
    item.command = isAsking ? 'towpath.showRun' : 'towpath.next';
    if (runs.isRunning) {
      if (waitLeft(state, Date.now()) > 0) tick = setTimeout(update, 1000);
      item.text = runningText(state, isAsking, Date.now(), request && nameOf(request.root));
      item.tooltip = state.title;
    } else if (live) {
      const { root, project } = live;
      const figures = figuresOf(root, project);
      item.text = idleText(project, figures, autoWorktreeOf(root) ? 'git-branch' : 'milestone', nameOf(root));
      item.tooltip = `${project.name}: ${figures.progress().progress}. ${nextOffer(live)?.reason ?? ''}`;
    }
    if (runs.isRunning || live) item.show();
    else item.hide();
  };
  return vscode.Disposable.from(
    item,
    projects.follow(update),
    runs.onEvent((event) => (event.type !== 'entry' || event.entry.type === 'wait') && update()),
    { dispose: () => clearTimeout(tick) },
    runs.onDidChangeQuestion(update),
    vscode.window.onDidChangeActiveTextEditor(update),
  );
}
