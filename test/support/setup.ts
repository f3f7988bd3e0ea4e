import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll } from 'vitest';

// No test sees the developer's git configuration, approvals or key.
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'towpath-test-')));
writeFileSync(
  join(scratch, 'gitconfig'),
  '[user]\nname = Test\nemail = test@example.invalid\n[init]\ndefaultBranch = main\n',
);
Object.assign(process.env, {
  TEST_SCRATCH: scratch,
  TEST_LIVE_KEY: process.env.ANTHROPIC_API_KEY ?? '',
  GIT_CONFIG_GLOBAL: join(scratch, 'gitconfig'),
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CEILING_DIRECTORIES: scratch,
  XDG_STATE_HOME: join(scratch, 'state'),
  XDG_CONFIG_HOME: join(scratch, 'config'),
  // The cloud SDKs must never look for credentials on the network.
  AWS_EC2_METADATA_DISABLED: 'true',
  METADATA_SERVER_DETECTION: 'none',
});
for (const name of Object.keys(process.env))
  if (/^(?:ANTHROPIC_|AWS_(?!EC2_METADATA_DISABLED)|GOOGLE_|CLOUD_ML_|GIT_(?:AUTHOR|COMMITTER)_)/.test(name))
    delete process.env[name];

fc.configureGlobal({ seed: 20261221, numRuns: 200 });
afterAll(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));
