// One task's inspections. A builder may contest an objection once; if the inspector holds to it, the user decides.

import { unescapeTags } from '../../planning/plan/tags';
import type { WorkItem } from '../../planning/plan/work-items';
import { type Decision, decide, rejectionByFacts } from '../../proof/decide';
import type { Facts } from '../../proof/facts';
import { describeFault, type Inspection } from '../../proof/inspection';
import { sha256 } from '../../system/sha256';
import { shortenOutput } from '../../text/long-output';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import type { Submission } from '../journal/submission';
import { diffsOf } from '../ownership/files-to-commit';
import { decision } from '../ui/choices';
import type { ActiveTask } from './active-task';
import { inspect } from './inspector';
import type { State, StateOf } from './states';

export async function inspectWork(task: ActiveTask, state: StateOf<'inspect'>): Promise<State> {
  const { declared, jobs } = task.assignment;
  const { facts, candidate } = state.seen;
  const window = candidate.changes.length > 0 && (await jobs.inspectorWindow(task.builder));
  const decided = window
    ? (rejectionByFacts(facts, declared) ?? (await inspected(task, state, window)))
    : decide(facts, declared);
  return { ...state, kind: 'decide', decision: decided };
}

/** The decision once the inspector has read the work, and the user has ruled on any objection that it holds to. */
async function inspected(task: ActiveTask, state: StateOf<'inspect'>, window: number): Promise<Decision> {
  const { declared, journal, key } = task.assignment;
  const { facts } = state.seen;
  const { submission } = state.attempt;
  const decided = decide(facts, declared, await task.resumable(submission, inspectionOf(task, state, window)));
  if (!decided.isContestable) return decided;
  const saved = journal.read().inspections[key];
  const mayContest = `Mend that. If the inspector is wrong, change nothing, and say why in \`${task.builder === 'outside' ? 'dispute' : 'contest'}\`.`;
  if (!saved?.wasContested) return { ...decided, feedback: paragraphs(decided.feedback, mayContest) };
  const ruling = await task.resumable(submission, askForRuling(task, saved.inspection, decided, submission));
  if (ruling === 'overrule') {
    const inspection = { ...saved.inspection, testsChangeAsAsked: true, isOverruled: true };
    journal.set('inspections', key, { ...saved, inspection });
    return decide(facts, declared, inspection);
  }
  if (ruling !== 'unverified')
    return { ...decided, feedback: paragraphs(decided.feedback, 'That objection stands. Mend it.') };
  const reason = `The user chose to commit it over the inspector's objection. ${decided.evidence.reason}`;
  return { ...decided, feedback: undefined, evidence: { ...decided.evidence, verdict: 'unverified', reason } };
}

/** It is kept in the journal, so that handing in the same work again never buys another reading. */
async function inspectionOf(
  task: ActiveTask,
  { attempt, seen }: StateOf<'inspect'>,
  window: number,
): Promise<Inspection | undefined> {
  const { workspace, item, step, journal, key, context } = task.assignment;
  const { facts, candidate } = seen;
  const { summary, deviations = [], decisions = [], deferred = [], contest } = attempt.submission;
  const base = await task.head.base();
  const said = [...task.decisions, ...task.hints, ...workspace.ui.inbox.readBy(step, 'task')];
  const text = paragraphs(
    unescapeTags(item.text),
    section('What the user has said since, which goes over the task', bullets(said)),
    unreadConditionsNote(item, facts),
  );
  const of = sha256(`${text}\0${base.idOf(candidate.version)}`);
  const saved = journal.read().inspections[key];
  // A hook's rewriting of work that was read needs no new reading.
  const isSame = saved && (saved.of === of || attempt.rewritten !== undefined);
  const wasContested = Boolean(contest && saved && !(isSame && saved.wasContested));
  if (isSame && !wasContested) return saved.inspection;
  const inspection = await inspect(task.assignment, window, base, candidate, {
    task: text,
    context: context(),
    report: paragraphs(summary, bullets([...deviations, ...decisions, ...deferred.map((each) => `Deferred: ${each}`)])),
    facts,
    paths: base.pathsIn(candidate.version),
    earlier: saved && { faults: saved.inspection.faults, contest: wasContested ? contest : undefined },
  });
  if (!inspection) return undefined;
  const history = saved?.history ?? [];
  const fresh = inspection.faults.filter(({ quote }) => !history.some((old) => old.quote === quote));
  journal.set('inspections', key, { of, inspection, wasContested, history: [...history, ...fresh] });
  return inspection;
}

/** The action that the user takes on an objection that the inspector has held to. Undefined with nobody to ask. */
async function askForRuling(
  { assignment, edits }: ActiveTask,
  { faults }: Inspection,
  { evidence }: Decision,
  { contest }: Submission,
): Promise<string | undefined> {
  const { workspace, item, origin } = assignment;
  if (!contest || !origin || workspace.ui.isUnattended) return undefined;
  const changedTests = evidence.rules.filter(({ rule, result }) => rule === 'yardstick' && result === 'broken');
  const content = [
    'The inspector has read the work again, and holds to this:',
    [...faults.map(describeFault), ...changedTests.map(({ reason }) => reason)],
    `The builder answers: ${contest}`,
    ...(await diffsOf(edits)),
  ];
  const title = `The builder and the inspector disagree: ${item.name}`;
  const labels = { mend: 'Have it mended', overrule: 'The builder is right', unverified: 'Commit as unverified' };
  return (await workspace.ui.askIfPossible(decision(title, content, labels)))?.action;
}

/** Code cannot apply such a condition, so the inspector gets the output that it speaks of. */
function unreadConditionsNote({ verification: { unreadConditions = [] } }: WorkItem, { checks }: Facts): string {
  const outputs = checks.flatMap(({ check, work }) =>
    unreadConditions.some((text) => text.startsWith(`\`${check.command}\``))
      ? fenced(`$ ${check.command}\n${shortenOutput(work.output, 2000)}`)
      : [],
  );
  return section(
    'Conditions that you must apply, as Towpath could not',
    paragraphs(bullets(unreadConditions), ...outputs),
  );
}
