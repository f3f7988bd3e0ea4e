import { SavedAnswers } from '../../engine/run/saved-answers';
import { refreshed } from '../../engine/run/select';
import { activeScope, currentPhase } from '../../planning/project/next-action';
import { withChanges } from '../../planning/project/overlay';
import { hasUnbuiltPlans, isLive, type Project, type Scope } from '../../planning/project/project';
import { allRecords, type PlanningRecord, recordNamed } from '../../planning/project/records';
import { RunError } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { count, listed } from '../../text/words';
import { option, optional } from '../arguments';
import { askingForText, onTreeRow } from '../editor-command';
import { agreePlans } from '../plan/drafting';
import { savePlans } from '../plan/plan';
import { planPaths } from '../plan/plan-checker';
import { replacingUnbuilt } from '../plan/render-plans';
import { withRecordMarks } from '../review/verification';
import { defineWorkflow } from '../workflow';
import { forgetBroken, type Settled } from './edits';
import type { RecordChange } from './impact';
import { propose } from './proposal';
import { settleChange } from './settle';

const DIFFERENCE =
  'This work is built, and the user has since changed their mind. Plan only the difference, whichever phase built the code. Find the tests that hold the old behaviour: the task that changes it lists them in its files, and declares `tests_change_as_asked`. Give each task a check that fails today.';

export const change = defineWorkflow({
  name: 'change',
  title: 'Change',
  about: 'Change a decision or a requirement, and plan the difference',
  args: { text: optional(), record: option('ID', 'The decision or requirement that is meant, such as 01/D-02') },
  editor: {
    title: 'Change…',
    icon: 'edit',
    when: 'towpath.hasRoadmap',
    menus: [onTreeRow(/^record$/, 'inline@1')],
    rerunsAfterReload: true,
    completeArgs(given, prompts) {
      const title = `Change ${given.record ?? 'a decision or a requirement'}`;
      return askingForText(title, 'What should be so instead?')(given, prompts);
    },
  },
  async perform(run, { text = '', record, resume }): Promise<string> {
    const project = run.planning.snapshot();
    const byHand = project.phases.filter(({ objection }) => objection?.edited);
    const scope = (!text.trim() && byHand[0]?.scope) || activeScope(project);
    const records = allRecords(project.documents, scope);
    const meant = record ? recordNamed(records, record) : undefined;
    if (record && meant?.state !== 'in-force')
      throw new RunError(
        'bad-input',
        `No decision or requirement in force is called "${record}". A phase's decision is named as 01/D-02.`,
      );
    if (!text.trim() && byHand.length === 0)
      throw new RunError('bad-input', 'Say what is to change, as in: towpath change "Prices are shown with tax".');
    await run.jobs.requireModel();
    return SavedAnswers.during(run, `change ${text} ${record}`, resume, async (answers) => {
      const edited = new Set(byHand.flatMap((phase) => (phase.scope === scope && phase.objection?.edited) || []));
      const changes = text.trim()
        ? await propose(answers, records, text, meant)
        : [...edited].map((id) => asEdited(records, scope, id));
      const settled = await settleChange(answers, project, scope, changes);
      if (text.trim() || settled.texts.size > 0) return carryOut(answers, project, scope, settled, changes);
      const saving = { subject: `docs: accept the new wording of ${listed([...edited])}`, scope: scope.config };
      await run.planning.save(saving, async (writer) => {
        for (const phase of byHand.filter((each) => each.scope === scope))
          await writer.edit(phase.verificationPath ?? '', (report) => withRecordMarks(report, project, phase));
      });
      return `The new wording of ${listed([...edited])} is accepted, and the work stays verified.`;
    });
  },
});

/** A record whose line was deleted is known by its id alone. */
function asEdited(records: readonly PlanningRecord[], scope: Scope, label: string): RecordChange {
  const phase = label.includes('/') ? scope.phases.findLast(({ number }) => label.startsWith(`${number}/`)) : undefined;
  const gone = {
    label,
    phase,
    kind: phase ? 'locked' : 'requirement',
    state: 'withdrawn',
    path: '',
    words: '',
    text: '',
    start: 0,
    end: 0,
  } as const;
  const record: PlanningRecord = recordNamed(records, label) ?? gone;
  const current = record.state === 'in-force' ? record : records.find((other) => other.label === record.replacedBy);
  return { record, words: current?.words ?? '', isWritten: true };
}

/** The difference is planned before anything is written, so that Abort leaves the project as it was. */
async function carryOut(
  answers: SavedAnswers,
  before: Project,
  scope: Scope,
  settled: Settled,
  changes: readonly RecordChange[],
): Promise<string> {
  const { run } = answers;
  const project = withChanges(before, settled.texts);
  const home = settled.reopened.findLast(isLive) ?? (settled.reopened.length > 0 ? currentPhase(scope) : undefined);
  const destination = home && replacingUnbuilt(project, refreshed(project, home));
  const isWhole = home && (hasUnbuiltPlans(home) || home.plans.length === 0);
  const purpose = paragraphs(
    DIFFERENCE,
    isWhole && 'Also plan all of this phase that is not built yet.',
    settled.account,
  );
  const { plans } = destination
    ? await agreePlans(answers, destination, { material: section('What to plan', purpose), purpose })
    : { plans: [] };
  const ids = listed(changes.map(({ record }) => record?.label ?? 'a decision'));
  const reopened = settled.reopened.find(isLive);
  const progress = reopened && { phase: reopened, activity: `Reopened phase ${reopened.number}` };
  await run.planning.save({ subject: `docs: change ${ids}`, scope: scope.config, progress }, async (writer) => {
    // The plans are saved second, and must not fail once the change is committed.
    const later = destination ? planPaths(destination, plans) : [];
    await run.planning.assertUnedited(before, [...settled.texts.keys(), ...later]);
    await writer.apply(settled.texts);
  });
  forgetBroken(run, before, settled);
  const planned = destination && (await savePlans(run, destination, plans));
  const stale = settled.stale.filter((id) => !destination?.replaced.some((plan) => plan.id === id));
  return [
    `Changed ${ids}.`,
    settled.ended.length > 0 && `${count(settled.ended.length, 'old point')} ended with it.`,
    planned,
    stale.length > 0 && `Plan again: ${listed(stale)} rested on the old words.`,
    !home &&
      settled.reopened.length > 0 &&
      'Its work has shipped, so build the difference with Quick or in a new phase.',
  ]
    .filter(Boolean)
    .join(' ');
}
