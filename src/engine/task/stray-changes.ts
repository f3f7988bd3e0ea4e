import type { Repository } from '../../git/repository';
import type { Change } from '../../git/status';
import { coversPath } from '../../planning/plan/plan';
import { isTestPath } from '../../planning/verify/test-paths';
import { listed } from '../../text/words';
import type { Submission } from '../journal/submission';
import { changesOnDisk } from '../workspace/file-diffs';
import type { ActiveTask } from './active-task';
import { isListedBy, isNamedBy } from './assignment';
import { secretFault } from './secret-guard';
import { whyNotCheckedOut } from './sparse-checkout';
import { type Rejected, rejected } from './states';
import { strayFilesAmong } from './stray-files';
import { isDeclaredIn, settleUnexplained } from './unexplained-changes';

const MAX_NEW_FILES = 200;

/** Looks for changes that must not be committed. */
export async function strayChanges(task: ActiveTask, submission?: Submission): Promise<Rejected | undefined> {
  const { assignment, edits } = task;
  const { workspace, repository, item, forbids } = assignment;
  await edits.adoptOutput(
    (path, isOfThisTask) => isOfThisTask && !forbids?.(path) && isDeclaredIn(submission, edits, path),
  );
  const isUnnamed = (path: string): boolean => !isNamedBy(assignment, path);
  const byCommands = edits.pathsThatAre('new').filter((path) => !edits.wasWritten(path) && isUnnamed(path));
  // A summary may mention a screenshot in passing. A deviation declares a file as part of the work.
  const declared = submission?.deviations?.join('\n') ?? '';
  leaveOutStrays(task, strayFilesAmong(workspace.root, byCommands, task.changedFiles, declared));
  const { changes } = edits;
  const replaced = await whyNotCheckedOut(edits.checkout, (path) => changes.has(path));
  if (replaced) return rejected(`A command made a file over one that you have not seen. Remove yours. ${replaced}`);
  const [created, deleted] = [edits.pathsThatAre('new'), edits.pathsThatAre('deleted')];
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
  const secret = await secretFault(workspace.secrets, repository, changes, item.text, claims);
  const stray = secret ? rejected(secret) : await strayNestedChanges(task);
  if (stray) return stray;
  await settleUnexplained(task, submission);
  const isRenamedByCase = (path: string): boolean =>
    created.some((other) => other.toLowerCase() === path.toLowerCase());
  // A deleted test is a matter for the proof's rules.
  const unlisted = deleted.filter(
    (path) => !isListedBy(assignment, path) && !isTestPath(path) && !isRenamedByCase(path),
  );
  return confirmDeletions(task, repository, unlisted);
}

/** The same guards, for what would be committed in a nested repository. */
async function strayNestedChanges(task: ActiveTask): Promise<Rejected | undefined> {
  const { assignment, edits } = task;
  const { workspace, item } = assignment;
  for (const { dir, repository, own } of edits.nestedChanges.filter((each) => edits.subRepos.includes(each.dir))) {
    const changes = new Map([...(await repository.uncommitted(own))].filter(([path]) => own.includes(path)));
    const fault = await secretFault(workspace.secrets, repository, changes, item.text);
    if (fault) return rejected(`In ${dir}: ${fault}`);
    const unnamed = (kind: Change, isNamed = kind === 'deleted' ? isListedBy : isNamedBy): string[] =>
      own.filter((path) => changes.get(path) === kind && !isNamed(assignment, `${dir}/${path}`));
    const strays = strayFilesAmong(repository.root, unnamed('new'), own, '').map((path) => `${dir}/${path}`);
    leaveOutStrays(task, strays);
    const putBack = await confirmDeletions(task, repository, unnamed('deleted'), `${dir}/`);
    if (putBack) return putBack;
  }
  return undefined;
}

/** The work is rejected if the user has the files put back. `lead` is the folder of a nested `repository`. */
async function confirmDeletions(
  { assignment: { workspace }, edits }: ActiveTask,
  repository: Repository,
  deleted: string[],
  lead = '',
): Promise<Rejected | undefined> {
  if (deleted.length === 0) return undefined;
  const paths = deleted.map((path) => lead + path);
  const content = ['The task has deleted these.', paths, ...(await changesOnDisk(workspace, edits.checkout, paths))];
  const labels = { yes: 'Commit the deletions', no: 'Put them back' };
  if ((await workspace.ui.decide('Delete files that the plan does not name?', content, labels)) === 'yes')
    return undefined;
  await repository.restore(deleted);
  edits.disown(paths);
  return rejected(`The user had these files put back: ${listed(paths, 20)}. Finish the task without deleting them.`);
}

function leaveOutStrays({ assignment: { workspace, step }, edits }: ActiveTask, paths: readonly string[]): void {
  if (paths.length === 0) return;
  edits.leaveOut(paths);
  workspace.ui.notice(step, `Left out of the commit, as a command made it and nothing uses it: ${listed(paths, 20)}.`);
}

/**
 * Claims check output that the task lists by exact path, and the snapshots of its tests. Other files in a listed folder
 * may be junk or the user's.
 */
export async function adoptGenerated(task: ActiveTask): Promise<Rejected | undefined> {
  const { item, forbids } = task.assignment;
  const { changes } = task.edits;
  const isOwn = (path: string): boolean =>
    item.files.some((entry) => coversPath(entry, path) && coversPath(path, entry)) ||
    changes.has(path.replace(/__snapshots__\/([^/]+)\.snap$/, '$1'));
  const adopted = await task.edits.adoptOutput((path, isOfThisTask) => isOfThisTask && !forbids?.(path) && isOwn(path));
  return adopted ? strayChanges(task) : undefined;
}
