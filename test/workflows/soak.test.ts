// A night of Auto, with a rude provider, crashes and a user at work. TOWPATH_SOAK=1 runs it at full size.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { autoWorktreeOf } from '../../src/store/auto-worktree';
import { orUndefined } from '../../src/system/run-error';
import { reaching, towpath } from '../support/cli';
import { repository } from '../support/folder';
import { result, startMessagesServer, write } from '../support/messages-server';
import { FAULTS, seeded, startRudeRelay } from '../support/rude-relay';
import { holds, JOBS, judging, planData, writesTheFile } from '../support/scripts';
import { runWorkflow } from '../support/workflow';

const isFull = Boolean(process.env.TOWPATH_SOAK);
const PHASES = isFull ? 10 : 1;
const PROBE = JSON.stringify(fileURLToPath(new URL('../support/heap-probe.cjs', import.meta.url)));
/** The tasks at which the memory that is in use is measured. By the first, the caches have reached their caps. */
const PROBED = [49, 99];
const upTo = (last) => Array.from({ length: last }, (_, at) => at + 1);

/** A task that shows as much as a real one: long thoughts, a long diff, and a check that prints the file. */
function talkative(request) {
  const [{ input }, submission] = writesTheFile(request);
  const lines = upTo(150).map((line) => `Line ${line} of ${input.path}, which is as long as a line of code.\n`);
  return { say: `I think about ${input.path} `.repeat(500), calls: [write(input.path, lines.join('')), submission] };
}

function script() {
  let made = 0;
  const nextTask = () =>
    planData(
      `Add part ${++made}`,
      `part${made}.txt`,
      {},
      { checks: [`cat part${made}.txt && test -s part${made}.txt`] },
    ).tasks[0];
  const planOf = (size, at) => {
    const tasks = upTo(size).map(nextTask);
    // The last plan waits for two that are built side by side.
    return planData(tasks[0].name, tasks[0].files[0], { tasks, depends_on: at < 2 ? [] : [at - 1, at] });
  };
  const replies = {
    task: talkative,
    review: judging(() => holds('shop.txt', 'The shop is open')),
    plan: () => result({ plans: [3, 3, 2, 2].map(planOf) }),
    planCheck: () => result({ issues: [] }),
  };
  return (request) => replies[Object.keys(replies).find((job) => request.system[0].text.includes(JOBS[job]))](request);
}

const timeout = isFull ? 3_000_000 : 240_000;

test.for(isFull ? [5, 0] : [1])('with %i kills, every task is committed once', { timeout }, async (kills) => {
  const project = repository({
    '.planning/ROADMAP.md': `# Roadmap: Shop\n\n${upTo(PHASES)
      .map((n) => `### Phase ${n}: Part ${n}\n**Goal**: Part ${n} works.\n`)
      .join('\n')}`,
    '.planning/config.json': JSON.stringify({
      mode: 'autonomous',
      depth: 'quick',
      git: { isolation: 'worktree', merge_strategy: 'merge' },
    }),
    'shop.txt': 'The shop is open\n',
  });
  const random = seeded(Number(process.env.TOWPATH_SOAK ?? 1));
  const faults = Object.values(FAULTS);
  const server = await startMessagesServer(script());
  const relay = await startRudeRelay(server.url, () => random(10) === 0 && faults[random(faults.length)]);
  const tasksSent = () => server.inspections.length;
  const killAt = upTo(kills).map((nth) => Math.ceil((nth * PHASES * 10) / (kills + 1)));
  const memory = [];
  const probes = kills === 0 ? [...PROBED] : [];
  const env = { ...reaching(relay), NODE_OPTIONS: `--expose-gc --require ${PROBE}` };
  let [ended, ownCommits] = [undefined, 0];
  for (const [nth, limit] of [...killAt, Number.POSITIVE_INFINITY].entries()) {
    const running = towpath(project.root, [nth === 0 ? 'auto' : 'resume', '--yes', '--budget', '100'], env);
    while (running.child.exitCode === null && tasksSent() < limit) {
      const status = orUndefined(() => readFileSync(`/proc/${running.child.pid}/status`, 'utf8')) ?? '';
      memory[nth] = Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? 0) / 1024 || memory[nth] || 0;
      if (tasksSent() >= probes[0] && probes.shift()) running.child.kill('SIGUSR2');
      if (tasksSent() > ownCommits * 4) {
        project.write(`mine${++ownCommits}.txt`, 'mine\n');
        project.git('add', '.');
        project.git('commit', '-m', `Mine ${ownCommits}`);
      }
      await sleep(50);
    }
    await sleep(random(600));
    running.child.kill('SIGKILL');
    ended = await running;
  }
  for (const each of [server, relay]) each.close();
  const live = [...ended.stderr.matchAll(/^Live megabytes: (.*)/gm)].map(([, size]) => Number(size));
  if (isFull) console.log(`Peak megabytes: ${memory.map(Math.round)}. Live: ${live.map((size) => size.toFixed(1))}`);
  expect(ended.code, ended.stderr.slice(-3000)).toBe(0);
  expect(Math.max(...memory)).toBeLessThan(300);
  if (kills === 0) expect(live[1] - live[0]).toBeLessThan(4);

  const { branch } = autoWorktreeOf(project.root);
  const commits = project
    .git('log', '--no-merges', '--format=%h %s', '--abbrev=7', branch, '--', 'part*.txt')
    .trim()
    .split('\n');
  expect([commits.length, new Set(commits.map((line) => line.slice(8))).size]).toEqual([PHASES * 10, PHASES * 10]);
  const accounts = [];
  for (const run of upTo(kills + 1))
    accounts.push((await runWorkflow(project, 'history', { args: { run: `${run}` } })).report.json.account);
  expect(accounts.map(({ sections }) => sections[0].items[0].slice(0, 7))).toEqual([
    'It fini',
    ...Array(kills).fill('It died'),
  ]);
  const claimed = accounts.flatMap(
    ({ sections }) => sections.find(({ title }) => title === 'Built and verified')?.items ?? [],
  );
  expect(new Set(claimed.map((item) => /: ([0-9a-f]{7})/.exec(item)[1]))).toEqual(
    new Set(commits.map((line) => line.slice(0, 7))),
  );

  expect((await runWorkflow(project, 'merge', { answers: ['merge'] })).message).toMatch(/^Merged/);
  expect([project.git('ls-files', 'part*', 'mine*').trim().split('\n').length, project.status()]).toEqual([
    PHASES * 10 + ownCommits,
    '',
  ]);
});
