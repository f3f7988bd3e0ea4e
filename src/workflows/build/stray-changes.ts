import { join } from 'node:path';
import { literal } from '../../git/git';
import { readBytes } from '../../host/files';
import { coversPath } from '../../planning/plan/plan';
import { listed } from '../../planning/text/words';
import type { Run } from '../run/run';
import type { Assignment } from './assignment';
import type { ChangeTracker } from './change-tracker';
import { isManifest } from './manifests';
import { confirmDeletions } from './users-work';

const MAX_NEW_FILES = 200;

/** What among a task's changes must not be committed, as something for the model to mend. */
export async function strayChanges(
  { run, repository, item, named, forbids }: Assignment,
  tracker: ChangeTracker,
): Promise<string | undefined> {
  const changes = [...tracker.changes];
  const made = changes.filter(([path, change]) => change === 'new' && !tracker.wasWritten(path) && forbids?.(path));
  if (made.length > 0)
    return `A command made files that do not belong to this work. Remove them: ${listed(
      made.map(([path]) => path),
      20,
    )}.`;
  const unnamed = changes.filter(
    ([path]) => !named.some((entry) => coversPath(entry, path)) && !item.text.includes(path),
  );
  const created = unnamed.filter(([, change]) => change === 'new').map(([path]) => path);
  if (created.length > MAX_NEW_FILES) {
    return `${created.length} new files would be committed that the plan does not name, such as ${listed(created, 3)}. Add generated files to .gitignore, or remove them.`;
  }
  for (const [path] of changes.filter(([name]) => repository.hasFile(name))) {
    const text = readBytes(join(run.root, path))?.toString() ?? '';
    if (run.secrets.isAdded('', text) && run.secrets.isAdded(await repository.textAt('HEAD', path), text)) {
      return `${path} holds the value of a secret, which cannot be committed. Read it from the environment.`;
    }
  }
  await settleUnexplained(
    run,
    tracker,
    unnamed.flatMap(([path, change]) => (change === 'deleted' ? [] : path)),
  );
  const deleted = unnamed.filter(([, change]) => change === 'deleted').map(([path]) => path);
  if (deleted.length === 0 || (await confirmDeletions(run, deleted))) return undefined;
  const input = deleted.map((path) => `${literal(repository.toGit(path))}\0`).join('');
  await tracker.aside(() =>
    repository.run(['restore', '--worktree', '--pathspec-from-file=-', '--pathspec-file-nul'], { input }),
  );
  return `The user had these files put back: ${listed(deleted, 20)}. Finish the task without deleting them.`;
}

/** A check may generate a file that the task names. Any other in a named folder may be litter, or the user's edit. */
export async function adoptGenerated(assignment: Assignment, tracker: ChangeTracker): Promise<string | undefined> {
  const { item, forbids } = assignment;
  const adopted = await tracker.adoptByProducts(
    (path) => !forbids?.(path) && item.files.some((entry) => coversPath(entry, path) && coversPath(path, entry)),
  );
  return adopted ? strayChanges(assignment, tracker) : undefined;
}

/** The editor tells us what the user saves, and a worktree is not theirs. Elsewhere only they know. */
async function settleUnexplained(run: Run, tracker: ChangeTracker, unnamed: readonly string[]): Promise<void> {
  const paths = unnamed.filter((path) => tracker.unexplained.has(path) && !isManifest(path));
  if (paths.length === 0 || run.host.buffers || run.root !== run.projectRoot) return;
  const { action } = await run.host.ask({
    kind: 'gate',
    title: 'Are these changes part of the task?',
    parts: [
      { type: 'text', text: 'These files changed while a command ran. Neither the command nor the plan names them.' },
      { type: 'list', items: paths },
    ],
    actions: [
      { id: 'commit', label: 'Yes, commit them with it' },
      { id: 'leave', label: 'No, they are mine' },
    ],
  });
  for (const path of paths) tracker.unexplained.delete(path);
  if (action === 'leave') tracker.disown(paths);
}
