// Asks the user what to do about a stuck task. `--yes` does not answer this question.

import type { Part, Question } from '../../frontend/questions';
import { RunError } from '../../system/run-error';
import { fenced, paragraphs } from '../../text/template';
import { clip, listed } from '../../text/words';
import { type Content, decision, NOT_NOW } from '../ui/choices';
import type { ActiveTask } from './active-task';
import type { Assignment } from './assignment';
import type { Impasse } from './states';

export function describeImpasse(
  { label, origin }: Assignment,
  { kind, reason, detail, check, correction }: Impasse,
): string {
  if (kind === 'out-of-attempts') return paragraphs(reason, detail);
  const place = check && origin?.placeOf(check);
  const what = kind === 'disputed' ? `The builder disputes a check of ${label}.` : `A check of ${label} cannot run.`;
  return paragraphs(
    `${place ? `${place}: ` : ''}${what} ${reason}`,
    check && fenced(check, 'sh'),
    correction && `This is offered in its place:\n\n${fenced(correction, 'sh')}`,
  );
}

const TITLES = {
  'cannot-run': 'A check cannot run',
  blocked: 'Something outside the project is in the way',
  disputed: 'The builder disputes a check',
  'out-of-attempts': 'The last attempt failed',
};

export function questionFor({ assignment, changedFiles, latest, builder }: ActiveTask, stuck: Impasse): Question {
  const { kind, reason, summary, check, correction, output } = stuck;
  const { item, origin } = assignment;
  // Towpath can correct only a check that has a place in a file.
  const place = check === undefined ? undefined : origin?.placeOf(check);
  const canCorrect = place !== undefined;
  const code = (heading: string, text: string | undefined): Part[] =>
    text?.trim()
      ? [
          { type: 'text', muted: true, text: heading },
          { type: 'code', text: clip(text.trim(), 1500) },
        ]
      : [];
  const help = 'It must exit with 0 only when the task is done.';
  const content: Content[] = [
    paragraphs(reason, summary),
    ...code(place ? `The check, at ${place}` : 'The check', check),
    ...code('Its result', output),
    ...code('The correction', correction),
    changedFiles.length > 0 && { type: 'text', muted: true, text: `Changed so far: ${listed(changedFiles, 20)}.` },
    canCorrect && { type: 'input', id: 'check', label: 'Your own check', value: correction ?? check, lines: 2, help },
    { type: 'input', id: 'hint', label: 'A hint for the builder', lines: 2 },
  ];
  const edit = canCorrect && { edit: { label: 'Use my own check', needs: 'check', key: 2 } };
  const retry = { label: kind === 'blocked' ? 'Run it again' : 'Try again, with the hint', takes: 'hint', key: 3 };
  const question = decision(`${TITLES[kind]}: ${item.name}`, content, {
    ...(canCorrect && correction !== undefined && { correct: { label: 'Take the correction', key: 1 } }),
    ...(kind === 'out-of-attempts' || kind === 'blocked' ? { retry, ...edit } : { ...edit, retry }),
    ...(latest?.rejection && changedFiles.length > 0 && { unverified: { label: 'Commit as unverified', key: 4 } }),
    ...(!latest && { unverified: { label: 'Build it unverified', key: 4 } }),
    // Another agent's edits cannot be told from the user's, so they are not ours to take out.
    ...(origin?.canSkip && builder === 'own' && { skip: { label: 'Skip the task', key: 5 } }),
    stop: { ...NOT_NOW, key: 0 },
  });
  return { ...question, menu: ['Take the correction', 'Use my own check', retry.label, 'Commit as unverified'] };
}

/** The builder has used up its attempts, and nobody chose a way on. */
export class OutOfAttempts extends RunError {}

/** The user saw the work before its commit, and threw it away. */
export class Discarded extends RunError {}

/** Ends one plan's build with nothing of it left in the checkout, so that other plans can go on. */
export class SetAside extends RunError {}

export function isSetAside(error: unknown): error is SetAside {
  return error instanceof SetAside;
}
