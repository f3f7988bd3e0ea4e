import { join } from 'node:path';
import { build, makeRepository, support } from './building.mjs';
import { report, timed } from './measure.mjs';

const REPLY_DELAY_MS = 3000;

/** Six independent plans of two tasks, each task one reply of a scripted model with a fixed delay. */
export async function bench(scratch) {
  const { PHASE, plan, startMessagesServer, task, writesTheFile } = support;
  const server = await startMessagesServer((request) => ({ calls: writesTheFile(request), delay: REPLY_DELAY_MS }));
  const plans = [1, 2, 3, 4, 5, 6].map((number) => [
    `${PHASE}/01-0${number}-PLAN.md`,
    plan(
      `0${number}`,
      ['a', 'b'].map((part) => task(`Add ${part}`, `${number}${part}.txt`)),
    ),
  ]);
  const timeWith = (workers) => {
    const config = JSON.stringify({ parallelization: { max_concurrent_agents: workers } });
    const cwd = makeRepository(join(scratch, `workers-${workers}`), {
      '.planning/config.json': config,
      ...Object.fromEntries(plans),
    });
    return timed(() => build(cwd, server));
  };
  console.log('\nSix independent plans');
  const [serial, parallel] = [await timeWith(1), await timeWith(3)];
  report(
    'three workers against one',
    parallel / serial,
    0.45,
    `${(parallel / 1000).toFixed(1)} s against ${(serial / 1000).toFixed(1)} s`,
  );
  server.close();
}
