import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot } from '../lib/process.mjs';
import { makeRepository, support } from './building.mjs';
import { report } from './measure.mjs';

const SUITE_SECONDS = 2;

function timed(work) {
  const start = performance.now();
  return { result: work(), milliseconds: performance.now() - start };
}

/** How often `verify` runs the suite, and its time against one run. */
export async function bench(scratch) {
  const { CART_CASES, nodeTests } = support;
  const total = 'exports.total = (prices) => prices.reduce((a, b) => a + b, 0);\n';
  const count = `${total}exports.count = (items) => items.length;\n`;
  const cases = {
    ...CART_CASES,
    slow: `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${SUITE_SECONDS * 1000});`,
  };
  const counted = nodeTests('cart', { ...cases, counts: 'assert.equal(m.count([5]), 1);' });
  console.log(`\nverify: runs of a suite that takes ${SUITE_SECONDS} seconds`);
  for (const [name, limit, verdict, files] of [
    ['no test changed', 1, 'unverified', { 'src/cart.js': count }],
    ['a test proves it', 3, 'verified', { 'src/cart.js': count, 'test/cart.test.js': counted }],
    ['it breaks a test', 3, 'rejected', { 'src/cart.js': count.replace(', 0)', ', 1)'), 'test/cart.test.js': counted }],
  ]) {
    const cwd = makeRepository(join(scratch, `verify-${verdict}`), {
      'src/cart.js': total,
      'test/cart.test.js': nodeTests('cart', cases),
    });
    const suite = timed(() => execFileSync(process.execPath, ['--test'], { cwd }));
    for (const [path, text] of Object.entries(files)) writeFileSync(join(cwd, path), text);
    const env = { PATH: process.env.PATH, HOME: scratch };
    const call = [join(repoRoot, 'dist', 'cli.js'), 'verify', '--yes', '--json'];
    const { result, milliseconds } = timed(() => spawnSync(process.execPath, call, { cwd, env, encoding: 'utf8' }));
    if (JSON.parse(result.stdout).evidence?.verdict !== verdict) throw new Error(result.stderr);
    report(
      name,
      result.stderr.match(/^\$ node --test$/gm).length,
      limit,
      `${(milliseconds / suite.milliseconds).toFixed(2)} times the time of one`,
    );
  }
}
