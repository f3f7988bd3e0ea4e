// The result of running one check.
import { z } from 'zod';
import type { CheckResult } from '../frontend/events';
import { fenced } from '../text/template';
import { oneLine } from '../text/words';
import { reportOf, type TestReport, testReport } from './runners/report';

export const checkResult = z.object({
  command: z.string(),
  source: z.enum(['plan', 'project', 'proposed']),
  outcome: z.enum(['passed', 'failed', 'unverified']),
  exitCode: z.number().nullable(),
  note: z.string(),
  output: z.string(),
});

const flag = z.boolean().optional();

export const checkRun = checkResult.extend({
  screenshot: z.string().optional(),
  // The baselines of version 1 named tests in another way, so their reports are dropped. They lack `unbuilt`.
  report: testReport.optional().catch(undefined),
  timedOut: flag,
  /** Its test runner found nothing to run. */
  ranNoTests: flag,
  /** It failed, and runs tests in several stages, so later ones may not have run. */
  mayHaveStopped: flag,
  /** Something outside the project that it ran into. `reason` says what, and how to mend it. */
  obstacle: z.object({ kind: z.enum(['port', 'program']), reason: z.string() }).optional(),
  seconds: z.number().optional(),
  inCopy: flag,
  /** Its failure was no accident: it failed twice on these files, or it only reads them. */
  isConfirmed: flag,
});

export type CheckRun = z.infer<typeof checkRun>;

export function notRunResult(why: string): Omit<CheckResult, 'command' | 'source'> {
  return { outcome: 'unverified', exitCode: null, note: `Not run: ${why}`, output: '' };
}

/** False for a check that was denied or refused, or for which there was no copy. */
export function wasRun({ outcome, exitCode }: CheckResult): boolean {
  return outcome !== 'unverified' || exitCode !== null;
}

export function resultOf({ command, source, outcome, exitCode, note, output, screenshot }: CheckRun): CheckResult {
  return { command, source, outcome, exitCode, note, output, ...(screenshot && { screenshot }) };
}

/** A runner that found nothing to run has named all of its tests. */
export function namedTestsOf({ ranNoTests, report }: CheckRun): TestReport | undefined {
  return ranNoTests && !report?.tests ? reportOf([]) : report;
}

/** The command as it stands in a sentence. */
export function nameOf({ command }: Pick<CheckResult, 'command'>): string {
  return `\`${oneLine(command, 100)}\``;
}

export function describeFailures(results: readonly CheckResult[]): string {
  return results
    .filter(({ outcome }) => outcome === 'failed')
    .map(({ command, note, output }) => `${fenced(`$ ${command}\n${output}`)}\n${note}`)
    .join('\n\n');
}
