import * as vscode from 'vscode';
import { NO_RUN } from '../../frontend/run-state';
import { isReadOnly } from '../../planning/project/project';
import { autoWorktreeOf } from '../../store/auto-worktree';
import { figuresOf } from '../../store/task-results';
import type { LiveProject } from '../../system/live-project';
import { nextOffer, type Offer } from '../next-offer';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import { ACTIVE, type Icon, type Node, toTreeItem, WARNING, withoutActions } from './node';
import { projectNodes } from './project-nodes';
import { type Row, ShownRows } from './shown-rows';

export class ProjectTree implements vscode.TreeDataProvider<Row> {
  private readonly rows = new ShownRows(() => this.topNodes());
  private readonly changed = new vscode.EventEmitter<Row | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView('towpath.project', {
    treeDataProvider: this,
    showCollapseAll: true,
  });

  constructor(
    { subscriptions }: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly runs: Runs,
  ) {
    subscriptions.push(
      this.view,
      this.changed,
      projects.follow(() => {
        this.view.description = projects.all.flatMap(({ root }) => autoWorktreeOf(root)?.branch ?? []).join(', ');
        this.refresh();
      }),
      runs.onEvent(({ type }) => ['start', 'title', 'step', 'end'].includes(type) && this.refresh()),
      runs.onDidChangeQuestion(() => this.refresh()),
    );
  }

  getTreeItem(node: Row): vscode.TreeItem {
    return toTreeItem(node, node.id, node.depth);
  }

  getChildren(parent?: Row): Row[] {
    return this.rows.under(parent);
  }

  private topNodes(): Node[] {
    const nodesOf = (live: LiveProject): Node[] => {
      const run = this.runs.request?.root === live.root && this.runs.origin !== 'restored' ? this.runs.state : NO_RUN;
      const nodes = projectNodes({ live, run, figures: figuresOf(live.root, live.project) });
      return [...this.leadingNode(live), ...(isReadOnly(live.project) ? nodes.map(withoutActions) : nodes)];
    };
    const { all } = this.projects;
    if (all.length < 2) return all.flatMap(nodesOf);
    return all.map((live) => {
      const { percent, progress } = figuresOf(live.root, live.project).progress();
      return {
        key: live.root,
        root: live.root,
        label: live.project.name,
        description: `${percent}% done`,
        detail: progress,
        tooltip: live.root,
        icon: ['root-folder'],
        expanded: true,
        children: () => nodesOf(live),
      };
    });
  }

  /** The editor shows a row's buttons only under the pointer, so this row is itself the button. */
  private leadingNode(live: LiveProject): Node[] {
    const { isRunning, request, isAsking, state } = this.runs;
    if (isRunning && request?.root === live.root) {
      // A run has no title until its workflow has loaded.
      const title = (!state.end && state.title.replace(/: .*/, '')) || 'Starting';
      const [label, icon]: [string, Icon] = isAsking
        ? ['Waiting for you', ['bell', WARNING]]
        : [title, ['sync~spin', ACTIVE]];
      return [{ key: 'next', label, icon, command: { title: 'Show Run', command: 'towpath.showRun' } }];
    }
    const offer = nextOffer(live);
    const row = ({ label, reason }: Offer, isSecond: boolean): Node => ({
      key: isSecond ? 'second' : 'next',
      label,
      description: isSecond ? 'or first' : 'next',
      tooltip: reason,
      icon: isSecond ? ['eye'] : ['debug-start', 'debugIcon.startForeground'],
      command: {
        title: 'Take the Next Action',
        command: isSecond ? 'towpath.review' : 'towpath.takeNextAction',
        arguments: [{ root: live.root, phase: isSecond ? offer?.second?.phase : undefined }],
      },
    });
    return offer ? [row(offer, false), ...(offer.second ? [row(offer.second, true)] : [])] : [];
  }

  private refresh(): void {
    const [only, second] = this.projects.all;
    this.view.title = only && !second ? only.project.name : 'Projects';
    for (const parent of this.rows.takeOutdated()) this.changed.fire(parent);
  }
}
