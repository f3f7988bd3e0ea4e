// Gives a command the environment that it would have in the user's own shell, in the project's folder.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, isAbsolute, join, relative } from 'node:path';
import { checkoutTopOf, entriesOf, pathWithin } from './files';
import { isTrackedByGit, isWindows } from './programs';
import { readIfSmall } from './read-file';

export type Environment = Record<string, string>;

const VIRTUALENVS = ['.venv', 'venv', 'env'];
// The variables that say where code is found or built.
const LOCATIONS = /^(?!XDG_|GIT_)\w*(?:PATH|_DIR|_ROOT|_HOME)$|^VIRTUAL_ENV$/i;

/** `cwd` is `projectRoot`, or the same folder in a copy of the project. `entered` is the folder that the command goes to first. */
export function projectEnvironment(base: Environment, projectRoot: string, cwd: string, entered = '.'): Environment {
  const env = cwd === projectRoot ? { ...base } : pointedAtCopy(base, projectRoot, cwd);
  // Windows spells it "Path".
  const pathName = Object.keys(env).find((name) => (isWindows ? name.toUpperCase() : name) === 'PATH') ?? 'PATH';
  const path = env[pathName]?.split(delimiter) ?? [];
  const virtualenv = env.VIRTUAL_ENV ? undefined : virtualenvFor(projectRoot, cwd, entered);
  if (virtualenv) env.VIRTUAL_ENV = virtualenv;
  const first = [
    ...(virtualenv ? [join(virtualenv, isWindows ? 'Scripts' : 'bin')] : []),
    ...pinnedNode(projectRoot, env),
    ...missingShims(projectRoot, env, path),
  ];
  // With "." early on the PATH, an approved `grep` could be a file in the project.
  const isFixed = (dir: string): boolean => isAbsolute(dir.replace(/^"/, ''));
  env[pathName] = [...first, ...path.filter(isFixed), ...path.filter((dir) => dir && !isFixed(dir))].join(delimiter);
  return env;
}

/** Lays the editor's terminal variables over an environment. Null removes one. */
export function withVariables(base: Environment, variables: Record<string, string | null> = {}): Environment {
  const sameName = (a: string, b: string): boolean => (isWindows ? a.toUpperCase() === b.toUpperCase() : a === b);
  const kept = Object.entries(base).filter(([name]) => !Object.keys(variables).some((other) => sameName(name, other)));
  const added = Object.entries(variables).flatMap(([name, value]) => (value === null ? [] : [[name, value]]));
  return Object.fromEntries([...kept, ...added]);
}

/** A PYTHONPATH or an activated virtualenv in the user's checkout would make a copy test the checkout's code. */
function pointedAtCopy(env: Environment, projectRoot: string, copy: string): Environment {
  const moved = (entry: string): string => {
    const inside = isAbsolute(entry) ? pathWithin(projectRoot, entry) : undefined;
    return inside !== undefined && existsSync(join(copy, inside)) ? join(copy, inside) : entry;
  };
  return Object.fromEntries(
    Object.entries(env).map(([name, value]) => [
      name,
      LOCATIONS.test(name) ? value.split(delimiter).map(moved).join(delimiter) : value,
    ]),
  );
}

const cameWithRepository = new Map<string, boolean>();

/** One that git tracks is not used, as its programs would be the repository's choice. */
function virtualenvFor(projectRoot: string, cwd: string, entered: string): string | undefined {
  const top = relative(projectRoot, checkoutTopOf(projectRoot)) || '.';
  const path = [entered, '.', top]
    .flatMap((dir) => VIRTUALENVS.map((name) => join(dir, name)))
    .find((each) => existsSync(join(cwd, each, 'pyvenv.cfg')));
  if (!path) return undefined;
  const key = join(projectRoot, path);
  if (!cameWithRepository.has(key))
    cameWithRepository.set(key, isTrackedByGit(projectRoot, path.replaceAll('\\', '/')));
  return cameWithRepository.get(key) ? undefined : join(cwd, path);
}

/** The newest installed Node that `.nvmrc` or `.node-version` allows. nvm and fnm switch by shell hooks, which we lack. */
function pinnedNode(root: string, env: Environment): string[] {
  const pin = ['.nvmrc', '.node-version'].map((name) => readIfSmall(join(root, name), 1000)?.toString()).find(Boolean);
  const wanted = /^\s*v?(\d+(?:\.\d+){0,2})\s*$/m.exec(pin ?? '')?.[1];
  if (!wanted) return [];
  const home = env.HOME ?? homedir();
  const fnm = [
    env.FNM_DIR,
    join(home, '.local/share/fnm'),
    join(home, 'Library/Application Support/fnm'),
    join(home, '.fnm'),
    env.APPDATA && join(env.APPDATA, 'fnm'),
  ];
  const versionsIn = (dir: string, bin: string): { version: string; bin: string }[] =>
    entriesOf(dir).map(({ name }) => ({ version: name, bin: join(dir, name, bin) }));
  const fnmBin = isWindows ? 'installation' : 'installation/bin';
  const installed = [
    ...versionsIn(join(env.NVM_DIR ?? join(home, '.nvm'), 'versions', 'node'), 'bin'),
    ...(env.NVM_HOME ? versionsIn(env.NVM_HOME, '') : []),
    ...fnm.flatMap((dir) => (dir ? versionsIn(join(dir, 'node-versions'), fnmBin) : [])),
  ].filter(({ version }) => `${version}.`.startsWith(`v${wanted}.`));
  installed.sort((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
  return installed.slice(0, 1).map(({ bin }) => bin);
}

/** These managers read the project's pin themselves, but their shims are often put on the PATH by `.bashrc` alone. */
function missingShims(root: string, env: Environment, path: readonly string[]): string[] {
  const home = env.HOME ?? homedir();
  const managers: [pins: string[], dir: string][] = [
    [['mise.toml', '.mise.toml', '.tool-versions'], env.MISE_DATA_DIR ?? join(home, '.local/share/mise')],
    [['.tool-versions'], env.ASDF_DATA_DIR ?? join(home, '.asdf')],
    [['.python-version'], env.PYENV_ROOT ?? join(home, '.pyenv')],
    [['.ruby-version'], env.RBENV_ROOT ?? join(home, '.rbenv')],
    [['.node-version'], env.NODENV_ROOT ?? join(home, '.nodenv')],
  ];
  return managers
    .filter(([pins]) => pins.some((pin) => existsSync(join(root, pin))))
    .map(([, dir]) => join(dir, 'shims'))
    .filter((shims) => existsSync(shims) && !path.includes(shims));
}
