// Makes the worktree in which Auto works alone, and removes it once it is merged.

import { existsSync, renameSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { openJournal } from '../../engine/journal/journal';
import { commitsPlanning } from '../../engine/journal/trailers';
import { keepIgnoredFiles } from '../../engine/plan/unmerged-files';
import { worktreesOf } from '../../engine/plan/worktree-records';
import { setUpWorktree } from '../../engine/plan/worktree-setup';
import { inWorktree, type Run, requireModelAndShell } from '../../engine/run/run';
import { approveSandboxWrites } from '../../engine/shell/hook-approval';
import { gate } from '../../engine/ui/choices';
import { openRepository } from '../../engine/workspace/project-lock';
import type { Repository } from '../../git/repository';
import { equipWorktree, forgetWorktree, openWorktree } from '../../git/worktree';
import { whyNoWorktrees } from '../../git/worktree-fitness';
import type { Config } from '../../planning/documents/config';
import { activeScope, frontPhase } from '../../planning/project/next-action';
import { PLANNING_DIR } from '../../planning/source';
import { type AutoWorktree, autoWorktreeOf, forgetAutoWorktree, recordAutoWorktree } from '../../store/auto-worktree';
import { removeLargeTree } from '../../system/file-trees';
import { realLocation } from '../../system/files';
import { lockOwner } from '../../system/lock';
import { textIfSmall } from '../../system/read-file';
import { RunError } from '../../system/run-error';
import { sha256 } from '../../system/sha256';
import { userDirFor } from '../../system/user-dirs';
import { listed, slugOf } from '../../text/words';
import { branchBases, branchFor, prepareBranch } from './work-branch';

/** Resolves to the root in which Auto is to work. `isWanted` overrides the project's setting. */
export async function placeForAuto(run: Run, isWanted: boolean | undefined, mayOffer: boolean): Promise<string> {
  const existing = autoWorktreeOf(run.root);
  if (existing) return existing.root;
  const project = run.planning.project();
  const { config } = activeScope(project);
  const phase = frontPhase(project);
  const wish = isWanted ?? config.git.isolatesAuto;
  if (!phase || !(wish ?? (mayOffer && !config.isAutonomous && !run.ui.frontend.approvesCommands))) return run.root;
  const repository = await openRepository(run.workspace);
  const [base = '', branch] = [await repository.branch(), branchFor('milestone', phase, project.name)];
  const obstacle = await obstacleTo(repository, config, base, branch);
  if (obstacle && wish)
    throw new RunError(
      'bad-input',
      `Auto cannot have a worktree of its own, as ${obstacle}. Mend that, or set git.isolation to none.`,
    );
  if (obstacle || !(wish || (await takesOffer(run, branch)))) return run.root;
  await requireModelAndShell(run);
  return run.ui.perform('worktree', `Make a worktree on ${branch}`, () =>
    create(run, repository, config, base, branch),
  );
}

async function takesOffer({ ui }: Run, branch: string): Promise<boolean> {
  const text = `In a worktree of its own, Auto builds on the branch ${branch}, from your last commit. You go on working in your checkout, and Merge brings the result in. Set git.isolation in config.json not to be asked.`;
  const answer = await ui.askIfPossible(
    gate('Where should Auto work?', [text], { here: 'In my checkout', worktree: 'In a worktree' }),
  );
  return answer?.action === 'worktree';
}

async function obstacleTo(
  repository: Repository,
  config: Config,
  base: string,
  branch: string,
): Promise<string | undefined> {
  if (!base) return 'HEAD is on no branch';
  if (base === branch) return `your checkout is on ${branch} already`;
  if (!(await commitsPlanning(repository, config))) return 'the planning files are kept out of git';
  const uncommitted = [...(await repository.uncommitted([PLANNING_DIR])).keys()];
  if (uncommitted.length > 0) return `these planning files are not committed: ${listed(uncommitted)}`;
  if (Object.keys(openJournal(repository).read().edits).length > 0) return 'a task is half built in your checkout';
  return whyNoWorktrees(repository, config.subRepos);
}

async function create(run: Run, repository: Repository, config: Config, base: string, branch: string): Promise<string> {
  // Git files a worktree under its folder's name, so that must differ for each project of a repository.
  const name = `${slugOf(basename(repository.topDir))}-${sha256(realLocation(run.root)).slice(0, 8)}`;
  const dir = realLocation(join(userDirFor(run.root), 'auto', name));
  clearPlace(repository, dir);
  const place = (await prepareBranch(repository, branch, base)) ? ['--no-track', '-B', branch, dir] : [dir, branch];
  await approveSandboxWrites(run.workspace, repository);
  await repository.run(['worktree', 'add', '--quiet', ...place]);
  const worktree = await openWorktree(repository, dir);
  await equipWorktree(repository, dir);
  await setUpWorktree(inWorktree(run, worktree.root).workspace, 'worktree', config);
  branchBases(worktree).update(({ bases }) => Object.assign(bases, { [branch]: base }));
  recordAutoWorktree({ from: run.root, root: worktree.root, dir, branch, base });
  return worktree.root;
}

/** An earlier worktree may have been half made, deleted, moved, or cut off from its repository. None loses a file. */
function clearPlace(repository: Repository, dir: string): void {
  const marker = textIfSmall(join(repository.commonDir, 'worktrees', basename(dir), 'gitdir')).trim();
  if (marker && existsSync(marker) && realLocation(dirname(marker)) !== dir)
    throw new RunError(
      'failed',
      `Auto's worktree was moved to ${dirname(marker)}. Move it back to ${dir} with \`git worktree move\`, or remove it.`,
    );
  forgetWorktree(repository, dir);
  if (existsSync(dir)) renameSync(dir, `${dir}-left-${Date.now()}`);
}

/** Throws if a run is under way in the worktree, or if it holds work that is not on its branch. */
export async function assertAllOnBranch(repository: Repository, { dir, branch }: AutoWorktree): Promise<void> {
  const worktree = await openWorktree(repository, dir);
  if (lockOwner(join(worktree.ownDir, 'lock')))
    throw new RunError('failed', 'A run is still at work in the worktree. Wait for it, or pause it.');
  if ((await worktree.branch()) !== branch)
    throw new RunError('failed', `${dir} is no longer on ${branch}. Switch it back.`);
  const loose = [...(await worktree.uncommitted()).keys(), ...worktreesOf(worktree, openJournal(worktree)).keys()];
  if (loose.length > 0)
    throw new RunError(
      'failed',
      `The worktree ${dir} holds work that is not on its branch: ${listed(loose)}. Resume, or commit or discard it there.`,
    );
}

/** After its merge. The branch stays. Resolves to a sentence on the ignored files that were kept, if any were. */
export async function removeAutoWorktree(repository: Repository, worktree: AutoWorktree): Promise<string> {
  await assertAllOnBranch(repository, worktree);
  const kept = await keepIgnoredFiles(await openWorktree(repository, worktree.dir), repository);
  const state = userDirFor(worktree.root);
  forgetAutoWorktree(worktree);
  forgetWorktree(repository, worktree.dir);
  for (const dir of [worktree.dir, state]) await removeLargeTree(dir);
  return kept ? ` ${kept}` : '';
}
