// What a long run must let go of. The soak test measures the whole.
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { runJson } from '../../src/cli/run-json';
import { NO_RUN, reduce, reduceToFacts } from '../../src/frontend/run-state';
import { tryGit } from '../../src/git/git';
import { linesIn } from '../../src/system/read-file';
import { Secrets } from '../../src/system/secrets';
import { folder, repository } from '../support/folder';

test('a commit is not held until its time limit', async () => {
  setFlagsFromString('--expose-gc');
  const setup = { binary: 'git', dir: repository({ 'a.txt': 'a' }).root, env: process.env, commitSeconds: 600 };
  const result = new WeakRef(await tryGit(setup, ['commit', '--allow-empty', '-m', 'Nothing']));
  expect(result.deref().exitCode).toBe(0);
  for (let tries = 0; tries < 30 && result.deref(); tries++) {
    await sleep(100);
    runInNewContext('gc')();
  }
  expect(result.deref()).toBeUndefined();
});

test("a step's transcript goes when it ends, and --json loses nothing", () => {
  const entries = [
    { type: 'narration', text: 'bulky words' },
    { type: 'tool', id: '1', name: 'read_file', subject: 'a', state: 'done', output: 'bulky file' },
    { type: 'check', result: { command: 'npm test', outcome: 'passed', output: 'bulky report' } },
    { type: 'changes', commit: 'abc', paths: ['a'] },
  ];
  const events = [
    { type: 'steps', steps: [{ id: 'a', title: 'Add a' }] },
    { type: 'step', id: 'a', state: 'running' },
    ...entries.map((entry) => ({ type: 'entry', step: 'a', entry })),
    { type: 'step', id: 'a', state: 'done' },
  ];
  const folded = (isJson) => events.reduce((state, event) => reduceToFacts(state, event, isJson), NO_RUN);
  expect(JSON.stringify(folded(false))).not.toContain('bulky');
  expect(runJson(folded(true))).toEqual(runJson(events.reduce(reduce, NO_RUN)));
});

test("a run's records are read in pieces, which may end within a line or a character", () => {
  const lines = ['a', 'é'.repeat(600_000).padStart(600_001), 'torn'];
  const { path } = folder({ 'events.jsonl': lines.join('\n') });
  expect([[...linesIn(path('events.jsonl'))], [...linesIn(path('none'))]]).toEqual([lines, []]);
});

test('a value that the model made up long ago is hidden like any other', () => {
  const secrets = new Secrets();
  for (let reply = 0; reply <= 100; reply++) secrets.refresh(`value-of-reply-${reply}.`);
  secrets.learn(['value-of-reply-0.', 'value-of-reply-1.']);
  expect(secrets.redact('value-of-reply-0. value-of-reply-1.')).toBe('[redacted] value-of-reply-1.');
});
