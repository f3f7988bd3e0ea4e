import { mergedCommit } from '../../git/merge';
import { moveBranch, pathsBetween, snapshotRef } from '../../git/move';
import { recoverRepository, removeStrayFiles } from '../../git/recovery';
import type { Repository } from '../../git/repository';
import { createWorktree, discardWorktree, equipWorktree, newWorktreePlace, openWorktree } from '../../git/worktree';
import type { Plan } from '../../planning/plan/plan';
import { UnfaithfulCopy } from '../../system/mirror';
import { isRunError, messageOf, RunError } from '../../system/run-error';
import { listed, oneLine } from '../../text/words';
import type { FinishedTask, WorktreeRecord } from '../journal/journal';
import { commitsPlanning } from '../journal/trailers';
import { inWorktree, type Run } from '../run/run';
import { mergeMessage } from '../saving/committing';
import { approveSandboxWrites } from '../shell/hook-approval';
import { isSetAside, SetAside } from '../task/impasse';
import { ByProducts } from '../workspace/by-products';
import { untilSaved } from '../workspace/preconditions';
import { stepOf } from './build-plan';
import { failuresOnceMerged } from './merged-result';
import { NeedsCheckout } from './schedule';
import type { PlanToBuild } from './task-brief';
import type { WorktreeRecords } from './worktree-records';
import { setUpWorktree } from './worktree-setup';

/** A plan's worktree, from creation to merge. Callers open and land worktrees one at a time. */
export class PlanWorktree {
  private constructor(
    private readonly main: { run: Run; repository: Repository; setting: PlanToBuild },
    private readonly record: WorktreeRecord,
    readonly repository: Repository,
    readonly run: Run,
    private readonly isNew: boolean,
  ) {}

  /** Reuses the worktree of an earlier run, or else creates one. */
  static async open(
    run: Run,
    repository: Repository,
    records: WorktreeRecords,
    setting: PlanToBuild,
  ): Promise<PlanWorktree> {
    const { path, id } = setting.plan;
    const main = { run, repository, setting };
    const old = records.of(path);
    if (old) {
      const worktree = await openWorktree(repository, old.dir);
      await removeStrayFiles(worktree);
      await recoverRepository(worktree, undefined);
      return new PlanWorktree(main, old, worktree, inWorktree(run, worktree.root), false);
    }
    // The worktree gets copies of the checkout's packages, and its hooks may run them.
    await approveSandboxWrites(run.workspace, repository);
    // The base is pinned: whatever the branch does meanwhile, the merge knows where this work began.
    const record = { ...newWorktreePlace(repository, id), base: (await repository.resolve()) ?? '', inUse: false };
    records.set(path, record);
    let worktree: Repository;
    try {
      worktree = await createWorktree(repository, record, record.base);
      await equipWorktree(repository, record.dir);
      await setUpWorktree(inWorktree(run, worktree.root).workspace, stepOf(setting, 1), setting.phase.scope.config);
    } catch (error) {
      if (isRunError(error) && error.kind !== 'failed') throw error;
      await discardWorktree(repository, record);
      records.set(path);
      throw new NeedsCheckout(
        error instanceof UnfaithfulCopy ? error.message : `a worktree could not be set up. ${messageOf(error)}`,
      );
    }
    records.set(path, { ...record, inUse: true });
    return new PlanWorktree(main, record, worktree, inWorktree(run, worktree.root), true);
  }

  /** Merges the plan into the user's branch. The branch moves last, after a snapshot ref and the merged checks. */
  async land(tasks: readonly FinishedTask[], content: Plan, assertSameBranch: () => Promise<void>): Promise<void> {
    const { run, repository, setting } = this.main;
    await assertSameBranch();
    await repository.assertCanCommit();
    const [position, tip = ''] = await Promise.all([repository.position(), this.repository.resolve()]);
    const { head = '' } = position;
    if (await repository.isAncestor(tip, head)) return;
    await this.assertAllCommitted();
    await this.assertOnlyOwnWork(head, tip);
    await snapshotRef(repository, head);
    const merged = (await repository.isAncestor(head, tip)) ? tip : await this.merge(head, tip, tasks);
    if (head !== this.record.base) {
      const commits = { merged, parents: [tip, head] };
      const current = { ...setting, content };
      const failures = await failuresOnceMerged(this.run.workspace, this.repository, commits, current, tasks);
      if (failures)
        throw new RunError(
          'failed',
          `Plan ${setting.plan.id} passed its checks alone, but not once merged. Mend it and commit in its worktree, then build again.\n\n${failures}`,
        );
    }
    for (const path of await pathsBetween(repository, head, merged)) await untilSaved(run.ui, path);
    await assertSameBranch();
    await moveBranch(repository, position, merged, `merge plan ${setting.plan.id}`);
  }

