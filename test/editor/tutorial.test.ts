// Plays docs/tutorial.md in a real editor, and holds its excerpts to the files that Towpath writes.
// The pictures and a copy of the project go to test-results/tutorial/. To renew the tutorial's pictures:
//   TOWPATH_SCREENSHOTS=1 node scripts/test.mjs editor tutorial && cp test-results/tutorial/*.png docs/images/
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as vitest from 'vitest';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { editorReaching } from '../support/editor';
import { findingsIn } from '../support/findings';
import { folder } from '../support/folder';
import { result, startMessagesServer, submit, write } from '../support/messages-server';
import { JOBS, judging, planning } from '../support/scripts';

const UNDERSTANDING = {
  name: 'Fairshare',
  description: 'A command that splits a bill among the people at a table.',
  core_value: 'The shares add up to the bill, to the cent.',
  features: ['Split a bill evenly', 'Add a tip'],
  decisions: ['Node with no dependencies, so that there is nothing to install'],
  constraints: [],
  exclusions: ['Taking payments'],
};

const CATEGORIES = [
  {
    name: 'Bills',
    code: 'BILL',
    requirements: [
      { text: 'A bill is split into shares that add up to it', scope: 'v1' },
      { text: 'The shares are printed by one command', scope: 'v1' },
      { text: 'A tip can be added as a percentage', scope: 'v1' },
      { text: 'Each person can pay for their own dishes', scope: 'later' },
    ],
  },
];

const PHASES = [
  {
    name: 'Split a bill',
    goal: 'One command prints what each person owes.',
    depends_on: [],
    requirements: ['BILL-01', 'BILL-02'],
    success_criteria: ['Splitting 100 among 3 prints 33.34, 33.33 and 33.33'],
  },
  {
    name: 'Tips',
    goal: 'A tip is shared like the bill.',
    depends_on: [1],
    requirements: ['BILL-03'],
    success_criteria: ['With --tip 10, the shares of 100 add up to 110'],
  },
];

const ODD_CENTS = {
  title: 'Who pays the odd cents',
  why: '100.00 among three people leaves one cent over.',
  options: [
    {
      label: 'The first people pay one cent more',
      pros: 'The shares add up to the bill',
      cons: 'The shares are not all equal',
    },
    { label: 'Everyone rounds up', pros: 'Everyone pays the same', cons: 'The table pays a little too much' },
  ],
  recommended: 1,
  follow_ups: {
    scope: 'What if there are more people than cents?',
    quality: 'Should the output say who pays more?',
    integration: 'Does the tip follow the same rule?',
    future: 'Allow for currencies without cents?',
  },
};

const PLAN = {
  title: 'Split a bill evenly',
  objective: 'Split a bill into shares that add up to it, and print them.',
  depends_on: [],
  requirements: ['BILL-01', 'BILL-02'],
  truths: ['The shares always add up to the bill'],
  artifacts: [{ path: 'split.mjs', provides: 'The arithmetic', contains: 'export function split' }],
  key_links: [{ from: 'cli.mjs', to: 'split.mjs', via: 'import', pattern: 'import.*split' }],
  tasks: [
    {
      name: 'Work out the shares',
      files: ['split.mjs', 'split.test.mjs'],
      action: 'Export split(cents, people), and test it. The first people pay the odd cents (D-01).',
      checks: ['node --test split.test.mjs'],
      done: 'split(10000, 3) is [3334, 3333, 3333].',
    },
    {
      name: 'Print the shares',
      files: ['cli.mjs', 'cli.test.mjs'],
      action: 'Make `node cli.mjs AMOUNT PEOPLE` print one share on each line, and test it. Use only Node (D-P01).',
      checks: ['node --test cli.test.mjs'],
      done: '`node cli.mjs 100 3` prints 33.34, 33.33 and 33.33.',
    },
  ],
};

const SPLIT_TEST = `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { split } from './split.mjs';

test('an even bill gives equal shares', () => {
  assert.deepEqual(split(9000, 3), [3000, 3000, 3000]);
});

test('the first people pay the odd cents', () => {
  assert.deepEqual(split(10000, 3), [3334, 3333, 3333]);
});
`;

const LOSES_A_CENT = `export function split(cents, people) {
  return Array(people).fill(Math.round(cents / people));
}
`;

const SPLIT = `export function split(cents, people) {
  const share = Math.floor(cents / people);
  const odd = cents % people;
  return Array.from({ length: people }, (_, index) => share + (index < odd ? 1 : 0));
}
`;

const CLI = `import { split } from './split.mjs';

const [amount, people] = process.argv.slice(2).map(Number);
for (const cents of split(Math.round(amount * 100), people)) console.log((cents / 100).toFixed(2));
`;

const CLI_TEST = `import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';

test('prints one share on each line', () => {
  const printed = execFileSync(process.execPath, ['cli.mjs', '100', '3'], { encoding: 'utf8' });
  assert.equal(printed, '33.34\\n33.33\\n33.33\\n');
});
`;

const cites = (reason, path, line, quote) => ({ result: 'holds', reason, citations: [{ path, line, quote }] });

