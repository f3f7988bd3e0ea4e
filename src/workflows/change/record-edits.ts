// The edits that put a change into the files that hold decisions and requirements.

import { parseRequirements, rewording } from '../../planning/documents/requirements';
import { addDecisions, strikeDecisions } from '../../planning/edit/decision-edits';
import { isLive, type Project, type Scope } from '../../planning/project/project';
import type { PlanningRecord } from '../../planning/project/records';
import { wordingOf } from '../../planning/project/records';
import { outline, sectionBlocks } from '../../text/markdown';
import { applyEdits } from '../../text/spans';
import { groupBy, oneLine } from '../../text/words';
import { decisionsFile } from '../discuss/settle';
import { withTicks } from '../review/verification';

export interface RecordChange {
  /** Absent for a new decision, which ends none. */
  record?: PlanningRecord;
  /** Empty if the record is withdrawn. */
  words: string;
  /** The file has the new words already, as the user edited it. */
  isWritten?: boolean;
}

/** Collects edits to planning files, each of which sees those before it. */
export class Drafts {
  readonly texts = new Map<string, string>();

  constructor(private readonly project: Project) {}

  edit(path: string | undefined, change: (text: string) => string): void {
    const text = this.texts.get(path ?? '') ?? this.project.documents.text(path);
    const changed = path && change(text);
    if (path && changed !== undefined && changed !== text) this.texts.set(path, changed);
  }
}

/** `taken` are the ids on other branches. */
export function editRecords(
  drafts: Drafts,
  scope: Scope,
  changes: readonly RecordChange[],
  taken: readonly string[],
): void {
  const unwritten = changes.filter(({ isWritten }) => !isWritten);
  const decisions = unwritten.flatMap(({ record }) => (record && record.kind !== 'requirement' ? record : []));
  for (const [path, own] of groupBy(decisions, (record) => record.path))
    drafts.edit(path, (text) => strikeDecisions(text, [...own.map(({ start }) => start), ...digestLines(text, own)]));
  for (const [words, same] of groupBy(
    unwritten.filter(({ record }) => record?.kind !== 'requirement'),
    (each) => each.words,
  )) {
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
