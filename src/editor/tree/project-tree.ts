import * as vscode from 'vscode';
import type { LiveProject } from '../../host/live-project';
import { percentDone } from '../../planning/project/next-action';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import { type Node, toTreeItem } from './node';
import { projectNodes } from './project-nodes';

type Placed = Node & { id: string };

export class ProjectTree implements vscode.TreeDataProvider<Placed>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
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

  getTreeItem(node: Placed): vscode.TreeItem {
    return toTreeItem(node, node.id);
  }

  getChildren(parent?: Placed): Placed[] {
    const seen = new Map<string, number>();
    // A roadmap may name one phase twice, and the editor refuses two items with one id.
    return (parent ? (parent.children?.() ?? []) : this.topNodes()).map((node) => {
      const twins = seen.get(node.key) ?? 0;
      seen.set(node.key, twins + 1);
      return { ...node, id: `${parent?.id ?? ''}/${node.key}~${twins}` };
    });
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private topNodes(): Node[] {
    const nodesOf = (live: LiveProject): Node[] => {
      const steps = this.runs.request?.root === live.root ? this.runs.state.steps : [];
      return projectNodes({
        live,
        stepState: (id) => steps.findLast((step) => `/${step.id}`.endsWith(`/${id}`))?.state,
      });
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
    this.changed.fire();
  }
}
