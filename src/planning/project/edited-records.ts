// A review notes the words of the records that it judged, so that a later edit to one of them is noticed.

import { frontmatterValue } from '../../text/frontmatter-block';
import { listed, oneLine } from '../../text/words';
import type { Documents } from '../source';
import { fingerprintOf } from './fingerprints';
import { isLive, type Phase, type Scope } from './project';
import { allRecords, isBinding, type PlanningRecord, recordNamed } from './records';

export const RECORDS_KEY = 'records_reviewed';

/** Line breaks and emphasis may change. */
const markOf = (record: PlanningRecord | undefined): string =>
  record?.state === 'in-force'
    ? fingerprintOf(oneLine(record.words.replaceAll('**', ''), 100_000)).slice(4, 12)
    : 'ended';

/** The value of `RECORDS_KEY`, such as `D-01=5f2c09aa AUTH-01=0b1e77c3`. */
export function recordMarks(documents: Documents, phase: Phase, requirements: readonly string[]): string {
  const isJudged = (record: PlanningRecord): boolean =>
    record.kind === 'requirement'
      ? record.state === 'in-force' && requirements.includes(record.label)
      : isBinding(record) && [phase.contextPath, phase.scope.contextPath].includes(record.path);
  const records = allRecords(documents, phase.scope);
  const ids = new Set(records.filter(isJudged).flatMap(({ id }) => id ?? []));
  return [...ids].map((id) => `${id}=${markOf(recordNamed(records, id, phase))}`).join(' ');
}

function parseMarks(text: string): string[] {
  return text.includes(RECORDS_KEY) ? (frontmatterValue(text, RECORDS_KEY)?.split(' ') ?? []) : [];
}

/** A phase whose records have been edited since it passed is no longer verified. */
export function objectToEdits(documents: Documents, scope: Scope): void {
  let records: PlanningRecord[] | undefined;
  for (const phase of scope.phases.filter((each) => isLive(each) && each.status === 'verified')) {
    const edited = documents.parse(parseMarks, phase.verificationPath).flatMap((pair) => {
      const [id = '', mark] = pair.split('=');
      records ??= allRecords(documents, scope);
      const record = recordNamed(records, id, phase);
      return markOf(record) === mark ? [] : (record?.label ?? (id.startsWith('D') ? `${phase.number}/${id}` : id));
    });
    if (edited.length === 0) continue;
    const reason = `${listed(edited)} ${edited.length === 1 ? 'has' : 'have'} changed since its review.`;
    phase.objection = { path: phase.verificationPath ?? '', verdict: 'unknown', reason, claims: [], edited };
    [phase.verdict, phase.status] = ['unknown', 'built'];
  }
}
