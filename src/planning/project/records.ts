// Decisions and requirements as records: each has one id, the user's words, a place and a state.

import { plainText } from '../../text/markdown';
import { type Decision, decisionEntries } from '../documents/decisions';
import { parseRequirements } from '../documents/requirements';
import { numberKey } from '../names';
import { baseName, type Documents } from '../source';
import { entryIn, type Phase, type Scope } from './project';

export interface PlanningRecord extends Decision {
  /** `01/D-02`, `v1.0/01/D-02`, `D-P01` or `AUTH-01`. One that has no id of its own is counted, as `STATE.md#3`. */
  label: string;
  kind: 'locked' | 'deferred' | 'requirement';
  path: string;
  /** Absent for a record of the whole project. */
  phase?: Phase;
  state: 'in-force' | 'replaced' | 'withdrawn';
  /** The label of the record that replaces it. */
  replacedBy?: string;
}

/** Lines of STATE.md that only point to where decisions are. */
const POINTER =
  /^(?:decisions are logged in|recent decisions|see |full (?:decision )?log)|:$|^[^:]{0,40}: \S+CONTEXT\.md$/i;
const IS_REPLACED =
  /\b(?:[Ss]uperseded|[Rr]eplaced|[Rr]eversed|[Oo]verridden) (?:by|in) (?:[Pp]hase \d|\S*\bD-\w)|[([](?:superseded|obsolete|reversed|SUPERSEDED|OBSOLETE)\b[^()[\]]*[)\]]|\b(?:SUPERSEDED|OBSOLETE)(?= ?(?:[:.,—–(]|- |by |in |\d|$))/;
// Only references right after the verb count: "Postgres replaces SQLite, while 01/D-01 holds" does not replace D-01.
const REPLACES =
  /(?<!\b(?:never|not|nothing) )\b(?:replaces|supersedes|overrides|reverses)((?:,? (?:\S*\d\S*|decisions?|phase|of|from|in|and))+)/gi;
const REFERENCE =
  /(?<label>(?:[\w.-]+\/)?\d[\d.]*\/D-?[\w-]*\d[a-z]?)|phase (?<phase>\d[\d.]*)(?:'s)? (?<id>D-?[\w-]*\d)|(?<id2>D-?[\w-]*\d) (?:of|from|in) phase (?<phase2>\d+(?:\.\d+)*)|(?<bare>\bD-?[\w-]*\d[a-z]?)/gi;

/** The decisions of a scope in every state: the phases' from the oldest on, and then those of the whole project. */
export function decisionRecords(documents: Documents, scope: Scope): PlanningRecord[] {
  const phases = [...scope.phases.filter(({ archive }) => archive), ...scope.phases.filter(({ archive }) => !archive)];
  const records = [
    ...phases.flatMap((phase) => recordsIn(documents, phase.contextPath, phase)),
    ...[scope.contextPath, scope.statePath, entryIn(scope, 'PROJECT.md')].flatMap((path) => recordsIn(documents, path)),
  ];
  for (const record of records.filter(({ state, kind }) => state !== 'withdrawn' && kind === 'locked'))
    for (const [, tail = ''] of record.text.matchAll(REPLACES))
      for (const { groups: found = {} } of tail.matchAll(REFERENCE)) {
        const written = found.label ?? found.bare ?? `${found.phase ?? found.phase2}/${found.id ?? found.id2}`;
        const old = recordNamed(records, written, record.phase);
        if (old && old !== record) Object.assign(old, { state: 'replaced', replacedBy: record.label });
      }
  // STATE.md and PROJECT.md often repeat a phase's decision, and the copy ends with it.
  const ended = new Map(
    records.flatMap((record) => (record.state === 'in-force' ? [] : [[wordingOf(record), record]])),
  );
  for (const copy of ended.size > 0 ? records.filter(({ id, state }) => !id && state === 'in-force') : [])
    copy.state = ended.get(wordingOf(copy))?.state ?? copy.state;
  return records;
}

/** `phase` is a phase or any other folder of work. */
function recordsIn(documents: Documents, path: string | undefined, phase?: Phase): PlanningRecord[] {
  if (!path) return [];
  const place = phase && [phase.archive, phase.number].filter(Boolean).join('/');
  const isLog = /\/(?:STATE|PROJECT)\.md$/i.test(path);
  const records: PlanningRecord[] = [];
  for (const { kind, isStruck, ...decision } of documents.parse(decisionEntries, path)) {
    const { id, text } = decision;
    if (kind === 'discretion' || (isLog && POINTER.test(text))) continue;
    const label =
      id && !isLog ? [place, id].filter(Boolean).join('/') : `${place ?? baseName(path)}#${records.length + 1}`;
    const state = isStruck ? 'withdrawn' : IS_REPLACED.test(text) ? 'replaced' : 'in-force';
    records.push({ ...decision, kind, state, label, path, phase });
  }
  return records;
}

function requirementRecords(documents: Documents, { requirementsPath: path }: Scope): PlanningRecord[] {
  return [...documents.parse(parseRequirements, path)].map(([id, { description: words, span, isWithdrawn }]) => ({
    ...span,
    id,
    label: id,
    kind: 'requirement',
    words,
    text: plainText(words),
    path: path ?? '',
    state: isWithdrawn ? 'withdrawn' : 'in-force',
  }));
}

export function allRecords(documents: Documents, scope: Scope): PlanningRecord[] {
  return [...decisionRecords(documents, scope), ...requirementRecords(documents, scope)];
}

/** A bare `D-01` is that of the phase in which it is written. `1/D-01` is `01/D-01`, of the latest such phase. */
export function recordNamed(
  records: readonly PlanningRecord[],
  written: string,
  within?: Pick<Phase, 'contextPath'>,
): PlanningRecord | undefined {
  const [id = '', number, archive] = written.split('/').reverse();
  const same = records.filter((record) => record.id?.toUpperCase() === id.toUpperCase());
  const isOfThatPhase = ({ phase }: PlanningRecord): unknown =>
    phase && numberKey(phase.number) === numberKey(number ?? '') && (!archive || phase.archive === archive);
  const found = number ? same.findLast(isOfThatPhase) : same.find(({ path }) => path === within?.contextPath);
  return found ?? records.find(({ label }) => label === written);
}

/** A locked decision that is still in force. */
export function isBinding({ kind, state }: PlanningRecord): boolean {
  return kind === 'locked' && state === 'in-force';
}

/** For telling that one text repeats another. */
export function wordingOf({ words }: Pick<Decision, 'words'>): string {
  return plainText(words)
    .toLowerCase()
    .replace(/^\[[^\]]*\]:?/, '')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** The words, after the heading that they stand under. */
export function statementOf({ words, text, topic }: Decision): string {
  return topic && !text.includes(topic) ? `${topic}: ${words}` : words;
}
