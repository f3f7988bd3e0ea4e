import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Project, Scope } from '../planning/project/project';
import { handleOf, type SideItem } from '../planning/project/side-work';
import { baseName } from '../planning/source';
import { plainLabel } from './notices';
import { openFolder, type Projects, workspaceRoots } from './projects';

export type Choice<T> = vscode.QuickPickItem & { value: T };

/** Asks even if there is only one item, for a command that acts on the choice at once. */
export async function pickAlways<T>(
  options: vscode.QuickPickOptions,
  whenNone: string,
  items: Choice<T>[],
): Promise<T | undefined> {
  if (items.length === 0) return void vscode.window.showInformationMessage(whenNone);
  return (await vscode.window.showQuickPick(items, { ...options, matchOnDescription: true }))?.value;
}

/** Returns a single item without asking. Shows `whenNone` if there are no items. */
export async function pick<T>(title: string, whenNone: string, items: Choice<T>[]): Promise<T | undefined> {
  return items.length === 1 ? items[0]?.value : pickAlways({ title }, whenNone, items);
}

/** A menu item that does something when it is picked. */
export type ActionItem = vscode.QuickPickItem & { take?(): unknown };

export function heading(label: string): ActionItem {
  return { label, kind: vscode.QuickPickItemKind.Separator };
}

export async function pickAction(
  items: ActionItem[] | Promise<ActionItem[]>,
  title: string,
  placeHolder?: string,
): Promise<ActionItem | undefined> {
  const picked = await vscode.window.showQuickPick(items, { title, placeHolder, matchOnDescription: true });
  await picked?.take?.();
  return picked;
}

export async function pickWorkspaceRoot(): Promise<string | undefined> {
  return openFolder() ?? pickRoot(workspaceRoots(), 'Open a folder first.');
}

function pickRoot(roots: readonly string[], whenNone: string): Promise<string | undefined> {
  const items = roots.map((root) => ({ label: plainLabel(basename(root)), description: root, value: root }));
  return pick('Which folder?', whenNone, items);
}

export function pickItem(
  project: Project,
  noun: string,
  itemsIn: (project: Project, scope: Scope) => SideItem[],
): Promise<string | undefined> {
  const open = project.scopes
    .flatMap((scope) => itemsIn(project, scope))
    .filter((item) => item.open)
    .map((item) => ({ label: plainLabel(item.title), description: baseName(item.path), value: handleOf(item) }));
  return pickAlways({ title: `Which ${noun}?` }, `There is no open ${noun}.`, open);
}

export const NO_PROJECT = 'No open folder has a .planning folder.';

export async function pickProjectRoot(projects: Projects): Promise<string | undefined> {
  const roots = projects.all.map(({ root }) => root);
  const folder = openFolder();
  return (folder && projects.at(folder)?.root) ?? pickRoot(roots, NO_PROJECT);
}
