// A run's state for those who do not show its transcript, which over a night would fill the memory.
import type { RunEvent, StepEntry } from './events';
import { type RunState, reduce, type StepView } from './run-state';

/** As `reduce`, but a step that is not running loses its words, tool calls, verdicts' reasons and checks' output. */
export function reduceToFacts(state: RunState, event: RunEvent, keepsCheckOutput = false): RunState {
  const factOf = (entry: StepEntry): StepEntry | [] => {
    if (entry.type === 'narration' || entry.type === 'tool') return [];
    if (entry.type === 'verdicts') {
      const verdicts = entry.report.verdicts.map((verdict) => ({ ...verdict, reason: '' }));
      return { ...entry, report: { ...entry.report, verdicts } };
    }
    return entry.type === 'check' && !keepsCheckOutput ? { ...entry, result: { ...entry.result, output: '' } } : entry;
  };
  const trimmed = (step: StepView): StepView =>
    step.state === 'running' ? step : { ...step, entries: step.entries.flatMap(factOf) };
  const next = reduce(state, event);
  return event.type === 'step' ? { ...next, steps: next.steps.map(trimmed) } : next;
}
