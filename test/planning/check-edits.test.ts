// Reading and correcting a plan's checks.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withCorrectedCheck } from '../../src/planning/edit/check-edits';
import { parsePlan } from '../../src/planning/plan/plan';
import { workItems } from '../../src/planning/plan/work-items';
import { readFailsWhen } from '../../src/planning/verify/fails-when';
import { plan, task } from '../support/fixtures';

test('no text makes the reader of failure rules throw', () => {
  const pieces = fc.constantFrom('"', '\n', ' or ', '§', '(', ')');
  fc.assert(
    fc.property(
      fc.array(fc.oneof(pieces, fc.string())),
      (parts) => void expect(() => readFailsWhen(parts.join(''))).not.toThrow(),
    ),
  );
});

test('a corrected check reads back as given, and the rest of the plan keeps its bytes', () => {
  const verify = fc.constantFrom(
    '<automated>grep -c old a.js</automated>',
    '<automated>grep -c old a.js</automated><fails_when>the output lacks "3"</fails_when>',
    '`grep -c old a.js` must return 5 (one for each route)',
    '\n- `test -f a.js`\n- grep -c old a.js returns 0\n',
    'Run `grep -c old a.js` and then `test -f a.js`',
    '\n```bash\ngrep -c old a.js\n# Expected: 0\ntest -f a.js\n```\n<manual>Look.</manual>',
  );
  const command = fc.constantFrom(
    'npm test',
    'a && b < c',
    `grep -q '</verify>' a.js`,
    'grep -q "&amp;" a.js',
    'my-tool',
    'test -f a\ntest -f b',
    'test "`cat a`" = $& ',
  );
  fc.assert(
    fc.property(verify, command, fc.constantFrom('\n', '\r\n'), (written, wanted, lineEnd) => {
      const text = plan('01', [
        task('A', 'a.js', written),
        task('B', 'b.js', '`grep -c old a.js` returns 1'),
      ]).replaceAll('\n', lineEnd);
      const changed = withCorrectedCheck(text, 1, 'grep -c old a.js', wanted);
      const [was, now] = [text, changed].map((each) => workItems(parsePlan(each))[0].verification);
      const corrected = now.checks[was.checks.findIndex((check) => check.command === 'grep -c old a.js')];
      expect(corrected.command).toContain(wanted.trim());
      expect([corrected.expect, now.checks.length, now.manual]).toEqual([{}, was.checks.length, was.manual]);
      const outside = (each) => each.replace(/<verify>[\s\S]*?<\/verify>/, '');
      expect(outside(changed)).toBe(outside(text));
      expect(changed.replaceAll(lineEnd, '')).not.toMatch(/[\r\n]/);
    }),
  );
});

test("correcting one check keeps another's failure rule, and drops its own", () => {
  const checked = (command) =>
    `<automated>${command}</automated><fails_when>any line beginning with "FAIL"</fails_when>`;
  const text = plan('01', [task('A', 'a.js', checked('node a.js') + checked('node b.js'))]);
  const { checks } = workItems(parsePlan(withCorrectedCheck(text, 1, 'node a.js', 'node c.js')))[0].verification;
  expect(checks.map(({ command, expect: { failsOn } }) => [command, failsOn !== undefined])).toEqual([
    ['node c.js', false],
    ['node b.js', true],
  ]);
});
