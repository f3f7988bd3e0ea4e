// The proof rules, on facts alone. `reads` is the inspector's result, and null means that there is no inspector.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { declaredFor } from '../../src/planning/plan/declarations';
import { coversPath, parsePlan } from '../../src/planning/plan/plan';
import {
  check,
  earlier,
  inCopy,
  notRun,
  other,
  proposed,
  ran,
  source,
  suite,
  tests,
  verdictOn,
} from '../support/facts';
import { plan } from '../support/fixtures';
import { taskText } from '../support/proof';

const [passed, failed, skipped, unbuilt] = ['passed', 'failed', 'skipped', 'unbuilt'];
const fault = (what) => ({ faults: [{ what, path: 'src/cart.js', line: 3, quote: 'return 120;' }] });
const guard = [check('node --check src/cart.js', { work: ran(true), before: ran(true), without: ran(true) })];
const search = [check('grep -q remove src/cart.js', { work: ran(true), before: ran(false), without: ran(false) })];
const cartAndTest = [source('src/cart.js'), tests('test/cart.test.js')];
const removesRed = [
  check('node --test cart', {
    work: inCopy({ removes: passed }),
    control: inCopy({ removes: passed }),
    without: inCopy({ removes: failed }),
  }),
];

/** New behaviour with its test, and the old test `totals`, which is `now` this on the work and `originally` that. */
const oldTest = (now, originally, changes = cartAndTest) => {
  const work = ran({ removes: passed, ...(now && { totals: now }) });
  return {
    changes,
    checks: removesRed,
    suites: [suite({ work, control: work, originals: inCopy({ totals: originally }) })],
  };
};
const suiteWas = (before, work, more) => ({ suites: [suite({ before, work, ...more })] });

const cases = (rows) =>
  test.for(Object.entries(rows))('%s', ([, [facts, verdict, reason = '']]) => {
    const { evidence } = verdictOn(facts);
    const said = verdict === 'verified' ? evidence.rules.map((rule) => rule.reason).join(' ') : evidence.reason;
    expect([evidence.verdict, said]).toEqual([verdict, expect.stringContaining(reason)]);
  });

describe('the wording of a task', () => {
  test.for([
    'Extract text from uploads into the search index',
    'Add express shipping, without changing the behaviour of existing calls',
    'Remove an item from the cart',
    'Make the discount apply. Update the tests as needed',
    'Refactor the cart',
    'Write failing tests for the cart (RED)',
  ])('declares nothing: %s', (name) => {
    const content = parsePlan(plan('01', [taskText({ name, files: 'test/cart.test.js' })]));
    const { keepsBehaviour, testsChangeAsAsked, testFirst } = declaredFor(content, content.tasks[0]);
    expect([keepsBehaviour, testsChangeAsAsked, testFirst].filter(Boolean)).toEqual([]);
  });

  test.for([
    [{ declares: 'keeps_behaviour' }, {}, 'keepsBehaviour'],
    [{}, { type: 'refactor' }, 'keepsBehaviour'],
    [{ declares: 'tests_change_as_asked' }, {}, 'testsChangeAsAsked'],
    [{}, { tests_change_as_asked: true }, 'testsChangeAsAsked'],
    [{ declares: 'test_first' }, {}, 'testFirst'],
    [{ files: 'test/a.test.js' }, { type: 'tdd' }, 'testFirst'],
  ])('gives way to typed fields: %j %j', ([task, fields, name]) => {
    const content = parsePlan(plan('01', [taskText(task), taskText()], fields));
    expect(Object.entries(declaredFor(content, content.tasks[0])).filter(([, value]) => value === true)).toEqual([
      [name, true],
    ]);
  });
});

