// Whether finished work is still true: what its proofs last did, and whether the files that they rest on have changed.
import { frontmatterValue } from '../../text/frontmatter-block';
import { listed } from '../../text/words';
import type { Documents } from '../source';
import { digestIn, type FileDigest, stillHolds } from './file-digest';
import { fingerprintOf } from './fingerprints';
import type { BrokenProof, Phase, PlanFile } from './project';

export interface ProofResults {
  version: 1;
  /** By the plan's path. They count only while the plan and its summary have this fingerprint. */
  broken: Record<string, { summaryPath: string; fingerprint: string; proofs: BrokenProof[] }>;
  /** By the phase's folder: its files when all its proofs last passed. */
  passed: Record<string, FileDigest>;
}

export const NO_PROOF_RESULTS: ProofResults = { version: 1, broken: {}, passed: {} };

/** Checked by hand, as `towpath status` starts without libraries. */
export function parseProofResults(data: unknown): ProofResults {
  const { version, broken, passed } = data as ProofResults;
  const isWhole =
    Object.values(broken).every(({ proofs }) => proofs.length > 0) &&
    Object.values(passed).every(({ files }) => files.length >= 0);
  if (version !== 1 || !isWhole) throw new Error('Not version 1.');
  return { version, broken, passed };
}

export function builtFingerprint(
  documents: Documents,
  { path, summaryPath }: Pick<PlanFile, 'path' | 'summaryPath'>,
): string {
  return fingerprintOf(documents.text(path) + documents.text(summaryPath));
}

/** Marks the phases that are broken or have changed, and returns all broken proofs. */
export function applyProofResults(documents: Documents, phases: readonly Phase[]): BrokenProof[] {
  const results = resultsIn(documents);
  const broken = Object.entries(results.broken).flatMap(([path, { summaryPath, fingerprint, proofs }]) =>
    builtFingerprint(documents, { path, summaryPath }) === fingerprint ? proofs : [],
  );
  for (const phase of phases) {
    if (phase.plans.some((plan) => broken.some(({ path }) => path === plan.path))) phase.isBroken = true;
    else if (!phase.shipped && phase.verdict && hasChanged(documents, phase, results)) phase.isChanged = true;
  }
  return broken;
}

function resultsIn({ source }: Documents): ProofResults {
  try {
    const text = source.proofResults?.();
    return text ? parseProofResults(JSON.parse(text)) : NO_PROOF_RESULTS;
  } catch {
    // The next run of the proofs reports that the file is damaged.
    return NO_PROOF_RESULTS;
  }
}

function hasChanged(
  documents: Documents,
  { verificationPath, verdict, dir }: Phase,
  { passed }: ProofResults,
): boolean {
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
