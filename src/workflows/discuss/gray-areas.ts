import { z } from 'zod';
import { CANCEL } from '../../engine/run/saved-answers';
import type { Part, Question, Values } from '../../frontend/questions';
import { TAKE_RECOMMENDATIONS } from '../../frontend/questions';

const question = (about: string): z.ZodString => z.string().min(1).describe(about);

export const grayAreas = z.object({
  areas: z
    .array(
      z.object({
        title: z.string().min(1).max(80),
        why: z.string().min(1).describe('What changes for the user with the answer'),
        options: z
          .array(z.object({ label: z.string().min(1), pros: z.string(), cons: z.string() }))
          .min(2)
          .max(3),
        recommended: z.int().min(1).max(3).describe('Counted from 1'),
        follow_ups: z.object({
          scope: question('An edge case that it may or may not cover'),
          quality: question('How polished it must be'),
          integration: question('How it meets a named part that exists or is planned'),
          future: question('A later need to allow for, or not'),
        }),
      }),
    )
    .max(4),
});

export type Area = z.infer<typeof grayAreas>['areas'][number];

const FOLLOW_UPS = {
  scope: 'Scope',
  quality: 'Quality',
  integration: 'Integration',
  future: 'Future-proofing',
} as const;
const KINDS = ['scope', 'quality', 'integration', 'future'] as const;
const [OWN, DELEGATED] = ['own', 'model'];

/** One form for all the gray areas (open decisions). Nothing is preselected: a recommendation is not an answer. */
export function grayAreaForm(title: string, areas: readonly Area[], settled: readonly string[]): Question {
  const cards = areas.map((area, index): Part => {
    const id = `area${index}`;
    const options = area.options.map((option, at) => ({
      ...option,
      value: String(at),
      recommended: at + 1 === area.recommended,
    }));
    const followUps = KINDS.map(
      (kind): Part => ({ type: 'input', id: `${id}.${kind}`, label: `${FOLLOW_UPS[kind]}: ${area.follow_ups[kind]}` }),
    );
    return {
      type: 'card',
      title: `${index + 1}. ${area.title}`,
      parts: [
        {
          type: 'choice',
          id,
          label: area.why,
          required: true,
          options: [
            ...options,
            { value: OWN, label: 'My own answer' },
            { value: DELEGATED, label: 'Let the model decide' },
          ],
        },
        { type: 'input', id: `${id}.own`, label: 'Your answer', lines: 2, required: true, when: { id, is: [OWN] } },
        {
          type: 'card',
          title: 'Follow-ups',
          tag: 'optional',
          folded: true,
          parts: followUps,
          when: { id, is: [...options.map(({ value }) => value), OWN] },
        },
      ],
    };
  });
  const locked: Part = {
    type: 'card',
    title: 'Already locked, so not asked again',
    tag: String(settled.length),
    folded: true,
    parts: [{ type: 'list', items: [...settled] }],
  };
  return {
    kind: 'decision',
    title,
    parts: [
      {
        type: 'text',
        muted: true,
        text:
          areas.length > 0
            ? 'What you choose is locked: every plan must follow it.'
            : 'Nothing is left open in this phase.',
      },
      ...(settled.length > 0 ? [locked] : []),
      ...cards,
      {
        type: 'input',
        id: 'deferred',
        label: 'Ideas for later, one on each line',
        help: 'They are recorded, and kept out of this phase.',
        lines: 2,
      },
    ],
    actions: [{ id: 'save', label: 'Save decisions' }, ...(areas.length > 0 ? [TAKE_RECOMMENDATIONS] : []), CANCEL],
  };
}

export interface Outcome {
  /** `short` is for the digest. */
  locked: { short: string; full: string }[];
  discretion: string[];
  deferred: string[];
}

export function outcomeOf(areas: readonly Area[], values: Values): Outcome {
  const outcome: Outcome = {
    locked: [],
    discretion: [],
    deferred: (values.deferred ?? '').split('\n').filter((line) => line.trim()),
  };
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
