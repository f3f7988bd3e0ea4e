// The totals that a runner prints at its end. They are all that is known of a run behind a wrapper such as Turbo.
import { stateOf, type TestReport } from '../report';

const SUMMARY_LINE =
  /^(?:[#ℹ] \w+ +\d+| *Tests:? +\d.*|[= ]*(?:\d+ \w+,? )+in [\d.]+s.*|test result: .*| *\d+ (?:passing|failing|pending)\b.*|(?:Passed|Failed)! +- .*)$/;
const WORD = 'pass(?:ed|ing)?|fail(?:ed|ing)?|errors?|cancelled|skipped|todo|pending|ignored|xfailed';
const WORD_FIRST = new RegExp(`(?<word>${WORD}):? +(?<amount>\\d+)`, 'gi');
const AMOUNT_FIRST = new RegExp(`(?<amount>\\d+) (?<word>${WORD})\\b`, 'gi');

export function readTotals(lines: Iterable<string>): TestReport['counts'] | undefined {
  let counts: TestReport['counts'] | undefined;
  for (const line of lines) {
    if (!SUMMARY_LINE.test(line)) continue;
    for (const { groups } of line.matchAll(/^[#ℹPF]/.test(line) ? WORD_FIRST : AMOUNT_FIRST)) {
      counts ??= { passed: 0, failed: 0, skipped: 0 };
      counts[stateOf(groups?.word ?? '')] += Number(groups?.amount);
    }
  }
  return counts;
}
