// The messages between a panel and the extension: one union for each direction, checked on arrival.

import * as z from 'zod/mini';
import type { Dashboard } from '../src/host/dashboard-data';
import type { RunEvent } from '../src/host/events';
import type { Question } from '../src/host/questions';
import type { RunState } from '../src/host/run-state';

const values = z.record(z.string(), z.string());

export const fromPanel = z.union([
  z.object({
    type: z.literal(['ready', 'stop', 'pause', 'again', 'set-key', 'choose-model', 'copy', 'next', 'export']),
  }),
  z.object({ type: z.literal('transcript'), id: z.string() }),
  z.object({ type: z.literal('steer'), text: z.string() }),
  z.object({ type: z.literal('debug'), command: z.string() }),
  z.object({ type: z.literal('worktree'), dir: z.string() }),
  z.object({ type: z.literal('draft'), id: z.number(), values }),
  z.object({ type: z.literal('answer'), id: z.number(), action: z.string(), values }),
  z.object({
    type: z.literal('diff'),
    path: z.string(),
    commit: z.optional(z.string().check(z.regex(/^[0-9a-f]{7,64}$/))),
  }),
  z.object({ type: z.literal('open'), path: z.string(), line: z.optional(z.int().check(z.positive())) }),
]);

export type FromPanel = z.infer<typeof fromPanel>;

/** The extension builds these values from typed code, so their outer shape is enough to tell them from strays. */
function shaped<T>(shape: z.core.$ZodShape): z.ZodMiniCustom<T> {
  return z.custom<T>((value) => z.object(shape).safeParse(value).success);
}

const list = z.array(z.object({}));
const optionalText = z.optional(z.string());

const openQuestion = z.object({
  id: z.number(),
  question: shaped<Question>({ title: z.string(), parts: list, actions: list }),
  draft: z.optional(values),
});

export const toPanel = z.union([
  z.object({
    type: z.literal('run'),
    state: shaped<RunState>({ title: z.string(), steps: list }),
    isPast: z.optional(z.boolean()),
  }),
  z.object({
    type: z.literal('event'),
    event: shaped<RunEvent>({
      type: z.literal(['start', 'title', 'model', 'estimate', 'steps', 'step', 'entry', 'spending', 'end']),
    }),
  }),
  z.object({ type: z.literal('question'), open: z.optional(openQuestion) }),
  z.object({ type: z.literal('offer'), label: optionalText }),
  z.object({ type: z.literal('dashboard'), dashboard: shaped<Dashboard>({ project: z.string(), phases: list }) }),
  z.object({ type: z.literal('running'), plans: z.array(z.string()) }),
]);

export type ToPanel = z.infer<typeof toPanel>;
export type OpenQuestion = z.infer<typeof openQuestion>;
