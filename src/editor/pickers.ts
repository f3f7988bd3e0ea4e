import { basename } from 'node:path';
import * as vscode from 'vscode';
import { unpadded } from '../planning/names';
import { planTitle, readPlan } from '../planning/plan/plan';
import { phaseHandle } from '../planning/project/lookup';
import { currentPhase } from '../planning/project/next-action';
import { isLive, type Phase, type Project, type Scope, STATUS_LABELS } from '../planning/project/project';
import { isUndone } from '../planning/project/quick-task';
import { handleOf, quickTasks, type SideItem } from '../planning/project/side-work';
import { baseName } from '../planning/source';
import { plainLabel } from './notices';
import { type Projects, workspaceRoots } from './projects';

/** Returns a single item without asking. Shows `whenNone` if there are no items. */
async function pick<T>(
  title: string,
  whenNone: string,
  items: (vscode.QuickPickItem & { value: T })[],
): Promise<T | undefined> {
  if (items.length === 0) void vscode.window.showInformationMessage(whenNone);
  return items.length > 1
    ? (await vscode.window.showQuickPick(items, { title, matchOnDescription: true }))?.value
    : items[0]?.value;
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
): Promise<void> {
  const picked = await vscode.window.showQuickPick(items, { title, placeHolder, matchOnDescription: true });
  await picked?.take?.();
}

export function pickWorkspaceRoot(): Promise<string | undefined> {
  return pickRoot(workspaceRoots(), 'Open a folder first.');
}

function pickRoot(roots: readonly string[], whenNone: string): Promise<string | undefined> {
  return pick(
    'Which folder?',
    whenNone,
    roots.map((root) => ({ label: plainLabel(basename(root)), description: root, value: root })),
  );
}

/** The current phase comes first. */
export function pickPhase(
  project: Project,
  title: string,
  whenNone: string,
  fits: (phase: Phase) => boolean,
): Promise<string | undefined> {
  const phases = new Set([
    ...project.scopes.flatMap((scope) => currentPhase(scope) ?? []),
    ...project.phases.filter(isLive),
  ]);
  const items = [...phases].filter(fits).map((phase) => ({
    label: plainLabel(`${unpadded(phase.number)}. ${phase.name}`),
    description: [phase.scope.workstream, STATUS_LABELS[phase.status]].filter(Boolean).join(' · '),
    value: phaseHandle(phase),
  }));
  return pick(title, whenNone, items);
}

export function pickPlan(project: Project, title: string): Promise<string | undefined> {
  const plans = project.phases.filter(isLive).flatMap((phase) => phase.plans);
  const items = plans.map(({ id, path }) => ({
    label: id,
    description: plainLabel(planTitle(readPlan(project.documents, path))),
    value: path,
  }));
  return pick(title, 'This project has no plans yet.', items);
}

/** The newest quick tasks, and then the phases that have plans. */
export function pickBuiltWork(
  project: Project,
  title: string,
): Promise<{ phase: string } | { plan: string } | undefined> {
  const quick = project.scopes
    .flatMap((scope) => quickTasks(project, scope))
    .filter((task) => !isUndone(project, task))
    .reverse();
  return pick<{ phase: string } | { plan: string }>(title, 'No phase or quick task has been built.', [
    ...quick.flatMap(({ id, title: name, plans: [plan] }) =>
      plan ? { label: plainLabel(name), description: `quick task ${id}`, value: { plan: plan.path } } : [],
    ),
    ...project.phases
      .filter((phase) => isLive(phase) && phase.plans.length > 0)
      .reverse()
      .map((phase) => ({
        label: plainLabel(`${unpadded(phase.number)}. ${phase.name}`),
        description: STATUS_LABELS[phase.status],
        value: { phase: phaseHandle(phase) },
      })),
  ]);
}

/** Asks even if there is only one item, because the command acts on the choice at once. */
export async function pickItem(
  project: Project,
  noun: string,
  itemsIn: (project: Project, scope: Scope) => SideItem[],
): Promise<string | undefined> {
  const open = project.scopes
    .flatMap((scope) => itemsIn(project, scope))
    .filter((item) => item.open)
    .map((item) => ({ label: plainLabel(item.title), description: baseName(item.path), value: handleOf(item) }));
  if (open.length === 0) return void vscode.window.showInformationMessage(`There is no open ${noun}.`);
  return (await vscode.window.showQuickPick(open, { title: `Which ${noun}?`, matchOnDescription: true }))?.value;
}

export const NO_PROJECT = 'No open folder has a .planning folder.';

export function pickProjectRoot(projects: Projects): Promise<string | undefined> {
  return pickRoot(
    projects.all.map(({ root }) => root),
    NO_PROJECT,
  );
}
