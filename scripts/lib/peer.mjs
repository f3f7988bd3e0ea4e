import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { unpackPackage } from './dependencies.mjs';
import { cacheDir } from './process.mjs';

const VERSION = '1.42.3';

/** GSD's own reader, which we measure against and write for. It stays out of our dependencies. */
export function installPeer() {
  const cwd = join(cacheDir, `gsd-${VERSION}`);
  const tool = join(cwd, 'node_modules', 'get-shit-done-cc', 'get-shit-done', 'bin', 'gsd-tools.cjs');
  if (!existsSync(tool)) unpackPackage(`get-shit-done-cc@${VERSION}`, cwd, { flags: ['--omit=optional'] });
  return tool;
}
