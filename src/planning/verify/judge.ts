import type { Check } from './checks';
import { isSilentSearch } from './expectation';
import { argumentsOf, parseShell, programOf } from './shell-syntax';
import { canFail } from './weakness';

export interface Judgement {
  outcome: 'passed' | 'failed' | 'unverified';
  reason: string;
}

const NO_TESTS =
  /\bno tests? (?:files? )?(?:to run|found|ran|were (?:found|run)|collected|matched)|\[no test files\]|^(?:#|ℹ) tests 0$|\b(?:ran|running) 0 tests|^\s*0 passing|collected 0 items/im;
const SOME_TESTS =
  /\b[1-9]\d* (?:passed|passing)|^(?:#|ℹ) pass [1-9]|\b(?:ran|running) [1-9]\d* tests?|^ok\s(?!.*no tests)/im;
const REPORTS_FAILURE = /^\W*(?:FAIL(?:ED)?|MISSING|NOT FOUND|ERROR)\b/i;
const CANNOT_START = [126, 127];

/** What a finished command shows. A pass that could not have been a failure shows nothing. */
export function judge({ command, expect }: Check, exitCode: number, output: string): Judgement {
  const failed = (reason: string): Judgement => ({ outcome: 'failed', reason });
  const passed: Judgement = { outcome: 'passed', reason: '' };
  if (expect.findsNothing) {
    if (exitCode > 1) return failed(`The search itself failed, with exit code ${exitCode}.`);
    const found = (exitCode === 0 && isSilentSearch(command)) || showsMatches(output);
    return found ? failed('It was expected to find nothing.') : passed;
  }
  const wanted = expect.exit ?? 0;
  if (wanted === 'nonzero' ? exitCode === 0 || CANNOT_START.includes(exitCode) : exitCode !== wanted) {
    return failed(
      wanted === 0
        ? `Exit code ${exitCode}.${/[|;\n]/.test(command) ? ' Every statement, and every stage of a pipe, must succeed.' : ''}`
        : `Exit code ${exitCode}, where ${wanted === 'nonzero' ? 'its own failure' : wanted} was expected.`,
    );
  }
  if (expect.contains && !output.includes(expect.contains)) return failed(`The output lacks "${expect.contains}".`);
  if (expect.count && !isWithin(Number(/\d+/.exec(output)?.[0]), expect.count))
    return failed('It printed another count than the plan expects.');
  if (printedFailure(command, output)) return failed('It printed a failure.');
  const printsAnyway = !/[|&$`]/.test(command);
  if (!canFail(command) && (!expect.contains || printsAnyway)) {
    return { outcome: 'unverified', reason: 'This command cannot fail.' };
  }
  return NO_TESTS.test(output) && !SOME_TESTS.test(output)
    ? { outcome: 'unverified', reason: 'It ran no tests.' }
    : passed;
}

/** Anything but counts of 0. */
function showsMatches(output: string): boolean {
  return output.split('\n').some((line) => !/^(?:(?:.*:)?0)?$/.test(line.trim()));
}

function isWithin(count: number, [least, most]: [number, number | null]): boolean {
  return count >= least && count <= (most ?? count);
}

/** A check such as `test -f x && echo OK || echo FAIL` gives its verdict in words. */
function printedFailure(command: string, output: string): boolean {
  const messages = parseShell(command).commands.flatMap((part) =>
    /^(?:echo|printf)$/.test(programOf(part)) ? argumentsOf(part).slice(1).join(' ') : [],
  );
  const lines = output.split('\n').map((line) => line.trim());
  return messages.some(
    (message) =>
      REPORTS_FAILURE.test(message) &&
      lines.some((line) => line.startsWith(message.split(/[$%\\]/, 1)[0]?.trim() || message)),
  );
}
