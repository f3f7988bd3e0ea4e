// The confirmations that protect the user's uncommitted work from a task. `--yes` answers none of them.

import type { Part } from '../../frontend/questions';
import { RunError } from '../../system/run-error';
import { type Content, decision } from '../ui/choices';
import type { Ui } from '../ui/ui';

const MAY_CHANGE = { yes: 'Let the task change it', no: 'Leave it alone' };

async function confirm(
  ui: Ui,
  title: string,
  content: Content[],
  labels: { yes: string; no: string },
): Promise<boolean> {
  return (await ui.ask(decision(title, content, labels))).action === 'yes';
}

export function mayChange(ui: Ui, path: string, diffs: Part[]): Promise<boolean> {
  const text =
    "The task wants to change this file. Your changes stay out of the task's commit, and you are asked again if they cannot.";
  return confirm(ui, `You have uncommitted work in ${path}`, [text, ...diffs], MAY_CHANGE);
}

export function confirmOverwrite(ui: Ui, path: string, diffs: Part[]): Promise<boolean> {
  const text =
    'The task wants to change this file. Git ignores what is in it, so the change is in no commit. A copy of your version is kept.';
  return confirm(ui, `Change ${path}?`, [text, ...diffs], MAY_CHANGE);
}

export function confirmAdoption(ui: Ui, paths: readonly string[], diffs: Part[]): Promise<boolean> {
  const text = 'An earlier run of this task left these files uncommitted, and they have been edited since.';
  const labels = { yes: 'Yes, commit them with it', no: 'No, they are mine' };
  return confirm(ui, 'Are these edits part of the task?', [text, paths, ...diffs], labels);
}

export async function confirmMixedCommit(ui: Ui, paths: readonly string[], diffs: Part[]): Promise<void> {
  const text = "Your changes and the task's cannot be told apart in these files.";
  const labels = { yes: 'Commit both', no: 'Stop without a commit' };
  if (await confirm(ui, 'Commit your changes along with the task?', [text, paths, ...diffs], labels)) return;
  throw new RunError('stopped', 'Stopped. The edits are in the working tree, uncommitted.');
}

export function confirmPuttingBack(ui: Ui, paths: readonly string[], diffs: Part[]): Promise<boolean> {
  const text = "The task rewrote these files without them. They stay out of the task's commit either way.";
  return confirm(ui, 'Put your uncommitted changes back?', [text, paths, ...diffs], {
    yes: 'Put them back',
    no: 'Leave them out',
  });
}

export function confirmDeletions(ui: Ui, paths: readonly string[], diffs: Part[]): Promise<boolean> {
  const labels = { yes: 'Commit the deletions', no: 'Put them back' };
  return confirm(
    ui,
    'Delete files that the plan does not name?',
    ['The task has deleted these.', paths, ...diffs],
    labels,
  );
}
