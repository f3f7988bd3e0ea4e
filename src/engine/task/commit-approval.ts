// With the setting `holdCommits`, the user sees a task's diff before it is committed.
import { join } from 'node:path';
import type { Part } from '../../frontend/questions';
import { MAX_FILE_BYTES } from '../../planning/source';
import { readIfSmall } from '../../system/read-file';
import { RunError } from '../../system/run-error';
import { TextFiles } from '../../system/text-files';
import { changesWithoutUsersWork } from '../ownership/claims';
import type { TaskEdits } from '../ownership/task-edits';
import type { Assignment } from './assignment';

/** `edited` means that the files changed while the user looked, so the checks no longer speak for them. */
export type CommitAnswer = { way: 'commit' | 'edited' | 'discard' } | { way: 'change'; request: string };

const MAX_FILES_SHOWN = 60;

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

async function diffsOf({ workspace, repository }: Assignment, edits: TaskEdits): Promise<Part[]> {
  await edits.refresh();
  const all = await changesWithoutUsersWork(repository, edits.uncommittedClaims);
  const files = all.slice(0, MAX_FILES_SHOWN);
  const inHead = (path: string): string => `HEAD:${repository.toGit(path)}`;
  const blobs = await repository.readBlobs(files.flatMap(({ path, blob }) => [inHead(path), blob ?? []].flat()));
  const texts = new TextFiles(workspace.root, workspace.ui.frontend.buffers);
  const readable = (path: string, bytes: Buffer | undefined, from: 'disk' | 'git'): string => {
    const text = bytes ? texts.decode(path, bytes, from).text : '';
    return text.includes('\0') ? `(${bytes?.length} bytes of binary data)` : text;
  };
  const diffs = files.map(
    ({ path, blob }): Part => ({
      type: 'diff',
      path,
      before: readable(path, blobs.get(inHead(path)), 'git'),
      after: blob
        ? readable(path, blobs.get(blob), 'git')
        : readable(path, readIfSmall(join(workspace.root, path), MAX_FILE_BYTES), 'disk'),
    }),
  );
  const nested = edits.nestedChanges.flatMap(({ dir, own }) => own.map((path) => `${dir}/${path}`));
  const others = [...all.slice(MAX_FILES_SHOWN).map(({ path }) => path), ...nested];
  return others.length > 0
    ? [...diffs, { type: 'section', title: 'Also changed', parts: [{ type: 'list', items: others }] }]
    : diffs;
}
