// Asks the user what to do about a stuck task. `--yes` does not answer this question.
import type { Action, Part, Question } from '../../frontend/questions';
import { isRunError, RunError } from '../../system/run-error';
import { fenced, paragraphs } from '../../text/template';
import { clip, listed } from '../../text/words';

export interface Impasse {
  kind: 'cannot-run' | 'blocked' | 'disputed' | 'out-of-attempts';
  reason: string;
  /** Why the last attempt failed: in short for a question, and with the checks' output for an error. */
  summary?: string;
  detail?: string;
  /** The command of the check in question, as the plan has it. */
  check?: string;
  correction?: string;
  /** What the check printed. */
  output?: string;
}

export interface Circumstances {
  /** Such as `Task 1 of 02-01`. */
  label: string;
  name: string;
  /** The check's location, such as `01-01-PLAN.md:17`. Absent if Towpath cannot correct the check. */
  place?: string;
  changedFiles: readonly string[];
  /** The unverified option: `commit` the existing work, or, before there is any, `build` without the check. */
  unverified?: 'commit' | 'build';
  canSkip: boolean;
}

export function describeImpasse(
  { kind, reason, detail, check, correction }: Impasse,
  { label, place }: Circumstances,
): string {
  if (kind === 'out-of-attempts') return paragraphs(reason, detail);
  const what = kind === 'disputed' ? `The builder disputes a check of ${label}.` : `A check of ${label} cannot run.`;
  return paragraphs(
    `${place ? `${place}: ` : ''}${what} ${reason}`,
    check && fenced(check, 'sh'),
    correction && `This is offered in its place:\n\n${fenced(correction, 'sh')}`,
  );
}

export function questionFor(stuck: Impasse, circumstances: Circumstances): Question {
  const { kind, reason, summary, check, correction, output } = stuck;
  const { name, place, changedFiles, unverified, canSkip } = circumstances;
  const canCorrect = check !== undefined && place !== undefined;
  const title = {
    'cannot-run': 'A check cannot run',
    blocked: 'Something outside the project is in the way',
    disputed: 'The builder disputes a check',
    'out-of-attempts': 'The last attempt failed',
  }[kind];
  const code = (heading: string, text: string | undefined): Part[] =>
    text?.trim()
      ? [
          { type: 'text', muted: true, text: heading },
          { type: 'code', text: clip(text.trim(), 1500) },
        ]
      : [];
  const parts: Part[] = [
    { type: 'text', text: paragraphs(reason, summary) },
    ...code(place ? `The check, at ${place}` : 'The check', check),
    ...code('Its result', output),
    ...code('The correction', correction),
  ];
  if (changedFiles.length > 0)
    parts.push({ type: 'text', muted: true, text: `Changed so far: ${listed(changedFiles, 20)}.` });
  if (canCorrect)
    parts.push({
      type: 'input',
      id: 'check',
      label: 'Your own check',
      value: correction ?? check,
      lines: 2,
      help: 'It must exit with 0 only when the task is done.',
    });
  parts.push({ type: 'input', id: 'hint', label: 'A hint for the builder', lines: 2 });
  const edit = canCorrect && { id: 'edit', label: 'Use my own check', needs: 'check', key: 2 };
  const retry = {
    id: 'retry',
    label: kind === 'blocked' ? 'Run it again' : 'Try again, with the hint',
    takes: 'hint',
    key: 3,
  };
  const offered: (Action | false | undefined)[] = [
    canCorrect && correction !== undefined && { id: 'correct', label: 'Take the correction', key: 1 },
    ...(kind === 'out-of-attempts' || kind === 'blocked' ? [retry, edit] : [edit, retry]),
    unverified && {
      id: 'unverified',
      label: unverified === 'commit' ? 'Commit as unverified' : 'Build it unverified',
      key: 4,
    },
    canSkip && { id: 'skip', label: 'Skip the task', key: 5 },
  ];
  const stop = { id: 'stop', label: 'Not now', leaves: true, key: 0 };
  const [first = stop, ...rest] = offered.flatMap((action) => action || []);
  const menu = ['Take the correction', 'Use my own check', retry.label, 'Commit as unverified'];
  return { kind: 'decision', title: `${title}: ${name}`, parts, actions: [first, ...rest, stop], menu };
}

/** The builder has used up its attempts, and nobody chose a way on. */
export class OutOfAttempts extends RunError {}

/** The user saw the work before its commit, and threw it away. */
export class Discarded extends RunError {}

/** Ends one plan's build with nothing of it left in the checkout, so that other plans can go on. */
export class SetAside extends RunError {
  readonly isSetAside = true;
}

export function isSetAside(error: unknown): error is SetAside {
  return isRunError(error) && 'isSetAside' in error;
}
