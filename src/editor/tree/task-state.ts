import type { StepState } from '../../host/events';
import type { RunState } from '../../host/run-state';

/** What the latest run says of a task. Once that run is over and has recorded the plan, the files know better. */
export function taskStateIn({ steps, end }: RunState, plan: string, task: number): StepState | undefined {
  const stateOf = (part: number | 'summary'): StepState | undefined =>
    steps.findLast((step) => step.plan === plan && step.id.endsWith(`#${part}`))?.state;
  return end && stateOf('summary') === 'done' ? undefined : stateOf(task);
}
