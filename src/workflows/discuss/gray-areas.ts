import { z } from 'zod';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { type Answer, type Part, TAKE_RECOMMENDATIONS, type Values } from '../../frontend/questions';
import { listEntries } from '../../text/markdown';
import { aside, askDecision, card, choice, input, list, optionsOf } from '../forms';

const question = (about: string): z.ZodString => z.string().min(1).describe(about);

const offeredOption = z.object({ label: z.string().min(1), pros: z.string(), cons: z.string() });
const grayArea = z.object({
  title: z.string().min(1).max(80),
  why: z.string().min(1).describe('What changes for the user with the answer'),
  options: z.array(offeredOption).min(2).max(3),
  recommended: z.int().min(1).max(3).describe('Counted from 1'),
  follow_ups: z.object({
    scope: question('An edge case that it may or may not cover'),
    quality: question('How polished it must be'),
    integration: question('How it meets a named part that exists or is planned'),
    future: question('A later need to allow for, or not'),
  }),
});

export const grayAreas = z.object({ areas: z.array(grayArea).max(4) });

export type Area = z.infer<typeof grayArea>;

const FOLLOW_UPS = { scope: 'Scope', quality: 'Quality', integration: 'Integration', future: 'Future-proofing' };
const KINDS = ['scope', 'quality', 'integration', 'future'] as const;
const [OWN, DELEGATED] = ['own', 'model'];

function areaCard(area: Area, index: number): Part {
  const id = `area${index}`;
  const offered = area.options.map((option, at) => ({
    ...option,
    value: String(at),
    recommended: at + 1 === area.recommended,
  }));
  const options = [...offered, ...optionsOf({ [OWN]: 'My own answer', [DELEGATED]: 'Let the model decide' })];
  const followUps = KINDS.map((kind) => input(`${id}.${kind}`, `${FOLLOW_UPS[kind]}: ${area.follow_ups[kind]}`));
  const whenDecided = { id, is: [...offered.map(({ value }) => value), OWN] };
  return card(`${index + 1}. ${area.title}`, [
    choice(id, area.why, { required: true, options }),
    input(`${id}.own`, 'Your answer', { lines: 2, required: true, when: { id, is: [OWN] } }),
    { type: 'card', title: 'Follow-ups', tag: 'optional', folded: true, parts: followUps, when: whenDecided },
  ]);
}

/** One form for all the gray areas (open decisions). Nothing is preselected: a recommendation is not an answer. */
export function askAbout(answers: SavedAnswers, title: string, areas: Area[], settled: string[]): Promise<Answer> {
  const isOpen = areas.length > 0;
  const locked: Part = {
    type: 'card',
    title: 'Already locked, so not asked again',
    tag: String(settled.length),
    folded: true,
    parts: [list(settled)],
  };
  const labels = { save: 'Save decisions', ...(isOpen && { recommended: TAKE_RECOMMENDATIONS }) };
  const help = 'They are recorded, and kept out of this phase.';
  return askDecision(answers, title, labels, [
    aside(isOpen ? 'What you choose is locked: every plan must follow it.' : 'Nothing is left open in this phase.'),
    settled.length > 0 && locked,
    ...areas.map(areaCard),
    input('deferred', 'Ideas for later, one on each line', { help, lines: 2 }),
  ]);
}

export interface Outcome {
  /** `short` is for the digest. */
  locked: { short: string; full: string }[];
  discretion: string[];
  deferred: string[];
}

export function outcomeOf(areas: readonly Area[], values: Values): Outcome {
  const deferred = listEntries((values.deferred ?? '').split('\n'));
  const outcome: Outcome = { locked: [], discretion: [], deferred };
  for (const [index, area] of areas.entries()) {
    const id = `area${index}`;
    if (values[id] === DELEGATED) {
      outcome.discretion.push(area.title);
      continue;
    }
    const short = `${area.title}: ${area.options[Number(values[id])]?.label ?? values[`${id}.own`]?.trim()}`;
    const details = KINDS.filter((kind) => values[`${id}.${kind}`]?.trim()).map(
      (kind) => `${area.follow_ups[kind]} ${values[`${id}.${kind}`]?.trim()}`,
    );
    outcome.locked.push({ short, full: [short, ...details].join(' — ') });
  }
  return outcome;
}
