import { mkdtempSync, readFileSync, realpathSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** Makes a scratch folder, and changes `env` so that nothing sees the developer's git configuration, approvals or key. */
export function isolate(env, reachesRegistries = false, area = tmpdir()) {
  const scratch = realpathSync(mkdtempSync(join(area, 'towpath-test-')));
  writeFileSync(
    join(scratch, 'gitconfig'),
    '[user]\nname = Test\nemail = test@example.invalid\n[init]\ndefaultBranch = main\n[maintenance]\nauto = false\n[core]\nfsync = none\n',
  );
  for (const name of Object.keys(env))
    if (
      /^(?:ANTHROPIC_|OPENAI_|OPENROUTER_|GEMINI_|TOWPATH_(?:KEYS|SETTINGS)|AWS_|GOOGLE_|CLOUD_ML_|GIT_(?:AUTHOR|COMMITTER)_)/.test(
        name,
      )
    )
      delete env[name];
  // Under `npm test`, these would point a project's npm back at this checkout, and under `npm test -s` silence it.
  for (const name of Object.keys(env))
    if (/^npm_(?:package|lifecycle|config_(?:local|loglevel))/.test(name)) delete env[name];
  // Node reads these certificates each time that it starts, which doubles the cost of a small check.
  if (!reachesRegistries) delete env.NODE_EXTRA_CA_CERTS;
  Object.assign(env, {
    TEST_SCRATCH: scratch,
    GIT_CONFIG_GLOBAL: join(scratch, 'gitconfig'),
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CEILING_DIRECTORIES: dirname(scratch),
    XDG_STATE_HOME: join(scratch, 'state'),
    XDG_CONFIG_HOME: join(scratch, 'config'),
    // Otherwise npm asks its registry for a newer npm, in each fresh home folder.
    npm_config_update_notifier: 'false',
    // The cloud SDKs must never look for credentials on the network.
    AWS_EC2_METADATA_DISABLED: 'true',
    METADATA_SERVER_DETECTION: 'none',
  });
  return scratch;
}

/** Repositories in memory save a sixth of the tests' time. A container's shared memory is often tiny, or runs no program. */
export function fastestArea() {
  const memory = '/dev/shm';
  if (process.platform !== 'linux') return tmpdir();
  const mount = readFileSync('/proc/mounts', 'utf8')
    .split('\n')
    .findLast((line) => line.includes(` ${memory} `));
  if (!mount || mount.includes('noexec')) return tmpdir();
  const { bavail, bsize } = statfsSync(memory);
  return bavail * bsize > 6e9 ? memory : tmpdir();
}
