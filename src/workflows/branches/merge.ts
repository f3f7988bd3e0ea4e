import { setUpWorktree } from '../../engine/plan/worktree-setup';
import { inWorktree, type Run } from '../../engine/run/run';
import { CANCEL } from '../../engine/run/saved-answers';
import { mergeMessage } from '../../engine/saving/committing';
import { projectChecks, runChecks } from '../../engine/shell/checking';
import { approveSandboxWrites } from '../../engine/shell/hook-approval';
import { decision } from '../../engine/ui/choices';
import { openRepository } from '../../engine/workspace/project-lock';
import { mergedCommit } from '../../git/merge';
import { snapshotRef, switchBranch } from '../../git/move';
import type { Repository } from '../../git/repository';
import { equipWorktree, openWorktree } from '../../git/worktree';
import { whyNoWorktrees } from '../../git/worktree-fitness';
import { mergeProgressFile } from '../../planning/edit/progress-merge';
import { activeScope, currentPhase } from '../../planning/project/next-action';
import { isLive } from '../../planning/project/project';
import { describeFailures } from '../../proof/check-run';
import { isPlanning } from '../../proof/file-kinds';
import { autoWorktreeOf } from '../../store/auto-worktree';
import { messageOf, RunError } from '../../system/run-error';
import { listed } from '../../text/words';
import { inViewMenu } from '../editor-command';
import { confirmChange, withCancel } from '../forms';
import { defineWorkflow } from '../workflow';
import { assertAllOnBranch, removeAutoWorktree } from './isolation';
import { rowsOfMergedTasks, writeRows } from './quick-branches';
import { inScratchWorktree } from './scratch-worktree';
import { baseOf, branchBases, branchesOf, type Merging } from './work-branch';

/** The subjects of Towpath's commits of planning files, in any project's style. */
const BOOKKEEPING =
  /^(?:\S+ )?(?:docs(?:\([\d.-]+\))?: )?(?:complete plan|(?:plan|review) the phase|record the discussion)|^docs(?:\([\d.-]+\))?: (?:plan the|review the|record the|pause|resume)/i;

async function tasksSince(repository: Repository, base: string, tip: string): Promise<string[]> {
  const range = `refs/heads/${base}..${tip}`;
  const log = await repository.run(['log', '--reverse', '--no-merges', '--format=%s', range, '--']);
  return log.split('\n').filter((subject) => subject && !BOOKKEEPING.test(subject));
}

/** Merges the current phase or milestone branch into the branch that it came from. */
export const mergeBranch = defineWorkflow({
  name: 'merge',
  title: 'Merge',
  about: 'Merge the work branch into the one that it came from',
  args: {},
  editor: {
    title: 'Merge Branch',
    when: 'towpath.hasWorkBranches',
    menus: [inViewMenu('2_git@1', 'towpath.hasWorkBranches')],
  },
  place: async ({ root }) => root,
  async perform(run, { resume }): Promise<string> {
    const { config } = run.planning.project().scopes[0];
    const repository = await openRepository(run.workspace);
    const { merging: cutOff } = branchBases(repository).read();
    if (cutOff && (await repository.isAncestor(cutOff.commit, `refs/heads/${cutOff.base}`)))
      return run.ui.perform('merge', 'Finish the merge', () => finish(run, repository, cutOff));
    const current = (await repository.branch()) ?? '';
    // A work branch that the user is on, such as a quick task's, goes first.
    const found = autoWorktreeOf(run.root);
    const auto =
      found && (current === found.base || !branchBases(repository).read().bases[current]) ? found : undefined;
    const { branch, base } = auto ?? { branch: current, base: baseOf(repository, current, config.git) };
    if (auto) await assertAllOnBranch(repository, auto);
    if (resume && !base) return 'The merge was finished already.';
    const baseRef = `refs/heads/${base}`;
    const [from, tip = ''] = [await repository.resolve(baseRef), await repository.resolve(`refs/heads/${branch}`)];
    if (!base || !from)
      throw new RunError(
        'bad-input',
        base
          ? `There is no branch ${base} to merge into.`
          : 'The current branch is not an unmerged branch that Towpath made. To merge any branch, set git.main_branch in config.json.',
      );
    if (config.git.team)
      throw new RunError('bad-input', 'With the team preset, a branch goes in by pull request. Use Publish.');
    const isOnBase = current === base;
    if (!isOnBase && (await branchesOf(repository)).some((each) => each.branch === base && each.dir))
      throw new RunError('failed', `${base} is checked out in another worktree. Merge there.`);
    const tasks = await tasksSince(repository, base, tip);
    const { squash } = config.git;
    const title = `${squash ? 'Squash' : 'Merge'} ${branch} into ${base}?`;
    await confirmChange(run.ui, title, { merge: 'Merge' }, [tasks]);
    run.resumeNote.write({ name: 'merge', args: {}, title: `Merge ${branch}` });

    return run.ui.perform('merge', 'Merge', async () => {
      const message = await mergeMessage(run.workspace, repository, branch, base, tasks);
      const result = await mergedCommit(repository, from, tip, message, {
        squash,
        resolve: (path, ...versions) => (isPlanning(path) ? mergeProgressFile(path, ...versions) : undefined),
      });
      if ('conflicts' in result) {
        const holder = auto ? await openWorktree(repository, auto.dir) : repository;
        if (run.ui.frontend.hasMergeEditor) await offerMergeEditor(run, holder, base, result.conflicts);
        throw new RunError(
          'failed',
          `${branch} conflicts with ${base} in ${listed(result.conflicts)}. Merge ${base} into it${auto ? `, in ${auto.dir},` : ''} and resolve that, then try again.`,
        );
      }
      await snapshotRef(repository, from);
      if (config.verificationCommands.length > 0) {
        const whyNoWorktree = await whyNoWorktrees(repository, config.subRepos);
        // With nothing new on the base, the result is what is checked out already.
        const isAsCheckedOut = !auto && whyNoWorktree !== undefined && (await repository.isAncestor(from, tip));
        const failures = isAsCheckedOut
          ? describeFailures(await runChecks(run.workspace, 'merge', projectChecks(config)))
          : await inScratchWorktree(repository, result.commit, async ({ root, topDir }) => {
              // Auto may have installed packages that the checkout lacks.
              await equipForChecks(auto ? await openWorktree(repository, auto.dir) : repository, topDir, whyNoWorktree);
              await setUpWorktree(inWorktree(run, root).workspace, 'merge', config);
              return describeFailures(await runChecks(inWorktree(run, root).workspace, 'merge', projectChecks(config)));
            });
        if (failures)
          throw new RunError(
            'failed',
            `The project's checks fail on the merged result, so ${base} has not moved.\n\n${failures}`,
          );
      }
      const merging = { branch, base, tip, commit: result.commit, resolved: result.resolved };
      branchBases(repository).update((data) => Object.assign(data, { merging }));
      if (isOnBase) await fastForward(run, repository, result.commit);
      else await repository.run(['update-ref', '-m', `towpath: merge ${branch}`, baseRef, result.commit, from]);
      return finish(run, repository, merging);
    });
  },
});

