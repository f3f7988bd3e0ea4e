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

export function showTree(projects: Projects, runs: Runs): vscode.Disposable {
  const rows = new ShownRows(() => topNodes(projects, runs));
  const changed = new vscode.EventEmitter<Row | undefined>();
  const treeDataProvider: vscode.TreeDataProvider<Row> = {
    onDidChangeTreeData: changed.event,
    getTreeItem: (row) => toTreeItem(row, row.id, row.depth),
    getChildren: (parent) => rows.under(parent),
  };
  const view = vscode.window.createTreeView('towpath.project', { treeDataProvider, showCollapseAll: true });
  const refresh = (): void => {
    const [only, second] = projects.all;
    view.title = only && !second ? only.project.name : 'Projects';
    view.description = projects.all.flatMap(({ root }) => autoWorktreeOf(root)?.branch ?? []).join(', ');
    for (const parent of rows.takeOutdated()) changed.fire(parent);
  };
  return vscode.Disposable.from(
    view,
    projects.follow(refresh),
    runs.onEvent(({ type }) => ['start', 'title', 'step', 'end'].includes(type) && refresh()),
    runs.onDidChangeQuestion(refresh),
  );
}

function topNodes({ all }: Projects, runs: Runs): Node[] {
  const nodesOf = (live: LiveProject): Node[] => {
    const run = runs.request?.root === live.root && runs.origin !== 'restored' ? runs.state : NO_RUN;
    const nodes = projectNodes({ live, run, figures: figuresOf(live.root, live.project) });
    const rows = isReadOnly(live.project) ? nodes.map(withoutActions) : nodes;
    return [...leadingNode(live, runs), ...rows].map((node) => ({ ...node, root: live.root }));
  };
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
function leadingNode(live: LiveProject, { isRunning, request, isAsking, state }: Runs): Node[] {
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
