import * as vscode from 'vscode';
import type { RunState } from '../../frontend/run-state';
import { placeOf } from '../../planning/overview/graphs';
import type { Figures } from '../../planning/project/figures';
import type { LiveProject } from '../../system/live-project';
import { openCommand } from '../open-file';
import type { Target } from '../target';
import { type RowWords, rowText } from './row-text';

export type Icon = [codicon: string, colour?: string];

/** A tree item is also the target of its commands. It has its parent's `root`. */
export interface Node extends Target, RowWords {
  /** Unique among siblings, and stable, so that an expanded node stays expanded across refreshes. */
  key: string;
  icon: Icon;
  /** Joined into `contextValue`, which the `when` clauses of the manifest's menus test. */
  traits?: string[];
  command?: vscode.Command;
  expanded?: boolean;
  children?: () => Node[];
}

export interface TreeContext {
  live: LiveProject;
  figures: Figures;
  /** This project's latest run. */
  run: RunState;
}

// The panels' styles use the same four theme colours.
export const PASSED = 'testing.iconPassed';
export const WARNING = 'editorWarning.foreground';
export const ACTIVE = 'editorInfo.foreground';
export const FAILED = 'editorError.foreground';

export function opens({ live }: TreeContext, path: string | undefined, offset = 0): vscode.Command | undefined {
  const place = placeOf(live.project, path, offset);
  return place && openCommand(live.root, place.path, place.line);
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

/** For a project that is only read: no button or menu on the row, or on those under it. */
export function withoutActions({ children, ...node }: Node): Node {
  return { ...node, traits: [], children: children && (() => children().map(withoutActions)) };
}

export function toTreeItem(node: Node, id: string, depth: number): vscode.TreeItem {
  const { spoken, ...text } = rowText(node, depth);
  const { Expanded, Collapsed, None } = vscode.TreeItemCollapsibleState;
  const [codicon, colour] = node.icon;
  return {
    id,
    ...text,
    accessibilityInformation: { label: spoken },
    command: node.command,
    contextValue: node.traits?.join(' '),
    iconPath: new vscode.ThemeIcon(codicon, colour ? new vscode.ThemeColor(colour) : undefined),
    collapsibleState: node.children ? (node.expanded ? Expanded : Collapsed) : None,
  };
}
