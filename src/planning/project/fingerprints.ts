// A plan records hashes of the summaries and decisions that it was based on, so that it can be flagged as stale.

import { frontmatterEntries, nestedEntries, withFrontmatterLine } from '../../text/frontmatter-block';
import { type Located, located, matchesIn, normalizeLineEnds } from '../../text/spans';
import { idsMentioned, QUALIFIED_ID } from '../documents/requirements';
import type { Documents } from '../source';
import { resolveDependency } from './lookup';
import { decisionsIn } from './phase-decisions';
import type { Phase, Project } from './project';
import { decisionRecords, recordNamed } from './records';

export interface StaleFingerprint {
  /** The id of the plan whose summary was fingerprinted, or `DECISIONS`. */
  plan: string;
  value: Located;
  /** Empty where `value` is no fingerprint, but the id of a decision that has ended. */
  current: string;
}

export const DECISIONS = 'the decisions';
export const DECISIONS_KEY = 'decisions_fingerprint';

function parseFingerprints(text: string): Omit<StaleFingerprint, 'current'>[] {
  return (text.includes('_fingerprint') ? frontmatterEntries(text) : []).flatMap((entry) => {
    if (entry.key.text === DECISIONS_KEY) return [{ plan: DECISIONS, value: entry.value }];
    const nested = entry.key.text === 'dependency_fingerprints' ? nestedEntries(text, entry) : [];
    return nested.map(({ key, value }) => ({ plan: key.text, value }));
  });
}

export function decisionsFingerprint(project: Project, phase: Phase): string {
  const decisions = (['locked', 'deferred'] as const).flatMap((kind) =>
    [phase.scope.contextPath, phase.contextPath].flatMap((path) => decisionsIn(project.documents, path, kind)),
  );
  return fingerprintOf(decisions.map(({ text }) => text).join('\n'));
}

/** Adds the fingerprint of the current decisions to a plan's frontmatter, unless it already has one. */
export function withDecisionsFingerprint(text: string, project: Project, phase: Phase): string {
  if (parseFingerprints(text).some(({ plan }) => plan === DECISIONS)) return text;
  return withFrontmatterLine(text, `${DECISIONS_KEY}: ${decisionsFingerprint(project, phase)}`);
}

/** An FNV-1a hash that ignores line ends and encoding. It detects changes, but is not tamper-proof. */
export function fingerprintOf(text: string): string {
  const content = normalizeLineEnds(text);
  let hash = 0x811c9dc5;
  for (let index = 0; index < content.length; index++) hash = Math.imul(hash ^ content.charCodeAt(index), 0x01000193);
  return `fnv:${(hash >>> 0).toString(16).padStart(8, '0')}-${content.length}`;
}

/** The lengths that other tools may have recorded: in characters or bytes, with either line end. */
function lengthsOf(text: string): number[] {
  const content = normalizeLineEnds(text);
  const lineEnds = content.split('\n').length - 1;
  return [content.length, new TextEncoder().encode(content).length].flatMap((length) => [length, length + lineEnds]);
}

/** The summaries and decisions that have changed since the plan was written. */
export function staleFingerprints(project: Project, phase: Phase, planPath: string): StaleFingerprint[] {
  const { documents } = project;
  const changed = documents.parse(parseFingerprints, planPath).flatMap((fingerprint) => {
    if (fingerprint.plan === DECISIONS) {
      const current = decisionsFingerprint(project, phase);
      return current === fingerprint.value.text ? [] : [{ ...fingerprint, current }];
    }
    const summary = resolveDependency(phase, fingerprint.plan)?.plan?.summaryPath;
    if (!summary) return [];
    const written = fingerprint.value.text;
    const current = documents.parse(fingerprintOf, summary);
    // Other tools write `len:…-mod:…`. Only the length is compared, since cloning resets modification times.
    const length = /^len:(\d+)/.exec(written)?.[1];
    const stale = length
      ? !documents.parse(lengthsOf, summary).includes(Number(length))
      : written.startsWith('fnv:') && written !== current;
    return stale ? [{ ...fingerprint, current }] : [];
  });
  return [...changed, ...endedCitations(documents, phase, planPath)];
}

function parseCitations(text: string): Located[] {
  return text.includes('/D') ? matchesIn(located(text), QUALIFIED_ID) : [];
}

/** Decisions of other phases that the plan cites, and that have ended. One that cites the replacement too knows that. */
function endedCitations(documents: Documents, phase: Phase, planPath: string): StaleFingerprint[] {
  const cited = documents.parse(parseCitations, planPath);
  const records = cited.length > 0 ? decisionRecords(documents, phase.scope) : [];
  return cited.flatMap((value) => {
    const { state = 'in-force', replacedBy = '' } = recordNamed(records, value.text) ?? {};
    const isKnown = [...documents.parse(idsMentioned, planPath)].some(
      (id) => recordNamed(records, id, phase)?.label === replacedBy,
    );
    return state === 'in-force' || isKnown ? [] : { plan: value.text, value, current: '' };
  });
}

/** The phase's unbuilt plans that are stale, each with what has changed. */
export function stalePlans(project: Project, phase: Phase): { plan: string; path: string; changed: string[] }[] {
  return phase.plans.flatMap(({ id, path, done }) => {
    const changed = done ? [] : staleFingerprints(project, phase, path).map(({ plan }) => plan);
    return changed.length > 0 ? { plan: id, path, changed } : [];
  });
}
