import { z } from 'zod';
import system from '../../../prompts/reassess.md';
import { ACCEPTED, sendBack, type Verdict } from '../../agent/verdict';
import { backgroundFile, phaseDescription } from '../../engine/jobs/phase-brief';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { Run } from '../../engine/run/run';
import { refreshed } from '../../engine/run/select';
import { decision } from '../../engine/ui/choices';
import type { Part } from '../../frontend/questions';
import { phaseDetail } from '../../planning/documents/roadmap';
import { numberKey, unpadded } from '../../planning/names';
import { isLive, type Phase } from '../../planning/project/project';
import { applyEdits, replace } from '../../text/spans';
import { section } from '../../text/template';
import { oneLine } from '../../text/words';
import { card, prose } from '../forms';

const proposal = z.object({
  changes: z.array(
    z.object({ phase: z.string().describe('Its number'), goal: z.string().min(1), reason: z.string().min(1) }),
  ),
});

/** Reviews the goals of unplanned phases against what was just built. The user must approve any change. */
export async function reassess(run: Run, finished: Phase): Promise<void> {
  const project = run.planning.project();
  const { roadmapPath, phases, config } = refreshed(project, finished).scope;
  const unplannedPhases = phases.filter(
    (phase) => isLive(phase) && ['not-started', 'discussed'].includes(phase.status) && phaseDetail(phase.entry, 'goal'),
  );
  if (!roadmapPath || unplannedPhases.length === 0) return;
  run.ui.setTitle(`After phase ${unpadded(finished.number)}`);
  const summaries = finished.summaries.map((path) => backgroundFile(project, path));
  const brief = [
    section(`What phase ${finished.number} built`, summaries.join('\n\n')),
    ...unplannedPhases.map((phase) => phaseDescription(project, phase).replace('## This phase', '## A phase to come')),
  ].join('\n\n');
  const unplannedPhase = (number: string): Phase | undefined =>
    unplannedPhases.find((phase) => numberKey(phase.number) === numberKey(number));
  const review = ({ changes }: z.infer<typeof proposal>): Verdict =>
    changes.every(({ phase }) => unplannedPhase(phase))
      ? ACCEPTED
      : sendBack('Name only the phases to come, by number.');
  const tools = readOnlyTools(run.workspace);
  const { changes } = await run.ui.perform('reassess', 'Reassess the roadmap', () =>
    run.jobs.run('reassess', { kind: 'reassess', system, brief, tools, result: proposal, review }),
  );
  if (changes.length === 0) return run.ui.notice('reassess', 'The roadmap still fits.');

  const cards = changes.map(({ phase, goal, reason }): Part => {
    const before = `${phaseDetail(unplannedPhase(phase)?.entry, 'goal')?.text}\n`;
    const after = `${oneLine(goal, 2000)}\n`;
    return card(`Phase ${phase}`, [prose(reason), { type: 'diff', path: 'Goal', before, after }]);
  });
  const labels = { change: 'Change it', keep: 'Keep it as it is' };
  const { action } = await run.ui.ask(decision('Change the roadmap?', cards, labels));
  if (action === 'keep') return;
  const saving = { subject: `docs: reassess the roadmap after phase ${finished.number}`, scope: config };
  await run.planning.save(saving, (writer) =>
    writer.edit(roadmapPath, (text) => {
      const now = run.planning.project();
      const edits = unplannedPhases.flatMap((unplanned) => {
        const goal = changes.find(({ phase }) => unplannedPhase(phase) === unplanned)?.goal;
        const old = phaseDetail(refreshed(now, unplanned).entry, 'goal');
        if (!goal || !old) return [];
        if (old.text === phaseDetail(unplanned.entry, 'goal')?.text) return replace(old, oneLine(goal, 2000));
        run.ui.notice('save', `The goal of phase ${unpadded(unplanned.number)} was edited meanwhile, so it stays.`);
        return [];
      });
      return applyEdits(text, edits);
    }),
  );
}
