// Finding suites, instrumenting commands and reading reports. `test/runners` made the saved reports on the real runners.

import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { BaselineStore } from '../../src/proof/baseline';
import { readJestJson } from '../../src/proof/runners/formats/jest-json';
import { readJunit } from '../../src/proof/runners/formats/junit';
import { hasStages, instrument, readReport } from '../../src/proof/runners/instrument';
import { RUNNERS, withoutPasses } from '../../src/proof/runners/list';
import { findSuites, suitesCovering } from '../../src/proof/runners/suites';
import { ran } from '../support/facts';
import { folder } from '../support/folder';
import { byLastWord, EXPECTED, RUNNER_PROJECTS } from '../support/runner-projects';
import { savedReport } from '../support/saved-reports';

afterEach(() => vi.unstubAllEnvs());

function read(command, output, { root = '/shop', reports = {} } = {}) {
  const { called } = instrument(command, root, folder().root);
  const named = (prefix) => Object.entries(reports).flatMap(([name, text]) => (name.startsWith(prefix) ? text : []));
  return readReport(
    { root, startedAt: 0, lines: () => [output].flat().join('\n').split('\n'), reports: named },
    called,
  );
}

describe.for(Object.entries(RUNNER_PROJECTS))('the saved report of %s', ([name, runner]) => {
  function readSaved(file) {
    const project = folder(runner.files);
    const { output, reports, files } = savedReport(file, project.root);
    folder(files, project.root);
    return read(runner.suite, output, { root: project.root, reports });
  }

  test('names every test', () => expect(byLastWord(readSaved(name))).toEqual(EXPECTED));
  test('names what does not build', () => expect(readSaved(`${name}-unbuilt`).unbuilt).toHaveLength(1));
});

describe('a report', () => {
  const states = fc.array(fc.constantFrom('passed', 'failed', 'skipped'), { minLength: 1, maxLength: 8 });
  const pick = (state, ...forms) => forms[['passed', 'failed', 'skipped'].indexOf(state)];
  const lines =
    (format, end = () => []) =>
    (all) => [...all.map((state, at) => format(state, `case_${at}`, at + 1)), ...end(all)];

  // These are scripted from the runners' documentation, as no real run of the last three is saved.
  test.for([
    [
      'x',
      lines((state, name, n) =>
        pick(
          state,
          `ok ${n} - ${name}`,
          `not ok ${n} - ${name}\n  ---\n  error: ok 9\n  ...`,
          `ok ${n} - ${name} # SKIP`,
        ),
      ),
    ],
    [
      'node --test',
      lines(
        (state, name) => pick(state, `✔ ${name} (1.5ms)`, `✖ ${name} (2ms)`, `﹣ ${name} (0.1ms) # SKIP`),
        (all) => [`ℹ tests ${all.length}`, '✖ failing tests:', '✖ case_0 (2ms)'],
      ),
    ],
    ['dotnet test', lines((state, name) => `  ${pick(state, 'Passed', 'Failed', 'Skipped')} ${name} [3 ms]`)],
    ['dotnet test', lines((state, name) => `${state} ${name} (1s 20ms)\n  from /shop/bin/Tests.dll (net10.0|x64)`)],
  ])('of %s is read test by test', ([command, write]) => {
    fc.assert(fc.property(states, (all) => void expect(Object.values(read(command, write(all)).tests)).toEqual(all)));
  });

  test.for([
    'ok 9 - last\n# pass 7\n# fail 2\n# skipped 1',
    '      Tests  2 failed | 7 passed | 1 skipped (10)',
    'Tests:       2 failed, 1 skipped, 7 passed, 10 total',
    '==== 2 failed, 7 passed, 1 skipped, 3 warnings in 0.21s ====',
    '  7 passing (9ms)\n  1 pending\n  2 failing',
    'Failed!  - Failed:     2, Passed:     7, Skipped:     1, Total:    10',
  ])('that is only a summary gives counts: %j', (output) => {
    expect(read('turbo test', output)).toEqual({ counts: { passed: 7, failed: 2, skipped: 1 }, unbuilt: [] });
  });

  test('of two TAP streams has the tests of both', () => {
    expect(read('x', 'TAP version 13\nok 1 - a\n1..1\nTAP version 13\nnot ok 1 - b\n1..1').tests).toEqual({
      a: 'passed',
      b: 'failed',
    });
  });

  test('of Go has the package in each name', () => {
    const of = (word, end) => `=== RUN   TestNew\n--- ${word}: TestNew (0.00s)\n${end}\t0.1s`;
    expect(read('go test ./...', [of('PASS', 'ok  \tshop/cart'), of('FAIL', 'FAIL\tshop/price')]).tests).toEqual({
      'shop/cart > TestNew': 'passed',
      'shop/price > TestNew': 'failed',
    });
  });

  test("of cargo has no doc test's line, and the same names in any order", () => {
    const doc = (line, result) => `test src/lib.rs - f (line ${line}) ... ${result}`;
    expect(read('cargo test', [doc(3, 'ok'), doc(9, 'FAILED')])).toEqual(
      read('cargo test', [doc(14, 'FAILED'), doc(8, 'ok')]),
    );
  });

  test('in JUnit is read as XML, on one line of any length', () => {
    const quoted =
      '<testcase classname="a" name="x &amp; y"><system-out><![CDATA[<error message="no"/>]]></system-out></testcase>';
    const xml = `<testsuites><testsuite>${quoted.repeat(60)}<testcase classname="a" name="last"><failure/></testcase></testsuite></testsuites>`;
    const results = readJunit(xml);
    expect([results.length, results[0], results[60].state]).toEqual([
      61,
      { group: 'a', name: 'x & y', state: 'passed' },
      'failed',
    ]);
  });

  test("of Jest on Windows has paths from the project's root", () => {
    const json = JSON.stringify({
      testResults: [
        {
          name: 'C:\\shop\\test\\a.test.js',
          status: 'passed',
          assertionResults: [{ fullName: 'x', status: 'passed' }],
        },
      ],
    });
    expect(readJestJson(json, 'c:\\shop')[0].group).toBe('test/a.test.js');
  });

  test('of any text makes no reader throw', () => {
    const pieces = fc.constantFrom(
      'ok 1',
      '    not ok 2',
      '1..1',
      '# Subtest: a',
      '<testcase',
      '{"testResults"',
      '{"Output":1}',
      '▶ a',
      '\n',
    );
    fc.assert(
      fc.property(fc.array(fc.oneof(pieces, fc.string())), (parts) => {
        const text = parts.join('');
        const run = { root: '/nowhere', startedAt: 0, lines: () => text.split('\n'), reports: () => [text] };
        expect(() => readReport(run, RUNNERS)).not.toThrow();
      }),
    );
  });
});

