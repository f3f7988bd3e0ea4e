// Asks the user about changes to files that are not the task's. Tests and their settings are left to the proof rules.

import { baseName } from '../../planning/source';
import type { FileChange } from '../../proof/candidate';
import { isHookOrCiConfig, isManifest } from '../../proof/file-kinds';
import { RunError } from '../../system/run-error';
import { listed } from '../../text/words';
import { diffParts } from '../workspace/file-diffs';
import type { ActiveTask } from './active-task';
import { isListedBy, isNamedBy } from './assignment';
import { undoEdits } from './set-aside-edits';
import { type Rejected, rejected, type Seen } from './states';

const CONCERNS = {
  gate: [
    'Allow a change to tests or their settings?',
    'The task does not list these files, and they decide whether its work passes.',
  ],
  undeclared: [
    'Allow changes outside the task?',
    'The plan does not list these files, and the builder does not say why it changed them.',
  ],
} as const;

/** The work is rejected if the user has files put back. */
export async function confirmOutsideChanges(task: ActiveTask, seen: Seen): Promise<Rejected | undefined> {
  const { assignment, allowedChanges: allowed } = task;
  const open = seen.candidate.changes.filter(({ path, after }) => !allowed.has(path) || allowed.get(path) !== after);
  // Towpath cannot run a git hook or a CI file, so it cannot test a change to one.
  const gates = open.filter(({ path }) => isHookOrCiConfig(path) && !isListedBy(assignment, path));
  const explained = new Set(
    seen.facts.changes.flatMap(({ path, isYardstick, isReported }) => (isYardstick || isReported ? path : [])),
  );
  const undeclared = open.filter((change) => {
    const { path, before, after } = change;
    const isRoutine =
      before === undefined || after === undefined || isManifest(path) || baseName(path) === '.gitignore';
    const isKnown = isNamedBy(assignment, path) || explained.has(path);
    return assignment.named.length > 0 && !isRoutine && !isKnown && !gates.includes(change);
  });
  for (const [kind, asked] of [['gate', gates] as const, ['undeclared', undeclared] as const]) {
    if (asked.length === 0 || (await ask(task, kind, asked))) continue;
    const paths = asked.map(({ path }) => path);
    return rejected(`The user had these files put back: ${listed(paths, 20)}. Finish the task without changing them.`);
  }
  return undefined;
}

async function ask(task: ActiveTask, kind: keyof typeof CONCERNS, changes: readonly FileChange[]): Promise<boolean> {
  const { assignment, edits, allowedChanges } = task;
  const [title, text] = CONCERNS[kind];
  const diffs = diffParts(assignment.workspace, changes);
  const paths = changes.map(({ path }) => path);
  const about = `${text} The task is "${assignment.item.name}", and the files are ${listed(paths, 20)}.`;
  const labels = { yes: 'Allow the changes', no: 'Put the files back' };
  const action = await assignment.workspace.ui.decide(title, [about, ...diffs], labels);
  if (action === 'yes') {
    for (const { path, after } of changes) allowedChanges.set(path, after);
    return true;
  }
  const { paths: undone } = await undoEdits(assignment, edits, paths);
  const mixed = paths.filter((path) => !undone.includes(path));
  if (mixed.length === 0) return false;
  throw new RunError(
    'stopped',
    `Your own edits and the task's cannot be told apart in ${listed(mixed)}, so Towpath did not put that back. Do so yourself, then build again.`,
  );
}
