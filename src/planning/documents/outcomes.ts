// Reads the outcome of a plan's summary, and the verdict of a phase's verification report.
import { conflictMarkers } from '../../text/conflict-markers';
import { frontmatterValue } from '../../text/frontmatter-block';

export type SummaryOutcome = 'done' | 'unverified' | 'unfinished';
export type Verdict = 'passed' | 'gaps' | 'human' | 'unknown';

const UNFINISHED =
  /^\W{0,8}(?:fail|partial|incomplete|blocked|aborted|halted|paused|discarded|checkpoint(?![ _-](?:approved|passed|resolved))|in[ _-]progress|not[ _-]|pending)/i;

export function summaryOutcome(text: string): SummaryOutcome {
  // An empty summary is left by a crash, so the plan is not finished.
  if (!/\S/.test(text) || UNFINISHED.test(statusWord(text, 600))) return 'unfinished';
  if (text.includes('Self-Check: FAILED') && /^#+ Self-Check: FAILED/m.test(text)) return 'unfinished';
  return text.includes('verification: unverified') && frontmatterValue(text, 'verification') === 'unverified'
    ? 'unverified'
    : 'done';
}

function verdictOf(text: string): Verdict {
  if (conflictMarkers(text).length > 0) return 'unknown';
  const status = statusWord(text, 3000).replace(/^[^a-z]+/i, '');
  if (/^(?:gaps|fail|partial|needs[ _-]fix)/i.test(status)) return 'gaps';
  if (/^(?:human|needs[ _-](?:human|review))/i.test(status)) return 'human';
  return /^(?:pass|verified|complete|approved|success|achieved)/i.test(status) ? 'passed' : 'unknown';
}

/** The status from the frontmatter, or else from a `Status:` line within the first `reach` characters. */
function statusWord(text: string, reach: number): string {
  const line = /^[>*#\- ]{0,6}(?:overall )?(?:status|result|verdict)\*{0,2}:(.{0,100})/im;
  return frontmatterValue(text, 'status') ?? line.exec(text.slice(0, reach))?.[1] ?? '';
}

/** A verification report's verdict and, where it says, how many plans the phase had when it was reviewed. */
export function parseReport(text: string): { verdict: Verdict; plans?: number } {
  const plans = text.includes('plans_reviewed:') ? Number(frontmatterValue(text, 'plans_reviewed')) : 0;
  return { verdict: verdictOf(text), plans: plans || undefined };
}

/** The numbers of a summary's tasks that are unverified, skipped among those, or verified with no inspector. */
export function unprovedTasks(text: string): Record<'unverified' | 'skipped' | 'uninspected', number[]> {
  const numbers = (kind: string): number[] => frontmatterValue(text, `${kind}_tasks`)?.match(/\d+/g)?.map(Number) ?? [];
  return { unverified: numbers('unverified'), skipped: numbers('skipped'), uninspected: numbers('uninspected') };
}
