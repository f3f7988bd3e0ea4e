// A model says, by their ids, which records the user's words end.

import { z } from 'zod';
import system from '../../../prompts/change.md';
import { acceptUnless } from '../../agent/verdict';
import { EARLIER_DECISIONS } from '../../engine/jobs/briefing';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { mostRelevant } from '../../planning/project/earlier-decisions';
import { type PlanningRecord, statementOf } from '../../planning/project/records';
import { paragraphs, section } from '../../text/template';
import { bullets, uniqueBy } from '../../text/words';
import type { RecordChange } from './impact';

const proposal = z.object({
  changes: z.array(z.object({ id: z.string(), words: z.string().optional() })),
  added: z.string().optional(),
});

/** The records of one kind, as a model is to name them. */
export function recordList(records: readonly PlanningRecord[], kind: PlanningRecord['kind']): string {
  return bullets(records.flatMap((each) => (each.kind === kind ? `${each.label}: ${statementOf(each)}` : [])));
}

export async function propose(
  answers: SavedAnswers,
  records: readonly PlanningRecord[],
  text: string,
  meant?: PlanningRecord,
): Promise<RecordChange[]> {
  const holding = records.filter(({ state }) => state === 'in-force');
  const relevant = mostRelevant(holding, `${text} ${meant?.words ?? ''}`, EARLIER_DECISIONS.forPlanning);
  const shown = holding.filter((each) => each === meant || relevant.includes(each));
  const named = (id: string): PlanningRecord | undefined => holding.find(({ label }) => label === id);
  const { changes, added } = await answers.job('records', 'Find the records that change', {
    kind: 'change',
    system,
    brief: paragraphs(
      section('Decisions', recordList(shown, 'locked')),
      section('Deferred ideas', recordList(shown, 'deferred')),
      section('Requirements', recordList(shown, 'requirement')),
      section(meant ? `The user says, of ${meant.label}` : 'The user says', text),
    ),
    tools: [],
    result: proposal,
    review: (result) =>
      acceptUnless([
        ...result.changes.flatMap(({ id }) =>
          named(id) ? [] : `No record has the id "${id}". Copy it from the list.`,
        ),
        ...(result.changes.length > 0 || result.added ? [] : ['Name a record, or give a new decision.']),
      ]),
  });
  const own = uniqueBy(changes, ({ id }) => id).map(({ id, words = '' }) => ({ record: named(id), words }));
  return added ? [...own, { words: added }] : own;
}
