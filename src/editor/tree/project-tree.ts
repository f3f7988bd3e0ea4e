import * as vscode from 'vscode';
import type { LiveProject } from '../../host/live-project';
import { NO_RUN } from '../../host/run-state';
import { percentDone } from '../../planning/project/next-action';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import { type Node, toTreeItem } from './node';
import { projectNodes } from './project-nodes';
import { type Row, ShownRows } from './shown-rows';
import { taskStateIn } from './task-state';

export class ProjectTree implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly rows = new ShownRows(() => this.topNodes());
  private readonly changed = new vscode.EventEmitter<Row | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView('towpath.project', {
    treeDataProvider: this,
    showCollapseAll: true,
  });
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly projects: Projects,
    private readonly runs: Runs,
  ) {
    this.subscriptions = [
      this.view,
      this.changed,
      projects.onDidChange(() => this.refresh()),
      runs.onEvent(({ type }) => (type === 'step' || type === 'end') && this.refresh()),
    ];
    this.refresh();
  }

  getTreeItem(node: Row): vscode.TreeItem {
    return toTreeItem(node, node.id);
  }

  getChildren(parent?: Row): Row[] {
    return this.rows.under(parent);
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private topNodes(): Node[] {
    const nodesOf = (live: LiveProject): Node[] => {
      const run = this.runs.request?.root === live.root ? this.runs.state : NO_RUN;
      return projectNodes({ live, taskState: (plan, task) => taskStateIn(run, plan, task) });
    };
    const { all } = this.projects;
    if (all.length < 2) return all.flatMap(nodesOf);
    return all.map((live) => ({
      key: live.root,
      root: live.root,
      label: live.project.name,
      description: `${percentDone(live.project.phases)}%`,
      tooltip: live.root,
      icon: ['root-folder'],
      expanded: true,
      children: () => nodesOf(live),
    }));
  }

  private refresh(): void {
    const [only, second] = this.projects.all;
    this.view.title = only && !second ? only.project.name : 'Projects';
    for (const parent of this.rows.takeOutdated()) this.changed.fire(parent);
  }
}
