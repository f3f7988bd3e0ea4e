import type { Step } from '../../frontend/events';
import { isInEffect } from '../../git/commit';
import { pathsBetween } from '../../git/move';
import type { Repository } from '../../git/repository';
import { planField, planTitle } from '../../planning/plan/plan';
import type { Task } from '../../planning/plan/task';
import { isUnplanned, type WorkItem, workItems } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { mustKeepPassing } from '../../planning/verify/check';
import { RunError } from '../../system/run-error';
import { textOf } from '../../text/frontmatter';
import { oneLine } from '../../text/words';
import {
  type FinishedTask,
  filesOf,
  finishedTask,
  isRecordOf,
  type Journal,
  type TaskRecord,
  taskKey,
} from '../journal/journal';
import { commitOfTask } from '../journal/trailers';
import { askingInStep, type Run } from '../run/run';
import { allPassed, runChecks } from '../shell/checking';
import type { TaskText } from '../task/assignment';
import { PENDING_MARK, UNVERIFIED_MARK } from '../task/task-commit';
import { TaskJob } from '../task/task-job';
import { askCheckpoint } from './checkpoint';
import { lossesOfPlan, settled } from './pending-tasks';
import { PlanOrigin } from './plan-origin';
import { nextItem, planTaskText, progressOf } from './plan-task';
import { type PlanToBuild, taskBrief, taskContext } from './task-brief';

const MAX_CHECKPOINT_FIXES = 3;
const COMMIT_TYPES: Record<string, string> = {
  fix: 'fix',
  bugfix: 'fix',
  refactor: 'refactor',
  test: 'test',
  docs: 'docs',
  config: 'chore',
};

export function stepOf({ plan }: PlanToBuild, task: number | 'summary'): string {
  return `${plan.id}#${task}`;
}

export function stepsOf(setting: PlanToBuild): Step[] {
  const group = `${setting.plan.id} ${planTitle(setting.content)}`.trim();
  const plan = setting.plan.path;
  const tasks = workItems(setting.content).map(({ number, name }) => ({
    id: stepOf(setting, number),
    title: name,
    group,
    plan,
    task: number,
  }));
  return [...tasks, { id: stepOf(setting, 'summary'), title: 'Summary', group, plan }];
}

export interface PlanBuildOptions {
  /** Replaces `job.build()` for each unfinished task, as when another agent makes the edits. */
  work?(job: TaskJob): Promise<FinishedTask>;
  /** Set for a build in a worktree, because the plan file stays in the user's checkout. */
  origin?: PlanOrigin;
}

/** Builds one plan's tasks in order. */
export class PlanBuild {
  readonly finished: FinishedTask[] = [];
  private readonly origin: PlanOrigin;

  constructor(
    private readonly run: Run,
    private readonly repository: Repository,
    private readonly journal: Journal,
    private setting: PlanToBuild,
    private readonly options: PlanBuildOptions = {},
  ) {
    this.origin = options.origin ?? new PlanOrigin(run.planning, setting);
  }

  /** The plan is read again after each task. The build goes on from the first task that is new or has been edited. */
  async build(): Promise<FinishedTask[]> {
    const { run, finished } = this;
    const assertSameBranch = await this.repository.pinBranch();
    for (;;) {
      this.setting = { ...this.setting, content: this.origin.read() };
      const { content } = this.setting;
      run.ui.announce(stepsOf(this.setting));
      const item = nextItem(workItems(content), finished);
      if (!item) return this.conclude();
      const step = stepOf(this.setting, item.number);
      run.ui.mark(step, 'running');
      const task = item.task?.checkpoint ? await this.checkpoint(item, item.task, step) : await this.task(item, step);
      await assertSameBranch();
      finished.push({ ...task, number: item.number });
      run.ui.mark(step, task.outcome === 'unverified' && !task.tooLarge ? 'unverified' : 'done');
    }
  }

