// What the user said to work that has not finished. Only the run that holds the lock writes this file, so it cannot
// overwrite a message that another process is adding to the inbox.

import { join } from 'node:path';
import * as z from 'zod/mini';
import { orUndefined } from '../system/run-error';
import { userDirFor } from '../system/user-dirs';
import { isRunning } from './account';
import { workflowCall } from './run-files';
import { StoredJson } from './stored-json';

const work = z.object({
  /** A later run that has one of these subjects carries the work on. */
  subjects: z.array(z.string()),
  /** The ids of the inbox's messages that belong to it. */
  messages: z.array(z.number()),
  /** For each job, the ids of the messages that its last conversation was given. */
  given: z.record(z.string(), z.array(z.number())),
  /** Set while its run is under way, and so after a crash. The messages from `since` on belong to it too. */
  run: z.optional(z.object({ id: z.string(), since: z.number() })),
  /** Only the latest run's work has it. */
  call: z.optional(workflowCall),
});

const schema = z.object({ version: z.literal(1), work: z.array(work) });

export type Work = z.infer<typeof work>;

export function unfinishedWork(root: string): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(userDirFor(root), 'work.json'), schema, { version: 1, work: [] });
}

/** Whether a message waits for the run that carries its work on. */
export function isKeptForWork(root: string, message: number): boolean {
  const all = orUndefined(() => unfinishedWork(root).read().work) ?? [];
  return all.some(({ messages, run }) => messages.includes(message) || (run && message >= run.since));
}

/** The work of the folder's latest run, unless that finished it. `runId` is set while the run goes on, in any process. */
export function latestWork(root: string): Pick<Work, 'call'> & { runId?: string } {
  const { run, call } = orUndefined(() => unfinishedWork(root).read().work.at(-1)) ?? {};
  return { call, runId: run && isRunning(run.id, new Date(run.since)) ? run.id : undefined };
}