const UNITTEST = 'import unittest\nclass A(unittest.TestCase): pass';
const scripts = (test, more = {}) => JSON.stringify({ scripts: { test }, ...more });

test.for([
  ['npm test', { 'package.json': scripts('eslint . && jest --watchAll') }, /^npm test -- --watchAll=false .*--bail=0$/],
  ['npm -w web test -- x', { 'web/package.json': scripts('vitest') }, /^npm -w web test -- x --run /],
  [
    'cd web && pnpm test',
    { 'web/package.json': JSON.stringify({ scripts: { test: 'pnpm run unit', unit: 'mocha' } }) },
    /^cd web && pnpm test --no-bail/,
  ],
  ['npx mocha | grep "5 passing"', {}, /^npx mocha --no-bail --no-watch \| grep/],
  ['cargo test -- --nocapture', {}, /^cargo test --no-fail-fast -- --nocapture$/],
  ['dotnet test', {}, /^dotnet test --logger/],
  [
    'dotnet test',
    { 'global.json': '{"test":{"runner":"Microsoft.Testing.Platform"}}' },
    /^dotnet test --output Detailed$/,
  ],
  ['npm test --workspaces', { 'package.json': scripts('jest') }, /^npm test --workspaces$/],
  ['grep jest package.json', {}, /^grep jest package.json$/],
])('%s is instrumented in %j', ([command, files, expected]) => {
  expect(instrument(command, folder(files).root, folder().root).command).toMatch(expected);
});

test('a folder that is entered by its absolute path has its scripts read', () => {
  const { root } = folder({ 'web/package.json': scripts('jest unit && jest e2e') });
  const command = `cd '${root}/web' && npm test`;
  expect(instrument(command, root, folder().root).command).toContain('--json');
  expect(hasStages(command, root)).toBe(true);
});

test('a stored baseline still says that its later stages may not have run', async () => {
  const store = new BaselineStore({ ownDir: folder().root });
  const baseline = new Map([['npm test', ran({ totals: 'failed' }, { mayHaveStopped: true })]]);
  store.save('task', 'head', baseline);
  expect(await store.load('task', 'head')).toEqual(baseline);
});

function suitesOf(files, changed = [], programs = ['pytest', 'python3', 'pnpm', 'yarn', 'mvn']) {
  const [project, bin] = [folder(files), folder()];
  for (const name of programs) bin.write(name, '', 0o755);
  vi.stubEnv('PATH', bin.root);
  const all = findSuites(project.root, Object.keys(files));
  return (changed.length > 0 ? suitesCovering(project.root, Object.keys(files), all, changed) : all).map(
    ({ command }) => command,
  );
}

