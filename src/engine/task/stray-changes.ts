import type { Change } from '../../git/status';
import { coversPath } from '../../planning/plan/plan';
import { isTestPath } from '../../planning/verify/test-paths';
import { listed } from '../../text/words';
import type { Submission } from '../journal/submission';
import type { TaskEdits } from '../ownership/task-edits';
import { confirmDeletions } from '../ownership/users-work';
import { changesOnDisk } from '../workspace/file-diffs';
import { type Assignment, isListedBy, isNamedBy } from './assignment';
import { secretFault } from './secret-guard';
import { whyNotCheckedOut } from './sparse-checkout';
import { type Rejected, rejected } from './states';
import { strayFilesAmong } from './stray-files';
import { isDeclaredIn, settleUnexplained } from './unexplained-changes';

const MAX_NEW_FILES = 200;

/** Looks for changes that must not be committed. */
export async function strayChanges(
  assignment: Assignment,
  edits: TaskEdits,
  submission?: Submission,
): Promise<Rejected | undefined> {
  const { workspace, repository, item, forbids } = assignment;
  await edits.adoptOutput(
    (path, isOfThisTask) => isOfThisTask && !forbids?.(path) && isDeclaredIn(submission, edits, path),
  );
  const isUnnamed = (path: string): boolean => !isNamedBy(assignment, path);
  const byCommands = [...edits.changes].flatMap(([path, change]) =>
    change === 'new' && !edits.wasWritten(path) && isUnnamed(path) ? path : [],
  );
  // A summary may mention a screenshot in passing. A deviation declares a file as part of the work.
  const declared = submission?.deviations?.join('\n') ?? '';
  leaveOutStrays(assignment, edits, strayFilesAmong(workspace.root, byCommands, [...edits.changes.keys()], declared));
  const changes = [...edits.changes];
  const paths = new Set(edits.changes.keys());
  const replaced = await whyNotCheckedOut(edits.checkout, (path) => paths.has(path));
  if (replaced) return rejected(`A command made a file over one that you have not seen. Remove yours. ${replaced}`);
  const created = changes.flatMap(([path, change]) => (change === 'new' ? path : []));
  const made = created.filter((path) => !edits.wasWritten(path) && forbids?.(path));
  if (made.length > 0)
    return rejected(`A command made files that do not belong to this work. Remove them: ${listed(made, 20)}.`);
  const unnamed = created.filter(isUnnamed);
  if (unnamed.length > MAX_NEW_FILES) {
    return rejected(
      `${unnamed.length} new files would be committed that the plan does not name, such as ${listed(unnamed, 3)}. Add generated files to .gitignore, or remove them.`,
    );
  }
  const claims = new Map(edits.uncommittedClaims);
  const secret = await secretFault(workspace.secrets, repository, edits.changes, item.text, claims);
  const stray = secret ? rejected(secret) : await strayNestedChanges(assignment, edits);
  if (stray) return stray;
  await settleUnexplained(assignment, edits, submission);
  // A deleted test is a matter for the proof's rules.
  const isRenamedByCase = (path: string): boolean =>
    created.some((other) => other.toLowerCase() === path.toLowerCase());
  const deleted = changes.flatMap(([path, change]) =>
    change === 'deleted' && !isListedBy(assignment, path) && !isTestPath(path) && !isRenamedByCase(path) ? path : [],
  );
  if (await mayDelete(assignment, edits, deleted)) return undefined;
  await repository.restore(deleted);
  edits.disown(deleted);
  return putBackNote(deleted);
}

/** The same guards, for what would be committed in a nested repository. */
async function strayNestedChanges(assignment: Assignment, edits: TaskEdits): Promise<Rejected | undefined> {
  const { workspace, item } = assignment;
  for (const { dir, repository, own } of edits.nestedChanges.filter((each) => edits.subRepos.includes(each.dir))) {
    const changes = new Map([...(await repository.uncommitted(own))].filter(([path]) => own.includes(path)));
    const fault = await secretFault(workspace.secrets, repository, changes, item.text);
    if (fault) return rejected(`In ${dir}: ${fault}`);
    const unnamed = (kind: Change, isNamed = kind === 'deleted' ? isListedBy : isNamedBy): string[] =>
      own.filter((path) => changes.get(path) === kind && !isNamed(assignment, `${dir}/${path}`));
    const strays = strayFilesAmong(repository.root, unnamed('new'), own, '').map((path) => `${dir}/${path}`);
    leaveOutStrays(assignment, edits, strays);
    const deleted = unnamed('deleted').map((path) => `${dir}/${path}`);
    if (await mayDelete(assignment, edits, deleted)) continue;
    await repository.restore(unnamed('deleted'));
    edits.disown(deleted);
    return putBackNote(deleted);
  }
  return undefined;
}

async function mayDelete({ workspace }: Assignment, { checkout }: TaskEdits, paths: string[]): Promise<boolean> {
  return paths.length === 0 || confirmDeletions(workspace.ui, paths, await changesOnDisk(workspace, checkout, paths));
}

function leaveOutStrays({ workspace, step }: Assignment, edits: TaskEdits, paths: readonly string[]): void {
  if (paths.length === 0) return;
  edits.leaveOut(paths);
  workspace.ui.notice(step, `Left out of the commit, as a command made it and nothing uses it: ${listed(paths, 20)}.`);
}

function putBackNote(paths: readonly string[]): Rejected {
  return rejected(`The user had these files put back: ${listed(paths, 20)}. Finish the task without deleting them.`);
}

/**
 * Claims check output that the task lists by exact path, and the snapshots of its tests. Other files in a listed folder
 * may be junk or the user's.
 */
export async function adoptGenerated(assignment: Assignment, edits: TaskEdits): Promise<Rejected | undefined> {
  const { item, forbids } = assignment;
  const { changes } = edits;
  const isOwn = (path: string): boolean =>
    item.files.some((entry) => coversPath(entry, path) && coversPath(path, entry)) ||
    changes.has(path.replace(/__snapshots__\/([^/]+)\.snap$/, '$1'));
  const adopted = await edits.adoptOutput((path, isOfThisTask) => isOfThisTask && !forbids?.(path) && isOwn(path));
  return adopted ? strayChanges(assignment, edits) : undefined;
}
