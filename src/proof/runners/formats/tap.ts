import { Parser, type Result } from 'tap-parser';
import type { TestResult } from '../report';

// Diagnostics and other output are left out, as the parser would keep them all in memory.
const STRUCTURE = /^(?: {4})*(?:(?:not )?ok \d|\d+\.\.\d+\s*$|# Subtest: )/;
const PLAN = /^\d+\.\.\d+\s*$/;

/** Reads every TAP stream in the output. A test that only groups others counts if it alone failed. */
export function readTap(lines: Iterable<string>): TestResult[] {
  const results: TestResult[] = [];
  const listen = (parser: Parser, group: string): Parser => {
    let firstOfChild: number | undefined;
    parser.on('child', (child: Parser) => {
      firstOfChild = results.length;
      listen(child, group ? `${group} ${child.name}` : child.name);
    });
    return parser.on('assert', ({ ok, skip, todo, name }: Result) => {
      const inside = results.slice(firstOfChild ?? results.length);
      firstOfChild = undefined;
      if (inside.length > 0 && (ok || inside.some(({ state }) => state === 'failed'))) return;
      results.push({ group, name, state: skip || todo ? 'skipped' : ok ? 'passed' : 'failed' });
    });
  };
  let [parser, hasPoints] = [listen(new Parser(), ''), false];
  for (const line of lines) {
    if (!STRUCTURE.test(line)) continue;
    parser.write(`${line}\n`);
    if (!PLAN.test(line)) hasPoints = true;
    else if (hasPoints) {
      parser.end();
      [parser, hasPoints] = [listen(new Parser(), ''), false];
    }
  }
  parser.end();
  return results;
}
