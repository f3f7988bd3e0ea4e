// Whether finished work is still true: what its proofs last did, and whether the files that they rest on have changed.
import { frontmatterValue } from '../../text/frontmatter-block';
import { listed } from '../../text/words';
import type { Documents } from '../source';
import { type Check, checkKey } from '../verify/check';
import { digestIn, type FileDigest, stillHolds } from './file-digest';
import { fingerprintOf } from './fingerprints';
import type { BrokenProof, Phase, PlanFile } from './project';

export interface ProofResults {
  version: 1;
  /** By the plan's path. They count only while its proofs have this fingerprint. `wasChanged` is its phase's `isChanged` then. */
  broken: Record<string, { summaryPath: string; fingerprint: string; wasChanged: boolean; proofs: BrokenProof[] }>;
  /** By the phase's folder: its files when all its proofs last passed. */
  passed: Record<string, FileDigest>;
  /** By the plan's path: what each proof did when it last ran, by `proofKey`, and the plan's files at the time. */
  seen: Record<string, { files: FileDigest; proofs: Record<string, Sighting> }>;
}

export interface Sighting {
  outcome: 'passed' | 'failed' | 'unverified';
  time: number;
}

/** A proof that is edited, or names other tests, has not been seen. */
export function proofKey({ task, check, tests = [] }: { task: number; check: Check; tests?: string[] }): string {
  return fingerprintOf(JSON.stringify([task, checkKey(check), tests]));
}

export const NO_PROOF_RESULTS: ProofResults = { version: 1, broken: {}, passed: {}, seen: {} };

/** Checked by hand, as `towpath status` starts without libraries. */
export function parseProofResults(data: unknown): ProofResults {
  const { version, broken, passed, seen = {} } = data as ProofResults;
  const isWhole =
    Object.values(broken).every(({ proofs }) => proofs.length > 0) &&
    Object.values(passed).every(({ files }) => files.length >= 0) &&
    Object.values(seen).every(({ files, proofs }) => files.files.length >= 0 && proofs);
  if (version !== 1 || !isWhole) throw new Error('Not version 1.');
  return { version, broken, passed, seen };
}

export function builtFingerprint(
  documents: Documents,
  { path, summaryPath }: Pick<PlanFile, 'path' | 'summaryPath'>,
): string {
  const [plan, summary] = [documents.text(path), documents.text(summaryPath)];
  const checks = plan.match(/<verify>[\s\S]*?<\/verify>/g) ?? plan;
  return fingerprintOf(JSON.stringify([checks, summary !== '', /^proofs:.*\r?\n(?: .*\r?\n)*/m.exec(summary)?.[0]]));
}

/** Marks the phases that are broken or have changed, and returns all broken proofs. */
export function applyProofResults(documents: Documents, phases: readonly Phase[]): BrokenProof[] {
  const results = resultsIn(documents);
  for (const phase of phases)
    if (!phase.shipped && phase.verdict && hasChanged(documents, phase, results)) phase.isChanged = true;
  return Object.entries(results.broken).flatMap(([path, { summaryPath, fingerprint, wasChanged, proofs }]) => {
    const phase = phases.find(({ plans }) => plans.some((plan) => plan.path === path));
    // The files are again those that were reviewed, as after a revert or on another branch.
    const isUndone = wasChanged && phase?.verdict !== undefined && !phase.isChanged;
    if (isUndone || builtFingerprint(documents, { path, summaryPath }) !== fingerprint) return [];
    if (phase) phase.isBroken = true;
    return proofs;
  });
}

export function resultsIn({ source }: Documents): ProofResults {
  try {
    const text = source.proofResults?.();
    return text ? parseProofResults(JSON.parse(text)) : NO_PROOF_RESULTS;
  } catch {
    // The next run of the proofs reports that the file is damaged.
    return NO_PROOF_RESULTS;
  }
}

function hasChanged(documents: Documents, phase: Phase, { passed }: ProofResults): boolean {
  const { verificationPath, verdict, dir } = phase;
  const { digest, wasDebugged } = documents.parse(readReview, verificationPath);
  const known = [digest, verdict === 'passed' && passed[dir ?? '']].flatMap((each) => each || []);
  return wasDebugged || (known.length > 0 && !known.some((each) => stillHolds(documents, each)));
}

function readReview(text: string): { digest?: FileDigest; wasDebugged: boolean } {
  return {
    digest: digestIn(text),
    wasDebugged: text.includes('debugged:') && frontmatterValue(text, 'debugged') !== undefined,
  };
}

export function describeBroken({ plan, task, name, requirements, reason }: BrokenProof): string {
  return `${plan}, task ${task} (${name})${requirements.length > 0 ? `, for ${listed(requirements)}` : ''}: ${reason}`;
}
