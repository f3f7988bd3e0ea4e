import { join } from 'node:path';
import { z } from 'zod';
import { StoredJson } from '../store/stored-json';
import type { Repository } from './repository';

const schema = z.object({
  version: z.literal(1),
  /** A commit on `parent` is in progress, with `mark` in the reflog. The user's index must be updated afterwards. */
  commit: z.object({ parent: z.string().optional(), mark: z.string().optional() }).optional(),
  /** A branch move is in progress. The working files must be updated afterwards. */
  move: z.object({ from: z.string(), to: z.string() }).optional(),
  /** A switch from the branch `leaves` to `branch` is in progress, and may have updated some of the files. */
  switch: z.object({ from: z.string(), to: z.string(), leaves: z.string(), branch: z.string() }).optional(),
});

/** A write-ahead record for crash recovery, as the branch, the index and the files change in separate steps. */
export function pendingGitOperation(repository: Repository): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(repository.ownDir, 'intent.json'), schema, { version: 1 });
}
