import { RunError } from '../../host/run-error';
import { requirementIdsIn } from '../../planning/documents/requirements';
import { isFinished } from '../../planning/project/project';
import { paragraphs, section } from '../../planning/text/template';
import { count, listed } from '../../planning/text/words';
import { agreeRoadmap } from '../begin/roadmapping';
import type { ScopedRequirement } from '../begin/scoping';
import type { WorkflowArgs } from '../catalog';
import { quotedFile } from '../jobs/phase-brief';
import { nextPhaseNumber, writePhase } from '../phases';
import { earlierReview } from '../review/verification';
import type { Run } from '../run/run';
import { Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { auditStatus, currentMilestone } from './audit';

const TASK =
  'The milestone is built, and its audit found gaps. Give only the phases that close them, with wiring that failed among their success criteria. One phase is often enough.';

/** Adds the phases that close the audit's gaps. They are planned and built like any other. */
export async function planMilestoneGaps(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const milestone = currentMilestone(project);
  const { scope, version, auditPath, phases } = milestone;
  const { roadmapPath } = scope;
  const unbuilt = phases.filter((phase) => !isFinished(phase)).map(({ number }) => number);
  if (auditStatus(project, milestone) !== 'gaps_found' || !roadmapPath)
    throw new RunError('bad-input', `No current audit of ${version} has found gaps.`);
  if (unbuilt.length > 0)
    throw new RunError('bad-input', `Phase ${listed(unbuilt)} is not built. Build it, then audit again.`);
  run.setTitle(`Plan the gaps of ${milestone.title}`);
  const unmet = earlierReview(project.documents.text(auditPath)).gaps.flatMap((gap): ScopedRequirement[] => {
    const [id] = requirementIdsIn({ text: gap, start: 0, end: gap.length });
    return id?.start === 0 ? [{ id: id.text, text: gap.slice(id.end + 2), category: '', scope: 'v1' }] : [];
  });
  return Session.during(run, `milestone-gaps ${auditPath}`, args.resume, async (session) => {
    // Where a later milestone has taken the next numbers, the phases are inserted before it.
    const last = phases.at(-1)?.number ?? '0';
    const isLast = Number.parseInt(last, 10) + 1 === nextPhaseNumber(scope);
    const first = isLast ? nextPhaseNumber(scope) : Number(last.split('.')[1] ?? 0) + 1;
    const numbered = (number: string): string => (isLast ? number : `${Number.parseInt(last, 10)}.${number}`);
    const brief = section('What to plan', paragraphs(TASK, quotedFile(project, auditPath, 60_000)));
    const added = await agreeRoadmap(session, brief, unmet, 'quick', first);
    await PlanningWriter.save(
      run,
      { subject: `docs: add phases for the gaps of ${version}`, scope: scope.config },
      async (writer) => {
        for (const phase of added)
          await writePhase(run, writer, roadmapPath, {
            ...phase,
            number: numbered(phase.number),
            dependsOn: phase.dependsOn.length > 0 ? phase.dependsOn.map(numbered) : [last],
          });
      },
    );
    return `Added ${count(added.length, 'phase')} to close the gaps of ${version}.`;
  });
}
