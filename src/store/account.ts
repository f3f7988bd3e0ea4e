// The account of a run, from its records alone.

import { existsSync } from 'node:fs';
import { uptime } from 'node:os';
import { type Account, formatCost, type RunEnd, type StepEntry, totalTokens } from '../frontend/events';
import { NOT_INSPECTED } from '../frontend/evidence';
import { entriesOf, type RunState, reduce, reduceToFacts, type StepView } from '../frontend/run-state';
import { isAlive } from '../system/processes';
import { RunError } from '../system/run-error';
import { bullets, count, describeWait, groupBy, oneLine } from '../text/words';
import { isEvent, pastRuns, type RunRecord, recordsOf, transcriptOf } from './run-history';

/** A question that was answered sooner than this was hardly waited for. */
const NOTABLE_WAIT_MS = 5000;
const ENDINGS: Record<RunEnd['outcome'], string> = {
  done: 'It finished',
  failed: 'It failed',
  'bad-input': 'It could not start',
  'no-key': 'It lacked a key',
  waiting: 'It stopped for you',
  stopped: 'It was stopped',
};

const nameOf = ({ group, title }: StepView): string => (group ? `${title} (${group})` : title);
const own = <Type extends StepEntry['type']>(step: StepView, type: Type): Extract<StepEntry, { type: Type }>[] =>
  entriesOf({ steps: [step] }, type);

/** `ending` is given by a run that is about to end. */
export function accountOf(root: string, id: string, ending?: RunEnd): Account {
  const records = questionsAndLast(recordsOf(root, id));
  const [run, recorded] = [pastRuns(root).find((each) => each.id === id), transcriptOf(root, id, reduceToFacts)];
  if (!run || !recorded) throw new RunError('bad-input', `There is no run "${id}". \`towpath history\` lists them.`);
  const state = ending ? reduce(recorded, { type: 'end', ...ending }) : recorded;
  const [began, last] = [new Date(run.time), records.at(-1)?.time];
  const { steps, spending, end } = state;
  const isLive = !end && isRunning(id, began);
  const sections = {
    'How it ended': [
      end ? `${ENDINGS[end.outcome]}. ${end.message}` : isLive ? 'It is still running.' : deathOf(state, records),
    ],
    'What needs you': [...needs(state, records), ...(end || isLive ? [] : ['Resume carries on from where it died.'])],
    'Built and verified': built(steps, 'verified'),
    'Built, and not verified': built(steps, 'unverified'),
    'Failed or set aside': steps.filter((step) => step.state === 'failed').map(failureOf),
    Reviews: entriesOf(state, 'verdicts').map(
      ({ report: { title, verdicts } }) =>
        `${title}: ${verdicts.filter(({ result }) => result === 'passed').length} of ${verdicts.length} claims hold`,
    ),
    'What it waited for': waits(state, records),
  };
  const cost = spending
    ? `${totalTokens(spending).toLocaleString('en')} tokens, ${formatCost(spending.usd)}`
    : 'no model cost';
  return {
    run: id,
    title: state.title,
    summary: `Started ${began.toLocaleString()}${last ? `; ${describeWait(last - began.getTime())}` : ''}; ${cost}.`,
    sections: Object.entries(sections).flatMap(([title, items]) => (items.length > 0 ? { title, items } : [])),
  };
}

function questionsAndLast(records: Iterable<RunRecord>): RunRecord[] {
  const kept: RunRecord[] = [];
  for (const record of records) {
    if (!isQuestion(kept.at(-1))) kept.pop();
    kept.push(record);
  }
  return kept;
}

const isQuestion = (record?: RunRecord): boolean => record !== undefined && !isEvent(record);

export function accountText({ title, summary, sections }: Account): string {
  const body = sections.map(({ title, items }) => `${title}\n${bullets(items)}`);
  return [`${title}\n${summary}`, ...body].join('\n\n');
}

const bootTime = (): number => Date.now() - uptime() * 1000;

/** An id ends with that of its process, which another may have after a restart. */
export function isRunning(id: string, began: Date): boolean {
  return began.getTime() > bootTime() && isAlive(Number(id.split('-').at(-1)));
}

