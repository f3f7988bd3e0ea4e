// The form in which evidence is stored. The panels and `status` import only its types, and so load no zod.
import { z } from 'zod';

export const RULE_NAMES = ['red-green', 'yardstick', 'nothing-lost', 'self-contained', 'real-change'] as const;

const checkState = z.enum(['passed', 'failed', 'unverified', 'not-run']);

const check = z.object({
  command: z.string(),
  /** `suite` is the project's test command, and `earlier` a check of an earlier task of the plan. */
  source: z.enum(['plan', 'project', 'proposed', 'suite', 'earlier']),
  /** Without the work, in the sense of the evidence's `without`. */
  before: checkState,
  after: checkState,
  /** A proof failed without the work and passes with it. A guard only has to keep passing. */
  role: z.enum(['proof', 'guard']),
  /** For a proof whose runner names its tests: the first of those that went from red to green. */
  tests: z.array(z.string()).optional(),
});

const rule = z.object({
  rule: z.enum(RULE_NAMES),
  result: z.enum(['held', 'broken', 'not-tried']),
  reason: z.string(),
});

/** A fault that the inspector found, and whose quotation code has found too. */
export const fault = z.object({
  what: z.string(),
  path: z.string(),
  /** Absent where the quotation is of the task, or of a line that the work removed. */
  line: z.number().optional(),
  quote: z.string(),
});

export const evidence = z.object({
  /** `rejected` work is not committed. */
  verdict: z.enum(['verified', 'unverified', 'rejected']),
  /** Why the task is not verified. Empty for a verified task. */
  reason: z.string(),
  checks: z.array(check),
  rules: z.array(rule),
  /** Whether an independent model has read the work. Evidence from before there was an inspector lacks these four. */
  inspected: z.boolean().optional(),
  /** What was taken away for each check's `before`: all of the work, its source alone, or the code that its tests cover. */
  without: z.enum(['work', 'source', 'covered']).optional(),
  faults: z.array(fault).optional(),
  /** The inspector's remarks that are no faults. */
  notes: z.array(z.string()).optional(),
  /** It is unverified only until the tests have run at the plan's end. */
  pending: z.boolean().optional(),
});
