import type { Part } from '../../host/questions';
import { phaseDetail } from '../../planning/documents/roadmap';
import { appendToSection } from '../../planning/edit/sections';
import { withDecisionsFingerprint } from '../../planning/project/fingerprints';
import { documentPathFor, fileNumberOf } from '../../planning/project/layout';
import { phaseHandle } from '../../planning/project/lookup';
import { withChanges } from '../../planning/project/overlay';
import type { Phase, Project } from '../../planning/project/project';
import { paragraphs, section } from '../../planning/text/template';
import { listed } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import { phaseBrief } from '../jobs/phase-brief';
import type { Run } from '../run/run';
import { refreshed, selectOpenPhase } from '../run/select';
import { CANCEL, Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { contextText, settleGrayAreas } from './settle';

export async function discuss(run: Run, args: WorkflowArgs): Promise<string> {
  const onDisk = run.project();
  const phase = selectOpenPhase(onDisk, args.phase);
  run.setTitle(`Discuss phase ${phase.number}: ${phase.name}`, phase);
  await run.requireModel();
  return Session.during(run, `discuss ${phaseHandle(phase)}`, args.resume, async (session) => {
    const { vision, redo } = await open(session, phase);
    const path = documentPathFor(phase, 'CONTEXT');
    const project = redo ? withChanges(onDisk, new Map([[path, null]])) : onDisk;
    const current = refreshed(project, phase);
    const brief = paragraphs(phaseBrief(run.root, project, current), section('How the user pictures it', vision));
    const outcome = await settleGrayAreas(session, project, current, brief);
    const tally = `${outcome.locked.length} locked, ${outcome.deferred.length} deferred, ${outcome.discretion.length} left to the model`;

    const saving = { subject: `docs(${fileNumberOf(phase)}): record the discussion`, scope: phase.scope.config };
    await PlanningWriter.save(run, saving, async (writer) => {
      await markPlans(writer, onDisk, phase);
      if (redo) writer.keepCopy(path);
      await writer.edit(path, (text) =>
        contextText((!redo && text) || `# Phase ${phase.number}: ${phase.name}\n`, vision, outcome),
      );
      if (phase.scope.statePath)
        await writer.edit(phase.scope.statePath, (text) =>
          withPointer(text, `Phase ${phase.number} discussion: ${path}`),
        );
    });
    const stale = unbuiltIds(phase);
    return `Phase ${phase.number} is discussed: ${tally}.${stale && ` Plan it again: ${stale} came before these decisions.`}`;
  });
}

function unbuiltIds(phase: Phase): string {
  return listed(phase.plans.filter(({ done }) => !done).map(({ id }) => id));
}

async function open(session: Session, phase: Phase): Promise<{ vision: string; redo: boolean }> {
  const parts: Part[] = [
    {
      type: 'card',
      title: 'The goal',
      parts: [{ type: 'text', text: phaseDetail(phase.entry, 'goal')?.text ?? phase.name }],
    },
  ];
  if (unbuiltIds(phase)) {
    parts.push({
      type: 'card',
      tone: 'warning',
      title: 'This phase has plans',
      parts: [
        { type: 'text', text: `New decisions make ${unbuiltIds(phase)} stale, so the phase will need planning again.` },
      ],
    });
  }
  if (phase.contextPath) {
    const options = [
      { value: 'extend', label: 'Extend it', description: 'Its decisions stay locked.' },
      { value: 'redo', label: 'Redo it', description: 'It is replaced, and a copy is kept.' },
    ];
    parts.push({
      type: 'choice',
      id: 'earlier',
      label: 'There is an earlier discussion',
      options,
      value: 'extend',
      required: true,
    });
  }
  const { values } = await session.ask({
    kind: 'decision',
    title: 'How do you picture it?',
    parts: [
      ...parts,
      { type: 'input', id: 'vision', label: 'What matters to you in this phase, and what worries you?', lines: 5 },
    ],
    actions: [
      { id: 'continue', label: 'Continue', needs: 'vision' },
      { id: 'skip', label: 'Go straight to the questions' },
      CANCEL,
    ],
  });
  return { vision: values.vision?.trim() ?? '', redo: values.earlier === 'redo' };
}

/** Plans from other tools do not say which decisions they followed, so that is noted before the decisions change. */
export async function markPlans(writer: PlanningWriter, project: Project, phase: Phase): Promise<void> {
  for (const { path, done } of phase.plans)
    if (!done) await writer.edit(path, (text) => withDecisionsFingerprint(text, project, phase));
}

function withPointer(state: string, pointer: string): string {
  return state.includes(pointer)
    ? state
    : appendToSection(
        state,
        (title) => /^decisions$/i.test(title),
        '## Accumulated Context\n\n### Decisions',
        `- ${pointer}`,
      );
}