  private async conclude(): Promise<FinishedTask[]> {
    const { run, repository, setting, finished } = this;
    const progress = progressOf(setting.content, finished);
    if (!progress.pending) return finished;
    const asking = askingInStep(run, stepOf(setting, 'summary'));
    const finding = await lossesOfPlan(asking.workspace, repository, setting.phase.scope.config, progress);
    return finished.map((task) => {
      if (!task.isPending) return task;
      const now = settled(task, finding);
      const step = stepOf(setting, task.number ?? 0);
      if (now.evidence) run.ui.show(step, { type: 'evidence', evidence: now.evidence });
      run.ui.mark(step, now.outcome === 'verified' ? 'done' : 'unverified');
      return now;
    });
  }

  private keyOf(number: number | string): string {
    return taskKey(this.repository, this.setting.plan.path, number);
  }

  /** `fixKey` is given for a fix after a checkpoint, which the plan does not hold. */
  private async task(item: WorkItem, step: string, fixKey?: string): Promise<FinishedTask> {
    const { run, repository, journal, setting, origin } = this;
    const key = fixKey ?? this.keyOf(item.number);
    const earlier =
      (await finishedTask(journal, repository, key, fingerprintOf(item.text))) ??
      (await this.committedTask(item, step, key));
    // A task that still has edits ended as it was committed, and the user may have committed over it just then.
    const isDropped = earlier?.commit && key in journal.read().edits && !(await isInEffect(repository, earlier.commit));
    if (earlier && !isDropped) {
      run.ui.notice(step, earlier.skipped ? 'Skipped in an earlier run.' : 'Built in an earlier run.');
      if (earlier.evidence) run.ui.show(step, { type: 'evidence', evidence: earlier.evidence });
      if (earlier.commit) run.ui.show(step, { type: 'changes', commit: earlier.commit, paths: filesOf(earlier) });
      return earlier;
    }
    const { plan, phase, content } = setting;
    const type = fixKey ? 'fix' : (COMMIT_TYPES[textOf(planField(content, 'type')?.value)] ?? 'feat');
    const isBuilt = ({ number, text }: WorkItem): boolean =>
      isRecordOf(journal.read().tasks[this.keyOf(number)], fingerprintOf(text));
    const current = (): TaskText =>
      planTaskText(origin.read(), item, { finished: this.finished, isBuilt, isFix: fixKey !== undefined });
    const { workspace, jobs } = askingInStep(run, step);
    const job = new TaskJob({
      ...{ workspace, jobs, repository, journal, key, step },
      ...current(),
      config: phase.scope.config,
      origin: {
        current,
        placeOf: (command) => origin.placeOf(command, item.number),
        correct: (wrong, command) => this.correct(item, wrong, command, step),
        canSkip: true,
      },
      id: step,
      label: `Task ${item.number} of ${plan.id}`,
      commit: { type: phase.scope.config.git.commitType?.match(/^\w+$/)?.[0] ?? type, scope: plan.id },
      isUnplanned: isUnplanned(content),
      brief: (parts) => taskBrief(setting, this.finished, parts),
      context: () => taskContext(setting, item),
    });
    return this.options.work?.(job) ?? job.build();
  }

  /** Corrects a check in the plan. If its task is finished it stays so, and the current task runs the new check. */
  private async correct(item: WorkItem, wrong: string, command: string, step: string): Promise<void> {
    const { number } = this.origin.holderOf(wrong, item.number) ?? item;
    await this.origin.correct(number, wrong, command, step);
    const done = this.finished.find((task) => task.number === number);
    const text = workItems(this.origin.read()).find((other) => other.number === number)?.text;
    if (!done || !text) return;
    done.correctedTo = fingerprintOf(text);
    this.journal.update(({ tasks }) =>
      Object.assign(tasks[this.keyOf(number)] ?? {}, { correctedTo: done.correctedTo }),
    );
  }

