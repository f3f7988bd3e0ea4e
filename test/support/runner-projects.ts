// One small project for each test runner. Each has modules with a function `f` of one number, and a test file for each.
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { runnersDir } from '../../scripts/lib/dependencies.mjs';
import { repoRoot } from '../../scripts/lib/process.mjs';

const capital = (name) => name[0].toUpperCase() + name.slice(1);

const linking = (name, dir, program) => (project) => {
  mkdirSync(project.path('node_modules/.bin'), { recursive: true });
  symlinkSync(join(dir, 'node_modules', name), project.path(`node_modules/${name}`));
  symlinkSync(`../${name}/${program}`, project.path(`node_modules/.bin/${name}`));
};

const javascript = (script, header, more) => ({
  files: { 'package.json': JSON.stringify({ scripts: { test: script } }), '.gitignore': 'node_modules/\n' },
  suite: 'npm test',
  source: (name) => `src/${name}.js`,
  test: (name) => `test/${name}.test.js`,
  check: (name) => `npm test -- test/${name}.test.js`,
  code: (_, body) => `exports.f = (x) => ${body};\n`,
  tests: (name, cases) =>
    `${header}const assert = require('node:assert');\nconst { f } = require('../src/${name}.js');\ndescribe('${name}', () => {\n${cases
      .map(
        ([title, expected, skips]) =>
          `  it${skips ? '.skip' : ''}('${title}', () => assert.equal(f(100), ${expected}));\n`,
      )
      .join('')}});\n`,
  ...more,
});

const python = (more) => ({
  source: (name) => `shop/${name}.py`,
  test: (name) => `tests/test_${name}.py`,
  code: (_, body) => `def f(x):\n    return ${body}\n`,
  tests: (name, cases) =>
    `import unittest\nfrom shop.${name} import f\n\nclass ${capital(name)}(unittest.TestCase):\n${cases
      .map(
        ([title, expected, skips]) =>
          `${skips ? "    @unittest.skip('later')\n" : ''}    def test_${title}(self):\n        'It has a docstring.'\n        print('noise')\n        self.assertEqual(f(100), ${expected})\n`,
      )
      .join('')}`,
  ...more,
});
const PACKAGES = { 'shop/__init__.py': '', 'tests/__init__.py': '' };

const java = (more) => ({
  source: (name) => `src/main/java/shop/${capital(name)}.java`,
  test: (name) => `src/test/java/shop/${capital(name)}Test.java`,
  code: (name, body) => `package shop;\nclass ${capital(name)} {\n  static int f(int x) { return ${body}; }\n}\n`,
  tests: (name, cases) =>
    `package shop;\nimport org.junit.*;\npublic class ${capital(name)}Test {\n${cases
      .map(
        ([title, expected, skips]) =>
          `  ${skips ? '@Ignore ' : ''}@Test public void ${title}() { System.out.println("<error <failure/>"); Assert.assertEquals(${expected}, ${capital(name)}.f(100)); }\n`,
      )
      .join('')}}\n`,
  ...more,
});
const plugin = (name, version) =>
  `<plugin><artifactId>maven-${name}-plugin</artifactId><version>${version}</version></plugin>`;

