// Decisions and requirements that come up outside Begin and Discuss.

import { ignoringStop, nextStage, type Run } from '../../engine/run/run';
import { refreshed, selectOpenPhase } from '../../engine/run/select';
import { lockProject } from '../../engine/workspace/project-lock';
import { phaseDetail } from '../../planning/documents/roadmap';
import { addDecisions } from '../../planning/edit/decision-edits';
import { idAfter } from '../../planning/edit/renumbering';
import { appendToSection, insertAfterLine } from '../../planning/edit/sections';
import { unpadded } from '../../planning/names';
import { activeScope } from '../../planning/project/next-action';
import { requirementFiles } from '../../planning/project/requirement-index';
import { inboxOf } from '../../store/run-files';
import { RunError } from '../../system/run-error';
import { applyEdits, insert, replace } from '../../text/spans';
import { listed, oneLine } from '../../text/words';
import { option, required } from '../arguments';
import { idsTakenIn } from '../branches/taken-ids';
import { stampDecisionsFingerprint } from '../discuss/discuss';
import { decisionsFile } from '../discuss/settle';
import { askingForText, onTreeRow } from '../editor-command';
import { defineWorkflow } from '../workflow';
import { ideaOf } from './items';

export const addDecision = defineWorkflow({
  name: 'add-decision',
  title: 'Add a decision',
  about: 'Lock a decision, for a phase or the whole project',
  args: { text: required(), phase: option('PHASE', 'The phase that it is about') },
  editor: {
    title: 'Add Decision…',
    when: 'towpath.hasProject',
    menus: [onTreeRow(/is-(not-started|discussed|planned|building)/, '2_roadmap@3')],
    quiet: true,
    completeArgs: askingForText('Lock a decision', 'What is decided? Plans that are not built become stale.'),
  },
  async perform(run, args): Promise<string> {
    const decision = ideaOf(args.text, 'decision').body;
    const project = run.planning.project();
    const phase = args.phase ? selectOpenPhase(project, args.phase) : undefined;
    const scope = phase?.scope ?? activeScope(project);
    const { path, heading, prefix } = decisionsFile(scope, phase);
    const affectedPhases = phase ? [phase] : scope.phases.filter((each) => !each.shipped);
    const saving = { subject: `docs: lock a decision (${oneLine(decision, 50)})`, scope: scope.config };
    await run.planning.save(saving, async (writer) => {
      for (const each of affectedPhases) await stampDecisionsFingerprint(writer, project, each);
      const taken = await idsTakenIn(run.workspace.lock.repository, project, [path]);
      await writer.edit(path, (text) => addDecisions(text || heading, 'locked', [decision], prefix, taken));
    });
    const stale = listed(affectedPhases.flatMap(({ plans }) => plans.flatMap(({ id, done }) => (done ? [] : id))));
    return `The decision is locked in ${path}.${stale && ` These plans came before it, and are now stale: ${stale}.`}`;
  },
});

/** Steers that the user asked to keep become decisions once no task is under way. After a crash, the next run saves them. */
export async function saveKeptSteers(run: Run): Promise<void> {
  for (const { time, text } of run.workspace.lock.held ? run.ui.inbox.steersToKeep : []) {
    const stage = nextStage(ignoringStop(run));
    stage.ui.setTitle('Keep a steer as a decision');
    await addDecision.perform(stage, { text });
    inboxOf(run.root).update(({ messages }) => {
      for (const message of messages) if (message.time === time) delete message.keep;
    });
  }
}

export const addRequirement = defineWorkflow({
  name: 'add-requirement',
  title: 'Add a requirement',
  about: 'Add a requirement, and give it to a phase',
  args: { text: required(), phase: option('PHASE', 'The phase that it is about') },
  editor: {
    title: 'Add Requirement…',
    when: 'towpath.hasProject',
    menus: [onTreeRow(/is-(not-started|discussed|planned|building)/, '2_roadmap@4')],
    quiet: true,
    completeArgs: askingForText('Add a requirement', 'What must a user be able to do?'),
  },
  async perform(run, args): Promise<string> {
    const description = oneLine(ideaOf(args.text, 'requirement').body, 10_000);
    const repository = await lockProject(run.workspace);
    const project = run.planning.project();
    const phase = args.phase ? selectOpenPhase(project, args.phase) : undefined;
    const scope = phase?.scope ?? activeScope(project);
    const { roadmapPath, requirementsPath = `${scope.dir}/REQUIREMENTS.md` } = scope;
    if (phase && !phase.entry?.heading)
      throw new RunError(
        'bad-input',
        `Phase ${unpadded(phase.number)} has no section in the roadmap, so it cannot be given a requirement.`,
      );
    const files = [...new Set([requirementsPath, ...requirementFiles(project, scope)])];
    const taken = await idsTakenIn(repository, project, files);
    const id = idAfter('REQ-00', taken) ?? '';
    await run.planning.save({ subject: `docs: add requirement ${id}`, scope: scope.config }, async (writer) => {
      await writer.edit(requirementsPath, (text) =>
        appendToSection(
          text || '# Requirements\n',
          (title) => title === 'Added Requirements',
          '## Added Requirements',
          `- [ ] **${id}**: ${description}`,
        ),
      );
      if (!phase || !roadmapPath) return;
      await writer.edit(roadmapPath, (text) => {
        const { entry } = refreshed(run.planning.project(), phase);
        const line = phaseDetail(entry, 'requirements');
        const end = (phaseDetail(entry, 'goal') ?? entry?.heading)?.end ?? 0;
        if (!line) return applyEdits(text, [insertAfterLine(text, end, `**Requirements**: ${id}`)]);
        if (/^\W*(?:TBD|none)?\W*$/i.test(line.text))
          return applyEdits(text, [replace(line, line.text ? id : ` ${id}`)]);
        return applyEdits(text, [insert(line.end - Number(line.text.endsWith(']')), `, ${id}`)]);
      });
    });
    return `Added ${id}${phase ? ` to phase ${unpadded(phase.number)}` : ''}.`;
  },
});
