import { expect, test } from 'vitest';
import { diagnoseFile } from '../../src/diagnostics/diagnose';
import { parsePlan } from '../../src/planning/plan/plan';
import { applyEdits } from '../../src/text/spans';
import { inMemory, PHASE, plan, shop, task } from '../support/fixtures';

const [A, B, C] = ['A', 'B', 'C'].map((name) => task(name, 'src/a.ts'));
const OPEN = '<task type="auto">';
const tagged = (open, close = '</task>', text = B) => text.replace(OPEN, open).replace('</task>', close);
const findingsIn = (text) =>
  diagnoseFile(inMemory(shop(text)), `${PHASE}/01-01-PLAN.md`).filter(({ code }) =>
    ['misspelt-tag', 'unclosed-tag', 'no-task'].includes(code),
  );
const namesIn = (text) => parsePlan(text).tasks.map(({ name }) => name);

// Each row spoils the second of three tasks.
const SPOILT = [
  ['a misspelt name', tagged('<taks type="auto">', '</taks>')],
  ['a misspelt name with no type', tagged('<taks>', '</taks>')],
  ['a misspelt opening', tagged('<tsak type="auto">')],
  ['a misspelt end', tagged(OPEN, '</taks>')],
  ['a misspelt name, never closed', tagged('<taks>', '')],
  ['the plural', tagged('<tasks type="auto">', '</tasks>')],
  ['a numbered name', tagged('<task-2>', '</task-2>')],
  ['another name', tagged('<step>', '</step>')],
  ['no >', tagged('<task type="auto"')],
  ['an open quotation', tagged('<task type="auto>')],
  ['curly quotes', tagged('<task type=“auto”>')],
  ['a space before the name', tagged('< task type="auto">')],
  ['no opening', tagged('')],
  ['no end', tagged(OPEN, '')],
  ['neither', tagged('', '')],
  ['an end that comes early', B.replace('</action>', '</action>\n</task>')],
  ['an end too many', `${B}\n</task>`],
  ['a bare tag in a list', tagged('- <task>')],
  ['labels under a misspelt name', '<taks name="B">\n**Action:** Do it\n</taks>'],
  ['labels under another name', '<step name="B">\n**Action:** Do it\n</step>'],
  ['a code block around it', `\`\`\`xml\n${B}\n\`\`\``],
  ['a heading in place of tags', '### Task 2: B\n\nWrite it.'],
].map(([what, second]) => [what, [A, second, C]]);
const unclosed = A.replace('</task>', '');
const NESTED = [
  ['a task inside another', [unclosed, B, '</task>', C]],
  ['a task inside another, in mid-line', [`${unclosed} then ${B}`, '</task>', C]],
  ['two tasks run together', [unclosed, tagged(''), C]],
  ['a misspelt task after an unclosed one', [unclosed, tagged('<taks>'), C]],
];

test.for([...SPOILT, ...NESTED])('with %s, the fixes bring the task back', ([, tasks]) => {
  for (const lineEnd of ['\n', '\r\n']) {
    let text = plan('01', tasks).replaceAll('\n', lineEnd);
    expect(findingsIn(text)).not.toEqual([]);
    for (let round = 0; round < 3; round++) text = applyEdits(text, findingsIn(text)[0]?.fix.edits ?? []);
    expect([namesIn(text), findingsIn(text)]).toEqual([['A', 'B', 'C'], []]);
    expect(text.replaceAll(lineEnd, '')).not.toMatch(/[\r\n]|taks/);
  }
});

test("a misspelt task stops the build, even if it is the plan's only one", () => {
  for (const others of [[], [A]])
    expect(findingsIn(plan('01', [...others, tagged('<taks>', '</taks>')]))).toMatchObject([
      { code: 'misspelt-tag', severity: 'error' },
    ]);
});

test('a checkpoint that lost its tags comes back as a checkpoint', () => {
  const text = plan('01', [A, '<what-built>The shop</what-built>\n<how-to-verify>Look</how-to-verify>']);
  expect(parsePlan(applyEdits(text, findingsIn(text)[0].fix.edits)).tasks[1].checkpoint).toBe('human-verify');
});

test('a tag is read in any case', () => {
  const text = plan('01', [A, tagged('<Task Type="auto">', '</TASK>')]);
  expect([namesIn(text), findingsIn(text)]).toEqual([['A', 'B'], []]);
});

test('a plan with no task is given one', () => {
  for (const text of [plan('01', []), '# Plan\n'])
    expect(namesIn(applyEdits(text, findingsIn(text)[0].fix.edits))).toEqual(['Task 1']);
});
