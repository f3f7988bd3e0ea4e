import { z } from 'zod';
import system from '../../../prompts/requirements.md';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { type Part, TAKE_RECOMMENDATIONS } from '../../frontend/questions';
import { listEntries } from '../../text/markdown';
import { groupBy, oneLine } from '../../text/words';
import { askDecision, choice, input, optionsOf } from '../forms';

const scope = z.enum(['v1', 'later', 'out']);
const requirement = z.object({ text: z.string().min(1), scope });
const categoryCode = z.string().regex(/^[A-Z]{2,8}$/);
const proposedCategory = z.object({
  name: z.string().min(1),
  code: categoryCode.describe('Starts each id, as AUTH does in AUTH-01'),
  requirements: z.array(requirement).min(1).max(20),
});
const proposal = z.object({ categories: z.array(proposedCategory).min(1).max(15) });

export interface ScopedRequirement {
  id: string;
  category: string;
  text: string;
  scope: z.infer<typeof scope>;
}

/** The model proposes requirements; the user puts each in v1, later or out. */
export async function scopeRequirements(
  answers: SavedAnswers,
  background: string,
  earlier: readonly string[] = [],
): Promise<ScopedRequirement[]> {
  const { categories } = await answers.job('requirements', 'Draft the requirements', {
    kind: 'requirements',
    system,
    brief: background,
    tools: [],
    result: proposal,
  });
  const counts = new Map<string, number>();
  // Numbering continues from earlier milestones, so that no id is reused.
  for (const [, code = '', number] of earlier.map((id) => /^(.+)-(\d+)$/.exec(id) ?? []))
    counts.set(code, Math.max(counts.get(code) ?? 0, Number(number)));
  const version = earlier.length > 0 ? 'this milestone' : 'the first version';
  const nextId = (code: string): string => {
    counts.set(code, (counts.get(code) ?? 0) + 1);
    return `${code}-${String(counts.get(code)).padStart(2, '0')}`;
  };
  const proposed = categories.flatMap(({ name, code, requirements }): ScopedRequirement[] =>
    requirements.map((item) => ({
      ...item,
      id: nextId(code),
      category: oneLine(name),
      text: oneLine(item.text, Infinity),
    })),
  );
  const options = optionsOf({ v1: earlier.length > 0 ? 'Now' : 'v1', later: 'Later', out: 'Out' });
  const row = (item: ScopedRequirement): Part =>
    choice(item.id, `${item.id}: ${item.text}`, { options, value: item.scope, compact: true, required: true });
  const board = [...groupBy(proposed, ({ category }) => category)].map(
    ([title, items]): Part => ({ type: 'section', title, parts: items.map(row) }),
  );
  let note = `Every requirement in ${version} gets a phase. The others are recorded as deferred.`;
  for (;;) {
    const labels = { continue: 'Continue', recommended: TAKE_RECOMMENDATIONS };
    const { values } = await askDecision(answers, `What goes into ${version}?`, labels, [
      { type: 'text', text: note, muted: true },
      ...board,
      input('own', `More for ${version}, one on each line`, { lines: 2 }),
    ]);
    const own = listEntries((values.own ?? '').split('\n')).map((line) => oneLine(line, Infinity));
    const scoped = [
      // The board starts on the recommendations, so what differs from them is the user's own choice, and stays.
      ...proposed.map((item) => ({ ...item, scope: scope.parse(values[item.id]) })),
      ...own.map((text): ScopedRequirement => ({ id: nextId('MORE'), category: 'More', text, scope: 'v1' })),
    ];
    if (scoped.some((item) => item.scope === 'v1')) return scoped;
    note = `Put at least one requirement in ${version}.`;
  }
}