function verdictOn(claim) {
  if (claim.includes('prints')) return cites('Each share is printed with two decimals.', 'cli.mjs', 4, 'toFixed(2)');
  if (claim.includes('D-P01')) return cites('It imports only its own module.', 'cli.mjs', 1, './split.mjs');
  return claim.includes('D-01')
    ? cites('The lowest indexes get one cent more.', 'split.mjs', 4, 'index < odd ? 1 : 0')
    : cites('The remainder of the division is handed out.', 'split.mjs', 3, 'cents % people');
}

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({
  [JOBS.interview]: [
    result({ questions: [{ question: 'What must never go wrong?', hint: 'The total, or equal shares' }] }),
    result({ understanding: UNDERSTANDING }),
  ],
  [JOBS.requirements]: [result({ categories: CATEGORIES })],
  [JOBS.roadmap]: [result({ phases: PHASES })],
  [JOBS.discuss]: [result({ areas: [ODD_CENTS] })],
  ...planning(PLAN),
  [JOBS.review]: [judging(verdictOn)],
  '<name>Work out the shares': [
    {
      say: 'I will divide the bill and round each share.',
      calls: [write('split.test.mjs', SPLIT_TEST), write('split.mjs', LOSES_A_CENT), submit()],
    },
    {
      say: 'Rounding loses a cent. I will round down and hand out the remainder.',
      calls: [write('split.mjs', SPLIT), submit({ summary: 'split() rounds down, then hands out the odd cents.' })],
    },
  ],
  '<name>Print the shares': [
    {
      say: 'The command turns the amount into cents and prints each share.',
      calls: [
        write('cli.mjs', CLI),
        write('cli.test.mjs', CLI_TEST),
        submit({ summary: 'cli.mjs prints one share on each line.' }),
      ],
    },
  ],
});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

const project = folder({}, folder().path('fairshare'));
const results = join(repoRoot, 'test-results', 'tutorial');
const answer = async (title, action) => {
  await editor.asked(title);
  await editor.button(action).click();
};

async function picture(name) {
  await editor.page.mouse.move(20, 600);
  await editor.screenshot(`tutorial/${name}`);
}

test('the tutorial leads from an empty folder to a verified phase', async () => {
  rmSync(results, { recursive: true, force: true });
  await editor.open(project.root);
  await editor.page.locator('.welcome-view-content').getByRole('button', { name: 'Begin a Project' }).click();
  await editor.field().fill('A Node command that splits a bill, with a tip. No dependencies.');
  await answer('What do you want to build?', 'Continue');
  await editor.field('What must never go wrong?').fill('The shares must add up to the bill.');
  await answer('Tell me more', 'Continue');
  await answer('Is this right?', 'Yes, that is it');
  await editor.field(/^Quick/, 'radio').check();
  await answer('How do you want to work?', 'Continue');
  await answer('What goes into the first version?', 'Continue');
  await editor.asked('Approve the roadmap?');
  await picture('roadmap');
  await editor.button('Approve').click();

  await editor.button('Discuss phase 1').click();
  await answer('How do you picture it?', 'Go straight to the questions');
  await editor.field(/^The first people/, 'radio').check();
  await editor.field('Ideas for later').fill('Other currencies');
  await picture('discuss');
  await editor.button('Save decisions').click();

  await editor.button('Plan phase 1').click();
  await editor.asked('Approve 1 plan for phase 1?');
  await editor.tab.getByText('Task 1: Work out the shares').click();
  await picture('plan');
  await editor.button('Approve').click();

  await editor.button('Build phase 1').click();
  await editor.asked('Run this check?');
  await picture('approval');
  await editor.button('Always allow').click();
  await editor.sees('Built phase 1: 2 tasks verified.');
  await editor.link('Open in a tab').click();
  await editor.tab.getByRole('button', { name: 'Work out the shares' }).click();
  await editor.tab.locator('.patch').getByText('Math').first().waitFor();
  await picture('evidence');

  await editor.button('Review phase 1').click();
  await editor.sees('Phase 1 is verified');
  await editor.tab.getByText('Shown to hold').first().waitFor();
  await picture('review');
  await editor.command('Towpath: Show Status Dashboard');
  await editor.asked(/requirements proved now/);
  await picture('requirements');

  cpSync(project.root, join(results, 'fairshare'), { recursive: true });
  expect(project.read('split.mjs')).toBe(SPLIT);
  expect([findingsIn(project), project.status(), server.refusals]).toEqual([[], '', []]);
});

test("the tutorial's excerpts are what Towpath wrote", () => {
  const tutorial = readFileSync(join(repoRoot, 'docs', 'tutorial.md'), 'utf8');
  const excerpts = [...tutorial.matchAll(/^<!-- from (.+) -->\n```\w*\n([\s\S]*?)\n```$/gm)];
  expect(excerpts.length).toBeGreaterThan(4);
  for (const [, source, excerpt] of excerpts)
    expect(source === 'git log' ? project.git('log', '--reverse', '--format=%s') : project.read(source)).toContain(
      excerpt,
    );
});