test.for([
  [{ 'package.json': scripts('jest') }, ['npm test']],
  [{ 'package.json': `\uFEFF${scripts('jest')}`, 'pnpm-lock.yaml': '' }, ['pnpm test']],
  [{ 'package.json': scripts('jest', { packageManager: 'yarn@4.0.0' }) }, ['yarn test']],
  [{ 'package.json': scripts('echo "Error: no test specified" && exit 1') }, []],
  [{ 'test/a.test.js': "require('node:test')" }, ['node --test']],
  [{ 'package.json': '{', Makefile: 'test: build\n\t./run\n' }, ['make test']],
  [{ 'tests/test_a.py': '', '.venv/bin/python': '' }, ['.venv/bin/python -m pytest']],
  [{ 'pyproject.toml': '[tool.pytest.ini_options]\n', 'uv.lock': '' }, ['pytest']],
  [{ 'tests/test_a.py': UNITTEST }, ['python3 -m unittest discover -s tests']],
  [{ 'backend/pyproject.toml': '', 'backend/tests/test_a.py': '' }, ['cd backend && pytest -o pythonpath=.']],
  [{ 'pytest.ini': '', 'tests/requirements.txt': '', 'tests/test_a.py': '' }, ['pytest']],
  [
    { 'tests/test_a.py': UNITTEST, 'tests/unit/test_b.py': UNITTEST },
    ['python3 -m unittest discover -s tests && python3 -m unittest discover -s tests/unit'],
  ],
  [
    { 'package.json': scripts('mocha -r ts-node/register'), 'web/package.json': scripts('jest') },
    ['npm test', 'cd web && npm test'],
  ],
  [{ 'package.json': scripts('pnpm -r test'), 'web/package.json': scripts('jest') }, ['npm test']],
  [{ 'Cargo.toml': '[workspace]', 'core/Cargo.toml': '' }, ['cargo test --no-fail-fast --workspace']],
  [{ 'go.mod': '', 'tools/go.mod': '', 'testdata/go.mod': '' }, ['go test -v ./...', 'cd tools && go test -v ./...']],
  [{ 'settings.gradle': '', gradlew: '', 'app/build.gradle': '' }, ['./gradlew cleanTest test --continue']],
  [{ 'Shop.sln': '', 'Tests/Tests.csproj': 'xunit' }, ['dotnet test']],
])('the suites of %j are %j', ([files, commands]) => {
  expect(suitesOf(files)).toEqual(commands);
});

test('uv is used where it is installed', () => {
  expect(suitesOf({ 'pytest.ini': '', 'uv.lock': '' }, [], ['uv'])).toEqual(['uv run python -m pytest']);
});

test.for([
  ['backend/app.py', ['cd backend && pytest']],
  ['packages/web/a.ts', ['cd packages/web && npm test']],
  ['packages/core/a.ts', ['cd packages/core && npm test', 'cd packages/web && npm test']],
  ['schema.json', ['cd packages/core && npm test', 'cd packages/web && npm test', 'cd backend && pytest']],
])('a change to %s is covered by %j', ([path, commands]) => {
  const files = {
    'backend/pytest.ini': '',
    'packages/core/package.json': scripts('jest', { name: 'core' }),
    'packages/ui/package.json': JSON.stringify({ name: 'ui', dependencies: { core: '*' } }),
    'packages/web/package.json': scripts('jest', { name: 'web', dependencies: { ui: '*' } }),
  };
  expect(suitesOf(files, [path])).toEqual(commands);
});

test("Go's failures are shown without the lines of the tests that passed", () => {
  const lines: [isKept: boolean, line: string][] = [
    [false, '=== RUN   TestQuiet'],
    [false, '    a_test.go:4: an error was expected'],
    [false, '--- PASS: TestQuiet (0.00s)'],
    [true, '=== RUN   TestSum'],
    [false, '=== RUN   TestSum/one'],
    [true, '=== RUN   TestSum/two'],
    [true, '    a_test.go:9: got 3'],
    [true, '--- FAIL: TestSum (0.00s)'],
    [false, '    --- PASS: TestSum/one (0.00s)'],
    [true, '    --- FAIL: TestSum/two (0.00s)'],
    [true, 'FAIL\texample.com/b\t0.1s'],
    [true, '=== RUN   TestQuiet'],
    [true, 'panic: test timed out after 1s'],
    [true, 'FAIL\texample.com/a\t1.0s'],
  ];
  expect(withoutPasses(lines.map(([, line]) => line).join('\n')).split('\n')).toEqual(
    lines.flatMap(([isKept, line]) => (isKept ? line : [])),
  );
});
