import { phaseDetail } from '../documents/roadmap';
import { numberKey } from '../names';
import { roadmapDrift } from '../project/drift';
import { hasUnbuiltPlans, type Phase, STATUS_LABELS } from '../project/project';
import { baseName } from '../source';
import { replace, type TextEdit } from '../text/spans';
import { count, oneLine } from '../text/words';
import { sectionSpan } from './phase-edits';
import { insertAfterLine, removeLines } from './sections';

/** Brings one phase's boxes and table row up to date. Other phases' drift is not ours to settle unasked. */
export function roadmapEdits(phase: Phase, time: Date): TextEdit[] {
  const edits = roadmapDrift(phase.scope).flatMap((drift) => (drift.phase === phase ? (drift.edits?.() ?? []) : []));
  const completed = phase.entry?.row?.completed;
  const finished = phase.plans.length > 0 && !hasUnbuiltPlans(phase);
  if (finished && completed && /^[—–-]?$/.test(completed.text))
    edits.push(replace(completed, time.toISOString().slice(0, 10)));
  return edits;
}

/** Marks the phase as open again, and lists its new plans where the roadmap lists plans. */
export function planListEdits(
  text: string,
  phase: Phase,
  plans: readonly { path: string; title: string }[],
): TextEdit[] {
  const { entry, scope } = phase;
  if (!entry) return [];
  const edits: TextEdit[] = [];
  const { item, row } = entry;
  if (item?.box?.checked) edits.push({ start: item.box.offset, end: item.box.offset + 1, text: ' ' });
  if (row?.status) edits.push(replace(row.status, STATUS_LABELS[phase.status]));
  if (row?.completed && /\d/.test(row.completed.text)) edits.push(replace(row.completed, '-'));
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
