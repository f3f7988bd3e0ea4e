// The one word that says how a summary or a verification ended.
import { frontmatterValue } from '../text/frontmatter-block';

export type SummaryOutcome = 'done' | 'unverified' | 'unfinished';
export type Verdict = 'passed' | 'gaps' | 'human' | 'unknown';

const UNFINISHED =
  /^\W{0,8}(?:fail|partial|incomplete|blocked|aborted|halted|paused|checkpoint(?![ _-](?:approved|passed|resolved))|in[ _-]progress|not[ _-]|pending)/i;

// One pass rules out nearly every summary, which matters when there are thousands.
const MAY_BE_UNFINISHED =
  /(?:status|result|verdict)\*{0,2}:\W{0,20}(?:fail|pa|in|blocked|aborted|halted|checkpoint|not|pending)/i;

export function summaryOutcome(text: string): SummaryOutcome {
  // An empty file is what a crash leaves, not a result.
  if (!/\S/.test(text) || (MAY_BE_UNFINISHED.test(text) && UNFINISHED.test(statusWord(text, 600)))) return 'unfinished';
  if (text.includes('Self-Check: FAILED') && /^#+ Self-Check: FAILED/m.test(text)) return 'unfinished';
  return text.includes('verification: unverified') && frontmatterValue(text, 'verification') === 'unverified'
    ? 'unverified'
    : 'done';
}

export function verdictOf(text: string): Verdict {
  const status = statusWord(text, 3000).replace(/^[^a-z]+/i, '');
  if (/^(?:gaps|fail|partial|needs[ _-]fix)/i.test(status)) return 'gaps';
  if (/^(?:human|needs[ _-](?:human|review))/i.test(status)) return 'human';
  return /^(?:pass|verified|complete|approved|success|achieved)/i.test(status) ? 'passed' : 'unknown';
}

/** From the frontmatter, or else from a `Status:` line near the top. */
function statusWord(text: string, reach: number): string {
  const line = /^[>*#\- ]{0,6}(?:overall )?(?:status|result|verdict)\*{0,2}:(.{0,100})/im;
  return frontmatterValue(text, 'status') ?? line.exec(text.slice(0, reach))?.[1] ?? '';
}

/** How many plans the phase had when it was reviewed, where the report says. */
export function plansReviewed(text: string): number | undefined {
  return text.includes('plans_reviewed:') ? Number(frontmatterValue(text, 'plans_reviewed')) || undefined : undefined;
}
