// The edits that follow from an agreed change: to its records, and to all that rested on them.

import type { Run } from '../../engine/run/run';
import { refreshed } from '../../engine/run/select';
import { parseRequirements, requirementIdsIn, rewording } from '../../planning/documents/requirements';
import { phaseDetail } from '../../planning/documents/roadmap';
import { addDecisions, strikeDecisions } from '../../planning/edit/decision-edits';
import { withField } from '../../planning/edit/field-edits';
import { markedStale, withRetired } from '../../planning/edit/plan-marks';
import { roadmapEdits } from '../../planning/edit/roadmap-edits';
import { readPlan } from '../../planning/plan/plan';
import { RECORDS_KEY } from '../../planning/project/edited-records';
import { withChanges } from '../../planning/project/overlay';
import { entryIn, isLive, type Phase, type Project, type Scope } from '../../planning/project/project';
import { type PlanningRecord, wordingOf } from '../../planning/project/records';
import { outline, sectionBlocks } from '../../text/markdown';
import { applyEdits, replace } from '../../text/spans';
import { paragraphs, section } from '../../text/template';
import { bullets, groupBy, oneLine } from '../../text/words';
import { decisionsFile } from '../discuss/settle';
import { plannedRequirements, requirementsOf } from '../phase-work';
import { recordBroken } from '../proofs/rerun-proofs';
import { reopenedProject } from '../review/project-update';
import { withRecordMarks, withTicks } from '../review/verification';
import { changeText, type Impact, placeOf, type RecordChange, type Resting } from './impact';

export interface Settled {
  /** The new text of each file. There is none if only the wording has changed. */
  texts: Map<string, string>;
  /** The phases whose built work must be reviewed again. */
  reopened: Phase[];
  ended: Resting[];
  stale: string[];
  /** The change and what it ends, for a planner. */
  account: string;
}

/** Collects edits to planning files, each of which sees those before it. */
class Drafts {
  readonly texts = new Map<string, string>();

  constructor(private readonly project: Project) {}

  edit(path: string | undefined, change: (text: string) => string): void {
    if (!path) return;
    const text = this.texts.get(path) ?? this.project.documents.text(path);
    const changed = change(text);
    if (changed !== text) this.texts.set(path, changed);
  }
}

/** `endings` has what the change ends, with any new words. `taken` are the ids on other branches. */
export function editsFor(
  project: Project,
  scope: Scope,
  changes: readonly RecordChange[],
  impact: Impact,
  endings: ReadonlyMap<Resting, string>,
  taken: readonly string[],
): Settled {
  const drafts = new Drafts(project);
  const ended = [...endings.keys()];
  const withdrawn = changes.flatMap(({ record, words }) =>
    record?.kind === 'requirement' && !words ? record.label : [],
  );
  const lines = scope.phases.filter(isLive).flatMap(({ entry }) => {
    const line = phaseDetail(entry, 'requirements');
    const ids = line ? requirementIdsIn(line).map(({ text }) => text) : [];
    const left = ids.filter((id) => !withdrawn.includes(id));
    return line && left.length < ids.length ? replace(line, left.join(', ') || 'None') : [];
  });
  drafts.edit(scope.roadmapPath, (text) =>
    applyEdits(text, [...lines, ...[...endings].flatMap(([{ span }, words]) => (span ? replace(span, words) : []))]),
  );
  editRecords(drafts, scope, changes, taken);
  for (const [plan, own] of groupBy(ended, (each) => each.plan)) {
    const retired = own.map(({ text }) => text);
    if (plan) drafts.edit(plan.path, () => withRetired(readPlan(project.documents, plan.path), retired));
  }
  const touched = scope.phases.filter(
    (phase) => impact.phases.includes(phase) || ended.some((each) => each.phase === phase),
  );
  const stale = touched.filter(isLive).flatMap(({ plans }) => plans.filter(({ done }) => !done));
  for (const { path } of stale) drafts.edit(path, markedStale);
  const reopened = touched.filter(({ summaries }) => summaries.length > 0);
  const changed = changes.map(({ record }) => record?.label);
  for (const phase of reopened.filter(isLive)) {
    const plans = ended.flatMap((each) => (each.phase === phase && each.plan) || []);
    const ids = [
      ...plannedRequirements(project, plans),
      ...requirementsOf(project, phase).filter((id) => changed.includes(id)),
    ];
    drafts.edit(phase.verificationPath, (text) => withField(text, 'status', 'outdated'));
    drafts.edit(scope.requirementsPath, (text) => withTicks(text, new Map(ids.map((id) => [id, false]))));
    drafts.edit(entryIn(project.scopes[0], 'PROJECT.md'), (text) => reopenedProject(text, project, phase, ids));
    const now = refreshed(withChanges(project, drafts.texts), phase);
    drafts.edit(scope.roadmapPath, (text) => applyEdits(text, roadmapEdits(text, now, new Date())));
  }
  // The others stay verified, and must not take this change for an edit by hand.
  const after = withChanges(project, drafts.texts);
  for (const phase of changes.length > 0 && impact.isWide ? scope.phases : [])
    if (!reopened.includes(phase) && (!phase.objection || changes.some(({ isWritten }) => isWritten)))
      drafts.edit(phase.verificationPath, (text) =>
        text.includes(RECORDS_KEY) ? withRecordMarks(text, after, refreshed(after, phase)) : text,
      );
  const endedText = [...endings].map(
    ([each, words]) => `${placeOf(each)}: ${each.text}${words && `\n  It now says: ${words}`}`,
  );
  return {
    texts: drafts.texts,
    reopened,
    ended,
    stale: stale.map(({ id }) => id),
    account: paragraphs(
      section('The change', changeText(changes)),
      section('What built work promised, and the change ends', bullets(endedText)),
    ),
  };
}

