import { addPhaseEdits, inForm, type NewPhase } from '../../planning/edit/phase-edits';
import { phaseOrder, sortKey } from '../../planning/names';
import { idFormOf, newPhaseDir } from '../../planning/project/id-form';
import { scopeContaining } from '../../planning/project/lookup';
import type { Phase } from '../../planning/project/project';
import { applyEdits } from '../../text/spans';
import type { PlanningFiles } from './planning-files';
import type { PlanningWriter } from './planning-writer';

/** Puts the phase in the roadmap, in the form of the phase that it comes `after` or else of the last, and makes its folder. */
export async function writePhase(
  planning: PlanningFiles,
  writer: PlanningWriter,
  roadmapPath: string,
  phase: NewPhase,
  after?: Phase,
): Promise<void> {
  const scope = scopeContaining(planning.project(), roadmapPath);
  const form = idFormOf(scope, { previous: after });
  await writer.edit(roadmapPath, (text) => {
    const { roadmap, phases } = scopeContaining(planning.project(), roadmapPath);
    const place = sortKey(phaseOrder({ code: form.code, number: phase.number }));
    const earlier = phases
      .filter((other) => !other.backlog && sortKey(phaseOrder(other)) < place)
      .flatMap(({ entry }) => entry ?? []);
    return applyEdits(text, addPhaseEdits(text, roadmap, earlier, inForm(form, phase)));
  });
  await writer.write(`${newPhaseDir(scope.dir, phase.number, phase.name, form.code)}/.gitkeep`, '');
}
