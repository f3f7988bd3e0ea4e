// The form in which the user settles a change: its new words, and what becomes of all that rested on the old.

import type { Part, Quote, Tone, Values } from '../../frontend/questions';
import type { Project } from '../../planning/project/project';
import { positionsIn } from '../../text/spans';
import { oneLine } from '../../text/words';
import { aside, choice, input, list, optionsOf, present } from '../forms';
import { type Impact, placeOf, type RecordChange, type Resting } from './impact';

export function reportOf(
  project: Project,
  changes: readonly RecordChange[],
  { resting, unbuilt, phases }: Impact,
  suggested: ReadonlyMap<Resting, string>,
): Part[] {
  const quote = (text: string, path: string | undefined, offset = 0): Quote => ({
    text,
    path,
    line: path ? project.documents.parse(positionsIn, path)(offset).line : undefined,
  });
  const records = changes.map(({ record, words, isWritten }, at): Part => {
    const old: Part[] = record?.words ? [{ type: 'quote', ...quote(record.words, record.path, record.start) }] : [];
    const field = isWritten
      ? aside(words ? 'You edited it, and it now reads so.' : 'You ended it.')
      : input(`words${at}`, 'Its new words', { value: words, lines: 2, help: 'Leave this empty to withdraw it.' });
    return { type: 'card', title: record?.label ?? 'A new decision', parts: [...old, field] };
  });
  const now = changes.map(({ record, words }) => words || `${record?.label} is withdrawn.`).join(' ');
  const cardOf = (each: Resting): Part => {
    const [id, words] = [`rests${resting.indexOf(each)}`, suggested.get(each)];
    const holds = words === undefined;
    const path = each.plan?.path ?? each.phase.scope.roadmapPath;
    const offset = each.span?.start ?? Math.max(0, project.documents.text(path).indexOf(each.text));
    const found = quote(each.text, path, offset);
    const options = optionsOf({ end: each.plan ? 'Retire it' : 'Reword it', keep: 'It still holds' });
    const parts = present([
      holds
        ? { type: 'quote', ...found }
        : { type: 'compare', found, expected: { text: now }, expectedTitle: 'The change' },
      choice(id, 'What becomes of it?', { compact: true, required: true, options, value: holds ? 'keep' : 'end' }),
      !each.plan &&
        input(`${id}.words`, 'Its new words', { value: words ?? each.text, required: true, when: { id, is: ['end'] } }),
    ]);
    return { type: 'card', title: placeOf(each), tone: holds ? undefined : 'error', parts };
  };
  const against = resting.filter((each) => suggested.has(each)).map(cardOf);
  const others = resting.filter((each) => !suggested.has(each) && phases.includes(each.phase)).map(cardOf);
  const stale = list(unbuilt.map(({ id }) => id));
  const group = (title: string, count: number, parts: Part[], tone?: Tone): Part | false =>
    count > 0 && { type: 'section', title, tone, count, parts };
  return present([
    aside('Nothing is written until you have agreed to this, and to the plan for the difference.'),
    group('What changes', records.length, records),
    group('What it contradicts', against.length, against, 'error'),
    group('Plans that become stale', unbuilt.length, [stale], 'warning'),
    others.length > 0 && {
      type: 'card',
      folded: true,
      title: `What seems to hold still (${others.length})`,
      parts: others,
    },
  ]);
}

export function endedIn(values: Values, resting: readonly Resting[]): Map<Resting, string> {
  return new Map(
    resting.flatMap((each, at) =>
      values[`rests${at}`] === 'end' ? [[each, oneLine(values[`rests${at}.words`] ?? '', 2000)] as const] : [],
    ),
  );
}
