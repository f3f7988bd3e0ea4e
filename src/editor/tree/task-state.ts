import type { StepState } from '../../frontend/events';
import type { RunState } from '../../frontend/run-state';

/** A task's state in the latest run. Undefined once the run has ended with a summary, which then has the state. */
export function taskStateIn({ steps, end }: RunState, plan: string, task: number): StepState | undefined {
  const stateOf = (number?: number): StepState | undefined =>
    steps.findLast((step) => step.plan === plan && step.task === number)?.state;
  return end && stateOf(undefined) === 'done' ? undefined : stateOf(task);
}

export function isBuilding({ steps }: RunState, plan: string): boolean {
  return steps.some((step) => step.plan === plan && step.state === 'running');
}
