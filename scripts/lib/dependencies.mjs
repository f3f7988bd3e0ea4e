// Imports nothing from node_modules: it runs on a fresh clone.
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findOnPath, repoRoot, run } from './process.mjs';

export function installPackages() {
  const installed = statSync(join(repoRoot, 'node_modules', '.package-lock.json'), { throwIfNoEntry: false });
  if (installed && installed.mtimeMs + 5000 >= statSync(join(repoRoot, 'package-lock.json')).mtimeMs) return;
  run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

/** Puts a package into `dir`/node_modules, and runs none of its scripts. */
export function unpackPackage(spec, dir, { env, flags = [] }) {
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, 'package.json'), '{"private":true}');
  run('npm', ['install', '-E', '--prefix', dir, '--ignore-scripts', '--loglevel=error', ...flags, spec], {
    cwd: dir,
    env,
  });
}

export function findBrowser() {
  const installed = [process.env.TOWPATH_BROWSER, '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'];
  return (
    installed.find((path) => path && existsSync(path)) ?? findOnPath('chromium', 'chromium-browser', 'google-chrome')
  );
}

export function installBrowser() {
  if (findBrowser()) return;
  if (process.getuid?.() !== 0 || !findOnPath('apt-get')) {
    throw new Error(
      'The editor tests need Chromium or Chrome. Install it (Debian: sudo apt-get install chromium fonts-dejavu-core), or set TOWPATH_BROWSER to its path.',
    );
  }
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update', '-qq'], { env });
  run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', 'chromium', 'fonts-dejavu-core', 'procps'], {
    env,
  });
}
