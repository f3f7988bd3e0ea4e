// The results of one run of tests, in the form that all runners share.
import { z } from 'zod';
import { groupBy } from '../../text/words';

const testState = z.enum(['passed', 'failed', 'skipped']);
export const testReport = z.object({
  counts: z.record(testState, z.number()),
  /** Each test by its name, where the runner named them all. */
  tests: z.record(z.string(), testState).optional(),
  /** The files and packages that did not compile or load, so that their tests did not run. */
  unbuilt: z.array(z.string()),
});

export type TestState = z.infer<typeof testState>;
export type TestReport = z.infer<typeof testReport>;

export interface TestResult {
  /** The file, class or package. */
  group?: string;
  name: string;
  state: TestState | 'unbuilt';
}

const SEPARATOR = ' > ';
const ORDER = ['passed', 'skipped', 'failed'];

export function reportOf(results: readonly TestResult[]): TestReport {
  const counts = { passed: 0, failed: 0, skipped: 0 };
  const tests: [string, TestState][] = [];
  const unbuilt = new Set<string>();
  for (const [name, same] of groupBy(results, ({ group, name }) => (group ? group + SEPARATOR + name : name))) {
    // Tests that share a name may end in any order, so they are numbered by their result.
    const states = same.map(({ state }) => state).sort((a, b) => ORDER.indexOf(a) - ORDER.indexOf(b));
    if (states.includes('unbuilt')) unbuilt.add(name);
    for (const [index, state] of states.filter((each) => each !== 'unbuilt').entries()) {
      counts[state]++;
      tests.push([index === 0 ? name : `${name} (${index + 1})`, state]);
    }
  }
  return { counts, tests: Object.fromEntries(tests), unbuilt: [...unbuilt] };
}

export function namesIn(report: TestReport | undefined, wanted: TestState): string[] {
  return Object.entries(report?.tests ?? {}).flatMap(([name, state]) => (state === wanted ? name : []));
}

/** A test's name without its file, by which it is still known after a move. */
export function titleOf(name: string): string {
  const at = name.indexOf(SEPARATOR);
  return at < 0 ? name : name.slice(at + SEPARATOR.length);
}

export function stateOf(word: string): TestState {
  if (/^(?:ok|pass|succe|xpass|✔)/i.test(word)) return 'passed';
  return /^(?:not ok|fail|error|cancel|✖)/i.test(word) ? 'failed' : 'skipped';
}

/** A runner's full path as a path from `root`, so that runs in two folders give the same names. */
export function relativeName(root: string, path: string): string {
  // On Windows the drive's letter comes in either case.
  const [base = '', full = ''] = [`${root}/`, path].map((each) => each.replace(/\\+/g, '/'));
  return full.toLowerCase().startsWith(base.toLowerCase()) ? full.slice(base.length) : path;
}
