import { join } from 'node:path';
import type { Run } from '../../engine/run/run';
import { untilSaved } from '../../engine/workspace/preconditions';
import { lockProject } from '../../engine/workspace/project-lock';
import type { Repository } from '../../git/repository';
import { type CopyKind, DAYS_KEPT, howToRestore, SavedCopies } from '../../git/saved-copies';
import { copyTree } from '../../system/file-trees';
import { hasRoomFor } from '../../system/files';
import { RunError } from '../../system/run-error';
import { listed } from '../../text/words';

const MAX_LISTED = 20;
const VERSIONS: Record<CopyKind, string> = {
  yours: 'Your version',
  changed: 'The version',
  staged: 'Your staged version',
  ignored: 'The version',
  task: "A task's version",
  replaced: 'The version',
};

export interface ListedCopy {
  id: string;
  /** In ISO form. */
  time: string;
  about: string;
  dir: string;
  files: string[];
}

/** Newest first. */
export function listCopies(root: string, repository: Repository | undefined): ListedCopy[] {
  const copies = new SavedCopies(root, repository);
  return copies.list().flatMap((copy) => {
    const { id, kind, when, time, dir } = copy;
    const files = copies.filesOf(copy).map(([path]) => path);
    const about = `${VERSIONS[kind]} of ${listed(files, 3)}, ${when}`;
    return files.length > 0 ? { id, time: new Date(time).toISOString(), about, dir, files } : [];
  });
}

function localTime(time: string): string {
  return new Date(time).toLocaleString('sv').slice(0, 16);
}

export function copiesText(copies: readonly ListedCopy[]): string {
  if (copies.length === 0) return '';
  const lines = copies.slice(0, MAX_LISTED).map(({ id, time, about }) => `  ${id}  ${localTime(time)}  ${about}`);
  const more = copies.length > MAX_LISTED ? [`  ${copies.length - MAX_LISTED} older ones are listed by --json.`] : [];
  const heading = `Saved copies, kept for ${DAYS_KEPT} days. Restore a Copy (\`towpath doctor --restore ID\`) brings one back.`;
  return [heading, ...lines, ...more].join('\n');
}

/** What it replaces becomes a copy in turn, so it can be taken back. */
export async function restoreCopy(run: Run, id: string): Promise<string> {
  run.ui.setTitle('Restore a copy');
  const repository = await lockProject(run.workspace);
  const copies = new SavedCopies(run.root, repository);
  const copy = copies.list().find((each) => each.id === id);
  if (!copy) throw new RunError('bad-input', `No saved copy has the id "${id}". \`towpath doctor\` lists them.`);
  const files = copies.filesOf(copy);
  const paths = files.map(([path]) => path);
  for (const path of paths) await untilSaved(run.ui, path);
  const blocked = paths.filter((path) => !(copy.kind === 'replaced' || hasRoomFor(run.root, path)));
  if (blocked.length > 0)
    throw new RunError(
      'failed',
      `Nothing was restored, as a folder or a link is in the way of ${listed(blocked)}. The copy is in ${copy.dir}.`,
    );
  const replaced = copies.saveCurrent('changed', `before copy ${id} was restored`, paths);
  for (const [path, source] of files) copyTree(source, join(run.root, path));
  return `Restored ${listed(paths, 20)}.${replaced ? ` ${howToRestore('What that replaced is', replaced)}` : ''}`;
}
