import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir, run } from './process.mjs';

const VERSION = '1.42.3';

/** GSD's own reader, which we measure against and write for. It stays out of our dependencies. */
export function installPeer() {
  const cwd = join(cacheDir, `gsd-${VERSION}`);
  const tool = join(cwd, 'node_modules', 'get-shit-done-cc', 'get-shit-done', 'bin', 'gsd-tools.cjs');
  if (existsSync(tool)) return tool;
  mkdirSync(cwd, { recursive: true });
  writeFileSync(join(cwd, 'package.json'), '{"private":true}');
  run(
    'npm',
    [
      'install',
      '--prefix',
      cwd,
      '--ignore-scripts',
      '--omit=optional',
      '--loglevel=error',
      `get-shit-done-cc@${VERSION}`,
    ],
    { cwd },
  );
  return tool;
}
