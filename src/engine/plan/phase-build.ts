import type { Repository } from '../../git/repository';
import { whyNoWorktrees } from '../../git/worktree-fitness';
import { coversPath, readPlan } from '../../planning/plan/plan';
import { planAt } from '../../planning/project/lookup';
import { siblingDependencies } from '../../planning/project/plan-graph';
import type { Phase, PlanFile, Project } from '../../planning/project/project';
import { isManifest } from '../../proof/file-kinds';
import { Queue } from '../../system/queue';
import { isRunError, messageOf, RunError } from '../../system/run-error';
import { listed } from '../../text/words';
import { type FinishedTask, hasEditsOf, type Journal, openJournal } from '../journal/journal';
import type { Run } from '../run/run';
import { isSetAside, SetAside } from '../task/impasse';
import { PlanBuild, stepOf, stepsOf } from './build-plan';
import { PlanOrigin } from './plan-origin';
import { loadPlanToBuild, recordPlan } from './plan-record';
import { PlanWorktree } from './plan-worktree';
import { NeedsCheckout, type Scheduled, schedule } from './schedule';
import type { PlanToBuild } from './task-brief';
import { keepUnmergedFiles } from './unmerged-files';
import { WorktreeRecords } from './worktree-records';

/** Builds a phase's plans: side by side in worktrees where they are independent, otherwise in the user's checkout. */
export class PhaseBuild {
  readonly tasks: FinishedTask[] = [];
  private readonly journal: Journal;
  private readonly worktrees: WorktreeRecords;
  /** Serialises all access to the user's checkout and the list of worktrees. */
  private readonly checkoutQueue = new Queue();
  private noWorktrees?: NeedsCheckout;

  constructor(
    private readonly run: Run,
    private readonly repository: Repository,
  ) {
    this.journal = openJournal(repository);
    this.worktrees = new WorktreeRecords(repository, run.workspace.checkouts);
  }

  async build(project: Project, phase: Phase, order: readonly PlanFile[]): Promise<void> {
    const { run } = this;
    run.ui.announce(order.flatMap(({ path }) => stepsOf(loadPlanToBuild(this.run, path))));
    const plans = await this.prepare(project, phase, order);
    const workers = await this.workersFor(phase, plans);
    const assertSameBranch = await this.repository.pinBranch();
    const failures = await schedule(plans, workers, async ({ plan }, inWorktree, freeWorker) => {
      await assertSameBranch();
      await (inWorktree ? this.inWorktree(plan, freeWorker, assertSameBranch) : this.inCheckout(plan));
    });
    if (failures.size === 0) return;
    const errors = [...failures.values()];
    const now = run.planning.project();
    const skipped = plans
      .filter((planned) => !failures.has(planned) && !planAt(now, planned.plan.path)?.plan.done)
      .map(({ plan }) => plan.id);
    const kinds = errors.map((error) => (isRunError(error) ? error.kind : 'failed'));
    const messages = [...new Set(errors.map(messageOf))];
    if (skipped.length > 0) messages.push(`Not started: ${listed(skipped)}.`);
    const ErrorClass = errors.every(isSetAside) ? SetAside : RunError;
    throw new ErrorClass(kinds.find((kind) => kind !== 'stopped') ?? 'stopped', messages.join('\n\n'));
  }

  /**
   * Removes the worktrees that are no longer needed. Returns those that are kept because they are dirty or unmerged.
   */
  retire(): Promise<string[]> {
    const project = this.run.planning.project();
    return this.worktrees.retire((path) => planAt(project, path)?.plan.done === true);
  }

  private async workersFor({ scope: { config } }: Phase, plans: readonly Scheduled[]): Promise<number> {
    const [first, second] = plans.filter(({ needsCheckout }) => !needsCheckout);
    if (!first || !second || config.workers === 1) return 1;
    const reason = await whyNoWorktrees(this.repository, config.subRepos);
    if (reason) this.explainCheckout(first.plan, reason);
    return reason ? 1 : config.workers;
  }

  private explainCheckout({ path }: PlanFile, reason: string): void {
    const step = stepOf(loadPlanToBuild(this.run, path), 1);
    const text = `Plans are built one at a time in your checkout, as ${reason.trim().replace(/\.?$/, '.')}`;
    if (!this.noWorktrees) this.run.ui.notice(step, text);
    this.noWorktrees = new NeedsCheckout(reason);
  }