  /** Adds the branch and folder of the unmerged work to a `RunError`. */
  explain(error: unknown, step: string): unknown {
    if (!isRunError(error)) return error;
    this.main.run.ui.show(step, { type: 'worktree', dir: this.record.dir });
    return new (isSetAside(error) ? SetAside : RunError)(
      error.kind,
      `${error.message}\n\nIts work is kept on the branch ${this.record.branch}, in ${this.record.dir}.`,
    );
  }

  /** What a check regenerated in the worktree would be in the way of a merge. */
  private async discardByProducts(): Promise<void> {
    const checkout = this.run.workspace.checkouts.of(this.repository);
    const [now, byProducts] = [await checkout.checkpoint(), new ByProducts(this.repository)];
    await checkout.restore(
      [...now.uncommitted.keys()].flatMap((path) => (byProducts.has(path, now) ? [[path, undefined]] : [])),
    );
  }

  private async assertAllCommitted(): Promise<void> {
    if (this.isNew) return;
    const now = await this.run.workspace.checkouts.of(this.repository).checkpoint();
    const byProducts = new ByProducts(this.repository);
    const edited = [...now.uncommitted].some(([path, { change }]) => change !== 'new' && !byProducts.has(path, now));
    if (edited || (await this.repository.resolve('MERGE_HEAD')))
      throw new RunError(
        'failed',
        `The worktree of plan ${this.main.setting.plan.id} has a merge or edits that are not committed. Commit there, then build again.`,
      );
  }

  /** Since the worktree was made, the user may have gone to another branch, or rewritten this one. */
  private async assertOnlyOwnWork(head: string, tip: string): Promise<void> {
    const { repository, setting } = this.main;
    const { base } = this.record;
    if ((await repository.isAncestor(base, head)) || !(await repository.isAncestor(base, tip))) return;
    const [onto, from] = [head, base].map((commit) => commit.slice(0, 12));
    throw new RunError(
      'failed',
      `Plan ${setting.plan.id} began from commits that this branch does not have, and merging it would bring them in. Switch back, or run \`git rebase --onto ${onto} ${from}\` in its worktree; then build again.`,
    );
  }

  private async merge(head: string, tip: string, tasks: readonly FinishedTask[]): Promise<string> {
    const { repository, main } = this;
    const { id } = main.setting.plan;
    const names = tasks.map(({ name }) => name);
    const into = await main.repository.branch();
    const namesPlan = await commitsPlanning(main.repository, main.setting.phase.scope.config);
    const what = namesPlan ? `plan ${id}` : `"${oneLine(names[0] ?? '', 50)}"`;
    const message = await mergeMessage(this.run.workspace, repository, what, into, names);
    const result = await mergedCommit(repository, head, tip, message);
    await this.discardByProducts();
    if ('commit' in result) {
      await moveBranch(repository, { head: tip, branch: this.record.branch }, result.commit, 'take in the main branch');
      return result.commit;
    }
    // The markers are left where the editor's merge tools find them.
    await repository.attempt(['merge', '--no-commit', '--no-ff', head]);
    const paths = await repository.conflictedFiles();
    main.run.ui.show(stepOf(main.setting, 'summary'), { type: 'conflicts', dir: repository.root, paths });
    throw new RunError(
      'failed',
      `Plan ${id} conflicts with work that was merged before it, in ${listed(result.conflicts)}. Resolve that and commit in its worktree, then build again.`,
    );
  }
}
