// An append-only JSON Lines log of each request's cost and each job's outcome.

import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import * as z from 'zod/mini';
import type { Total } from '../frontend/dashboard-data';
import { TIERS } from '../planning/preferences/jobs';
import { readBytes } from '../system/read-file';
import { orUndefined } from '../system/run-error';
import { groupBy } from '../text/words';
import { recordsPath } from './records-path';

const optionalText = z.optional(z.string());

const entry = z.object({
  version: z.literal(1),
  time: z.string(),
  run: z.string(),
  job: z.string(),
  phase: optionalText,
  plan: optionalText,
  task: optionalText,
  model: z.string(),
  /** The tier that the job was routed to. `class` is the task's weight, from `classifyTask`. */
  tier: z.optional(z.enum(TIERS)),
  class: z.optional(z.enum(TIERS)),
  input: z.number(),
  output: z.number(),
  cacheRead: z.number(),
  cacheWrite: z.number(),
  /** Null for a model of unknown price. */
  usd: z.nullable(z.number()),
  /** The time since the job's previous entry, excluding time spent waiting for the user. */
  seconds: z.number(),
  /** `passed` or `failed` on a conversation's last entry. The other values are the user's ratings of the model. */
  outcome: z.optional(z.enum(['passed', 'failed', 'under', 'ok', 'over'])),
});

export type LedgerEntry = z.infer<typeof entry>;

export const NOTHING_SPENT = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0, usd: 0, seconds: 0 };
export const GROUPINGS = ['job', 'task', 'plan', 'phase', 'model'] as const;

export function ledgerFile(root: string): string {
  return recordsPath(root, 'ledger.jsonl');
}

/** Skips lines that a crash truncated or that a newer version wrote. */
export function readLedger(root: string): LedgerEntry[] {
  const lines = readBytes(ledgerFile(root))?.toString().split('\n') ?? [];
  return lines.filter(Boolean).flatMap((line) => orUndefined(() => entry.parse(JSON.parse(line))) ?? []);
}

export function addToLedger(root: string, line: Omit<LedgerEntry, 'version' | 'time'>): LedgerEntry {
  const whole = { ...line, version: 1, time: new Date().toISOString() } as const;
  const file = ledgerFile(root);
  mkdirSync(dirname(file), { recursive: true });
  // The newline goes first, so that an entry is never appended to a line that a crash truncated.
  appendFileSync(file, `\n${JSON.stringify(whole)}`);
  return whole;
}

export function totalOf(name: string, entries: readonly LedgerEntry[]): Total {
  const sum = (key: keyof typeof NOTHING_SPENT): number => entries.reduce((total, line) => total + (line[key] ?? 0), 0);
  const usd = entries.some((line) => line.usd === null) ? null : sum('usd');
  return {
    name,
    input: sum('input'),
    output: sum('output'),
    cacheRead: sum('cacheRead'),
    cacheWrite: sum('cacheWrite'),
    usd,
    seconds: sum('seconds'),
  };
}

export function totalsBy(entries: readonly LedgerEntry[], key: (typeof GROUPINGS)[number]): Total[] {
  return [...groupBy(entries, (line) => line[key] ?? 'other')].map(([name, lines]) => totalOf(name, lines));
}
