// The user's comments on the lines of plans, kept until a planner has read them.
import { join } from 'node:path';
import * as z from 'zod/mini';
import type { Secrets } from '../system/secrets';
import { sharedDirFor } from './auto-worktree';
import { StoredJson } from './stored-json';

const comment = z.object({
  id: z.string(),
  path: z.string(),
  text: z.string(),
  /** The plan as the user read it, from which the lines are quoted, and found again after any edit. */
  planText: z.string(),
  /** The first and the last line in `planText`, from 0. */
  lines: z.tuple([z.number(), z.number()]),
  /** The comment as it was last worded for the planner. */
  sentAs: z.optional(z.string()),
});
const schema = z.object({ version: z.literal(1), comments: z.array(comment) });

export type PlanComment = z.infer<typeof comment>;

export function planComments(root: string): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(sharedDirFor(root), 'plan-comments.json'), schema, { version: 1, comments: [] });
}

/** Removes the comments that are in a text which a model has read. Either side may still spell out a secret. */
export function forgetCommentsIn(root: string, brief: string, secrets: Secrets): void {
  const store = planComments(root);
  const data = store.read();
  const read = secrets.redact(brief);
  const comments = data.comments.filter(({ sentAs }) => !sentAs || !read.includes(secrets.redact(sentAs)));
  if (comments.length < data.comments.length) store.write({ ...data, comments });
}
