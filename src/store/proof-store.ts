import type { FileDigest } from '../planning/project/file-digest';
import {
  NO_PROOF_RESULTS,
  type ProofResults,
  parseProofResults,
  type Sighting,
} from '../planning/project/proof-results';
import { proofResultsFile } from '../system/user-dirs';
import { StoredJson } from './stored-json';

export function proofStore(root: string): StoredJson<ProofResults> {
  return new StoredJson(proofResultsFile(root), { parse: parseProofResults }, NO_PROOF_RESULTS);
}

/** Records what proofs of a plan did on these files. What others did on other files no longer counts. */
export function recordSightings(
  root: string,
  planPath: string,
  files: FileDigest,
  outcomes: readonly (readonly [key: string, outcome: Sighting['outcome']])[],
): void {
  proofStore(root).update(({ seen }) => {
    const last = seen[planPath];
    const isSame = files.digest ? last?.files.digest === files.digest : last?.files.time === files.time;
    const proofs = last && isSame ? last.proofs : {};
    for (const [key, outcome] of outcomes) proofs[key] = { outcome, time: files.time };
    seen[planPath] = { files, proofs };
  });
}
