// A line that states progress, such as `[██░░] 50% (2 of 4 plans complete)`, is updated as a whole or it would lie.
import { percentDone } from '../project/figures';
import { isFinished, isLive, type Phase, plansDone } from '../project/project';

export interface Totals {
  percent: number;
  phases: [done: number, all: number];
  plans: [done: number, all: number];
  /** Some phase has no plans yet, so the share of built plans says too much. */
  hasUnplanned: boolean;
}

const COUNT = /(\d+)( of | ?\/ ?)(\d+|\?|TBD)( (?:total )?(plan|phase)s?\b)/gi;
const BAR = /[█▓░▒■□]{5,}|(?<=\[)[#=.█▓░▒ >-]{3,100}(?=\])/;
const COUNT_IN_WORDS = new RegExp(`${COUNT.source}(?: (?:completed?|done|built|executed))?`, 'gi');

export function totalsOf(all: readonly Phase[]): Totals {
  const phases = all.filter(isLive);
  const built = (phase: Phase): number => (isFinished(phase) ? phase.plans.length : plansDone(phase));
  const sum = (of: (phase: Phase) => number): number => phases.reduce((total, phase) => total + of(phase), 0);
  return {
    percent: percentDone(all),
    phases: [phases.filter(isFinished).length, phases.length],
    plans: [sum(built), sum(({ plans }) => plans.length)],
    hasUnplanned: phases.some((phase) => phase.plans.length === 0 && !isFinished(phase)),
  };
}

/** The counts that a line states, as in `2 of 4 plans` or `1/3 phases`. */
function countsIn(line: string): { of: 'plans' | 'phases'; done: number; all: number }[] {
  return [...line.matchAll(COUNT)].map(([, done, , all, , noun]) => ({
    of: noun?.toLowerCase() === 'plan' ? 'plans' : 'phases',
    done: Number(done),
    all: Number(all),
  }));
}

/** The line with true figures. A remark that Towpath cannot vouch for, such as `(Wave 2 is next)`, is left out. */
export function progressLine(old: string, totals: Totals): string {
  const counts = countsIn(old);
  if (counts.length === 0 && !/\d ?%/.test(old)) return old;
  const [done = 0, all = 0] =
    counts[0] && !(counts[0].of === 'plans' && totals.hasUnplanned) ? totals[counts[0].of] : [];
  // All may be built while some of it is in doubt.
  const percent = done < all ? Math.floor((100 * done) / all) : totals.percent;
  const updated = old
    .replace(
      COUNT,
      (_, _done, between: string, _all, words: string, noun: string) =>
        totals[noun.toLowerCase() === 'plan' ? 'plans' : 'phases'].join(between) + words,
    )
    .replace(/\d{1,3}(?:\.\d+)?(?= ?%)/, String(percent))
    .replace(BAR, (bar) => drawBar(bar, percent));
  if (updated === old) return old;
  const isNeutral = (part: string): boolean =>
    !/[\w\u00C0-\u1FFF\u3040-\uD7FF✅✓✔]/.test(part.replace(COUNT_IN_WORDS, '').replace(/\d+ ?%|overall/gi, ''));
  const kept = updated
    .split(/(?= \(|, (?![^(]*\))| [—–|] | -+ (?![-.\]]*\]))/)
    .filter(isNeutral)
    .join('')
    .replace(/^[ ,—–|]+/, '');
  return /\d/.test(kept) ? kept : `${percent}%`;
}

function drawBar(bar: string, percent: number): string {
  const full = /[#=■]/.exec(bar)?.[0] ?? (/^[ .-]+$/.test(bar) ? '#' : /□/.test(bar) ? '■' : '█');
  const empty = /[░□ .-]/.exec(bar)?.[0] ?? { '█': '░', '■': '□' }[full] ?? '.';
  const filled = Math.floor((bar.length * percent) / 100);
  return full.repeat(filled) + empty.repeat(bar.length - filled);
}

/** Tools count in different ways, and some only the open milestone. So only what no way of counting explains is false. */
export function isFalseProgress(line: string, totals: Totals): boolean {
  const percent = Number(/(\d{1,3}) ?%/.exec(line)?.[1]);
  const [first, ...others] = countsIn(line);
  const [built, plans] = totals.plans;
  if (!first) return (percent === 100 && built < plans) || (percent === 0 && totals.percent > 0 && built > 0);
  const isMiscounted = [first, ...others].some(
    ({ of, done, all }) => done > all || (all === totals[of][1] && done !== totals[of][0]),
  );
  const contradictsItself = Math.abs(percent - (100 * first.done) / first.all) > 1 && percent !== totals.percent;
  return isMiscounted || contradictsItself;
}
