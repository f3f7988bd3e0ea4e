// Imports nothing from node_modules: it runs on a fresh clone.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { cacheDir, findOnPath, repoRoot, run } from './process.mjs';

export function installPackages() {
  const installed = statSync(join(repoRoot, 'node_modules', '.package-lock.json'), { throwIfNoEntry: false });
  if (installed && installed.mtimeMs + 5000 >= statSync(join(repoRoot, 'package-lock.json')).mtimeMs) return;
  console.error('node_modules is missing or older than package-lock.json, so `npm ci` runs first.');
  run('npm', ['ci', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

/** Puts a package into `dir`/node_modules, and runs none of its scripts. */
export function unpackPackage(spec, dir, { env, flags = [] }) {
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, 'package.json'), '{"private":true}');
  run('npm', ['install', '-E', '--prefix', dir, '--ignore-scripts', '--loglevel=error', ...flags, ...[spec].flat()], {
    cwd: dir,
    env,
  });
}

// The headless shell starts and draws in about half the time.
const BROWSERS = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];

export function findBrowser() {
  const installed = [process.env.TOWPATH_BROWSER, '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome'];
  return installed.find((path) => path && existsSync(path)) ?? findOnPath(...BROWSERS);
}

export function installBrowser() {
  if (findBrowser()) return;
  if (!canInstallFromDebian()) {
    throw new Error(
      'The editor tests need Chromium or Chrome. Install it (Debian: sudo apt-get install chromium fonts-dejavu-core), or set TOWPATH_BROWSER to its path.',
    );
  }
  installFromDebian('chromium-headless-shell', 'fonts-dejavu-core', 'procps');
}

export function installWine() {
  if (findOnPath('wine')) return;
  if (!canInstallFromDebian()) throw new Error('These tests need Wine (Debian: sudo apt-get install wine wine64).');
  installFromDebian('wine', 'wine64');
}

const RUNNERS = [
  { program: 'cargo', conda: 'rust', debian: 'cargo' },
  { program: 'go', conda: 'go', debian: 'golang-go' },
  { program: 'mvn', conda: 'maven', debian: 'maven' },
  { program: 'gradle', conda: 'gradle' },
  { program: 'python3', conda: 'python', debian: 'python3-venv' },
];
const PYTHON_RUNNERS = ['pytest==8.4.2', 'django==5.2.7'];
const NODE_RUNNERS = ['jest@30.5.2', 'mocha@12.0.3'];
// Named by its packages, so that a change to those lists installs them afresh.
const listsHash = createHash('sha256')
  .update(String([...PYTHON_RUNNERS, ...NODE_RUNNERS]))
  .digest('hex');
export const runnersDir = join(cacheDir, `test-runners-${listsHash.slice(0, 8)}`);

/** The proof is tested on real test runners. One that is missing goes into the cache folder, and onto this process's PATH. */
export function installTestRunners() {
  for (const { program, conda, debian } of RUNNERS) {
    if (findOnPath(program)) continue;
    if (findOnPath('micromamba'))
      process.env.PATH = `${process.env.PATH}${delimiter}${dirname(installFromConda(program, conda))}`;
    else if (debian && canInstallFromDebian()) installFromDebian(debian);
    else throw new Error(`The tests need ${program}. Install it, or put micromamba on the PATH.`);
  }
  process.env.TEST_RECENT_GIT = recentGit();
  if (!existsSync(join(runnersDir, 'installed'))) {
    unpackPackage(NODE_RUNNERS, runnersDir, {});
    run('python3', ['-m', 'venv', join(runnersDir, 'python')]);
    run(join(runnersDir, 'python', 'bin', 'pip'), ['install', '--quiet', ...PYTHON_RUNNERS]);
    writeFileSync(join(runnersDir, 'installed'), '');
  }
  process.env.PATH = `${join(runnersDir, 'python', 'bin')}${delimiter}${process.env.PATH}`;
}

/** Hooks in git's settings came with 2.54. */
function recentGit() {
  const [major, minor] = execFileSync('git', ['version'], { encoding: 'utf8' }).match(/\d+/g).map(Number);
  return major > 2 || minor >= 54 ? 'git' : installFromConda('git', 'git=2.56', { takesFromPath: false });
}

/** Returns the path of the program, which goes into the cache folder unless it is on the PATH already. */
export function installFromConda(program, spec, { takesFromPath = true } = {}) {
  const prefix = join(cacheDir, spec.replace(/=.*/, ''));
  const installed = [join(prefix, 'bin', program), takesFromPath && findOnPath(program)].find(
    (path) => path && existsSync(path),
  );
  if (installed) return installed;
  const micromamba = findOnPath('micromamba');
  if (!micromamba) throw new Error(`The tests need ${program}. Install it, or put micromamba on the PATH.`);
  run(micromamba, [
    'create',
    '--yes',
    '--quiet',
    '--prefix',
    prefix,
    '--override-channels',
    '--channel',
    'conda-forge',
    spec,
  ]);
  return join(prefix, 'bin', program);
}

/** Wraps a command so that it runs in a network namespace of its own. */
export function withOnlyLoopback(command) {
  if (process.platform !== 'linux') throw new Error('The tests of real agents need Linux, for its network namespaces.');
  requirePrograms({ ip: 'iproute2' });
  const asUser = process.getuid() === 0 ? [] : ['--map-root-user'];
  return ['unshare', ...asUser, '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh', ...command];
}

/** Takes each program's Debian package by its name. */
export function requirePrograms(packages) {
  const missing = Object.entries(packages).flatMap(([program, name]) => (findOnPath(program) ? [] : name));
  if (missing.length === 0) return;
  if (!canInstallFromDebian())
    throw new Error(`These tests need more programs (Debian: sudo apt-get install ${missing.join(' ')}).`);
  installFromDebian(...missing);
}

function canInstallFromDebian() {
  return process.getuid?.() === 0 && findOnPath('apt-get') !== undefined;
}

function installFromDebian(...packages) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update', '-qq'], { env });
  run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...packages], { env });
}
