import { z } from 'zod';
import system from '../../../prompts/reassess.md';
import type { Part } from '../../host/questions';
import { phaseDetail } from '../../planning/documents/roadmap';
import { numberKey } from '../../planning/names';
import { isLive, type Phase } from '../../planning/project/project';
import { applyEdits, replace } from '../../planning/text/spans';
import { section } from '../../planning/text/template';
import { oneLine } from '../../planning/text/words';
import { backgroundFile, phaseDescription } from '../jobs/phase-brief';
import type { Run } from '../run/run';
import { refreshed } from '../run/select';
import { PlanningWriter } from '../saving/planning-writer';

const proposal = z.object({
  changes: z.array(
    z.object({ phase: z.string().describe('Its number'), goal: z.string().min(1), reason: z.string().min(1) }),
  ),
});

/** Holds the goals of the phases that are still sketches against what was just built. A change needs the user's yes. */
export async function reassess(run: Run, finished: Phase): Promise<void> {
  const project = run.project();
  const { roadmapPath, phases, config } = refreshed(project, finished).scope;
  const sketches = phases.filter(
    (phase) => isLive(phase) && ['not-started', 'discussed'].includes(phase.status) && phaseDetail(phase.entry, 'goal'),
  );
  if (!roadmapPath || sketches.length === 0) return;
  run.setTitle(`After phase ${finished.number}`);
  const built = section(
    `What phase ${finished.number} built`,
    finished.summaries.map((path) => backgroundFile(project, path)).join('\n\n'),
  );
  const brief = [
    built,
    ...sketches.map((phase) => phaseDescription(project, phase).replace('## This phase', '## A phase to come')),
  ].join('\n\n');
  const sketchOf = (number: string): Phase | undefined =>
    sketches.find((phase) => numberKey(phase.number) === numberKey(number));
  const review = ({ changes }: z.infer<typeof proposal>): string | undefined =>
    changes.every(({ phase }) => sketchOf(phase)) ? undefined : 'Name only the phases to come, by number.';
  const { changes } = await run.step('reassess', 'Reassess the roadmap', () =>
    run.job('reassess', { kind: 'reassess', system, brief, tools: run.readingTools(), result: proposal, review }),
  );
  if (changes.length === 0) return run.notice('reassess', 'The roadmap still fits.');

  const cards = changes.map(({ phase, goal, reason }): Part => {
    const diff: Part = {
      type: 'diff',
      path: 'Goal',
      before: `${phaseDetail(sketchOf(phase)?.entry, 'goal')?.text}\n`,
      after: `${oneLine(goal, 2000)}\n`,
    };
    return { type: 'card', title: `Phase ${phase}`, parts: [{ type: 'text', text: reason }, diff] };
  });
  const { action } = await run.host.ask({
    kind: 'decision',
    title: 'Change the roadmap?',
    parts: cards,
    actions: [
      { id: 'change', label: 'Change it' },
      { id: 'keep', label: 'Keep it as it is' },
    ],
  });
  if (action === 'keep') return;
  await PlanningWriter.save(
    run,
    { subject: `docs: reassess the roadmap after phase ${finished.number}`, scope: config },
    (writer) =>
      writer.edit(roadmapPath, (text) => {
        const now = run.project();
        const edits = sketches.flatMap((sketch) => {
          const goal = changes.find(({ phase }) => sketchOf(phase) === sketch)?.goal;
          const old = phaseDetail(refreshed(now, sketch).entry, 'goal');
          return goal && old ? [replace(old, oneLine(goal, 2000))] : [];
        });
        return applyEdits(text, edits);
      }),
  );
}
