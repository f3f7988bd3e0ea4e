import { phaseDetail, saysFinished } from '../documents/roadmap';
import { numberKey } from '../names';
import { type Phase, plansDone, STATUS_LABELS } from '../project/project';
import { baseName } from '../source';
import type { Checkbox } from '../text/markdown';
import { replace, type TextEdit } from '../text/spans';
import { count, oneLine } from '../text/words';
import { sectionSpan } from './phase-edits';
import { insertAfterLine, removeLines } from './sections';

/** Brings one phase's boxes and table row up to date. Other phases' drift is not ours to settle unasked. */
export function roadmapEdits(phase: Phase, time: Date): TextEdit[] {
  const { entry, plans, scope, status } = phase;
  const { item, row } = entry ?? {};
  const finished = status === 'built' || status === 'verified';
  const edits: TextEdit[] = [];
  const tick = (box: Checkbox | undefined, checked: boolean): void => {
    if (box && box.checked !== checked)
      edits.push({ start: box.offset, end: box.offset + 1, text: checked ? 'x' : ' ' });
  };
  tick(item?.box, finished);
  for (const found of scope.roadmap.planItems.filter((listed) => !listed.phase || listed.phase === entry)) {
    const plan = plans.find(({ id }) => numberKey(id) === numberKey(found.text));
    if (plan) tick(found.box, plan.done);
  }
  const counts = `${plansDone(phase)}/${plans.length}`;
  if (row?.plans && row.plans.text.replaceAll(' ', '') !== counts) edits.push(replace(row.plans, counts));
  // The project's own word for finished stays.
  const isSaid = finished && saysFinished(row?.status?.text ?? '') && row?.status?.text !== STATUS_LABELS.built;
  if (row?.status && !isSaid) edits.push(replace(row.status, STATUS_LABELS[status]));
  if (row?.completed && finished !== /\d/.test(row.completed.text))
    edits.push(replace(row.completed, finished ? time.toISOString().slice(0, 10) : '-'));
  return edits;
}

/** Counts the phase's plans, and lists the new ones where the roadmap lists plans. */
export function planListEdits(
  text: string,
  phase: Phase,
  plans: readonly { path: string; title: string }[],
): TextEdit[] {
  const { entry, scope } = phase;
  if (!entry) return [];
  const edits: TextEdit[] = [];
  const counted = phaseDetail(entry, 'plans');
  if (counted && /^(?:TBD|\d+(?:\/\d+)?(?: plans?(?: complete)?)?)$/i.test(counted.text))
    edits.push(replace(counted, count(phase.plans.length, 'plan')));

  const listed = scope.roadmap.planItems.filter((found) => found.phase === entry);
  const replaced = listed.filter(
    (found) => !phase.plans.some(({ id, done }) => done && numberKey(id) === numberKey(found.text)),
  );
  const end = listed.at(-1)?.end ?? sectionSpan(text, entry)?.end;
  if (scope.roadmap.planItems.length === 0 || end === undefined) return edits;
  const lines = plans.map(({ path, title }) => `- [ ] ${baseName(path)} — ${oneLine(title)}`).join('\n');
  return [
    ...edits,
    ...replaced.map((found) => removeLines(text, found)),
    insertAfterLine(text, end, listed.length > 0 ? lines : `\n${lines}`),
  ];
}
