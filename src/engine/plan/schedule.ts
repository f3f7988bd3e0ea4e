import { coversPath } from '../../planning/plan/plan';
import type { PlanFile } from '../../planning/project/project';
import { isRunError } from '../../system/run-error';
import { isSetAside } from '../task/impasse';

export interface Scheduled {
  plan: PlanFile;
  dependsOn: readonly Scheduled[];
  files: readonly string[];
  /** The plan must run alone, in the user's checkout. */
  needsCheckout: boolean;
  /** The plan has a worktree from an earlier run. */
  hasWorktree: boolean;
}

/** Thrown by a builder that could get no worktree. The plans that have none yet then go on in the user's checkout. */
export class NeedsCheckout extends Error {}

/** Builds one plan. Calls `freeWorker` when the model's work is done, and resolves when the plan is merged. */
type Builder = (plan: Scheduled, inWorktree: boolean, freeWorker: () => void) => Promise<void>;

/**
 * Starts each plan once its own dependencies are merged, a worker is free, and no plan under way shares a file
 * with it. Returns the failures. A plan that waits for a failed one is never started; the others carry on.
 */
export async function schedule(
  plans: readonly Scheduled[],
  workers: number,
  build: Builder,
): Promise<Map<Scheduled, unknown>> {
  const waiting = [...plans];
  const underWay = new Map<Scheduled, { inWorktree: boolean; working: boolean }>();
  const merged = new Set<Scheduled>();
  const failures = new Map<Scheduled, unknown>();
  let hasEnded = false;
  let wake = (): void => {};

  const shareFile = (a: Scheduled, b: Scheduled): boolean =>
    a.files.some((file) => b.files.some((other) => coversPath(file, other) || coversPath(other, file)));
  const isReady = (plan: Scheduled): boolean =>
    plan.dependsOn.every((other) => merged.has(other)) &&
    ![...underWay.keys(), ...failures.keys()].some((other) => shareFile(plan, other));
  const useCheckout = (plan: Scheduled): void => {
    if (hasEnded) return;
    waiting.splice(0, waiting.length, ...plans.filter((other) => other === plan || waiting.includes(other)));
    for (const other of waiting) other.needsCheckout ||= !other.hasWorktree;
  };
  const start = (plan: Scheduled, inWorktree: boolean): void => {
    const state = { inWorktree, working: true };
    waiting.splice(waiting.indexOf(plan), 1);
    underWay.set(plan, state);
    const freeWorker = (): void => {
      state.working = false;
      wake();
    };
    void build(plan, inWorktree, freeWorker)
      .then(
        () => merged.add(plan),
        (error: unknown) => (error instanceof NeedsCheckout ? useCheckout(plan) : failures.set(plan, error)),
      )
      .then(() => {
        underWay.delete(plan);
        hasEnded ||= failures.has(plan) && endsAll(failures.get(plan), inWorktree);
        if (hasEnded) waiting.length = 0;
        wake();
      });
  };

  for (;;) {
    const states = [...underWay.values()];
    const ready = waiting.filter(isReady);
    const plan = underWay.size === 0 ? ready[0] : ready.find((candidate) => !candidate.needsCheckout);
    if (
      plan &&
      states.every(({ inWorktree }) => inWorktree) &&
      states.filter(({ working }) => working).length < workers
    ) {
      const runsInParallel =
        underWay.size > 0 || ready.some((other) => other !== plan && !other.needsCheckout && !shareFile(plan, other));
      start(plan, plan.hasWorktree || (workers > 1 && !plan.needsCheckout && runsInParallel));
    } else if (underWay.size === 0) return failures;
    else {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  }
}

/** A failure in the user's checkout leaves edits there, which nothing may build on, unless they were set aside. */
function endsAll(error: unknown, inWorktree: boolean): boolean {
  return !isSetAside(error) && (!inWorktree || !isRunError(error) || error.kind !== 'failed');
}
