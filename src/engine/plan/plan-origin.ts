// The plan file during a build. It is reread to pick up the user's edits, and rewritten when they correct a check.

import { withCorrectedCheck } from '../../planning/edit/check-edits';
import { type Plan, parsePlan } from '../../planning/plan/plan';
import { type WorkItem, workItems } from '../../planning/plan/work-items';
import { isQuickPhase } from '../../planning/project/quick-task';
import { RunError } from '../../system/run-error';
import { positionsIn } from '../../text/spans';
import { oneLine } from '../../text/words';
import type { PlanningFiles } from '../saving/planning-files';
import type { PlanToBuild } from './task-brief';

export class PlanOrigin {
  /** `run` works in the user's checkout, and `inCheckout` serialises access to that checkout. */
  constructor(
    private readonly planning: PlanningFiles,
    private readonly setting: PlanToBuild,
    private readonly inCheckout: <T>(work: () => Promise<T>) => Promise<T> = (work) => work(),
  ) {}

  /** The plan as it is on disk. If the file was removed or emptied, the plan as first read. */
  read(): Plan {
    const { content, plan } = this.setting;
    const text = this.planning.project().documents.text(plan.path);
    const now = text === content.text || !text.trim() ? content : parsePlan(text);
    return now.tasks.length === 0 && content.tasks.length > 0 ? content : now;
  }

  /** The task that has this check: task number `task`, or else the first earlier one. */
  holderOf(command: string, task: number, plan = this.read()): WorkItem | undefined {
    const holders = workItems(plan).filter(({ verification }) =>
      verification.checks.some((check) => check.command === command),
    );
    return holders.find(({ number }) => number === task) ?? holders.find(({ number }) => number < task);
  }

  /** Such as `.planning/phases/01-core/01-01-PLAN.md:17`. */
  placeOf(command: string, task: number): string | undefined {
    const plan = this.read();
    const { checks = [] } = this.holderOf(command, task, plan)?.verification ?? {};
    const span = checks.find((check) => check.command === command)?.span;
    return span && `${this.setting.plan.path}:${positionsIn(plan.text)(span.start).line}`;
  }

  async correct(task: number, wrong: string, command: string, step: string): Promise<void> {
    const { plan, phase } = this.setting;
    const saving = { subject: `docs(${plan.id}): correct a check of task ${task}`, scope: phase.scope.config, step };
    const corrected = (text: string): string => {
      const changed = withCorrectedCheck(text, task, wrong, command);
      if (changed !== undefined) return changed;
      throw new RunError(
        'failed',
        `\`${oneLine(command)}\` could not be written into ${plan.path} as a check. Edit the plan, then build again.`,
      );
    };
    await this.inCheckout(() =>
      this.planning.save(saving, async (writer) => {
        if (isQuickPhase(phase)) await writer.adoptNew([plan.path]);
        await writer.adoptChecks(plan.path);
        await writer.edit(plan.path, corrected);
      }),
    );
  }
}
