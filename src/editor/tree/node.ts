import * as vscode from 'vscode';
import type { StepState } from '../../host/events';
import type { LiveProject } from '../../host/live-project';
import { positionsIn } from '../../planning/text/spans';
import type { Target } from '../commands/commands';
import { openCommand } from '../open-file';

export type Icon = [codicon: string, colour?: string];

/** A tree item is also the target of its commands. */
export interface Node extends Target {
  /** Unique among its siblings, and stable, so that it stays open across refreshes. */
  key: string;
  label: string;
  description?: string;
  tooltip?: string;
  icon: Icon;
  /** The words that menus in the manifest test for. */
  traits?: string[];
  command?: vscode.Command;
  expanded?: boolean;
  children?: () => Node[];
}

export interface TreeContext {
  live: LiveProject;
  /** The state of a task in this project's latest run. */
  taskState(plan: string, task: number): StepState | undefined;
}

export const PASSED = 'testing.iconPassed';
export const WARNING = 'list.warningForeground';
export const ACTIVE = 'charts.blue';

export function opens({ live }: TreeContext, path: string | undefined, offset = 0): vscode.Command | undefined {
  if (!path) return undefined;
  const lines = offset > 0 ? live.project.documents.parse(positionsIn, path, 20) : undefined;
  return openCommand(live.root, path, lines?.(offset).line);
}

export function folder(
  key: string,
  label: string,
  icon: string,
  children: Node[],
  description = String(children.length),
): Node[] {
  return children.length > 0 ? [{ key, label, description, icon: [icon], children: () => children }] : [];
}

export function toTreeItem(node: Node, id: string): vscode.TreeItem {
  const { Expanded, Collapsed, None } = vscode.TreeItemCollapsibleState;
  const [codicon, colour] = node.icon;
  return {
    id,
    label: node.label,
    description: node.description,
    tooltip: node.tooltip,
    accessibilityInformation: { label: [node.label, node.description].filter(Boolean).join(', ') },
    command: node.command,
    contextValue: node.traits?.join(' '),
    iconPath: new vscode.ThemeIcon(codicon, colour ? new vscode.ThemeColor(colour) : undefined),
    collapsibleState: node.children ? (node.expanded ? Expanded : Collapsed) : None,
  };
}
