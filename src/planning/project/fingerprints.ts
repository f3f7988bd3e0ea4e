import { frontmatterEntries, nestedEntries } from '../text/frontmatter-block';
import { type Located, normalizeLineEnds } from '../text/spans';
import { resolveDependency } from './lookup';
import type { Phase, Project } from './project';

export interface Fingerprint {
  /** The id of the plan whose summary was fingerprinted. */
  plan: string;
  value: Located;
}

export function parseFingerprints(text: string): Fingerprint[] {
  if (!text.includes('dependency_fingerprints')) return [];
  const entry = frontmatterEntries(text).find(({ key }) => key.text === 'dependency_fingerprints');
  return entry ? nestedEntries(text, entry).map(({ key, value }) => ({ plan: key.text, value })) : [];
}

/** FNV-1a of the text, the same for every line end and encoding. It spots change; it is not a seal. */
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

export interface StaleFingerprint extends Fingerprint {
  current: string;
}

/** The dependencies whose summary has changed since the plan was written. */
export function staleFingerprints({ documents }: Project, phase: Phase, planPath: string): StaleFingerprint[] {
  return documents.parse(parseFingerprints, planPath).flatMap((fingerprint) => {
    const summary = resolveDependency(phase, fingerprint.plan)?.plan?.summaryPath;
    if (!summary) return [];
    const written = fingerprint.value.text;
    const current = documents.parse(fingerprintOf, summary);
    // A clone resets every file's time, so of the `len:…-mod:…` form only the length counts.
    const length = /^len:(\d+)/.exec(written)?.[1];
    const stale = length
      ? !documents.parse(lengthsOf, summary).includes(Number(length))
      : written.startsWith('fnv:') && written !== current;
    return stale ? [{ ...fingerprint, current }] : [];
  });
}