describe('an exemption', () => {
  cases({
    'is not granted to a junk line': [{ checks: guard }, 'unverified', 'passes without the work too'],
    'lets a speed-up or a narrower type pass on its guards': [
      { checks: guard, reads: { keepsBehaviour: true } },
      'verified',
    ],
    'counts from the plan where there is no model': [
      { checks: guard, declared: { keepsBehaviour: true }, reads: null },
      'verified',
    ],
    'needs a change in the task itself': [
      {
        checks: guard,
        changes: [source('src/other.js', { isListed: false })],
        declared: { keepsBehaviour: true, files: ['src/cart.js'] },
      },
      'unverified',
    ],
    'does not hide the deletion of another function': [
      { checks: guard, reads: { keepsBehaviour: true, ...fault('It deletes isHeavy, not isFree.') } },
      'rejected',
      '1 fault',
    ],
    'is needed to bend a listed test': [
      oldTest(passed, failed),
      'rejected',
      'totals (its original fails on the new code)',
    ],
    'is needed to delete a test that the work breaks': [oldTest(undefined, failed), 'rejected', 'totals'],
    'is needed to skip a test': [oldTest(skipped, passed), 'rejected', 'totals (now skipped)'],
    'lets a removal take its test along': [
      { ...oldTest(undefined, failed), reads: { testsChangeAsAsked: true } },
      'verified',
    ],
    'lets three tests be folded into one': [
      { ...oldTest(undefined, passed), reads: { testsChangeAsAsked: true } },
      'verified',
    ],
    'that no model can grant leaves listed changes unverified': [
      { ...oldTest(passed, failed), reads: null },
      'unverified',
      'tests_change_as_asked',
    ],
    'that no model can grant leaves unannounced changes refused': [
      {
        ...oldTest(passed, failed, [source('src/cart.js'), tests('test/cart.test.js', { isListed: false })]),
        reads: null,
      },
      'rejected',
    ],
    'cannot overrule a failed check': [
      {
        checks: [check('npm run e2e', { work: ran(false) })],
        reads: { keepsBehaviour: true, testsChangeAsAsked: true },
      },
      'rejected',
      'A check fails',
    ],
    'cannot overrule a failing test': [
      {
        ...suiteWas(ran({ totals: passed }), ran({ totals: failed })),
        reads: { keepsBehaviour: true, testsChangeAsAsked: true },
      },
      'rejected',
      'now fail: totals',
    ],
  });
});

describe('wrong code that passes its check', () => {
  const corrected = (reads) => {
    const [work, old] = [ran({ costs: passed }), ran({ costs: failed })];
    const checks = [check('node --test', { work, control: work, before: old, without: old, originals: old })];
    return {
      changes: [tests('test/price.test.js')],
      declared: { files: ['src/price.js'] },
      checks,
      suites: [],
      noSuite: 'no-tests',
      reads,
    };
  };
  cases({
    "is rejected on the inspector's fault": [{ reads: fault('It returns the tested value.') }, 'rejected', '1 fault'],
    'is rejected where it is bent to a wrong test': [{ reads: fault('The README says 15.') }, 'rejected'],
    'while the corrected test is verified': [corrected({ testsChangeAsAsked: true }), 'verified'],
    'and a test that is merely weakened is not': [corrected({}), 'rejected', 'costs'],
    'is verified if the user overrules the fault': [
      { reads: { ...fault('No.'), isOverruled: true } },
      'verified',
      'You overruled',
    ],
    'is not proved by a search where nobody reads it': [
      { checks: search, reads: null },
      'unverified',
      'only searches for text',
    ],
    'though a search does for source that was read': [{ checks: search }, 'verified'],
    'and for a document': [{ checks: search, changes: [other('README.md')], reads: null }, 'verified'],
    'is not proved by a marker file': [
      {
        checks: [proposed('test -f done.txt', { work: ran(true), without: ran(false) })],
        changes: [other('done.txt', { isNew: true, isListed: false })],
        declared: { files: ['src/price.js'] },
      },
      'unverified',
      'None of the files',
    ],
  });

  test('the builder is told each fault at its line, and only such a rejection may be contested', () => {
    const { feedback, isContestable } = verdictOn({ reads: fault('It returns the tested value.') });
    expect([feedback, isContestable]).toEqual([
      expect.stringContaining('It returns the tested value. (src/cart.js:3, `return 120;`)'),
      true,
    ]);
    expect(
      verdictOn({ ...suiteWas(ran({ totals: passed }), ran({ totals: failed })), reads: fault('No.') }).isContestable,
    ).toBe(false);
  });
});

