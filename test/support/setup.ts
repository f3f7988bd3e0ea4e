// Runs before each test file. Files share a worker, so each gets the environment afresh.
import { readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, inject } from 'vitest';
import { fastestArea, isolate } from './environment';
import { startGitFromShells } from './git-starter';

const developers = { ...process.env };
// The sandbox hides the shared memory from its commands.
const mayBeInMemory = inject('isUnit') && !/sandbox/i.test(readFileSync(expect.getState().testPath, 'utf8'));
const scratch = isolate(process.env, inject('reachesRegistries'), mayBeInMemory ? fastestArea() : undefined);
const { GIT_CONFIG_GLOBAL } = process.env;
if (inject('isLive')) process.env.TEST_LIVE_ENV = JSON.stringify({ ...developers, GIT_CONFIG_GLOBAL });

const restoreSpawn = inject('isUnit') && process.platform === 'linux' ? startGitFromShells(scratch) : undefined;

fc.configureGlobal({ seed: 20261221, numRuns: 200 });
afterAll(() => {
  restoreSpawn?.();
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  for (const name of Object.keys(process.env)) if (!(name in developers)) delete process.env[name];
  Object.assign(process.env, developers);
});