  private async openWorktree(setting: PlanToBuild): Promise<PlanWorktree> {
    if (this.noWorktrees && !this.worktrees.of(setting.plan.path)) throw this.noWorktrees;
    try {
      return await PlanWorktree.open(this.run, this.repository, this.worktrees, setting);
    } catch (error) {
      if (error instanceof NeedsCheckout) this.explainCheckout(setting.plan, error.message);
      throw error;
    }
  }

  private async prepare(project: Project, phase: Phase, order: readonly PlanFile[]): Promise<Scheduled[]> {
    // A plan that is built alone never gets a new worktree, whatever is uncommitted.
    const uncommitted = order.length > 1 ? [...(await this.repository.uncommitted()).keys()] : [];
    const dependencies = siblingDependencies(project, phase);
    const plans: Scheduled[] = [];
    for (const plan of order) {
      const content = readPlan(project.documents, plan.path);
      const files = [...content.filesModified, ...content.tasks.flatMap((task) => task.files)].map(({ text }) => text);
      const hasWorktree = this.worktrees.of(plan.path) !== undefined;
      // Checkpoints are tried in the user's checkout, and only that checkout has their uncommitted work. Packages that
      // a plan installs in a worktree would be missing from the checkout after the merge.
      const needsCheckout =
        files.length === 0 ||
        content.tasks.some((task) => task.checkpoint) ||
        files.some((file) => isManifest(file) || uncommitted.some((path) => coversPath(file, path))) ||
        hasEditsOf(this.journal, this.repository, plan.path);
      const dependsOn = plans.filter(
        (earlier) =>
          dependencies.get(plan)?.includes(earlier.plan) ||
          comesInEarlierWave(project, earlier.plan, plan, dependencies),
      );
      plans.push({ plan, files, dependsOn, hasWorktree, needsCheckout: needsCheckout && !hasWorktree });
    }
    return plans;
  }

  private async inCheckout({ path }: PlanFile): Promise<void> {
    const setting = loadPlanToBuild(this.run, path);
    if (!setting.plan.done)
      await this.record(setting, await new PlanBuild(this.run, this.repository, this.journal, setting).build());
  }

  private async inWorktree(
    { path }: PlanFile,
    freeWorker: () => void,
    assertSameBranch: () => Promise<void>,
  ): Promise<void> {
    const { run, journal } = this;
    const setting = loadPlanToBuild(this.run, path);
    const worktree = await this.checkoutQueue.add(() => this.openWorktree(setting));
    const step = stepOf(setting, 'summary');
    try {
      const origin = new PlanOrigin(run.planning, setting, (work) => this.checkoutQueue.add(work));
      const tasks = await new PlanBuild(worktree.run, worktree.repository, journal, setting, { origin }).build();
      freeWorker();
      await this.checkoutQueue.add(async () => {
        run.ui.mark(step, 'running');
        await worktree.land(tasks, origin.read(), assertSameBranch);
        const notes = await keepUnmergedFiles(worktree.repository, this.repository, tasks);
        for (const note of notes) run.ui.notice(step, note);
        await this.record(setting, tasks);
        for (const dir of await this.retire())
          run.ui.notice(step, `${dir} has uncommitted files, so it was not removed.`);
      });
    } catch (error) {
      const isGone = await this.checkoutQueue.add(() => this.worktrees.discardIfUnused(path)).catch(() => false);
      throw isGone ? error : worktree.explain(error, step);
    }
  }

  private async record(setting: PlanToBuild, tasks: readonly FinishedTask[]): Promise<void> {
    await recordPlan(this.run, this.repository, setting, tasks);
    this.tasks.push(...tasks);
  }
}

/** A plan that declares no dependencies depends on the plans of earlier waves. */
function comesInEarlierWave(
  { documents }: Project,
  earlier: PlanFile,
  plan: PlanFile,
  dependencies: ReadonlyMap<PlanFile, PlanFile[]>,
): boolean {
  const [before, own] = [earlier, plan].map(({ path }) => readPlan(documents, path).wave);
  return dependencies.get(plan)?.length === 0 && (before === undefined || own === undefined || before < own);
}