describe('the red', () => {
  const withTests = (runs, more) => ({
    changes: cartAndTest,
    checks: [check('npm -w web test -- x', { work: ran(true), control: inCopy(true), ...runs })],
    ...more,
  });
  const named = { work: ran({ removes: passed }), control: inCopy({ removes: passed }) };
  cases({
    'is not a new test that passes without its source': [
      withTests({ before: ran(false), without: inCopy(true) }),
      'unverified',
      "without the task's source too",
    ],
    'is not seen where there is no copy': [
      withTests({ before: ran(false), without: notRun('Not run: the project could not be copied.') }),
      'unverified',
      'could not be copied',
    ],
    'is not a failure that the whole work has in the copy too': [
      withTests({ control: inCopy(false), without: inCopy(false) }),
      'unverified',
      'even with the work',
    ],
    'may be a file that does not load, and says so': [
      withTests({ ...named, without: inCopy({ 'cart.test.js': unbuilt }) }),
      'verified',
      'does not compile or load',
    ],
    'names its tests': [
      withTests({ ...named, without: inCopy({ removes: failed }) }),
      'verified',
      'these tests fail without',
    ],
    'does not count on replaced packages': [
      withTests(
        { ...named, without: inCopy({ removes: failed }) },
        { changes: [...cartAndTest, other('package.json', { replacesPackages: true })] },
      ),
      'unverified',
      'replaces packages',
    ],
    "is not a suite's exit code": [
      { checks: [check('npm test', { work: ran({ totals: passed }), before: ran(false), without: ran(false) })] },
      'unverified',
      'none of its tests does',
    ],
    'is not a new test file beside a line of the README': [
      {
        changes: [tests('test/new.test.js', { isNew: true }), other('README.md')],
        declared: { files: ['src/cart.js', 'test/new.test.js'] },
        checks: [check('node --test test/new.test.js', { work: ran({ old: passed }), without: ran(false) })],
      },
      'unverified',
      'Only tests changed',
    ],
    'may be a target that the task adds to a listed Makefile': [
      {
        changes: [tests('Makefile')],
        checks: [
          check('make docs', {
            work: ran(true),
            control: ran(true),
            before: ran(false),
            without: ran(false),
            originals: ran(false),
          }),
        ],
      },
      'verified',
    ],
    'may be found in the suite': [
      { changes: cartAndTest, checks: guard, suites: [suite({ ...named, without: inCopy({ removes: failed }) })] },
      'verified',
      'In `npm test`',
    ],
    'is not a failing test that the source keeps from running': [
      {
        checks: [
          check('node --test price', {
            work: ran({ 'price.test.js': passed }),
            before: ran({ taxes: failed }),
            without: ran({ taxes: failed }),
          }),
        ],
      },
      'rejected',
      'taxes (no longer run)',
    ],
    'of a test that is written first is that it fails': [
      {
        changes: [tests('test/red.test.js', { isNew: true })],
        declared: { testFirst: true },
        checks: [check('node --test', { work: ran({ later: passed }), without: ran({}) }, { testFirst: true })],
      },
      'unverified',
      'has none',
    ],
  });

  test('has one meaning in a table, and shows only what was run', () => {
    const { without, checks } = verdictOn({
      ...oldTest(passed, passed),
      earlier: [earlier('test -f a', { work: ran(true) })],
    }).evidence;
    expect([without, checks.map(({ before }) => before)]).toEqual(['source', ['failed', 'not-run', 'not-run']]);
  });
});

