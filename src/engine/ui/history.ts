import type { PastRun } from '../../frontend/dashboard-data';
import type { Frontend } from '../../frontend/frontend';
import { NO_RUN, reduce } from '../../frontend/run-state';
import { appendRecords, keepSummary, type RunRecord } from '../../store/run-history';
import { recordTaskResults } from '../../store/task-results';
import { DiskSource } from '../../system/disk-source';
import { orUndefined } from '../../system/run-error';

/** Records what the run shows and asks as it goes, so that a run which dies leaves its account too. */
export function keepingHistory(frontend: Frontend, id: string): Frontend {
  const summary: PastRun = { id, time: new Date().toISOString(), title: '', message: '' };
  const unsaved: RunRecord[] = [];
  let [root, hasSteps, state] = [frontend.root, false, NO_RUN];
  const keep = (record: RunRecord): void => {
    const [last, words] = [narrationIn(unsaved.at(-1)), narrationIn(record)];
    if (last && last.step === words?.step)
      unsaved.splice(-1, 1, { ...last, entry: { ...last.entry, text: last.entry.text + words.entry.text } });
    else unsaved.push(record);
    if (record.type === 'moved') root = record.root;
    if (record.type === 'start' || record.type === 'title') summary.title = record.title;
    if (record.type === 'spending') summary.usd = record.spending.usd;
    if (record.type === 'end') Object.assign(summary, { outcome: record.outcome, message: record.message });
    const changesSummary = ['step', 'title', 'end'].includes(record.type) || !hasSteps;
    hasSteps ||= record.type === 'steps';
    // A run that ends before its first step is left out. A model's words come in many pieces, and go with what follows.
    if (!hasSteps || words) return;
    if (changesSummary) keepSummary(root, summary);
    appendRecords(root, id, unsaved.splice(0));
    if (record.type !== 'steps' && record.type !== 'step' && record.type !== 'end') return;
    state = reduce(state, record);
    recordTaskResults(root, state, (path) => new DiskSource(root).read(path)?.text ?? '');
  };
  // The run matters more than its record.
  const tryToKeep = (record: RunRecord): void => orUndefined(() => keep(record));
  return {
    ...frontend,
    emit(event) {
      tryToKeep({ ...event, time: Date.now() });
      frontend.emit(event);
    },
    async ask(question, signal) {
      const { title } = question;
      tryToKeep({ type: 'asked', title, time: Date.now() });
      const answer = await frontend.ask(question, signal);
      tryToKeep({ type: 'settled', title, time: Date.now() });
      return answer;
    },
  };
}

type Narration = RunRecord & { type: 'entry'; entry: { type: 'narration' } };

function narrationIn(record: RunRecord | undefined): Narration | undefined {
  return record?.type === 'entry' && record.entry.type === 'narration' ? { ...record, entry: record.entry } : undefined;
}