/** A resumed run shows its plan's finished tasks again, but gives them to no model. */
function built(steps: readonly StepView[], verdict: 'verified' | 'unverified'): string[] {
  return steps.flatMap((step) => {
    const { evidence } = own(step, 'evidence').at(-1) ?? {};
    const commit = own(step, 'changes').findLast((entry) => entry.commit)?.commit;
    if (evidence?.verdict !== verdict || (!commit && step.state !== 'done' && step.state !== 'unverified')) return [];
    const remarks = [
      commit?.slice(0, 7),
      verdict === 'unverified' ? oneLine(evidence.reason, 300) : !evidence.inspected && NOT_INSPECTED,
      own(step, 'check').length + own(step, 'model').length === 0 && 'from an earlier run',
    ];
    return `${nameOf(step)}: ${remarks.filter(Boolean).join(', ')}`;
  });
}

function failureOf(step: StepView): string {
  const rejections = own(step, 'evidence').filter(({ evidence }) => evidence.verdict === 'rejected');
  const why = rejections.at(-1)?.evidence.reason ?? own(step, 'notice').at(-1)?.text;
  const attempts = rejections.length > 0 ? `, after ${count(rejections.length, 'attempt')}` : '';
  return `${nameOf(step)}${attempts}${why ? `: ${oneLine(why, 400)}` : ''}`;
}

function needs(state: RunState, records: readonly RunRecord[]): string[] {
  const latest = new Map(entriesOf(state, 'verdicts').map(({ report }) => [report.path, report.verdicts]));
  const open = records.findLast(isQuestion);
  return [
    ...(open?.type === 'asked' ? [`A question has no answer: ${open.title}`] : []),
    ...[...latest.values()]
      .flat()
      .flatMap(({ claim, result }) =>
        result === 'passed' ? [] : `${result === 'failed' ? 'A gap' : 'To try'}: ${oneLine(claim)}`,
      ),
    ...entriesOf(state, 'worktree').flatMap(({ dir }) =>
      existsSync(dir) ? `Work that is not merged is in ${dir}` : [],
    ),
    ...entriesOf(state, 'notice').flatMap(({ text, lasts }) => (lasts ? text : [])),
    ...(state.unread ?? []).map(({ text }) => `No model read your message: ${oneLine(text)}`),
  ];
}

function waits(state: RunState, records: readonly RunRecord[]): string[] {
  const last = records.at(-1)?.time ?? Number.POSITIVE_INFINITY;
  const forProvider = [...groupBy(entriesOf(state, 'wait'), ({ cause }) => cause)].map(([cause, all]) => {
    const ms = all.reduce((sum, { since, until }) => sum + Math.min(until, last) - since, 0);
    return `The provider, ${all.length === 1 ? 'once' : `${all.length} times`}, for ${describeWait(ms)}: ${cause}`;
  });
  let asked = 0;
  const forUser = records.flatMap((record) => {
    if (record.type === 'asked') asked = record.time;
    const ms = record.time - asked;
    return record.type === 'settled' && ms >= NOTABLE_WAIT_MS ? `You, for ${describeWait(ms)}: ${record.title}` : [];
  });
  return [...forProvider, ...forUser];
}

function deathOf({ steps }: RunState, records: readonly RunRecord[]): string {
  const last = records.at(-1);
  const cause =
    last && last.time < bootTime()
      ? 'The machine has been restarted since'
      : 'Its process ended with no error of its own: it was killed, ran out of memory, or its window crashed';
  const doing = steps
    .filter(({ state }) => state === 'running')
    .map((step) => {
      const entry = step.entries.at(-1);
      if (entry?.type === 'wait') return `${nameOf(step)}, waiting for the provider (${entry.cause})`;
      return entry?.type === 'tool' && entry.state === 'running'
        ? `${nameOf(step)}, in ${entry.name} ${oneLine(entry.subject)}`
        : nameOf(step);
    });
  return `It died${last ? ` after ${new Date(last.time).toLocaleString()}` : ''}. ${cause}.${doing.length > 0 ? ` It was at work on: ${doing.join('; ')}.` : ''}`;
}
