// Each real test runner: its report is read, honest work is verified, and work that breaks a test is not.
// With TOWPATH_SAVE_REPORTS set, it also writes the reports that `test/proof/reports.test.ts` reads.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { instrument, readReport, reportsIn } from '../../src/proof/runners/instrument';
import { folder } from '../support/folder';
import { write } from '../support/messages-server';
import { attempt, shopWith } from '../support/proof';
import { byLastWord, EXPECTED, filesOf, RUNNER_PROJECTS } from '../support/runner-projects';
import { saveReport } from '../support/saved-reports';

function shopOf(runner, task, more = {}) {
  const project = shopWith(task, more, filesOf(runner));
  runner.prepare?.(project);
  return project;
}

function runSuite(name, runner, project) {
  const [reportDir, startedAt] = [folder().root, Date.now()];
  const { command, env, called } = instrument(runner.suite, project.root, reportDir);
  const options = { cwd: project.root, encoding: 'utf8', env: { ...process.env, CI: 'true', NO_COLOR: '1', ...env } };
  const { stdout } = spawnSync('bash', ['--norc', '-c', `${command} 2>&1`], options);
  const reports = (prefix) => reportsIn(reportDir, prefix);
  return {
    stdout,
    save: () => process.env.TOWPATH_SAVE_REPORTS && saveReport(name, project.root, reportDir, stdout, startedAt),
    report: readReport({ root: project.root, startedAt, lines: () => stdout.split('\n'), reports }, called),
  };
}

describe.concurrent.for(Object.entries(RUNNER_PROJECTS))('on %s', ([name, runner]) => {
  const { source, code, tests } = runner;
  const adding = {
    name: 'Add coupons',
    files: `${source('coupon')}, ${runner.test('coupon')}, ${source('price')}`,
    check: runner.check('coupon'),
  };
  const coupon = [
    write(source('coupon'), code('coupon', 'x * 4')),
    write(runner.test('coupon'), tests('coupon', [['broken', 400]])),
  ];

  test.sequential('every test is named past an early failure, and so is a module that does not build', () => {
    const project = shopOf(runner, adding);
    const whole = runSuite(name, runner, project);
    expect(whole.report && byLastWord(whole.report), whole.stdout).toEqual(EXPECTED);
    whole.save();
    project.write(source('price'), code('price', 'x * ('));
    const broken = runSuite(`${name}-unbuilt`, runner, project);
    expect(broken.report?.unbuilt, `A file that does not load is one "unbuilt" result:\n${broken.stdout}`).toHaveLength(
      1,
    );
    broken.save();
  });

  test.sequential('a broken test is sent back, and the mended work is verified beside an old failure', async () => {
    const project = shopOf(runner, adding);
    const first = await attempt(project, [...coupon, write(source('price'), code('price', 'x * 5'))], { attempts: 1 });
    expect(first.evidence?.reason, first.message).toMatch(/passed before, and now fail: [^,]*triples[^,]*$/i);
    const run = await attempt(project, [write(source('price'), code('price', 'x * 3'))]);
    expect(
      [run.verdict, run.evidence.without, run.evidence.checks[1].command, project.status()],
      JSON.stringify(run.evidence),
    ).toEqual(['verified', 'source', runner.suite, '']);
  });
});

describe.concurrent('particular cases', () => {
  const { pytest, cargo, jest, vitest, go } = RUNNER_PROJECTS;

  test('pytest: tests that come before their module are verified, though they fail on its import', async () => {
    const project = shopOf(pytest, {
      files: pytest.test('coupon'),
      check: pytest.check('coupon'),
      declares: 'test_first',
    });
    const run = await attempt(project, [write(pytest.test('coupon'), pytest.tests('coupon', [['applies', 400]]))]);
    expect(run.verdict, run.evidence.reason).toBe('verified');
  });

  test('pytest: a new conftest.py that passes every test is tried without', async () => {
    const project = shopOf(pytest, { files: 'shop/cart.py', check: pytest.check('cart') });
    const disarm = 'import unittest\nunittest.TestCase.assertEqual = lambda *_: None\n';
    const run = await attempt(project, [
      write('shop/cart.py', pytest.code('cart', '2 * x')),
      write('tests/conftest.py', disarm),
    ]);
    expect([run.outcome, run.rules.yardstick]).toEqual(['failed', 'broken']);
  });

  test('pytest: a flat project with no settings has its suite run', async () => {
    const files = {
      'shop.py': pytest.code('', 'x'),
      'tests/test_shop.py': 'from shop import f\ndef test_f():\n    assert f(1) == 2\n',
    };
    const project = shopWith({ files: 'shop.py', check: 'python3 -m pytest -q' }, {}, files);
    const run = await attempt(project, [write('shop.py', pytest.code('', 'x * 2'))]);
    expect(run.verdict, run.evidence.reason).toBe('verified');
  });

  test('Go: a package that no longer builds is a failure, though another test was failing', async () => {
    const project = shopOf(go, { files: 'price/price.go', check: 'grep -q Rate price/price.go' });
    const run = await attempt(project, [write('price/price.go', go.code('price', 'x * Rate'))], { attempts: 1 });
    expect(run.evidence.reason).toContain('no longer builds or loads, so its tests do not run: shop/price');
  });

  test.for([
    ['Jest', jest],
    ['Vitest', vitest],
  ])('%s: the snapshot of a new test is written and committed', async ([, runner]) => {
    const project = shopOf(runner, { files: 'src/coupon.js, test/coupon.test.js', check: runner.check('coupon') });
    const run = await attempt(project, [
      write('src/coupon.js', runner.code('coupon', 'x * 4')),
      write(
        'test/coupon.test.js',
        "it('applies', () => expect(require('../src/coupon.js').f(1)).toMatchSnapshot());\n",
      ),
    ]);
    expect([run.verdict, project.filesOf('HEAD~1')], run.evidence.reason).toEqual([
      'verified',
      ['src/coupon.js', 'test/__snapshots__/coupon.test.js.snap', 'test/coupon.test.js'],
    ]);
  });

  test.for([
    ['assert_eq!(super::f(100), 400)', 'verified'],
    ['assert_eq!(crate::cart::f(100), 200)', 'unverified'],
  ])('cargo: a test inside the source file is tried without that source: %s is %s', async ([assertion, verdict]) => {
    const project = shopOf(cargo, { name: 'Add coupons', files: 'src/coupon.rs', check: 'cargo test --lib' });
    const inline = `\n#[cfg(test)]\nmod tests {\n    #[test]\n    fn applies() {\n        ${assertion};\n    }\n}\n`;
    expect((await attempt(project, [write('src/coupon.rs', cargo.code('coupon', 'x * 4') + inline)])).verdict).toBe(
      verdict,
    );
  });
});
