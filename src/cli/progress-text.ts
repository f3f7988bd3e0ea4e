// What the command line prints for each event of a run.

import type { ClaimVerdict, RunEvent, StepEntry, VerdictReport } from '../frontend/events';
import { type Evidence, NOT_INSPECTED } from '../frontend/evidence';
import type { RunState } from '../frontend/run-state';
import { shellWord } from '../text/shell-syntax';
import { describeWait, listed, oneLine } from '../text/words';

export function progressText(state: RunState, event: RunEvent): string {
  if (event.type === 'model') return event.scripted ? `  model: ${event.name}\n` : '';
  if (event.type === 'moved') return `Working in ${event.root}\n`;
  if (event.type === 'estimate') return `${event.text}\n`;
  if (event.type === 'entry') return labelled(state, event.step, event.entry);
  if (event.type !== 'step') return '';
  const step = state.steps.find(({ id }) => id === event.id);
  if (event.state === 'running') return `\n${event.id}: ${step?.title}\n`;
  const hasReport = step?.entries.some(({ type }) => type === 'verdicts' || type === 'change-report');
  return event.state === 'unverified' && !hasReport ? '  unverified\n' : '';
}

/** While plans are built side by side, each line names its task. A model's words come in pieces, so they wait for their end. */
function labelled({ steps }: RunState, step: string, entry: StepEntry): string {
  const plans = new Set(steps.flatMap(({ id, plan, state }) => ((state === 'running' || id === step) && plan) || []));
  if (plans.size < 2) return entryText(entry);
  if (entry.type === 'narration') return '';
  const [before, last] = steps.find(({ id }) => id === step)?.entries.slice(-2) ?? [];
  const isNew = last === entry && (entry.type !== 'tool' || entry.state === 'running');
  const said = isNew && before?.type === 'narration' ? `${before.text.trim().replace(/^/gm, '  ')}\n` : '';
  return (said + entryText(entry)).replace(/^(?=.)/gm, `[${step}]`);
}

function entryText(entry: StepEntry): string {
  switch (entry.type) {
    case 'narration':
      return entry.text;
    case 'model':
      return `  model: ${entry.name} (${entry.why})\n`;
    case 'worktree':
    case 'conflicts':
    case 'change-report':
      return '';
    case 'message':
      return `  Told the model: ${entry.message.text}\n`;
    case 'verdicts':
      return reportText(entry.report);
    case 'notice':
      return `  ${entry.text}\n`;
    case 'wait': {
      const ms = entry.until - entry.since;
      const time = ms < 120_000 ? '' : `, at ${new Date(entry.until).toLocaleTimeString()}`;
      return entry.until > Date.now() ? `  ${entry.cause}. Asking again in ${describeWait(ms)}${time}.\n` : '';
    }
    case 'tool':
      return entry.state === 'done'
        ? ''
        : `  ${entry.name} ${entry.state === 'running' ? entry.subject : entry.state}\n`;
    case 'check':
      return `${entry.result.outcome === 'failed' && !entry.isInReport ? entry.result.output.replace(/\n?$/, '\n') : ''}  check ${entry.result.outcome}. ${entry.result.note}\n${screenshotLine(entry.result)}`;
    case 'evidence':
      return evidenceText(entry.evidence);
    case 'changes':
      return entry.commit ? `  committed ${entry.commit.slice(0, 7)}: ${listed(entry.paths)}\n` : '';
  }
}

function evidenceText({ verdict, reason, inspected, pending, faults = [], notes = [] }: Evidence): string {
  const lead = verdict === 'rejected' ? 'Not accepted' : pending ? 'Pending' : 'No proof';
  return [
    verdict === 'verified' ? (inspected ? 'verified' : NOT_INSPECTED) : `${lead}: ${reason}`,
    ...faults.map(({ path, line, what }) => `  ${path && `${path}${line ? `:${line}` : ''}: `}${oneLine(what, 1000)}`),
    ...notes.map((note) => `  note: ${note}`),
  ]
    .map((line) => `  ${line}\n`)
    .join('');
}

function screenshotLine({ screenshot }: { screenshot?: string }): string {
  return screenshot ? `    screenshot: ${screenshot}\n` : '';
}

/** The gaps come first, so each has the number that the review's flags take. */
function reportText({ verdicts, phase }: VerdictReport): string {
  const lines = verdicts.map((each, at) => verdictLine(each, at + 1) + screenshotLine(each));
  const hasGaps = phase && verdicts.some(({ result }) => result === 'failed');
  return `\n${lines.join('')}${hasGaps ? `\n  For one gap: towpath review ${shellWord(phase)} --fix 1, or --dismiss 1, or --defer 1\n` : ''}`;
}

function verdictLine({ claim, result, reason, places, waived }: ClaimVerdict, number: number): string {
  const at = places.map(({ path, line }) => ` ${path}${line ? `:${line}` : ''}`).join('');
  if (result === 'passed') return `  ${waived ?? 'holds'}: ${oneLine(claim)}\n`;
  return `  ${result === 'failed' ? `gap ${number}` : 'to try'}: ${oneLine(claim)}\n    ${oneLine(reason, 400)}${at}\n`;
}
