import { join } from 'node:path';
import { z } from 'zod';
import { StoredJson } from '../host/stored-json';
import type { Repository } from './repository';

const schema = z.object({
  version: z.literal(1),
  /** A commit on `parent` is being made; the user's index follows it. */
  commit: z.object({ parent: z.string().optional() }).optional(),
  /** The branch is being moved; the files follow it. */
  move: z.object({ from: z.string(), to: z.string() }).optional(),
});

/** Git changes a branch, the index and the files in separate steps. This says which change is between them. */
export function intentOf(repository: Repository): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(repository.ownDir, 'intent.json'), schema, { version: 1 });
}
