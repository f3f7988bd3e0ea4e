// A wrong check is no dead end.
import { describe, expect, test } from 'vitest';
import { readLedger } from '../../src/store/ledger';
import { reaching, towpath } from '../support/cli';
import { buildOnFakes, runOnFakes } from '../support/fakes';
import { PHASE, plan, ROADMAP, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { briefOf, lastResults, result, startMessagesServer, submit, write } from '../support/messages-server';
import {
  attempt,
  attemptOnFakes,
  NODE_SHOP,
  nodeTests,
  PLAN,
  PRICE,
  PRICE_CASES,
  SUMMARY,
  shopWith,
  TOTAL,
  taskText,
} from '../support/proof';
import { holds, JOBS, judging, writesTheFile } from '../support/scripts';
import { build, runWorkflow } from '../support/workflow';

const GOOD = 'node --test test/price.test.js';
const WRONG = 'grep -q addTax src/price.js';
const fix = write('src/price.js', PRICE);
const dispute = { check: WRONG, reason: 'The function is called withTax.', correction: GOOD };
const lineOf = (project, text) =>
  project
    .read(PLAN)
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;

describe.concurrent('a check that cannot run', () => {
  test.for([
    ['node --no-such-flag src/price.js', 'a flag that the program does not know'],
    ['grep -qJ tax src/price.js', 'a flag that the program does not know'],
    ['npm run typecheck', 'no script or target called "typecheck"'],
    ["grep -qE 'withTax(' src/price.js", 'not well formed'],
    ['node -e "if (1 process.exit(1)"', 'not well formed: SyntaxError'],
    ['python3 -c "import sys; if 1: sys.exit(0)"', 'not well formed: SyntaxError'],
    ['no-such-linter src', '`no-such-linter` is not installed'],
    ['cd backend && npm test', 'no folder "backend"'],
    ['cmd /c npm test', 'only on Windows'],
    ['findstr withTax src/price.js', 'only on Windows'],
    ['jq . package.json validates the structure', 'would be taken for arguments'],
    ['npm run dev && curl localhost', 'never ends'],
  ])('is named with its line before any request: %s', async ([check, reason]) => {
    const project = shopWith({ check });
    const run = await attempt(project, [fix]);
    expect([run.outcome, run.requests]).toEqual(['waiting', []]);
    expect(run.message).toContain(`${PLAN}:${lineOf(project, check)}: `);
    expect(run.message).toContain(reason);
  });

  test('is named when it does not end', async () => {
    const run = await attempt(shopWith({ check: 'node -e "setInterval(() => {}, 99)"' }), [fix], {
      settings: { commandTimeoutSeconds: 1 },
    });
    expect([run.message, run.requests]).toEqual([expect.stringContaining('It does not end'), []]);
  });

  test.for([
    [
      { files: 'package.json', action: 'Add a lint script.', check: 'npm run lint' },
      write('package.json', '{"scripts":{"test":"node --test","lint":"node --check src/cart.js"}}'),
    ],
    [{ files: 'cli.js', check: 'node cli.js --tax' }, write('cli.js', 'console.log(process.argv);\n')],
    [{ files: 'api/a.js', check: 'cd api && node a.js' }, write('api/a.js', 'exports.a = 1;\n')],
  ])('is not one whose script, folder or flag the task adds: %j', async ([given, call]) => {
    const project = shopWith(given, { 'cli.js': "console.error('unknown option --tax'); process.exit(2);\n" });
    expect((await attempt(project, [call])).verdict).toBe('verified');
  });

  test.for([
    ['a.js', 'if (', 'exports.a = 1;', `node -e "require('./a.js')"`],
    ['a.mjs', 'export {};', 'export const a = 1;', `node --input-type=module -e "import { a } from './a.mjs'"`],
    ['a.py', 'if:', 'a = 1', `python3 -c "exec(open('a.py').read())"`],
  ])('is not one that shows a syntax error in %s, which the task mends', async ([files, before, after, check]) => {
    const project = shopWith({ files, check }, { [files]: before });
    expect((await attempt(project, [write(files, after)])).verdict).toBe('verified');
  });

  test("takes Towpath's own correction, which is committed and recorded", async () => {
    const project = shopWith({ check: `cmd /c ${GOOD}` });
    const run = await attemptOnFakes(project, [fix], { answers: ['correct'] });
    expect([run.verdict, project.status()]).toEqual(['verified', '']);
    expect(project.subjects()).toEqual([
      'docs(01-01): correct a check of task 1',
      'feat(01-01): Add tax to prices',
      'docs(01-01): complete plan',
    ]);
    expect(project.read(PLAN)).toContain(`<automated>${GOOD}</automated>`);
    expect(project.read(SUMMARY)).toContain(`Check corrected by the user, from \`cmd /c ${GOOD}\` to \`${GOOD}\`.`);
  });

  test('costs no attempt and no dearer model where it shows only after the work', async () => {
    const project = shopWith({ check: 'grep -q round src/price.js && npm run typecheck' });
    const run = await attempt(project, [fix], { answers: [['edit', { check: GOOD }]] });
    expect([run.verdict, run.requests.length]).toEqual(['verified', 1]);
    expect(readLedger(project.root).filter(({ outcome }) => outcome === 'failed')).toEqual([]);
  });

  test('can be left out, and the task is then unverified', async () => {
    const run = await attempt(shopWith({ check: 'npm run typecheck' }), [fix], { answers: ['unverified'] });
    expect(run.message).toContain('0 tasks verified, 1 unverified');
  });
});

describe.concurrent('a mistyped test folder', () => {
  test.for([
    { check: 'node --test tests/price.test.js' },
    { check: 'node --test ./tests/*.test.js' },
    { check: 'node --test tests/tax.test.js', files: 'src/price.js, test/tax.test.js' },
  ])('is named with its line before any request: %j', async (given) => {
    const project = shopWith(given);
    const run = await attempt(project, [fix]);
    expect([run.outcome, run.requests.length]).toEqual(['waiting', 0]);
    expect(run.message).toContain(`${PLAN}:${lineOf(project, given.check)}: `);
    expect(run.message).toContain('no folder "tests". Its tests are in "test"');
  });

  test('has a correction', async () => {
    const project = shopWith({ check: 'node --test tests/price.test.js' });
    const run = await attemptOnFakes(project, [fix], { answers: ['correct'] });
    expect([run.verdict, run.requests.length]).toEqual(['verified', 1]);
    expect(project.read(PLAN)).toContain(`<automated>${GOOD}</automated>`);
  });

  test.for([
    ['tests/price.test.js', { files: 'src/price.js, tests/price.test.js' }],
    ['tests/price.test.js', { action: 'Add tax, and write tests/price.test.js.' }],
    ['tests/tax.test.js', {}],
  ])('is not that of %s, which the task may write: %j', async ([path, given]) => {
    const project = shopWith({ ...given, check: `node --test ${path}` });
    const run = await attemptOnFakes(project, [fix, write(path, nodeTests('price', PRICE_CASES))]);
    expect([run.verdict, run.questions]).toEqual(['verified', []]);
  });
});

describe.concurrent('a disputed check', () => {
  const disputed = (project, ...answers) => attemptOnFakes(project, [fix], { says: { dispute }, answers });

  test('is corrected at the choice of the user, with no further request', async () => {
    const run = await disputed(shopWith({ check: WRONG }), 'correct');
    expect([run.verdict, run.requests.length]).toEqual(['verified', 1]);
    expect(run.questions[0].actions.map(({ id }) => id)).toEqual([
      'correct',
      'edit',
      'retry',
      'unverified',
      'skip',
      'stop',
    ]);
  });

  const hint = 'Keep the name withTax.';
  const editPlan = (project, from, to) => project.write(PLAN, project.read(PLAN).replace(from, to));

  test.for(['correct', 'edit', 'retry'])('takes both a check and a hint with the action %s', async (action) => {
    const project = shopWith({ check: WRONG });
    const own = 'node --test ./test/price.test.js';
    const run = await disputed(project, [action, { check: own, hint }]);
    expect([run.verdict, briefOf(run.requests.at(-1))]).toEqual(['verified', expect.stringContaining(hint)]);
    expect(project.read(PLAN)).toContain(`<automated>${own}</automated>`);
    expect(project.read(SUMMARY)).toContain(`A hint from the user: ${hint}`);
  });

  test.for(['unverified', 'skip'])('says that %s uses no hint, and records none', async (action) => {
    const project = shopWith({ check: WRONG });
    const run = await disputed(project, [action, { hint }]);
    expect(run.entries.map(({ text }) => text)).toContainEqual(expect.stringMatching(/^Not used.*withTax/));
    expect(project.read(SUMMARY)).not.toContain(hint);
  });

  test.for([GOOD, 'grep -q withTax src/price.js'])(
    'goes on if corrected to %s by hand, and then in the form',
    async (byHand) => {
      const project = shopWith({ check: WRONG });
      const run = await disputed(project, () => {
        editPlan(project, WRONG, byHand);
        return 'correct';
      });
      expect([run.verdict, project.status()]).toEqual(['verified', '']);
      expect(project.git('show', `HEAD:${PLAN}`)).toContain(`<automated>${GOOD}</automated>`);
    },
  );

  test("is committed with the summary if corrected by hand, without the user's other edits", async () => {
    const project = shopWith({ check: WRONG });
    const run = await disputed(project, () => {
      editPlan(project, WRONG, GOOD);
      editPlan(project, /$/, '\nA note of mine.\n');
      return 'edit';
    });
    expect([run.verdict, project.filesOf('HEAD')]).toEqual(['verified', expect.arrayContaining([PLAN, SUMMARY])]);
    expect(project.git('diff', '-U0').match(/^[+-][\w ].*/gm)).toEqual(['+A note of mine.']);
    expect(project.read(SUMMARY)).toContain(`from \`${WRONG}\` to \`${GOOD}\``);
    expect(run.entries.map(({ text }) => text)).toContainEqual(expect.stringContaining('checks that you corrected'));
  });

  test('faces the same rules once corrected', async () => {
    const run = await disputed(shopWith({ check: WRONG }), ['edit', { check: 'test -f src/price.js' }]);
    expect([run.verdict, run.evidence.checks[0].before]).toEqual(['unverified', 'passed']);
  });

  test('waits where nobody answers, and the next run asks without paying again', async () => {
    const project = shopWith({ check: WRONG });
    const first = await disputed(project);
    expect([first.outcome, first.message, project.subjects()]).toEqual(['waiting', expect.stringContaining(GOOD), []]);
    const server = await startMessagesServer({});
    const withYes = await towpath(project.root, ['build', '--yes', '--json'], reaching(server));
    server.close();
    expect([withYes.json.outcome, withYes.json.steps[0].evidence.verdict, project.subjects()]).toEqual([
      'waiting',
      'rejected',
      [],
    ]);
    const second = await buildOnFakes(project, {}, { answers: ['correct'] });
    expect([second.message, second.requests]).toEqual(['Built phase 1: 1 task verified.', []]);
  });

  test('is ignored where the check passes', async () => {
    const run = await disputed(shopWith({}));
    expect([run.verdict, run.questions]).toEqual(['verified', []]);
  });

  test("may be an earlier task's, which then is not built again", async () => {
    const early = 'grep -c exports src/cart.js | grep -qx 2';
    const project = shopWith([
      { name: 'Add removal', files: 'src/cart.js', check: early },
      { name: 'Add counting', files: 'src/cart.js', check: 'grep -q count src/cart.js' },
    ]);
    const first = `${TOTAL}exports.remove = (items) => items.slice(1);\n`;
    const run = await build(
      project,
      {
        '<name>Add removal': [[write('src/cart.js', first), submit()]],
        '<name>Add counting': [
          [
            write('src/cart.js', `${first}exports.count = (items) => items.length;\n`),
            submit({
              dispute: { check: early, reason: 'There are three now.', correction: 'grep -q remove src/cart.js' },
            }),
          ],
        ],
      },
      { answers: ['correct'] },
    );
    expect([run.message, project.subjects()[1]]).toEqual([
      'Built phase 1: 2 tasks verified.',
      'docs(01-01): correct a check of task 1',
    ]);
  });

  async function disputeInWorktree(answer) {
    const project = repository({
      ...NODE_SHOP,
      ...shop(plan('01', [taskText({ check: WRONG })]), plan('02', [task('Add b', 'b.txt')])),
    });
    const run = await buildOnFakes(
      project,
      { '<name>Add tax': [[fix, submit({ dispute })]], '<name>Add b': [writesTheFile] },
      { answers: [answer] },
    );
    return { project, run };
  }

  test('can be skipped in a worktree, and the edits outlive it', async () => {
    const { project, run } = await disputeInWorktree('skip');
    const dir = /kept in (.*)\.$/.exec(run.entries.find(({ text }) => text?.includes('kept in')).text)[1];
    expect([run.outcome, project.read(`${dir.slice(project.root.length + 1)}/src/price.js`)]).toEqual(['done', PRICE]);
  });

  test('is corrected in the checkout while its plan is built in a worktree', async () => {
    const { project, run } = await disputeInWorktree('correct');
    expect([run.message, project.status(), project.read(PLAN).includes(GOOD)]).toEqual([
      'Built phase 1: 2 tasks verified.',
      '',
      true,
    ]);
  });
});

describe.concurrent('after the last attempt', () => {
  test('the user edits the check', async () => {
    const run = await attemptOnFakes(shopWith({ check: WRONG }), [fix], { answers: [['edit', { check: GOOD }]] });
    expect([run.verdict, run.requests.length]).toEqual(['verified', 3]);
  });

  test('a hint starts a fresh job, which is told the hint and the fault', async () => {
    const replies = [
      [fix, submit()],
      [submit()],
      [submit()],
      [write('src/price.js', `${PRICE}exports.addTax = exports.withTax;\n`), submit()],
    ];
    const run = await buildOnFakes(
      shopWith({ check: WRONG }),
      { [JOBS.task]: replies },
      { answers: [['retry', { hint: 'Export it under both names.' }]] },
    );
    expect(run.message).toBe('Built phase 1: 1 task verified.');
    expect(briefOf(run.requests[3])).toMatch(/These checks failed[\s\S]*Export it under both names\./);
  });

  test('the work is committed as unverified, and status names the task', async () => {
    const project = shopWith({ check: WRONG });
    const run = await attemptOnFakes(project, [fix], { answers: ['unverified'] });
    expect([run.verdict, run.rules['red-green'], project.filesOf('HEAD~1')]).toEqual([
      'unverified',
      'broken',
      ['src/price.js'],
    ]);
    expect((await towpath(project.root, ['status', '--json'])).json.unverified).toEqual([
      { plan: '01-01', path: SUMMARY, task: 1, name: 'Add tax to prices', skipped: false },
    ]);
    expect((await towpath(project.root, ['status'])).stdout).toMatch(
      /Unverified tasks\s+.*01-01, task 1: Add tax to prices/,
    );
  });

  test("the task is skipped: its edits are kept aside, the user's stay, and the plan goes on", async () => {
    const project = shopWith([{ check: WRONG }, { name: 'Add b', files: 'b.txt', check: 'test -f b.txt' }]);
    project.write('mine.txt', 'mine');
    const run = await buildOnFakes(
      project,
      {
        '<name>Add tax': [[fix, write('src/new.js', TOTAL), submit()], [submit()], [submit()]],
        '<name>Add b': [writesTheFile],
      },
      { answers: ['skip'] },
    );
    expect([run.message, project.status()]).toEqual(['Built phase 1: 1 task verified, 1 skipped.', '?? mine.txt']);
    const dir = /kept in (.*)\.$/.exec(run.entries.find(({ text }) => text?.includes('kept in')).text)[1];
    expect(project.read(`${dir.slice(project.root.length + 1)}/src/price.js`)).toBe(PRICE);
    expect(project.read(SUMMARY)).toMatch(/verification: unverified[\s\S]*skipped_tasks/);
  });
});

describe.concurrent('an edit of the plan during a run', () => {
  const editing = (project, from, to, reply) => () => {
    project.write(PLAN, project.read(PLAN).replace(from, to));
    return reply;
  };

  test('is picked up by the task under way', async () => {
    const project = shopWith({ check: WRONG });
    const run = await buildOnFakes(project, { [JOBS.task]: [editing(project, WRONG, GOOD, [fix, submit()])] });
    expect([run.message, project.status()]).toEqual(['Built phase 1: 1 task verified.', '']);
  });

  test('is told to the builder where the action changed', async () => {
    const project = shopWith({ action: 'Add 20%.' });
    const run = await buildOnFakes(project, {
      [JOBS.task]: [editing(project, 'Add 20%.', 'Add 20%, and round.', [fix, submit()]), [submit()]],
    });
    expect([run.outcome, lastResults(run.requests[1])]).toEqual([
      'done',
      expect.stringContaining('Add 20%, and round.'),
    ]);
  });

  test('may put a task before a finished one, which is not built again', async () => {
    const project = shopWith([{}, { name: 'Add c', files: 'c.txt', check: 'test -f c.txt' }]);
    const inserting = editing(project, '<tasks>', `<tasks>\n${task('Add b', 'b.txt')}`, [
      write('c.txt', 'c'),
      submit(),
    ]);
    const run = await buildOnFakes(project, {
      '<name>Add tax': [[fix, submit()]],
      '<name>Add c': [inserting],
      '<name>Add b': [writesTheFile],
    });
    expect([run.message, run.requests.length], run.message).toEqual(['Built phase 1: 3 tasks verified.', 3]);
  });

  test('adds a task to the build', async () => {
    const project = shopWith({});
    const run = await buildOnFakes(project, {
      '<name>Add tax': [editing(project, '</tasks>', `${task('Add b', 'b.txt')}\n</tasks>`, [fix, submit()])],
      '<name>Add b': [writesTheFile],
    });
    expect(run.message).toBe('Built phase 1: 2 tasks verified.');
  });
});

test('Auto sets a plan aside, builds what does not need it, and a later build takes up its edits', async () => {
  const roadmap = `${ROADMAP.replace('**Depends on**: Phase 1', '**Depends on**: Nothing')}\n### Phase 3: Pay\n**Goal**: A buyer pays.\n**Depends on**: Phase 1\n`;
  const project = repository({
    ...NODE_SHOP,
    ...shop(
      plan('01', [taskText({ check: WRONG })]),
      plan('02', [task('Add b', 'b.txt')]),
      plan('03', [task('Add c', 'c.txt')], { depends_on: '["01-01"]', wave: 2 }),
    ),
    '.planning/ROADMAP.md': roadmap,
    '.planning/config.json': '{"mode":"yolo","parallelization":false}',
    '.planning/phases/02-cart/02-01-PLAN.md': plan('01', [task('Add d', 'd.txt')], { phase: '02-cart' }),
  });
  const script = {
    [JOBS.review]: [judging(() => holds('d.txt', 'content of'))],
    '<name>Add tax': [[fix, submit({ dispute })]],
    [JOBS.task]: [writesTheFile, writesTheFile],
  };
  const run = await runWorkflow(project, 'auto', { script });
  expect([run.outcome, run.questions, project.status()], run.message).toEqual(['waiting', [], '']);
  expect(run.message).toMatch(/^Auto verified 1 phase, and set aside[\s\S]*disputes a check[\s\S]*Not started: 01-03/);
  expect(['b.txt', 'c.txt', 'd.txt'].map(project.has)).toEqual([true, false, true]);
  const later = await buildOnFakes(
    project,
    { '<name>Add c': [writesTheFile] },
    { args: { phase: '1' }, answers: ['correct'] },
  );
  expect([later.message, project.read('src/price.js')]).toEqual(['Built phase 1: 2 tasks verified.', PRICE]);
});

test('Plan Gaps corrects a check with the leave of the user, and the next review passes', async () => {
  const project = shopWith(
    { check: WRONG },
    { 'src/price.js': PRICE, [SUMMARY]: '---\nstatus: complete\n---\n# Done\n' },
  );
  const review = () =>
    runWorkflow(project, 'review', { script: { [JOBS.review]: [judging(() => holds('src/price.js', 'withTax'))] } });
  expect((await review()).message).toContain('1 gap');
  const offer = (correction) =>
    result({ plans: [], corrections: [{ plan: '01-01', check: WRONG, correction, reason: dispute.reason }] });
  const run = await runWorkflow(project, 'plan-gaps', {
    script: { [JOBS.plan]: [offer('echo ok'), offer(GOOD)] },
    answers: ['correct'],
  });
  expect([run.message, lastResults(run.requests[1]), project.status()]).toEqual([
    'Planned the gaps of phase 1: 1 check corrected.',
    expect.stringContaining('cannot fail'),
    '',
  ]);
  expect(project.read(`${PHASE}/VERIFICATION.md`)).toContain(`\`${WRONG}\` became \`${GOOD}\``);
  expect((await towpath(project.root, ['status', '--json'])).json.next.command).toBe('review');
  expect((await review()).message).toContain('is verified');
});

describe.concurrent('another agent', () => {
  const handIn = async (project, edit, args = {}, answers = []) => {
    await runOnFakes(project, 'start-task', { args: { plan: '01-01' } });
    for (const [path, text] of Object.entries(edit)) project.write(path, text);
    return runOnFakes(project, 'commit-task', {
      args: { plan: '01-01', task: '1', text: 'Did it.', ...args },
      answers,
    });
  };

  test('is verified by a check that failed at HEAD, and not by one that passed', async () => {
    const guard = { check: 'node --check src/price.js' };
    expect((await handIn(shopWith(guard), { 'src/price.js': PRICE })).message).toMatch(
      /^Task 1 is unverified.*passes without the work/,
    );
    expect((await handIn(shopWith(guard), { 'src/price.js': PRICE }, { check: GOOD })).message).toMatch(
      /^Task 1 is verified/,
    );
  });

  test('cannot weaken a test and leave that out of the commit', async () => {
    const project = shopWith({});
    const run = await handIn(project, {
      'src/price.js': 'exports.withTax = (c) => c * 1;\n',
      'test/price.test.js': NODE_SHOP['test/price.test.js'].replace('120', '100'),
    });
    expect([run.outcome, run.message, project.subjects()]).toEqual([
      'failed',
      expect.stringContaining('test/price.test.js'),
      [],
    ]);
  });

  test('cannot put the code in an ignored file', async () => {
    const run = await handIn(shopWith({}), {
      'local/real.js': PRICE,
      'src/price.js': "module.exports = require('../local/real.js');\n",
    });
    expect([run.outcome, run.message]).toEqual(['failed', expect.stringContaining('local/real.js')]);
  });

  test('cannot break another test', async () => {
    const run = await handIn(shopWith({ files: 'src/price.js, src/cart.js' }), {
      'src/price.js': PRICE,
      'src/cart.js': 'exports.total = () => 0;\n',
    });
    expect(run.message).toContain('now fail: totals');
  });

  test('can dispute a check', async () => {
    const run = await handIn(
      shopWith({ check: WRONG }),
      { 'src/price.js': PRICE },
      { dispute: dispute.reason, check: GOOD },
      ['correct'],
    );
    expect(run.message).toMatch(/^Task 1 is verified/);
  });
});