  /** Recovers a task from its commit's trailer when the journal lacks it, as in another clone. No check may fail. */
  private async committedTask(item: WorkItem, step: string, key: string): Promise<FinishedTask | undefined> {
    const { run, repository } = this;
    const commit = await commitOfTask(repository, key, fingerprintOf(item.text));
    if (!commit) return undefined;
    const { id, body } = commit;
    const checks = await runChecks(askingInStep(run, step).workspace, step, item.verification.checks);
    if (checks.some(({ outcome }) => outcome === 'failed')) return undefined;
    const [summary = '', ...rest] = body.split('\n\n');
    const isMarked = (mark: string): boolean =>
      rest.some((paragraph) => paragraph.replace(/\s+/g, ' ').startsWith(mark));
    const isPending = isMarked(PENDING_MARK);
    const isVerified = !isMarked(UNVERIFIED_MARK) && !isPending && allPassed(checks);
    return {
      ...bareRecord(item, isVerified ? 'verified' : 'unverified', summary),
      ...(isPending && { isPending, parent: await repository.resolve(`${id}^`) }),
      checks,
      commit: id,
      modified: await pathsBetween(repository, `${id}^`, id).catch(() => []),
    };
  }

  private async checkpoint(item: WorkItem, task: Task, step: string): Promise<FinishedTask> {
    const { run, repository, journal, setting } = this;
    const fixKey = (round: number): string => this.keyOf(`${item.number}-fix${round}`);
    let round = 1;
    for (; ; round++) {
      const fix = await finishedTask(journal, repository, fixKey(round));
      if (!fix) break;
      this.finished.push({ ...fix, number: item.number, isFix: true });
    }
    const fingerprint = fingerprintOf(item.text);
    const earlier = await finishedTask(journal, repository, this.keyOf(item.number), fingerprint);
    if (earlier && earlier.saw === (await this.workFingerprint())) return earlier;
    for (const last = round + MAX_CHECKPOINT_FIXES; ; round++) {
      const answer = await askCheckpoint(askingInStep(run, step).workspace, setting.content.text, task);
      if ('confirmed' in answer) {
        const record: FinishedTask = {
          ...bareRecord(item, 'confirmed', answer.confirmed),
          decisions: answer.decision ? [answer.decision] : [],
          saw: await this.workFingerprint(),
        };
        journal.set('tasks', this.keyOf(item.number), record);
        return record;
      }
      if (round === last)
        throw new RunError(
          'failed',
          `"${item.name}" is still not right after ${MAX_CHECKPOINT_FIXES} fixes: ${answer.problem}`,
        );
      const fix = await this.task(this.fixItem(item, answer.problem), step, fixKey(round));
      this.finished.push({ ...fix, number: item.number, isFix: true });
    }
  }

  /**
   * A fingerprint of the work that a checkpoint approves: the finished tasks' diffs, in a form that survives a rebase.
   */
  private async workFingerprint(): Promise<string> {
    const { repository } = this;
    const lines: string[] = [];
    for (const { commit } of this.finished) {
      if (!commit || !(await repository.isAncestor(commit, 'HEAD'))) continue;
      const patch = await repository.run(['diff-tree', '-r', '--root', '--binary', '-U0', '--no-commit-id', commit]);
      lines.push(patch.replace(/^(?:index|@@) .*/gm, ''));
    }
    return fingerprintOf(lines.join('\n'));
  }

  /** The work item for a checkpoint fix. It inherits the earlier tasks' checks, so that it cannot break them. */
  private fixItem(checkpoint: WorkItem, problem: string): WorkItem {
    const before = workItems(this.setting.content).filter(
      ({ number, task }) => number < checkpoint.number && !task?.checkpoint,
    );
    return {
      ...checkpoint,
      name: oneLine(problem, 60),
      text: `The user tried the work at this checkpoint:\n\n${checkpoint.text}\n\nFix the problem that they found:\n\n${problem}`,
      verification: {
        checks: before.flatMap(({ verification }) => verification.checks.filter(mustKeepPassing)),
        prose: [problem],
        manual: [],
      },
    };
  }
}

/** The record of a task that no builder has reported on. */
function bareRecord({ name, text }: WorkItem, outcome: TaskRecord['outcome'], summary: string): TaskRecord {
  const nothing = { checks: [], created: [], modified: [], deviations: [], deferred: [], decisions: [] };
  return { ...nothing, name, fingerprint: fingerprintOf(text), outcome, summary };
}
