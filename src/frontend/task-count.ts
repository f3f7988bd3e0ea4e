import { count } from '../text/words';
import type { StepView } from './run-state';

/** How many of the tasks among these steps are built, such as `2/3 tasks`. A step that is no task does not count. */
export function taskCount(steps: readonly StepView[]): { done: number; total: number; text: string } {
  // Auto may announce one task in two of its stages, and the later one speaks for it.
  const states = [
    ...new Map(steps.flatMap(({ plan, task, state }) => (task ? [[`${plan} ${task}`, state]] : []))).values(),
  ];
  const unverified = states.filter((state) => state === 'unverified').length;
  const [done, total] = [states.filter((state) => state === 'done').length + unverified, states.length];
  const text = `${done}/${count(total, 'task')}${unverified > 0 ? `, ${unverified} unverified` : ''}`;
  return { done, total, text: total > 0 ? text : '' };
}
