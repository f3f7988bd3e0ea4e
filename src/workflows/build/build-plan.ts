import type { Repository } from '../../git/repository';
import type { Step } from '../../host/events';
import { RunError } from '../../host/run-error';
import { planTitle } from '../../planning/plan/plan';
import type { Task } from '../../planning/plan/task';
import { type WorkItem, workItems } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { oneLine } from '../../planning/text/words';
import { PlanningWriter } from '../planning-writer';
import type { Run } from '../run';
import { askCheckpoint } from './checkpoint';
import { type FinishedTask, finishedTask, forgetPlan, type Journal, openJournal, taskKey } from './journal';
import { renderSummary, summaryPathFor } from './summary';
import type { TaskSetting } from './task-brief';
import { TaskJob } from './task-job';

export type PlanSetting = Omit<TaskSetting, 'earlier'>;

const MAX_CHECKPOINT_FIXES = 3;

export function stepsOf({ plan, content }: PlanSetting): Step[] {
  const group = `${plan.id} ${planTitle(content)}`.trim();
  const tasks = workItems(content).map(({ number, name }) => ({ id: `${plan.id}#${number}`, title: name, group }));
  return [...tasks, { id: `${plan.id}#summary`, title: 'Summary', group }];
}

/** Builds one plan's tasks in order, then records them. */
export class PlanBuild {
  private readonly journal: Journal;
  private readonly finished: FinishedTask[] = [];
  private readonly setting: TaskSetting;

  constructor(
    private readonly run: Run,
    private readonly repository: Repository,
    setting: PlanSetting,
  ) {
    this.journal = openJournal(repository);
    this.setting = { ...setting, earlier: this.finished };
  }

  async build(): Promise<FinishedTask[]> {
    const { run, setting } = this;
    run.announce(stepsOf(setting));
    for (const item of workItems(setting.content)) {
      const step = `${setting.plan.id}#${item.number}`;
      run.mark(step, 'running');
      const task = item.task?.checkpoint ? await this.checkpoint(item, item.task, step) : await this.task(item, step);
      this.finished.push(task);
      run.mark(step, task.outcome === 'unverified' ? 'unverified' : 'done');
    }
    await this.record();
    return this.finished;
  }

  private keyOf(number: number | string): string {
    return taskKey(this.repository, this.setting.plan.path, number);
  }

  private async task(
    item: WorkItem,
    step: string,
    key = this.keyOf(item.number),
    commitType?: string,
  ): Promise<FinishedTask> {
    const { run, repository, journal, setting } = this;
    const fingerprint = fingerprintOf(item.text);
    const earlier = await finishedTask(journal, repository, key, fingerprint);
    if (!earlier)
      return new TaskJob({ run, repository, journal, setting, item, key, fingerprint, step, commitType }).build();
    run.show(step, { type: 'notice', text: 'Built in an earlier run.' });
    if (earlier.commit)
      run.show(step, { type: 'changes', commit: earlier.commit, paths: [...earlier.created, ...earlier.modified] });
    return earlier;
  }

  private async checkpoint(item: WorkItem, task: Task, step: string): Promise<FinishedTask> {
    const { run, repository, journal, setting } = this;
    const fixKey = (round: number): string => this.keyOf(`${item.number}-fix${round}`);
    let round = 1;
    for (; ; round++) {
      const fix = await finishedTask(journal, repository, fixKey(round));
      if (!fix) break;
      this.finished.push(fix);
    }
    const fingerprint = fingerprintOf(item.text);
    const earlier = await finishedTask(journal, repository, this.keyOf(item.number), fingerprint);
    if (earlier) return earlier;
    for (const last = round + MAX_CHECKPOINT_FIXES; ; round++) {
      const answer = await askCheckpoint(run, setting.content.text, task);
      if ('confirmed' in answer) {
        const none = { checks: [], created: [], modified: [], deviations: [], deferred: [] };
        const record: FinishedTask = {
          ...none,
          name: item.name,
          fingerprint,
          outcome: 'confirmed',
          summary: answer.confirmed,
          decisions: answer.decision ? [answer.decision] : [],
        };
        journal.update(({ tasks }) => {
          tasks[this.keyOf(item.number)] = record;
        });
        return record;
      }
      if (round === last)
        throw new RunError(
          'failed',
          `"${item.name}" is still not right after ${MAX_CHECKPOINT_FIXES} fixes: ${answer.problem}`,
        );
      this.finished.push(await this.task(this.fixItem(item, answer.problem), step, fixKey(round), 'fix'));
    }
  }

  /** A fix must not break what the tasks before the checkpoint showed, so it gets their checks. */
  private fixItem(checkpoint: WorkItem, problem: string): WorkItem {
    const before = workItems(this.setting.content).filter(
      ({ number, task }) => number < checkpoint.number && !task?.checkpoint,
    );
    return {
      ...checkpoint,
      name: oneLine(problem, 60),
      text: `The user tried the work at this checkpoint:\n\n${checkpoint.text}\n\nFix the problem that they found:\n\n${problem}`,
      verification: { checks: before.flatMap(({ verification }) => verification.checks), prose: [problem], manual: [] },
    };
  }

  private async record(): Promise<void> {
    const { run, repository, setting } = this;
    const { plan, phase } = setting;
    const step = `${plan.id}#summary`;
    run.mark(step, 'running');
    const writer = new PlanningWriter(run, repository);
    await writer.write(summaryPathFor(setting), renderSummary(setting, this.finished, (await run.loadModel()).name));
    await writer.recordProgress(phase, `Built plan ${plan.id}`);
    await writer.commit(step, `docs(${plan.id}): complete plan`, phase.scope.config.commitDocs);
    forgetPlan(this.journal, repository, plan.path);
    run.mark(step, 'done');
  }
}
