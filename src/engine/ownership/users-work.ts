// The confirmations that protect the user's uncommitted work from a task. `--yes` answers none of them.

import type { Part } from '../../frontend/questions';
import { RunError } from '../../system/run-error';
import type { Ui } from '../ui/ui';

async function confirm(
  ui: Ui,
  title: string,
  text: string,
  paths: readonly string[],
  [yes, no]: [string, string],
): Promise<boolean> {
  const parts: Part[] = [{ type: 'text', text }];
  if (paths.length > 0) parts.push({ type: 'list', items: [...paths] });
  const { action } = await ui.ask({
    kind: 'decision',
    title,
    parts,
    actions: [
      { id: 'yes', label: yes },
      { id: 'no', label: no },
    ],
  });
  return action === 'yes';
}

export function mayChange(ui: Ui, path: string): Promise<boolean> {
  const text =
    "The task wants to change this file. Your changes stay out of the task's commit, and you are asked again if they cannot.";
  return confirm(ui, `You have uncommitted work in ${path}`, text, [], ['Let the task change it', 'Leave it alone']);
}

export function confirmOverwrite(ui: Ui, path: string): Promise<boolean> {
  const text =
    'The task wants to change this file. Git ignores what is in it, so the change is in no commit. A copy of your version is kept.';
  return confirm(ui, `Change ${path}?`, text, [], ['Let the task change it', 'Leave it alone']);
}

export function confirmAdoption(ui: Ui, paths: readonly string[]): Promise<boolean> {
  const text = 'An earlier run of this task left these files uncommitted, and they have been edited since.';
  return confirm(ui, 'Are these edits part of the task?', text, paths, [
    'Yes, commit them with it',
    'No, they are mine',
  ]);
}

export async function confirmMixedCommit(ui: Ui, paths: readonly string[]): Promise<void> {
  const text = "Your changes and the task's cannot be told apart in these files.";
  if (
    await confirm(ui, 'Commit your changes along with the task?', text, paths, ['Commit both', 'Stop without a commit'])
  )
    return;
  throw new RunError('stopped', 'Stopped. The edits are in the working tree, uncommitted.');
}

export function confirmPuttingBack(ui: Ui, paths: readonly string[]): Promise<boolean> {
  const text = "The task rewrote these files without them. They stay out of the task's commit either way.";
  return confirm(ui, 'Put your uncommitted changes back?', text, paths, ['Put them back', 'Leave them out']);
}

export function confirmDeletions(ui: Ui, paths: readonly string[]): Promise<boolean> {
  return confirm(ui, 'Delete files that the plan does not name?', 'The task has deleted these.', paths, [
    'Commit the deletions',
    'Put them back',
  ]);
}
