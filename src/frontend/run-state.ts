import { count } from '../text/words';
import type { CheckResult, RunEvent, Spending, Step, StepEntry, StepState, UserMessage, VerdictReport } from './events';
import type { ChangeReport } from './evidence';

export type StepView = Step & { state: StepState; entries: StepEntry[] };

/** All that a run has shown so far. The status bar, the panel and `--json` derive from it. */
export interface RunState {
  title: string;
  model?: { name: string; scripted: boolean };
  estimate?: string;
  steps: StepView[];
  /** The user's messages that no model has read. Once read, a message is an entry of the step that read it. */
  unread?: UserMessage[];
  spending?: Spending;
  end?: Extract<RunEvent, { type: 'end' }>;
}

export const NO_RUN: RunState = { title: '', steps: [] };

export function reduce(state: RunState, event: RunEvent): RunState {
  const withStep = (id: string, change: (step: StepView) => Partial<StepView>): RunState => ({
    ...state,
    steps: state.steps.map((step) => (step.id === id ? { ...step, ...change(step) } : step)),
  });
  switch (event.type) {
    case 'start':
      return { ...NO_RUN, title: event.title };
    case 'title':
      return { ...state, title: event.title };
    case 'estimate':
      return { ...state, estimate: event.text };
    case 'model':
      return { ...state, model: event };
    case 'steps': {
      const added = event.steps.filter(({ id }) => !state.steps.some((step) => step.id === id));
      return {
        ...state,
        steps: [...state.steps, ...added.map((step): StepView => ({ ...step, state: 'waiting', entries: [] }))],
      };
    }
    case 'step':
      return withStep(event.id, () => ({ state: event.state }));
    case 'entry': {
      const { entry } = event;
      const next = withStep(event.step, ({ entries }) => ({ entries: withEntry(entries, entry) }));
      return entry.type === 'message'
        ? { ...next, unread: state.unread?.filter(({ id }) => id !== entry.message.id) }
        : next;
    }
    case 'queued':
      // The sender and the run both announce a message.
      return hasMessage(state, event.message.id)
        ? state
        : { ...state, unread: [...(state.unread ?? []), event.message] };
    case 'spending':
      return { ...state, spending: event.spending };
    case 'near-budget':
      return state;
    case 'moved':
      // They were sent to the folder that the run has left, so their sender sends them again.
      return { ...state, unread: undefined };
    case 'end': {
      const left = event.outcome === 'waiting' || event.outcome === 'stopped' ? 'waiting' : 'failed';
      return {
        ...state,
        steps: state.steps.map((step) => ({
          ...step,
          state: step.state === 'running' ? left : step.state,
          entries: step.entries.map(stoppedIfRunning),
        })),
        unread: state.unread?.map((message) => ({ ...message, state: 'unread' })),
        end: event,
      };
    }
  }
}

/**
 * As `reduce`, for those who do not show the transcript, which over a night would fill the memory. A step that is not
 * running loses its words, tool calls, verdicts' reasons and checks' output.
 */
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

function stoppedIfRunning(entry: StepEntry): StepEntry {
  return entry.type === 'tool' && entry.state === 'running' ? { ...entry, state: 'stopped' } : entry;
}

/** For a run whose process or window has gone. */
export function asEnded(state: RunState, message: string): RunState {
  return state.end ? state : reduce(state, { type: 'end', outcome: 'waiting', message });
}

function withEntry(entries: readonly StepEntry[], entry: StepEntry): StepEntry[] {
  const last = entries.at(-1);
  if (entry.type === 'narration' && last?.type === 'narration')
    return entries.with(-1, { ...last, text: last.text + entry.text });
  if (entry.type === 'wait' && last?.type === 'wait' && last.since === entry.since) return entries.with(-1, entry);
  const started =
    entry.type === 'tool'
      ? entries.findLastIndex((old) => old.type === 'tool' && old.id === entry.id && old.state === 'running')
      : -1;
  return started < 0 ? [...entries, entry] : entries.with(started, entry);
}

function hasMessage(state: RunState, id: number): boolean {
  const read = entriesOf(state, 'message').map(({ message }) => message);
  return [...(state.unread ?? []), ...read].some((message) => message.id === id);
}

/** The entries of one type in a step, or in a run in the order of its steps. */
export function entriesOf<Type extends StepEntry['type']>(
  within: StepView | Pick<RunState, 'steps'>,
  type: Type,
): Extract<StepEntry, { type: Type }>[] {
  const entries = 'steps' in within ? within.steps.flatMap((step) => step.entries) : within.entries;
  return entries.filter((entry): entry is Extract<StepEntry, { type: Type }> => entry.type === type);
}

/** The check that ended the run, with the plan of the task that it belongs to. */
export function failedCheckOf({ steps }: RunState): (CheckResult & { plan?: string }) | undefined {
  return steps
    .filter(({ state }) => state === 'failed')
    .flatMap((step) => entriesOf(step, 'check').map(({ result }) => ({ ...result, plan: step.plan })))
    .findLast(({ outcome }) => outcome === 'failed');
}

/** The last report of these steps that has a tab of its own. */
export function lastReportOf({ steps }: Pick<RunState, 'steps'>): VerdictReport | ChangeReport | undefined {
  return [...entriesOf({ steps }, 'verdicts'), ...entriesOf({ steps }, 'change-report')].at(-1)?.report;
}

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
