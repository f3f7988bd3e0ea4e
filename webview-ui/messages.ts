// The messages between a panel and the extension: one union for each direction, checked on arrival.

import * as z from 'zod/mini';
import { exchange } from '../src/frontend/conversation';
import type { Dashboard } from '../src/frontend/dashboard-data';
import type { Account, RunEvent, VerdictReport } from '../src/frontend/events';
import type { ChangeReport } from '../src/frontend/evidence';
import { IMAGE_TYPES } from '../src/frontend/model';
import type { Question } from '../src/frontend/questions';
import type { RunState } from '../src/frontend/run-state';

const optionalText = z.optional(z.string());
const values = z.record(z.string(), z.string());
const commit = z.string().check(z.regex(/^[0-9a-f]{7,64}$/));
const images = z.array(z.object({ type: z.enum(IMAGE_TYPES), data: z.string() }));
/** What a message in the box does. */
const messageRole = z.enum(['steer', 'continue', 'ask', 'quick']);

export const fromPanel = z.union([
  z.object({ type: z.literal(['ready', 'stop', 'again', 'next', 'undo', 'debug', 'export', 'import-sample']) }),
  z.object({ type: z.literal(['show-form', 'show-report', 'show-account', 'show-changes', 'mend', 'send-unread']) }),
  z.object({ type: z.literal(['stop-answer', 'ask-again', 'new-conversation', 'prove']) }),
  z.object({ type: z.literal('take-offer'), id: z.number() }),
  z.object({ type: z.literal('gap'), action: z.enum(['fix', 'dismiss', 'defer']), claim: z.string() }),
  // Each of these runs the editor command of its name.
  z.object({
    type: z.literal(['pause', 'set-api-key', 'choose-model', 'show-terminal', 'open-run-tab', 'follow-builder']),
  }),
  z.object({ type: z.literal('copy'), text: z.string() }),
  z.object({ type: z.literal('transcript'), id: z.string() }),
  z.object({
    type: z.literal('message'),
    /** A message that is sent twice has the same id, and counts once. */
    id: z.string(),
    role: messageRole,
    text: z.string(),
    keep: z.boolean(),
    /** The open file or the selection goes along. */
    attaches: z.optional(z.boolean()),
    images,
  }),
  z.object({ type: z.literal('unsent'), text: optionalText, images: z.optional(images) }),
  z.object({ type: z.literal('patch'), commit }),
  z.object({ type: z.literal('find-files'), query: z.string() }),
  z.object({ type: z.literal('focus'), state: z.enum(['away', 'idle', 'typing']) }),
  z.object({ type: z.literal('commit'), commit, orPath: optionalText }),
  z.object({ type: z.literal('conflict'), dir: z.string(), path: z.string() }),
  z.object({ type: z.literal('screenshot'), path: z.string() }),
  z.object({ type: z.literal('edit'), path: z.string() }),
  z.object({ type: z.literal('worktree'), dir: z.string() }),
  z.object({ type: z.literal('draft'), id: z.number(), values }),
  z.object({ type: z.literal('answer'), id: z.number(), action: z.string(), values }),
  z.object({ type: z.literal('diff'), path: z.string(), commit: z.optional(commit) }),
  z.object({ type: z.literal('open'), path: z.string(), line: z.optional(z.int().check(z.positive())) }),
]);

export type FromPanel = z.infer<typeof fromPanel>;

/**
 * Validates only the outer shape. The extension builds these values in typed code, so that is enough to reject stray
 * messages.
 */
function shaped<T>(shape: z.core.$ZodShape): z.ZodMiniCustom<T> {
  return z.custom<T>((value) => z.object(shape).safeParse(value).success);
}

const list = z.array(z.object({}));

const openQuestion = z.object({
  id: z.number(),
  question: shaped<Question>({ title: z.string(), parts: list, actions: list }),
  draft: z.optional(values),
  /** The form is in an editor tab, so the run view only points to it. */
  isInTab: z.optional(z.boolean()),
});

/** What the run view offers around the transcript. */
const offers = z.object({
  next: z.optional(z.object({ label: z.string(), reason: z.string() })),
  message: messageRole,
  /** A message would answer the open question, as a request for a change. */
  asksForChange: z.boolean(),
  /** In a workspace of several folders: that of the run, and that to which a new request would go. */
  folders: z.optional(z.object({ run: optionalText, request: optionalText })),
  /** Set for another process's run. */
  elsewhere: z.optional(z.object({ question: optionalText })),
  followsBuilder: z.boolean(),
  takesImages: z.boolean(),
  /** The message that started the run. */
  asked: optionalText,
  canUndo: z.boolean(),
  canImportSample: z.boolean(),
});

const thread = z.object({
  exchanges: z.array(exchange),
  /** Set while the last question is being answered. */
  doing: optionalText,
  problem: z.optional(z.object({ message: z.string(), needsModel: z.boolean() })),
});

const EVENTS = ['start', 'title', 'model', 'estimate', 'steps', 'step', 'entry', 'queued', 'spending', 'moved', 'end'];

export const toPanel = z.union([
  z.object({ type: z.literal('screenshot'), path: z.string(), source: z.string() }),
  z.object({ type: z.literal('run'), state: shaped<RunState>({ title: z.string(), steps: list }) }),
  z.object({ type: z.literal('event'), event: shaped<RunEvent>({ type: z.enum(EVENTS) }) }),
  z.object({ type: z.literal('question'), open: z.optional(openQuestion) }),
  z.object({ type: z.literal('offers'), offers }),
  z.object({ type: z.literal('files'), query: z.string(), paths: z.array(z.string()) }),
  z.object({ type: z.literal('receipt'), id: z.string(), isTaken: z.boolean() }),
  z.object({ type: z.literal('unsent'), text: z.string(), images }),
  z.object({
    type: z.literal('patch'),
    commit,
    files: z.array(z.object({ path: z.string(), lines: z.array(z.string()) })),
  }),
  z.object({ type: z.literal('thread'), thread }),
  z.object({ type: z.literal('attachment'), label: optionalText, isSelection: z.boolean() }),
  z.object({ type: z.literal('report'), report: shaped<Report>({ title: z.string() }) }),
  z.object({
    type: z.literal('dashboard'),
    dashboard: shaped<Dashboard>({ project: z.string(), phases: list }),
    canProve: z.boolean(),
    /** The paths of the plans that are being built. */
    running: z.array(z.string()),
    next: optionalText,
  }),
]);

export type Report = VerdictReport | ChangeReport | Account;
export type ToPanel = z.infer<typeof toPanel>;
export type OpenQuestion = z.infer<typeof openQuestion>;
export type Offers = z.infer<typeof offers>;
export type ThreadView = z.infer<typeof thread>;
/** The newest message of each type, from which a page is drawn. */
export type Latest = { [Message in ToPanel as Message['type']]?: Message };