/** Git refuses, and changes nothing, if that would overwrite uncommitted work. */
async function fastForward(run: Run, repository: Repository, commit: string): Promise<void> {
  await approveSandboxWrites(run.workspace, repository);
  const flags = ['--quiet', '--ff-only', '--no-autostash', '--no-overwrite-ignore'];
  const { exitCode, stderr } = await repository.attempt(['merge', ...flags, commit]);
  if (exitCode !== 0)
    throw new RunError('failed', `Nothing was merged, as your checkout could not take the result.\n\n${stderr.trim()}`);
}

/** All that follows the move of the base. Each step can be taken twice, so Merge finishes one that was cut off. */
async function finish(run: Run, repository: Repository, { branch, base, tip, resolved }: Merging): Promise<string> {
  const now = await repository.position();
  // Commits that the user has made on the branch meanwhile are not merged.
  const hasGrown = (await repository.resolve(`refs/heads/${branch}`)) !== tip;
  if (!hasGrown) branchBases(repository).update(({ bases }) => Object.assign(bases, { [branch]: '' }));
  const leaves = now.branch === branch && !hasGrown;
  if (leaves) await approveSandboxWrites(run.workspace, repository);
  const isOnBase = leaves ? await switchBranch(repository, base) : now.branch === base;
  if (isOnBase) await bringUpToDate(run, repository, resolved);
  const auto = autoWorktreeOf(run.root);
  const kept = auto?.branch === branch && !hasGrown ? await removeAutoWorktree(repository, auto) : '';
  branchBases(repository).update((data) => delete data.merging);
  const why = hasGrown
    ? ` ${branch} has newer commits, which are not merged.`
    : ` You are still on ${branch}, as switching would touch your uncommitted work.`;
  return `Merged ${branch} into ${base}.${isOnBase || now.branch !== branch ? '' : why}${kept}`;
}

/** Starts the merge of the base into the work branch, if the user wants, and leaves its conflicts to them. */
async function offerMergeEditor(run: Run, repository: Repository, base: string, paths: string[]): Promise<void> {
  // A merge that is given up takes uncommitted edits with it.
  if ([...(await repository.uncommitted()).values()].some((change) => change !== 'new')) return;
  const parts = [`Towpath can start to merge ${base} into this branch, for you to resolve these files.`, paths];
  const question = decision(`This branch conflicts with ${base}`, parts, { resolve: 'Resolve in the merge editor' });
  const { action } = await run.ui.ask(withCancel(question, 'Not now'));
  if (action === CANCEL.id) return;
  await approveSandboxWrites(run.workspace, repository);
  const flags = ['--no-commit', '--no-ff', '--no-overwrite-ignore'];
  const { stderr } = await repository.attempt(['merge', ...flags, `refs/heads/${base}`]);
  if (!(await repository.resolve('MERGE_HEAD')))
    throw new RunError('failed', `Git could not start the merge: ${stderr.trim()}`);
  run.ui.show('merge', { type: 'conflicts', dir: repository.root, paths: await repository.conflictedFiles() });
  throw new RunError('waiting', 'Resolve the conflicts and commit the merge, then run Merge again.');
}

/** Checks that passed in a copy that tests the wrong code would be worse than none. */
async function equipForChecks(repository: Repository, dir: string, whyNoWorktree: string | undefined): Promise<void> {
  const reason = whyNoWorktree ?? (await equipWorktree(repository, dir).catch(messageOf));
  if (reason)
    throw new RunError(
      'failed',
      `The project's checks cannot be run on the merged result in a separate checkout, as ${reason}. Merge the base branch into this one, and then run Merge again.`,
    );
}

/** Writes what the merge left open: the rows of quick tasks, and the position where both branches had changed it. */
async function bringUpToDate(run: Run, repository: Repository, resolved: readonly string[]): Promise<void> {
  const project = run.planning.project();
  const scope = activeScope(project);
  const rows = await rowsOfMergedTasks(repository, project);
  const phase = currentPhase(scope) ?? scope.phases.findLast(isLive);
  const progress = phase && resolved.includes(scope.statePath ?? '') ? { phase } : undefined;
  if (rows.length === 0 && !progress) return;
  const saving = { subject: 'docs: update the state after a merge', scope: scope.config, progress };
  await run.planning.save(saving, (writer) => writeRows(writer, repository, rows));
}
