// Facts written by hand, for testing the proof rules with no process.
import { decide } from '../../src/proof/decide';
import { reportOf } from '../../src/proof/runners/report';

/** A finished run. `tests` maps each test's name to its state; with none, `passes` gives the exit code. */
export function ran(tests, more = {}) {
  const named = typeof tests === 'object';
  const results = Object.entries(named ? tests : {}).map(([name, state]) => ({ name, state }));
  const passes = named ? results.every(({ state }) => state === 'passed' || state === 'skipped') : tests;
  const outcome = passes ? 'passed' : 'failed';
  const report = named ? reportOf(results) : undefined;
  return { command: '', source: 'plan', outcome, exitCode: passes ? 0 : 1, note: '', output: '', report, ...more };
}

export const inCopy = (tests, more) => ran(tests, { inCopy: true, ...more });
export const notRun = (note) => ran(false, { outcome: 'unverified', exitCode: null, note });

function observed(source, command, runs, expect = {}) {
  const named = Object.entries(runs).map(([when, run]) => [when, when === 'task' ? run : { ...run, command }]);
  return { check: { command, expect }, source, ...Object.fromEntries(named) };
}

export const check = (command, runs, expect) => observed('plan', command, runs, expect);
export const proposed = (command, runs) => observed('proposed', command, runs);
export const suite = (runs) => observed('suite', 'npm test', runs);
export const earlier = (command, runs) => observed('earlier', command, { ...runs, task: 'Add a flag' });

const FILE = { isNew: false, isSource: false, isYardstick: false, isListed: true, isReported: false };
export const source = (path, more) => ({ ...FILE, path, isSource: true, ...more });
export const tests = (path, more) => ({ ...FILE, path, isYardstick: true, ...more });
export const other = (path, more) => ({ ...FILE, path, ...more });

/** By default, a fix of `src/price.js` that turns one test green, and an inspector that finds nothing. */
export function verdictOn({ declared = {}, reads = {}, ...given } = {}) {
  const changes = given.changes ?? [source('src/price.js')];
  const hasBoth = changes.some(({ isSource }) => isSource) && changes.some(({ isYardstick }) => isYardstick);
  const red = ran({ taxes: 'failed' });
  const facts = {
    changes,
    without: hasBoth ? 'source' : 'work',
    checks: [check('node --test price', { work: ran({ taxes: 'passed' }), before: red, without: red })],
    suites: [suite({ work: ran({ taxes: 'passed', totals: 'passed' }) })],
    earlier: [],
    postponed: [],
    isolation: { kind: 'same-files' },
    isLastTask: true,
    ...given,
  };
  const files = changes.flatMap(({ path, isListed }) => (isListed ? path : []));
  const inspection = reads
    ? { faults: [], notes: [], keepsBehaviour: false, testsChangeAsAsked: false, ...reads }
    : undefined;
  return decide(facts, { files, type: '', ...declared }, inspection);
}
