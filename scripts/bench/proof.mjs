import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, makeRepository, support, towpath } from './building.mjs';
import { report } from './measure.mjs';

const CHECK_SECONDS = 0.3;
const PLANS = ['01', '02', '03'];

/** Each plan changes a module, adds one with its test, and writes a page. */
function workOf(plan) {
  const test = `const { test } = require('node:test');\ntest('${plan}', () => require('node:assert').equal(require('../src/new${plan}.js').size, 1));\n`;
  return [
    { check: `grep -q changed src/old${plan}.js`, files: { [`src/old${plan}.js`]: 'exports.changed = true;\n' } },
    {
      check: `node --test test/new${plan}.test.js`,
      files: { [`src/new${plan}.js`]: 'exports.size = 1;\n', [`test/new${plan}.test.js`]: test },
    },
    { check: `grep -q Usage page${plan}.md`, files: { [`page${plan}.md`]: '# Usage\n' } },
  ];
}

/** The time that an honest build spends in checks, against running each task's check once. */
export async function bench(scratch) {
  const { briefOf, PHASE, plan, startMessagesServer, submit, task, write } = support;
  const server = await startMessagesServer((request) => {
    const listed = /## Your task[\s\S]*?<files>([^,<]*)/.exec(briefOf(request))[1];
    const { files } = PLANS.flatMap(workOf).find((work) => listed in work.files);
    return [...Object.entries(files).map(([path, text]) => write(path, text)), submit()];
  });
  // Every check takes the same time, and logs its command with a checksum of the files that it sees, and its result.
  process.env.CHECK_LOG = join(scratch, 'checks.log');
  const fixed = (command) =>
    `echo "${command}" $(tail -n +1 src/* test/* *.md 2>/dev/null | cksum) | tee -a $CHECK_LOG && sleep ${CHECK_SECONDS} && ${command} && echo passed | tee -a $CHECK_LOG`;
  const runsIn = async (work) => {
    writeFileSync(process.env.CHECK_LOG, '');
    await work();
    return readFileSync(process.env.CHECK_LOG, 'utf8')
      .trim()
      .split(/\n(?!passed)/);
  };
  console.log('\nThree plans of three tasks: time in checks, against one run of each check');
  for (const [name, suite] of [
    ["the tasks' checks", false],
    ['with a test suite as long as one check', fixed('node --test')],
  ]) {
    const files = PLANS.flatMap((number) => {
      const tasks = workOf(number).map(({ check, files }, at) =>
        task(`Step ${at}`, Object.keys(files).join(', '), `<automated>${fixed(check)}</automated>`),
      );
      return [
        [`${PHASE}/01-${number}-PLAN.md`, plan(number, tasks)],
        [`src/old${number}.js`, 'exports.old = true;\n'],
      ];
    });
    const config = JSON.stringify({ parallelization: false, workflow: { test_command: suite } });
    const cwd = makeRepository(join(scratch, `proof-${Boolean(suite)}`), {
      ...Object.fromEntries(files),
      '.planning/config.json': config,
    });
    const proving = await runsIn(async () => {
      const { message } = await build(cwd, server);
      if (!message.endsWith('9 tasks verified.')) throw new Error(message);
    });
    const once = await runsIn(async () => {
      for (const number of PLANS) await towpath(cwd, server, 'run-checks', `01-${number}`);
    });
    report(name, proving.length / once.length, undefined, `${proving.length} runs against ${once.length}`);
    const passed = proving.filter((run) => run.endsWith('passed'));
    report('  runs that repeat one which passed', passed.length - new Set(passed).size, 0, 'on the same files');
  }
  server.close();
}
