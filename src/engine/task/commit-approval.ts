// With the setting `holdCommits`, the user sees a task's diff before it is committed.
import { RunError } from '../../system/run-error';
import type { TaskEdits } from '../ownership/task-edits';
import type { Assignment } from './assignment';
import { diffsOf } from './task-diffs';

/** `edited` means that the files changed while the user looked, so the checks no longer speak for them. */
export type CommitAnswer = { way: 'commit' | 'edited' | 'discard' } | { way: 'change'; request: string };

export async function approveCommit(
  assignment: Assignment,
  edits: TaskEdits,
  summary: string,
  canDiscard: boolean,
): Promise<CommitAnswer> {
  const { workspace, item } = assignment;
  const parts = workspace.settings.holdCommits ? await diffsOf(assignment, edits) : [];
  if (parts.length === 0) return { way: 'commit' };
  const shown = await edits.ownedFiles().then((files) => new Map([...files].map(([path, { hash }]) => [path, hash])));
  const { action, values } = await workspace.ui.ask({
    kind: 'gate',
    title: `Commit this? ${item.name}`,
    parts: [
      { type: 'text', text: summary },
      ...parts.map((part) => (part.type === 'diff' ? { ...part, editableIn: workspace.root } : part)),
      { type: 'input', id: 'request', label: 'To have it changed, say how', lines: 2 },
    ],
    actions: [
      { id: 'commit', label: 'Commit' },
      { id: 'change', label: 'Change it', needs: 'request' },
      { id: 'later', label: 'Not now', leaves: true },
      ...(canDiscard ? [{ id: 'discard', label: 'Discard', leaves: true }] : []),
    ],
  });
  if (action === 'later') throw new RunError('waiting', `The commit of "${item.name}" waits for your yes.`);
  if (action === 'change') return { way: 'change', request: values.request?.trim() ?? '' };
  const now = await edits.ownedFiles();
  const edited = [...shown].flatMap(([path, hash]) => (now.get(path)?.hash === hash ? [] : path));
  edits.acceptEdits(edited);
  if (action === 'discard') return { way: 'discard' };
  return { way: edited.length > 0 ? 'edited' : 'commit' };
}