function editRecords(drafts: Drafts, scope: Scope, changes: readonly RecordChange[], taken: readonly string[]): void {
  const unwritten = changes.filter(({ isWritten }) => !isWritten);
  const decisions = unwritten.flatMap(({ record }) => (record && record.kind !== 'requirement' ? record : []));
  for (const [path, own] of groupBy(decisions, (record) => record.path))
    drafts.edit(path, (text) => strikeDecisions(text, [...own.map(({ start }) => start), ...digestLines(text, own)]));
  const others = unwritten.filter(({ record }) => record?.kind !== 'requirement');
  for (const [words, same] of groupBy(others, (each) => each.words)) {
    const olds = same.flatMap(({ record }) => record ?? []);
    const home = olds.find(({ phase }) => phase && isLive(phase))?.phase;
    const { path, heading, prefix } = decisionsFile(scope, home);
    const ids = olds.flatMap(({ id, label }) => (id && !label.includes('#') ? label : []));
    const entry = ids.length > 0 ? `${words} (replaces ${ids.join(', ')})` : words;
    if (words) drafts.edit(path, (text) => addDecisions(text || heading, 'locked', [entry], prefix, taken));
  }
  for (const { record, words, isWritten } of changes) {
    if (record?.kind !== 'requirement') continue;
    drafts.edit(record.path, (text) => {
      const old = parseRequirements(text).get(record.label);
      const edits = old && !isWritten ? [rewording(text, old, words && oneLine(words, 10_000))] : [];
      return withTicks(applyEdits(text, edits), new Map([[record.label, false]]));
    });
  }
}

/** The summary at the top of a CONTEXT.md has the start of each decision. */
function digestLines(text: string, ended: readonly PlanningRecord[]): number[] {
  return sectionBlocks(outline(text), /decision summary|digest/i)
    .filter((block) => block.kind === 'item' && !block.text.startsWith('~~') && wordingOf({ words: block.text }))
    .filter((block) => ended.some((record) => wordingOf(record).startsWith(wordingOf({ words: block.text }))))
    .map(({ start }) => start);
}

/** A proof that was broken and is now retired would otherwise stay so until the next run of the checks. */
export function forgetBroken({ root, planning }: Run, before: Project, { ended }: Settled): void {
  // The record holds a fingerprint of each plan as it has been saved.
  const project = { ...before, documents: planning.project().documents };
  for (const [plan, own] of groupBy(ended, (each) => each.plan)) {
    const left = project.broken.filter(
      ({ path, command }) => path === plan?.path && !own.some(({ text }) => text === command),
    );
    if (plan) recordBroken(root, project, plan, left);
  }
}
