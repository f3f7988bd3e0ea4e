// The files through which other processes see a run's status, and steer or pause it.

import { join } from 'node:path';
import * as z from 'zod/mini';
import type { UserMessage } from '../frontend/events';
import { userDirFor } from '../system/user-dirs';
import { StoredJson } from './stored-json';

const lastRun = z.object({
  version: z.literal(1),
  run: z.optional(
    z.object({
      name: z.enum(['build', 'auto', 'review', 'undo', 'merge', 'complete-milestone']),
      args: z.object({
        phase: z.optional(z.string()),
        plan: z.optional(z.string()),
        reassess: z.optional(z.boolean()),
        task: z.optional(z.string()),
        plans: z.optional(z.string()),
        name: z.optional(z.string()),
      }),
      title: z.string(),
      /** Set while the run is active. If no such process exists, the run was interrupted. */
      pid: z.optional(z.number()),
      /** It was stopped from outside, and did not end by itself. */
      wasStopped: z.optional(z.boolean()),
    }),
  ),
  /** Any other workflow that the user has paused since, as it was called. */
  paused: z.optional(
    z.object({
      name: z.string(),
      args: z.record(z.string(), z.optional(z.union([z.string(), z.boolean()]))),
      title: z.string(),
      /** What the user wrote with the pause. */
      note: z.optional(z.string()),
    }),
  ),
});

export type UnfinishedRun = NonNullable<z.infer<typeof lastRun>['run']>;

export type PausedCall = NonNullable<z.infer<typeof lastRun>['paused']>;

/** The long run that is under way, or that ended before it was done. */
export function unfinishedRun(root: string): StoredJson<z.infer<typeof lastRun>> {
  return new StoredJson(join(userDirFor(root), 'run.json'), lastRun, { version: 1 });
}

const inbox = z.object({
  version: z.literal(1),
  messages: z.array(
    z.object({
      time: z.number(),
      kind: z.enum(['steer', 'pause']),
      text: z.string(),
      /** True if the message is to be saved as a decision. Cleared once a run has saved it. */
      keep: z.optional(z.boolean()),
      /** The names of pasted images, as `saveImages` gave them. */
      images: z.optional(z.array(z.string())),
    }),
  ),
  /** Planning files that were added beside a run, and that it has yet to commit. */
  added: z.optional(z.array(z.string())),
});

export type Message = z.infer<typeof inbox>['messages'][number];

export function inboxOf(root: string): StoredJson<z.infer<typeof inbox>> {
  return new StoredJson(join(userDirFor(root), 'inbox.json'), inbox, { version: 1, messages: [] });
}

const MESSAGES_KEPT = 100;

export function sendToRun(root: string, sent: Omit<Message, 'time'>): Message {
  const message = { ...sent, time: Date.now() };
  inboxOf(root).update((data) => {
    // The time is also the message's id.
    message.time = Math.max(message.time, (data.messages.at(-1)?.time ?? 0) + 1);
    data.messages = [...data.messages.slice(-MESSAGES_KEPT), message];
  });
  return message;
}

export function queuedMessage({ time, text, images = [] }: Message): UserMessage {
  return { id: time, text, images, state: 'queued' };
}

/** Lists planning files for the run that holds the lock to commit when it ends, or takes them off that list. */
export function noteAddedFiles(root: string, paths: readonly string[], areWaiting: boolean): void {
  inboxOf(root).update((data) => {
    data.added = [...(data.added ?? []).filter((path) => !paths.includes(path)), ...(areWaiting ? paths : [])];
  });
}
