// The summaries and transcripts of past runs, stored in the user's state folder for the project.

import { appendFileSync, createReadStream } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import * as z from 'zod/mini';
import type { PastRun } from '../frontend/dashboard-data';
import type { RunEvent } from '../frontend/events';
import { NO_RUN, type RunState, reduce } from '../frontend/run-state';
import { removeTree } from '../system/file-trees';
import { entriesOf } from '../system/files';
import { linesIn } from '../system/read-file';
import { orUndefined } from '../system/run-error';
import { recordsPath } from './records-path';
import { StoredJson } from './stored-json';

const RUNS_KEPT = 50;
const RUN_ID = /^[\d-]+$/;

const summary = z.object({
  version: z.literal(1),
  id: z.string(),
  title: z.string(),
  time: z.string(),
  outcome: z.optional(z.string()),
  message: z.string(),
  usd: z.optional(z.nullable(z.number())),
});

/** Releases up to accaea4 stored a run's last state, and not its events. */
const lastState = z.object({
  version: z.literal(1),
  state: z.optional(z.custom<RunState>((value) => Array.isArray(Object(value).steps))),
});

/** A question is recorded when it is asked, and again when it is `settled`. */
export type RunRecord = { time: number } & (RunEvent | { type: 'asked' | 'settled'; title: string });

/** An id for the run in the history and the ledger. Ids sort by time. */
export function newRunId(): string {
  return `${new Date().toISOString().replace(/\D/g, '')}-${process.pid}`;
}

const dirOf = (root: string): string => recordsPath(root, 'runs');

function summaryFile(dir: string, id: string): StoredJson<z.infer<typeof summary>> {
  const empty = { version: 1, id, title: '', time: '', message: '' } as const;
  return new StoredJson(join(dir, id, 'run.json'), summary, empty);
}

const logOf = (root: string, id: string): string => join(dirOf(root), id, 'events.jsonl');

/** Newest first. */
function runIds(dir: string): string[] {
  return entriesOf(dir)
    .map(({ name }) => name)
    .filter((id) => RUN_ID.test(id))
    .sort()
    .reverse();
}

export function keepSummary(root: string, run: PastRun): void {
  const dir = dirOf(root);
  summaryFile(dir, run.id).writeIfChanged({ version: 1, ...run });
  for (const old of run.outcome ? runIds(dir).slice(RUNS_KEPT) : []) removeTree(join(dir, old));
}

/** The summary must be kept first. */
export function appendRecords(root: string, id: string, records: readonly RunRecord[]): void {
  appendFileSync(logOf(root, id), records.map((record) => `${JSON.stringify({ version: 1, ...record })}\n`).join(''));
}

export function recordsOf(root: string, id: string): Iterable<RunRecord> {
  return recordsIn(RUN_ID.test(id) ? linesIn(logOf(root, id)) : []);
}

/** For a run under way: the records from the byte `start` on, and the byte at which the next will begin. */
export async function recordsFrom(root: string, id: string, start: number): Promise<[RunRecord[], next: number]> {
  const bytes = await buffer(createReadStream(logOf(root, id), { start })).catch(() => Buffer.of());
  const length = bytes.lastIndexOf('\n') + 1;
  return [[...recordsIn(bytes.toString('utf8', 0, length).split('\n'))], start + length];
}

/** A line that a crash has torn is skipped. */
function* recordsIn(lines: Iterable<string>): Generator<RunRecord> {
  for (const line of lines) {
    const record = orUndefined(() => JSON.parse(line));
    if (record?.version === 1) yield record;
  }
}

/** The saved runs, newest first. Unreadable ones are skipped. */
export function pastRuns(root: string): PastRun[] {
  const dir = dirOf(root);
  return runIds(dir)
    .flatMap((id) => orUndefined(() => summaryFile(dir, id).read()) ?? [])
    .flatMap(({ version: _, ...run }) => (run.title ? run : []));
}

export function transcriptOf(root: string, id: string, fold = reduce): RunState | undefined {
  let state: RunState | undefined;
  for (const record of recordsOf(root, id)) if (isEvent(record)) state = fold(state ?? NO_RUN, record);
  if (state) return state;
  return RUN_ID.test(id)
    ? new StoredJson(join(dirOf(root), id, 'transcript.json'), lastState, { version: 1 }).read().state
    : undefined;
}

export function isEvent(record: RunRecord): record is RunRecord & RunEvent {
  return record.type !== 'asked' && record.type !== 'settled';
}