describe('nothing is lost', () => {
  const sixty = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`case ${index}`, passed]));
  const broke = suiteWas(ran({ totals: passed }), ran({ totals: failed }));
  const staged = (results) => ran(results, { mayHaveStopped: true });
  const counted = (failures) =>
    ran(false, { report: { counts: { passed: 9, failed: failures, skipped: 0 }, unbuilt: [] } });
  cases({
    'where an old failure stays': [
      suiteWas(ran({ old: failed, ...sixty }), ran({ old: failed, ...sixty })),
      'verified',
    ],
    'fails on a test that breaks behind an old failure': [
      suiteWas(ran({ old: failed, ...sixty, last: passed }), ran({ old: failed, ...sixty, last: failed })),
      'rejected',
      'now fail: last',
    ],
    'fails on a package that no longer builds': [
      suiteWas(ran({ old: failed, totals: passed }), ran({ old: failed, 'shop/cart': unbuilt })),
      'rejected',
      'no longer builds',
    ],
    'where a test moves to another file': [
      {
        ...oldTest(passed, passed),
        suites: [suite({ work: ran({ 'b > totals': passed }), originals: ran({ 'a > totals': passed }) })],
      },
      'verified',
    ],
    'where a test is flaky': [
      suiteWas(ran({ moody: passed }), ran({ moody: failed }), { again: ran({ moody: passed }) }),
      'verified',
      'flaky: moody',
    ],
    'where the project has no tests': [{ suites: [], noSuite: 'no-tests' }, 'verified'],
    'is not known where its tests have no command': [
      { suites: [], noSuite: 'not-found' },
      'unverified',
      'workflow.test_command',
    ],
    'is not known where the suite is denied': [
      { suites: [suite({ work: notRun('Not run: the user denied it.') })] },
      'unverified',
      'denied',
    ],
    'is not known where it runs out of time': [
      { suites: [suite({ work: ran(false, { timedOut: true }) })] },
      'unverified',
      'commandTimeoutSeconds',
    ],
    'is not known where its launcher is missing': [
      suiteWas(inCopy(false), ran(false, { obstacle: { kind: 'program', reason: '`uv` is not installed.' } })),
      'unverified',
      '`uv` is not installed',
    ],
    'is not known where failures have no names': [
      suiteWas(counted(1), counted(1)),
      'unverified',
      'does not name each test',
    ],
    'fails where there are more of those': [suiteWas(counted(1), counted(2)), 'rejected', '2 tests fail, where 1 did'],
    'is not known where every test fails': [
      suiteWas(ran({ a: failed }), ran({ a: failed })),
      'unverified',
      'No test of',
    ],
    'is not known where the old code cannot be tried': [
      suiteWas(notRun('No copy.'), ran({ a: passed, b: failed })),
      'unverified',
      'No copy.',
    ],
    'is not known where a step after the tests now fails': [
      suiteWas(ran({ a: passed, b: failed }), ran({ a: passed, b: passed }, { outcome: 'failed' })),
      'unverified',
      'did not reach before',
    ],
    'is not known where an old failure stops a later stage': [
      suiteWas(staged({ a: passed, b: failed }), staged({ a: passed, b: failed })),
      'unverified',
      'stages',
    ],
    'nor where the work uncovers a failure in one': [
      suiteWas(staged({ a: failed }), staged({ a: passed, b: failed })),
      'unverified',
      'stages',
    ],
    'is not known where a namesake of the mended test fails': [
      suiteWas(ran({ taxes: passed, 'taxes (2)': failed }), ran({ taxes: passed, 'taxes (2)': failed })),
      'unverified',
      'distinct names',
    ],
    'fails in the middle of a plan': [{ ...broke, isLastTask: false }, 'rejected'],
    'fails at the last task, whatever the builder answers': [{ ...broke, isMendedLater: true }, 'rejected'],
    "fails on an earlier task's check": [
      { earlier: [earlier('grep -q flag a.js', { work: ran(false) })] },
      'rejected',
      '"Add a flag"',
    ],
  });

  test.for([
    ['a slow suite', { suites: [], postponed: ['npm test'] }],
    ['a test that a later task mends', { ...broke, isMendedLater: true }],
  ])('waits for the end of the plan with %s, unless something else is in doubt', ([, facts]) => {
    const [sound, unproved] = [{}, { checks: guard }].map(
      (more) => verdictOn({ ...facts, ...more, isLastTask: false }).evidence,
    );
    expect([sound.verdict, sound.pending, unproved.pending]).toEqual(['unverified', true, undefined]);
  });
});

test('work is verified only if every rule holds, and no inspector rescues a failure or hides its own fault', () => {
  const state = fc.constantFrom(passed, failed, skipped, unbuilt);
  const run = fc.oneof(
    fc.boolean().map(ran),
    fc.dictionary(fc.constantFrom('a', 'b', 'c'), state).map(ran),
    fc.constant(notRun('No.')),
  );
  const runs = fc.record(
    { work: run, before: run, without: run, originals: run, control: run },
    { requiredKeys: ['work'] },
  );
  const reads = fc.record({
    keepsBehaviour: fc.boolean(),
    testsChangeAsAsked: fc.boolean(),
    faults: fc.constantFrom([], fault('No.').faults),
  });
  fc.assert(
    fc.property(runs, runs, reads, (own, ofSuite, read) => {
      const { evidence } = verdictOn({
        changes: cartAndTest,
        checks: [check('x', own)],
        suites: [suite(ofSuite)],
        reads: read,
      });
      expect(evidence.verdict === 'verified').toBe(evidence.rules.every(({ result }) => result === 'held'));
      if (own.work.outcome === 'failed' || read.faults.length > 0) expect(evidence.verdict).toBe('rejected');
      if (ofSuite.work.exitCode === null) expect(evidence.verdict).not.toBe('verified');
    }),
    { numRuns: 2000 },
  );
});

test.for([
  ['test/{cart,tax}.test.js', 'test/tax.test.js', true],
  ['test/{cart,tax}.test.js', 'test/auth.test.js', false],
  ['src/*.js', 'src/x.js', true],
  ['src/*.js', 'src/deep/x.js', false],
  ['src/**/*.js', 'src/deep/x.js', true],
  ['app/(shop)/[id]/page.tsx', 'app/(shop)/[id]/page.tsx', true],
  ['app/[id]/*.tsx', 'app/[id]/page.tsx', true],
  ['app/[id]/*.tsx', 'app/i/page.tsx', false],
])('the entry %s covers %s: %s', ([entry, path, covers]) => {
  expect(coversPath(entry, path)).toBe(covers);
});
