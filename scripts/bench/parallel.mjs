import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { repoRoot, run } from '../lib/process.mjs';
import { report, timed } from './measure.mjs';

const REPLY_DELAY_MS = 3000;

/** Six independent plans of two tasks, each task one reply of a scripted model with a fixed delay. */
export async function benchParallel(scratch) {
  const outfile = join(scratch, 'support.mjs');
  const contents =
    "export * from './messages-server'; export { writesTheFile } from './scripts'; export { PHASE, plan, task } from './fixtures';";
  buildSync({
    stdin: { contents, resolveDir: join(repoRoot, 'test', 'support') },
    bundle: true,
    platform: 'node',
    format: 'esm',
    outfile,
  });
  const { API_KEY, PHASE, plan, startMessagesServer, task, writesTheFile } = await import(pathToFileURL(outfile));
  const server = await startMessagesServer((request) => ({ calls: writesTheFile(request), delay: REPLY_DELAY_MS }));
  const env = {
    ...process.env,
    ANTHROPIC_API_KEY: API_KEY,
    ANTHROPIC_BASE_URL: server.url,
    XDG_STATE_HOME: join(scratch, 'state'),
  };

  const timeWith = (workers) => {
    const cwd = join(scratch, `workers-${workers}`);
    mkdirSync(join(cwd, PHASE), { recursive: true });
    writeFileSync(
      join(cwd, '.planning/config.json'),
      JSON.stringify({ parallelization: { max_concurrent_agents: workers } }),
    );
    for (let number = 1; number <= 6; number++) {
      const tasks = ['a', 'b'].map((part) => task(`Add ${part}`, `${number}${part}.txt`));
      writeFileSync(join(cwd, PHASE, `01-0${number}-PLAN.md`), plan(`0${number}`, tasks));
    }
    const setUp = [
      ['-c', 'init.defaultBranch=main', 'init', '-q'],
      ['config', 'user.name', 'Bench'],
      ['config', 'user.email', 'bench@towpath.invalid'],
      ['add', '.'],
      ['commit', '-qm', 'Start'],
    ];
    for (const args of setUp) run('git', args, { cwd });
    return timed(() =>
      promisify(execFile)(process.execPath, [join(repoRoot, 'dist', 'cli.js'), 'build', '--yes'], { cwd, env }),
    );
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
