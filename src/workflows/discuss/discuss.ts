import { phaseBrief } from '../../engine/jobs/phase-brief';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { refreshed, selectOpenPhase } from '../../engine/run/select';
import type { PlanningWriter } from '../../engine/saving/planning-writer';
import { lockProject } from '../../engine/workspace/project-lock';
import { phaseDetail } from '../../planning/documents/roadmap';
import { appendToSection } from '../../planning/edit/sections';
import { unpadded } from '../../planning/names';
import { withDecisionsFingerprint } from '../../planning/project/fingerprints';
import { phaseHandle } from '../../planning/project/lookup';
import { withChanges } from '../../planning/project/overlay';
import type { Phase, Project } from '../../planning/project/project';
import { paragraphs, section } from '../../text/template';
import { listed } from '../../text/words';
import { optional } from '../arguments';
import { idsTakenIn } from '../branches/taken-ids';
import { askingForOpenPhase, onTreeRow } from '../editor-command';
import { askDecision, card, choice, input, prose, warningCard } from '../forms';
import { savingFor, setPhaseTitle } from '../phase-work';
import { defineWorkflow } from '../workflow';
import { contextText, decisionsFile, settleGrayAreas } from './settle';

export const discuss = defineWorkflow({
  name: 'discuss',
  title: 'Discuss',
  about: "Settle a phase's open decisions",
  args: { phase: optional() },
  editor: {
    title: 'Discuss',
    icon: 'comment-discussion',
    when: 'towpath.hasOpenPhase',
    menus: [onTreeRow(/is-(not-started|discussed)/, 'inline@1'), onTreeRow(/^phase /, '1_work@1')],
    rerunsAfterReload: true,
    completeArgs: askingForOpenPhase('Discuss which phase?'),
  },
  async perform(run, args): Promise<string> {
    const onDisk = run.planning.project();
    const phase = selectOpenPhase(onDisk, args.phase);
    setPhaseTitle(run, 'Discuss', phase);
    await lockProject(run.workspace);
    await run.jobs.requireModel();
    return SavedAnswers.during(run, `discuss ${phaseHandle(phase)}`, args.resume, async (answers) => {
      const { vision, redo } = await askForVision(answers, phase);
      const { path, heading } = decisionsFile(phase.scope, phase);
      const project = redo ? withChanges(onDisk, new Map([[path, null]])) : onDisk;
      const current = refreshed(project, phase);
      const brief = paragraphs(phaseBrief(project, current), section('How the user pictures it', vision));
      const outcome = await settleGrayAreas(answers, project, current, brief);
      const tally = `${outcome.locked.length} locked, ${outcome.deferred.length} deferred, ${outcome.discretion.length} left to the model`;

      await run.planning.save(savingFor(phase, 'record the discussion'), async (writer) => {
        await stampDecisionsFingerprint(writer, onDisk, phase);
        if (redo) writer.keepCopy(path);
        const taken = await idsTakenIn(run.workspace.lock.repository, project, [path]);
        await writer.edit(path, (text) => contextText((!redo && text) || heading, vision, outcome, taken));
        if (phase.scope.statePath)
          await writer.edit(phase.scope.statePath, (text) =>
            withPointer(text, `Phase ${phase.number} discussion: ${path}`),
          );
      });
      const stale = unbuiltIds(phase);
      return `Phase ${unpadded(phase.number)} is discussed: ${tally}.${stale && ` Plan it again: ${stale} came before these decisions.`}`;
    });
  },
});

function unbuiltIds(phase: Phase): string {
  return listed(phase.plans.filter(({ done }) => !done).map(({ id }) => id));
}

async function askForVision(answers: SavedAnswers, phase: Phase): Promise<{ vision: string; redo: boolean }> {
  const stale = unbuiltIds(phase);
  const warning = prose(`New decisions make ${stale} stale, so the phase will need planning again.`);
  const options = [
    { value: 'extend', label: 'Extend it', description: 'Its decisions stay locked.' },
    { value: 'redo', label: 'Redo it', description: 'It is replaced, and a copy is kept.' },
  ];
  const earlier = choice('earlier', 'There is an earlier discussion', { options, value: 'extend', required: true });
  const labels = { continue: { label: 'Continue', needs: 'vision' }, skip: 'Go straight to the questions' };
  const { values } = await askDecision(answers, 'How do you picture it?', labels, [
    card('The goal', [prose(phaseDetail(phase.entry, 'goal')?.text ?? phase.name)]),
    stale !== '' && warningCard('This phase has plans', warning),
    phase.contextPath !== undefined && earlier,
    input('vision', 'What matters to you in this phase, and what worries you?', { lines: 5 }),
  ]);
  return { vision: values.vision?.trim() ?? '', redo: values.earlier === 'redo' };
}

/**
 * Stamps unbuilt plans with the current decisions' fingerprint, which other tools' plans lack. Call before changing the
 * decisions, so that those plans then show as stale.
 */
export async function stampDecisionsFingerprint(writer: PlanningWriter, project: Project, phase: Phase): Promise<void> {
  for (const { path, done } of phase.plans)
    if (!done) await writer.edit(path, (text) => withDecisionsFingerprint(text, project, phase));
}

function withPointer(state: string, pointer: string): string {
  if (state.includes(pointer)) return state;
  const heading = '## Accumulated Context\n\n### Decisions';
  return appendToSection(state, (title) => /^decisions$/i.test(title), heading, `- ${pointer}`);
}
