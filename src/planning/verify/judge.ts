import { escapeRegExp } from '../../text/words';
import type { Check } from './check';
import { type Expectation, isSilentSearch } from './expectation';
import { callsTestRunner } from './test-paths';
import { printedFailure } from './verdict-words';
import { canFail } from './weakness';

export interface Judgement {
  outcome: 'passed' | 'failed' | 'unverified';
  reason: string;
}

/** A command's whole output, which may be too large for memory, in pieces that end with a line. */
export type Output = () => Iterable<string>;

const NO_TESTS =
  /\bno tests? (?:files? )?(?:to run|found|ran|were (?:found|run)|collected|matched)|\[no test files\]|^(?:#|ℹ) (?:tests|pass) 0$|\b(?:ran|running) 0 tests|^\s*0 passing|collected 0 items|^Could not find '|file or directory not found: |^[=\s]*(?:Tests:? +)?\d+ (?:skipped|todo|deselected)(?:, \d+ (?:total|warnings?))?(?: \(\d+\)| in [\d.]+s)?[=\s]*$|\. 0 passed; 0 failed/im;
const SOME_TESTS =
  /\b[1-9]\d* (?:passed|passing|failed|failing|xfailed)|^(?:#|ℹ) (?:pass|fail) [1-9]|\bran [1-9]\d* tests?|^ok\s+(?!\d|.*no tests)|^ok \d+ (?!-|.*# SKIP)|"Action":"pass","Package":"[^"]*","Test"/im;
// Tests written before their code may fail at import, which runners report as "no tests".
const MISSING_CODE = /\b(?:ImportError|ModuleNotFoundError)\b|Failed to (?:resolve import|load url)|Cannot find module/;
const CANNOT_START = [126, 127];

/** Whether a test runner says that it found nothing to run, or skipped all that it found. */
export function ranNoTests(output: Output): boolean {
  return has(output, NO_TESTS) && !has(output, SOME_TESTS);
}

export function readsOutput({ contains, word, count, failsOn, output }: Expectation): boolean {
  return Boolean(contains || word || count || failsOn || output);
}

function has(output: Output, wanted: RegExp | ((text: string) => boolean)): boolean {
  for (const text of output()) if (wanted instanceof RegExp ? wanted.test(text) : wanted(text)) return true;
  return false;
}

function firstNumberIn(output: Output): number {
  for (const text of output()) if (/\d/.test(text)) return Number(/\d+/.exec(text)?.[0]);
  return Number.NaN;
}

/**
 * Judges a finished check by its exit code and output. A check that could not have failed is unverified, not passed.
 */
export function judge({ command, expect }: Check, exitCode: number, output: Output): Judgement {
  const fault = exitFault(command, expect, exitCode, output) ?? outputFault(command, expect, output);
  if (fault) return { outcome: 'failed', reason: fault };
  if (expect.findsNothing) return { outcome: 'passed', reason: '' };
  const printsTheSame = !/[|&$`]/.test(command);
  if (!canFail(command) && (!readsOutput(expect) || printsTheSame))
    return { outcome: 'unverified', reason: 'This command cannot fail.' };
  if (ranNoTests(output) && exitCode === 0) return { outcome: 'unverified', reason: 'It ran no tests.' };
  const reason = expect.testFirst && exitCode !== 0 ? 'Its tests fail, as they should for now.' : '';
  return { outcome: 'passed', reason };
}

function exitFault(command: string, expect: Expectation, exitCode: number, output: Output): string | undefined {
  if (expect.findsNothing) {
    if (exitCode > 1) return `The search itself failed, with exit code ${exitCode}.`;
    const found = (exitCode === 0 && isSilentSearch(command)) || has(output, showsMatches);
    return found ? 'It was expected to find nothing.' : undefined;
  }
  const failedByItself = exitCode !== 0 && !CANNOT_START.includes(exitCode);
  const wantsFailingTests = (expect.testFirst || expect.exit === 'nonzero') && callsTestRunner(command);
  if (wantsFailingTests && failedByItself && ranNoTests(output) && !has(output, MISSING_CODE))
    return 'It was expected to run tests that fail, and it found none.';
  // Test-first checks may fail, unless they pipe into a search: its exit code is then the intended result.
  if (expect.testFirst && failedByItself && !/\|\s*(?:[ef]?grep|rg)\b/.test(command)) return undefined;
  const wanted = expect.exit ?? 0;
  if (wanted === 'nonzero' ? failedByItself : exitCode === wanted) return undefined;
  if (wanted === 0) return `Exit code ${exitCode}.`;
  return `Exit code ${exitCode}, where ${wanted === 'nonzero' ? 'its own failure' : wanted} was expected.`;
}

function outputFault(command: string, expect: Expectation, output: Output): string | undefined {
  const { contains, word, count, failsOn = [] } = expect;
  if (contains && !has(output, (text) => text.includes(contains))) return `The output lacks "${contains}".`;
  if (word && !has(output, (text) => hasWord(text, word))) return `The output lacks "${word}".`;
  if (count && !isWithin(firstNumberIn(output), count)) return 'It printed another count than the plan expects.';
  const sign = failsOn.find(({ text, atLineStart }) =>
    has(output, new RegExp(`${atLineStart ? '^\\s*' : /^\d/.test(text) ? '(?<!\\d)' : ''}${escapeRegExp(text)}`, 'm')),
  );
  if (sign) return `It printed "${sign.text}", which the plan counts as a failure.`;
  if (expect.output && (expect.output === 'some') !== has(output, /\S/))
    return `It was expected to print ${expect.output === 'some' ? 'something' : 'nothing'}.`;
  return !expect.findsNothing && has(output, (text) => printedFailure(command, text))
    ? 'It printed a failure.'
    : undefined;
}

function hasWord(output: string, word: string): boolean {
  return new RegExp(String.raw`(?<![\w.])${escapeRegExp(word)}(?!\w|\.\d)`).test(output);
}

/** Whether a search printed anything other than counts of 0. */
function showsMatches(output: string): boolean {
  return output.split('\n').some((line) => !/^(?:(?:.*:)?0)?$/.test(line.trim()));
}

function isWithin(count: number, [least, most]: [number, number | null]): boolean {
  return count >= least && count <= (most ?? count);
}
