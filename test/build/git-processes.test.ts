import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { folder } from '../support/folder';
import { call } from '../support/messages-server';
import { attempt, PRICE, shopWith } from '../support/proof';

test('a verified build of one task starts at most 65 git processes', async () => {
  const bin = folder();
  const git = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
  bin.write('git', `#!/bin/sh\necho "$*" | head -1 >> '${bin.path('calls')}'\nexec '${git}' "$@"\n`, 0o755);
  const edit = call('write_file', { path: 'src/price.js', content: PRICE });
  const run = await attempt(shopWith({}), [edit], { host: { gitBinary: bin.path('git') } });
  const calls = bin.read('calls').trim().split('\n');
  expect(run.verdict).toBe('verified');
  expect(calls.length, calls.join('\n')).toBeLessThanOrEqual(65);
});
