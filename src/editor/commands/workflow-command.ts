// Starts a workflow from its editor command.

import * as vscode from 'vscode';
import { PAUSED } from '../../frontend/frontend';
import { usersCheckout } from '../../store/auto-worktree';
import { pathWithin } from '../../system/files';
import { isRunError } from '../../system/run-error';
import type { Arguments, WorkflowArgs } from '../../workflows/arguments';
import { commandOf } from '../command-ids';
import { plainLabel, plainNotice } from '../notices';
import { pickProjectRoot, pickWorkspaceRoot } from '../pickers';
import { type Projects, workspaceRoots } from '../projects';
import type { Runs } from '../runs';
import type { Target } from '../target';
import { promptsFor } from './prompts';

export async function runWorkflowCommand(
  id: string,
  given: Target | vscode.Uri | vscode.SourceControl | undefined,
  projects: Projects,
  runs: Runs,
): Promise<unknown> {
  const { WORKFLOWS } = await import('../../workflows/execute');
  const workflow = WORKFLOWS.find(({ name }) => commandOf(name) === id);
  if (!workflow) throw new Error(`${id} is in package.json, but no workflow has that name. Run npm run generate.`);
  const { name, editor } = workflow;
  // The explorer's and the editor's menus pass a file, and Source Control's its repository.
  const target: Target =
    given instanceof vscode.Uri
      ? { from: given.fsPath, root: projects.holding(given.fsPath)?.root }
      : given && 'rootUri' in given
        ? { root: rootIn(given.rootUri?.fsPath, projects) }
        : { ...(given as Target) };
  const amendsEnding = editor?.stopsRun && runs.isRunning;
  if (amendsEnding) {
    target.root = runs.request?.root;
    await runs.stop(PAUSED);
  }
  // The tree and the menu name Auto's worktree, where only the project's own work belongs.
  if (target.root && workflow.worksWithoutProject && !workspaceRoots().includes(target.root))
    target.root = usersCheckout(target.root);
  const root = target.root ?? (await (workflow.worksWithoutProject ? pickWorkspaceRoot() : pickProjectRoot(projects)));
  if (!root) return undefined;
  let args = declaredIn(workflow.args, target);
  try {
    args = (await editor?.completeArgs?.(args, promptsFor(root))) ?? args;
  } catch (error) {
    if (isRunError(error) && error.kind === 'stopped') return undefined;
    throw error;
  }
  if (!editor?.worksDuringRun || !runs.isBusyFor(root)) return runs.start({ root, name, args }, { amendsEnding });
  const end = await runs.startBeside({ root, name, args });
  if (end?.outcome === 'done') vscode.window.setStatusBarMessage(plainLabel(end.message), 8000);
  else void vscode.window.showWarningMessage(plainNotice(`${end?.message} You typed: ${args.text}`));
  return end;
}

/** Keeps only the workflow's declared arguments: a tree row also has a label, an icon and so on. */
function declaredIn(declared: Arguments, target: Target): WorkflowArgs {
  return Object.fromEntries(Object.entries(target).filter(([name]) => Object.hasOwn(declared, name)));
}

/** The project in a repository, or else the repository's own folder. */
function rootIn(repository: string | undefined, projects: Projects): string | undefined {
  return projects.all.find(({ root }) => repository && pathWithin(repository, root) !== undefined)?.root ?? repository;
}
