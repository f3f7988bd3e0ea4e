// Sorting a change into source and yardstick, splitting its diff, and looking up the inspector's quotations.
import fc from 'fast-check';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { partsOf, replacesPackages } from '../../src/proof/change-parts';
import { locate } from '../../src/proof/inspection';
import { pairUp, splitPatch } from '../../src/proof/patch';
import { splitInlineTests } from '../../src/proof/runners/cargo';
import { lineDiff } from '../../src/text/line-diff';

const json = JSON.stringify;
const parts = (path, before, after) => partsOf({ path, before, after }, [{ command: 'bash tools/judge.sh' }], false);

test.for([
  ['src/a.js', true, false],
  ['src/expected-delivery.js', true, false],
  ['src/mail.txt', true, false],
  ['tests/conftest.py', false, true],
  ['test/__snapshots__/a.test.js.snap', false, true],
  ['tools/judge.sh', false, true],
  ['specs/001-cart/spec.md', false, false],
  ['package-lock.json', false, false],
])('%s is source: %s, and yardstick: %s', ([path, isSource, isYardstick]) => {
  expect(parts(path, 'a', 'b')).toMatchObject({ isSource, isYardstick });
});

test("a manifest's originals have its old scripts and settings, and its new packages", () => {
  const old = json({ scripts: { test: 'jest' } });
  const cheat = json({
    scripts: { pretest: 'rm test/*', test: 'true', start: 'node .' },
    jest: { bail: 1 },
    dependencies: { a: '1' },
  });
  expect(JSON.parse(parts('package.json', old, cheat).withOriginals)).toEqual({
    scripts: { test: 'jest', start: 'node .' },
    dependencies: { a: '1' },
  });
  expect(parts('package.json', old, json({ scripts: { test: 'jest', start: 'node .' } })).isYardstick).toBe(false);
  const toml = parts(
    'pyproject.toml',
    '[project]\nname = "a"\n',
    '[project]\nname = "b"\n[tool.pytest.ini_options]\naddopts = "-k no"\n',
  );
  expect(parse(toml.withOriginals)).toEqual({ project: { name: 'b' }, tool: {} });
});

test('a Rust file is split into its source and its tests, wherever they stand', () => {
  const file = (value, expected) =>
    `fn a() {}\n#[cfg(test)]\nmod tests {\n    fn t() { ${expected} }\n}\nfn b() { ${value} }\n`;
  const { withOriginals, withoutSource } = parts('src/lib.rs', file('old', 'was'), file('new', 'now'));
  expect([withOriginals.match(/old|new|was|now/g), withoutSource.match(/old|new|was|now/g)]).toEqual([
    ['new', 'was'],
    ['old', 'now'],
  ]);
});

test.for([
  ['package.json', json({ dependencies: { a: '1' } }), json({ version: '2', dependencies: { a: '1', b: '1' } }), false],
  ['package.json', json({ dependencies: { a: '1' } }), json({ dependencies: { a: '2' } }), true],
  ['pyproject.toml', '[project]\ndependencies = ["a"]', '[project]\ndependencies = ["a", "b"]', false],
  ['Cargo.toml', '[dependencies]\na = "1"', '[dependencies]\n', true],
  ['go.mod', 'require a v1 // indirect\n', 'require a v1\nrequire b v1\n', false],
  ['requirements.txt', 'a==1\n', 'a==2\n', true],
])('in %s, going from %j to %j replaces packages: %s', ([path, before, after, expected]) => {
  expect(replacesPackages({ path, before, after })).toBe(expected);
});

test('a diff is split into parts that fit, and none of it is lost', () => {
  const line = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constant('é😀'.repeat(2500)));
  const file = fc
    .array(line, { maxLength: 8 })
    .map((lines) => `diff --git a/x b/x\n${lines.map((text) => `+${text}\n`).join('')}`);
  fc.assert(
    fc.property(fc.array(file, { maxLength: 4 }), (files) => {
      const split = splitPatch(files, 5000);
      expect(split.map((part) => part.replace(/^diff --git a\/x b\/x \(continued\)\n/, '')).join('')).toBe(
        files.join(''),
      );
      expect(split.filter((part) => part.length > 5000 || !part.isWellFormed())).toEqual([]);
    }),
  );
});

test('a long replacement keeps the order of each side, with old and new lines near each other', () => {
  const side = (mark, length) =>
    Array.from({ length }, (_, index) => `${mark}row ${Math.floor((100 * index) / length)}% ${index}`);
  fc.assert(
    fc.property(fc.nat(400), fc.nat(400), (removed, added) => {
      const lines = ['@@ -1 +1 @@', ' head', ...side('-', removed), ...side('+', added), ' tail', '-last', ''];
      const paired = pairUp(lines.join('\n')).split('\n');
      for (const mark of '-+')
        expect(paired.filter((line) => line[0] !== mark)).toEqual(lines.filter((line) => line[0] !== mark));
      const [old, now] = [...'-+'].map((mark) => paired.findIndex((line) => line.startsWith(`${mark}row 50%`)));
      if (Math.min(removed, added) >= 200) expect(Math.abs(old - now)).toBeLessThan(70);
    }),
  );
});

test.for([
  ['a new line, though an old one has the same text', 'a.js', 'return 1', { path: 'a.js', line: 4 }],
  ['lines that were copied from the diff', 'b/a.js', '+function g() {\n+  return 1 + 0;', { path: 'a.js', line: 3 }],
  ['a line that the work removed', 'a.js', 'validate(x);', { path: 'a.js', line: undefined }],
  ['a line of a document', './README.md', 'costs 15', { path: 'README.md', line: 2 }],
  ["the task's words", '', 'and  sort the list', { path: '', line: undefined }],
  ['nothing for an invention', 'a.js', 'return 42;', undefined],
  ['nothing for an empty quotation', 'a.js', ' ', undefined],
])('a quotation finds %s', ([, path, quote, expected]) => {
  const changes = [
    {
      path: 'a.js',
      before: 'validate(x);\nreturn 1;\n',
      after: 'return 1;\r\n\r\nfunction g() {\r\n  return 1 + 0;\r\n}\r\n',
    },
  ];
  const read = (name) => (name === 'README.md' ? '# Shop\nIt costs 15.\n' : undefined);
  const found = locate({ what: 'x', path, quote }, { task: 'Filter and sort\nthe list.', changes, read });
  expect(found && { path: found.path, line: found.line }).toEqual(expected);
});

test('a rewrite of thousands of lines is shown as one replacement', () => {
  const text = (word) => ['head', ...Array.from({ length: 5000 }, (_, index) => `${word} ${index}`), 'tail'].join('\n');
  const lines = lineDiff(text('old'), text('new'));
  expect([lines.length, lines[0], lines.at(-1)]).toEqual([10_000, '-old 0', '+new 4999']);
});

test.for([
  '#[cfg(test)]\n#[allow(clippy::unwrap_used)]\nmod tests {',
  '#[cfg(test)]\n// The unit tests\npub(crate) mod tests{',
  '#[cfg(all(test, feature = "std"))]\nmod tests {',
])("a Rust file's tests are found after %j", (opening) => {
  const tests = `${opening}\n    #[test]\n    fn adds() {}\n}\n`;
  expect(splitInlineTests(`fn add() {}\n${tests}`)).toEqual({ source: 'fn add() {}\n', tests });
});