/** A case of `tests` is `[title, what f(100) should give, whether it is skipped]`. Each runner is set to stop early, if it can be. */
export const RUNNER_PROJECTS = {
  'node-test': javascript('node --test', "const { describe, it } = require('node:test');\n"),
  vitest: javascript('vitest --globals', '', { prepare: linking('vitest', repoRoot, 'vitest.mjs') }),
  jest: javascript('jest --watchAll --bail', '', { prepare: linking('jest', runnersDir, 'bin/jest.js') }),
  mocha: javascript('mocha --bail', '', { prepare: linking('mocha', runnersDir, 'bin/mocha.js') }),
  pytest: python({
    files: { ...PACKAGES, 'pytest.ini': '[pytest]\naddopts = -x\n' },
    suite: 'pytest',
    check: (name) => `pytest -q tests/test_${name}.py`,
  }),
  unittest: python({
    files: PACKAGES,
    suite: 'python3 -m unittest',
    check: (name) => `python3 -m unittest tests.test_${name}`,
  }),
  django: python({
    files: {
      ...PACKAGES,
      'manage.py':
        "from django.conf import settings\nfrom django.core.management import execute_from_command_line\nsettings.configure(INSTALLED_APPS=['shop'])\nexecute_from_command_line()\n",
    },
    suite: 'python3 manage.py test --noinput',
    check: (name) => `python3 manage.py test tests.test_${name}`,
  }),
  cargo: {
    files: {
      'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n',
      '.gitignore': 'target/\nCargo.lock\n',
      'src/lib.rs': 'pub mod cart;\npub mod price;\npub mod coupon;\n',
      'src/coupon.rs': '',
    },
    suite: 'cargo test --no-fail-fast',
    source: (name) => `src/${name}.rs`,
    test: (name) => `tests/${name}.rs`,
    check: (name) => `cargo test --test ${name}`,
    code: (_, body) => `pub fn f(x: u32) -> u32 {\n    ${body}\n}\n`,
    tests: (name, cases) =>
      cases
        .map(
          ([title, expected, skips]) =>
            `#[test]\n${skips ? '#[ignore]\n' : ''}fn ${title}() {\n    assert_eq!(shop::${name}::f(100), ${expected});\n}\n`,
        )
        .join(''),
  },
  go: {
    files: { 'go.mod': 'module shop\n\ngo 1.19\n', 'untested/a.go': 'package untested\n' },
    suite: 'go test -v ./...',
    source: (name) => `${name}/${name}.go`,
    test: (name) => `${name}/${name}_test.go`,
    check: (name) => `go test -json ./${name} ./untested`,
    code: (name, body) => `package ${name}\n\nfunc F(x int) int { return ${body} }\n`,
    tests: (name, cases) =>
      `package ${name}\n\nimport "testing"\n\n${cases
        .map(
          ([title, expected, skips]) =>
            `func Test${capital(title)}(t *testing.T) {\n${skips ? '\tt.Skip()\n' : ''}\tif F(100) != ${expected} {\n\t\tt.Fail()\n\t}\n}\n`,
        )
        .join('')}`,
  },
  maven: java({
    files: {
      '.gitignore': 'target/\n',
      'pom.xml': `<project><modelVersion>4.0.0</modelVersion><groupId>shop</groupId><artifactId>shop</artifactId><version>1</version>
<properties><maven.compiler.release>17</maven.compiler.release></properties>
<dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.13.2</version></dependency></dependencies>
<build><plugins>${plugin('resources', '3.3.1')}${plugin('compiler', '3.13.0')}${plugin('surefire', '3.2.5')}</plugins></build></project>\n`,
    },
    suite: 'mvn --batch-mode --fail-at-end test',
    check: (name) => `mvn -B test -Dtest=${capital(name)}Test`,
  }),
  gradle: java({
    files: {
      '.gitignore': 'build/\n.gradle/\n',
      'settings.gradle': "rootProject.name = 'shop'\n",
      'gradle.properties': 'org.gradle.daemon.idletimeout=20000\n',
      'build.gradle':
        "plugins { id 'java' }\nrepositories { mavenCentral() }\ndependencies { testImplementation 'junit:junit:4.13.2' }\n",
    },
    suite: 'gradle cleanTest test --continue',
    check: (name) => `gradle test --tests '*${capital(name)}Test'`,
  }),
};

/** The cart's first test has long been failing, and its last is skipped. The price works. */
export const filesOf = ({ files, source, test, code, tests }) => ({
  ...files,
  [source('cart')]: code('cart', 'x * 2'),
  [test('cart')]: tests('cart', [
    ['broken', 1],
    ['doubles', 200],
    ['later', 2, true],
  ]),
  [source('price')]: code('price', 'x * 3'),
  [test('price')]: tests('price', [['triples', 300]]),
});

/** What a report of that project must say: each test's last word, with its result. */
export const EXPECTED = { broken: 'failed', doubles: 'passed', later: 'skipped', triples: 'passed' };
export const byLastWord = (report) =>
  Object.fromEntries(
    Object.entries(report.tests).map(([name, state]) => [
      /[a-z]+$/.exec(name.replace(/Test(?=[A-Z])/, ' ').toLowerCase())[0],
      state,
    ]),
  );
