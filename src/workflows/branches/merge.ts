import { mergedCommit } from '../../git/merge';
import { snapshotRef } from '../../git/move';
import type { Repository } from '../../git/repository';
import { RunError } from '../../host/run-error';
import { bullets, listed } from '../../planning/text/words';
import type { Run } from '../run/run';
import { CANCEL } from '../run/session';
import { describeFailures, projectChecks, runChecks } from '../shell/checking';
import { inScratchWorktree } from './scratch-worktree';
import { branchBases } from './work-branch';
import { setUpWorktree } from './worktree-setup';

export async function tasksSince(repository: Repository, base: string): Promise<string[]> {
  const log = await repository.run([
    'log',
    '--reverse',
    '--no-merges',
    '--format=%s',
    `refs/heads/${base}..HEAD`,
    '--',
  ]);
  return log
    .split('\n')
    .filter(
      (subject) =>
        subject &&
        !/^docs(?:\([\d.-]+\))?: (?:complete plan|plan the|review the|record the|pause|resume)/.test(subject),
    );
}

/** Merges the current phase or milestone branch into the branch that it came from. */
export async function mergeBranch(run: Run): Promise<string> {
  const { config } = run.project().scopes[0];
  const repository = await run.openRepository();
  const branch = (await repository.branch()) ?? '';
  const base = branchBases(repository).read().bases[branch];
  const [from, tip = ''] = await Promise.all([repository.resolve(`refs/heads/${base}`), repository.resolve()]);
  if (!base || !from)
    throw new RunError('bad-input', 'The current branch is not an unmerged branch that Towpath made.');
  if (config.git.team)
    throw new RunError('bad-input', 'With the team preset, a branch goes in by pull request. Use Publish.');
  if ((await repository.run(['worktree', 'list', '--porcelain'])).split('\n').includes(`branch refs/heads/${base}`)) {
    throw new RunError('failed', `${base} is checked out in another worktree. Merge there.`);
  }
  const tasks = await tasksSince(repository, base);
  const { squash } = config.git;
  const { action } = await run.host.ask({
    kind: 'gate',
    title: `${squash ? 'Squash' : 'Merge'} ${branch} into ${base}?`,
    parts: [{ type: 'list', items: tasks }],
    actions: [{ id: 'merge', label: 'Merge' }, CANCEL],
  });
  if (action === CANCEL.id) throw new RunError('stopped', 'Cancelled. Nothing was changed.');

  return run.step('merge', 'Merge', async () => {
    const result = await mergedCommit(repository, from, tip, `Merge ${branch}\n\n${bullets(tasks)}\n`, squash);
    if ('conflicts' in result)
      throw new RunError(
        'failed',
        `${branch} conflicts with ${base} in ${listed(result.conflicts)}. Merge ${base} into it and resolve that, then try again.`,
      );
    await snapshotRef(repository, from);
    if (config.verificationCommands.length > 0) {
      const failures = await inScratchWorktree(repository, result.commit, async ({ root }) => {
        await setUpWorktree(run.inWorktree(root), 'merge', config);
        return describeFailures(await runChecks(run.inWorktree(root), 'merge', projectChecks(config)));
      });
      if (failures)
        throw new RunError(
          'failed',
          `The project's checks fail on the merged result, so ${base} has not moved.\n\n${failures}`,
        );
    }
    await repository.run(['update-ref', '-m', `towpath: merge ${branch}`, `refs/heads/${base}`, result.commit, from]);
    branchBases(repository).update(({ bases }) => {
      bases[branch] = '';
    });
    const { exitCode } = await repository.attempt(['switch', '--quiet', '--no-overwrite-ignore', base]);
    return `Merged ${branch} into ${base}.${exitCode === 0 ? '' : ` You are still on ${branch}, as switching would touch your uncommitted work.`}`;
  });
}
