import { roadmapDrift } from '../project/drift';
import { hasUnbuiltPlans, type Phase } from '../project/project';
import { replace, type TextEdit } from '../text/spans';

/** Brings one phase's boxes and table row up to date. Other phases' drift is not ours to settle unasked. */
export function roadmapEdits(phase: Phase, time: Date): TextEdit[] {
  const edits = roadmapDrift(phase.scope).flatMap((drift) => (drift.phase === phase ? (drift.edits?.() ?? []) : []));
  const completed = phase.entry?.row?.completed;
  const finished = phase.plans.length > 0 && !hasUnbuiltPlans(phase);
  if (finished && completed && /^[—–-]?$/.test(completed.text))
    edits.push(replace(completed, time.toISOString().slice(0, 10)));
  return edits;
}
