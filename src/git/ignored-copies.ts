// A new checkout lacks the files that git ignores. They are copied into it, never linked, so that nothing done there
// can reach the user's own.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { foldersAbove, pathWithin, statsOf } from '../system/files';
import { Mirror } from '../system/mirror';
import type { Repository } from './repository';

const PACKAGES = /(?:^|\/)(?:node_modules|\.?venv|vendor|\.yarn\/(?:cache|unplugged)|\.husky\/_)(?:\/|$)/;
const SET_UP = /(?:^|\/)(?:\.env(?:\.[\w.]+)?|\.pnp\.\w+(?:\.mjs)?)$/;
// Tools make these again, and they are often very large.
const CACHES =
  /(?:^|\/)(?:target|coverage|__pycache__|\.[\w-]*cache|\.(?:next|turbo|gradle|tox|terraform|idea|planning[\w-]*))$|\.(?:log|pid|tsbuildinfo)$/;
const PACKAGE_CACHES = /(?:^|\/)node_modules\/\.(?:cache|tmp|vite(?:-temp|st)?)$/;
// Launchers, and the records by which Python finds a package that is installed in editable mode.
const LAUNCHER_OR_RECORD =
  /(?:^|\/)(?:\.bin|bin|Scripts)\/[^/]+$|\.(?:pth|egg-link)$|\/(?:__editable__[^/]*\.py|_\w+_editable\w*\.py|pyvenv\.cfg|direct_url\.json|\.modules\.yaml|\.pnpm-workspace-state[\w-]*\.json)$|\/\.prisma\/client\/[^/]+\.js$/;

/** The installed packages and env files, as paths from the repository's top. */
export async function installedFiles(repository: Repository): Promise<string[]> {
  return (await ignoredPaths(repository)).filter((path) => isInstalled(repository, path) || SET_UP.test(path));
}

/** Those, and whatever else git ignores that is not a cache: generated code, build output and local settings. */
export async function ignoredFilesWorthCopying(repository: Repository): Promise<string[]> {
  return (await ignoredPaths(repository)).filter((path) => isInstalled(repository, path) || !CACHES.test(path));
}

/**
 * Throws `UnfaithfulCopy` if they cannot all be copied. `withheld` are paths to leave out. So is
 * whatever was made or changed after `until`, apart from packages and env files.
 */
export async function copyIgnoredFiles(
  repository: Repository,
  dir: string,
  paths: readonly string[],
  withheld: readonly string[] = [],
  until = Number.POSITIVE_INFINITY,
): Promise<void> {
  const top = repository.topDir;
  const pathOf = (source: string): string => pathWithin(top, source) ?? '';
  const inPackages = (path: string): boolean => PACKAGES.test(path) || /(?:^|\/)site-packages(?:\/|$)/.test(path);
  const environments = paths.filter((path) => isInstalled(repository, path));
  const skips = (source: string): boolean => {
    const path = pathOf(source);
    if (withheld.includes(path) || (inPackages(path) ? PACKAGE_CACHES : CACHES).test(path)) return true;
    if (
      until === Number.POSITIVE_INFINITY ||
      SET_UP.test(path) ||
      environments.some((dir) => `${path}/`.startsWith(`${dir}/`))
    )
      return false;
    const stats = statsOf(source);
    return (
      path.endsWith('/.git') ||
      (stats !== undefined && (stats.isDirectory() ? stats.birthtimeMs : stats.ctimeMs) >= until)
    );
  };
  const mayNameCheckout = (source: string): boolean =>
    !inPackages(pathOf(source)) || LAUNCHER_OR_RECORD.test(pathOf(source));
  const mirror = new Mirror({ from: top, to: dir, skips, mayNameCheckout });
  const wanted = paths.filter((path) => !skips(join(top, path)) && existsSync(dirname(join(dir, path))));
  await mirror.assertFits(wanted.map((path) => join(top, path)));
  for (const path of wanted) await mirror.update(join(top, path), join(dir, path));
}

async function ignoredPaths(repository: Repository): Promise<string[]> {
  const entries = await repository.ignored();
  // Git lists a folder that holds only ignored files, and sometimes those files too.
  const folders = new Set(entries.filter((entry) => entry.endsWith('/')));
  const isListedAbove = (entry: string): boolean =>
    foldersAbove(entry.slice(0, -1)).some((folder) => folders.has(`${folder}/`));
  return entries
    .filter((entry) => PACKAGES.test(entry) || !isListedAbove(entry))
    .map((entry) => entry.replace(/\/$/, ''));
}

/**
 * Whether an ignored path holds installed packages or a tool's cache, which can be had again. A name such as `target`
 * says so only if git ignores that very path, and not a folder of data above it.
 */
export function isReplaceable(
  { root }: Repository,
  path: string,
  isIgnoredItself: boolean,
  isFolder: boolean,
): boolean {
  const name = posix.basename(path);
  const isOfTool =
    (CACHES.test(name) || PACKAGES.test(name) || /\.(?:yarn\/\w+|husky\/_)$/.test(path)) &&
    !/^\.(?:planning|idea)/.test(name);
  const isMarked = (): boolean =>
    isFolder && ['pyvenv.cfg', 'CACHEDIR.TAG'].some((marker) => existsSync(join(root, path, marker)));
  return isOfTool ? isIgnoredItself || /^(?:\.|__|node_modules$)/.test(name) || isMarked() : isMarked();
}

/** Whether tools write there as they run, and run nothing from there. */
export function isCache(path: string): boolean {
  return PACKAGES.test(path) ? PACKAGE_CACHES.test(path) : CACHES.test(path) && !path.endsWith('.tox');
}

export function isInstalled({ topDir }: Repository, path: string): boolean {
  return PACKAGES.test(path) || existsSync(join(topDir, path, 'pyvenv.cfg'));
}

/** The ignored files of a worktree, outside its packages, that differ from the checkout's. Paths are from its top. */
export async function changedIgnoredFiles(worktree: Repository, checkout: Repository): Promise<string[]> {
  const pending = (await ignoredFilesWorthCopying(worktree)).filter((path) => !isInstalled(worktree, path));
  const changed: string[] = [];
  for (const path of pending) {
    const [own, users] = [worktree, checkout].map(({ topDir }) => statsOf(join(topDir, path)));
    if (CACHES.test(path) || PACKAGES.test(path)) continue;
    if (own?.isDirectory()) pending.push(...readdirSync(join(worktree.topDir, path)).map((name) => `${path}/${name}`));
    // A copy keeps the original's time.
    else if (own?.isFile() && own.mtimeMs >= (users?.mtimeMs ?? 0) + 1) changed.push(path);
  }
  return changed;
}
