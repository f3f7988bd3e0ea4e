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

function hasMessage({ unread = [], steps }: RunState, id: number): boolean {
  return (
    unread.some((message) => message.id === id) ||
    steps.some(({ entries }) => entries.some((entry) => entry.type === 'message' && entry.message.id === id))
  );
}

/** The run's entries of one type, in the order of its steps. */
export function entriesOf<Type extends StepEntry['type']>(
  { steps }: Pick<RunState, 'steps'>,
  type: Type,
): Extract<StepEntry, { type: Type }>[] {
  return steps.flatMap(({ entries }) =>
    entries.filter((entry): entry is Extract<StepEntry, { type: Type }> => entry.type === type),
  );
}

/** The check that ended the run, with the plan of the task that it belongs to. */
export function failedCheckOf({ steps }: RunState): (CheckResult & { plan?: string }) | undefined {
  return steps
    .filter(({ state }) => state === 'failed')
    .flatMap((step) => entriesOf({ steps: [step] }, 'check').map(({ result }) => ({ ...result, plan: step.plan })))
    .findLast(({ outcome }) => outcome === 'failed');
}

/** The last report of these steps that has a tab of its own. */
export function lastReportOf({ steps }: Pick<RunState, 'steps'>): VerdictReport | ChangeReport | undefined {
  return [...entriesOf({ steps }, 'verdicts'), ...entriesOf({ steps }, 'change-report')].at(-1)?.report;
}
