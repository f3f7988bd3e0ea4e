// The scripts of package.json, behind which a JavaScript project keeps its runner.
import { isObject, parseConfig, valueAt } from '../../planning/documents/config';
import { type Folder, JAVASCRIPT, type Runner } from './runner';

const LOCK_FILES = { pnpm: 'pnpm-lock.yaml', yarn: 'yarn.lock', bun: 'bun.lock' };
const RUNS_WORKSPACES = /(?:^|\s)(?:--workspaces|-ws|pnpm(?: \S+)* (?:-r|--recursive)|foreach|turbo|nx|lerna)(?:\s|$)/;
export const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'];

export const packageScripts: Runner = {
  suite: {
    manifests: /\/package\.json$/,
    sources: JAVASCRIPT,
    detect(folder) {
      const script = scriptIn(folder, 'test');
      // The script that `npm init` writes only fails.
      if (!script || script.includes('no test specified')) return undefined;
      const declared = String(valueAt(manifestIn(folder), 'packageManager'));
      const [manager] = Object.entries(LOCK_FILES).find(
        ([name, lock]) => (declared.startsWith(name) || folder.has(lock)) && folder.isInstalled(name),
      ) ?? ['npm'];
      return {
        command: `${manager === 'bun' ? 'bun run' : manager} test`,
        includesNested: RUNS_WORKSPACES.test(script),
      };
    },
  },
};

function manifestIn({ text }: Pick<Folder, 'text'>): unknown {
  return parseConfig(text('package.json')).data;
}

export function scriptIn(folder: Pick<Folder, 'text'>, name: string): string | undefined {
  const scripts = valueAt(manifestIn(folder), 'scripts');
  const script = isObject(scripts) ? scripts[name] : undefined;
  return typeof script === 'string' ? script : undefined;
}

/** The name of the package in a folder, and the names of those that it depends on. */
export function packageIn(folder: Pick<Folder, 'text'>): { name: unknown; needs: string[] } {
  const manifest = manifestIn(folder);
  const needs = DEPENDENCY_FIELDS.flatMap((field) => Object.keys(Object(valueAt(manifest, field))));
  return { name: valueAt(manifest, 'name'), needs };
}

/** The script that a command such as `npm -w web run test` starts, and the folder of its package. */
export function scriptCalledBy([program = '', ...rest]: readonly string[]): { dir: string; name: string } | undefined {
  if (!/^(?:npm|pnpm|yarn|bun)$/.test(program)) return undefined;
  const own = rest.slice(0, rest.includes('--') ? rest.indexOf('--') : undefined).flatMap((word) => word.split('='));
  const at = own.findIndex((word) => /^(?:-w|--workspace|--prefix|-C|--dir|--cwd|--filter|-F)$/.test(word));
  const [, dir = '.'] = at < 0 ? [] : own.splice(at, 2);
  const name = own.find((word) => !word.startsWith('-') && !/^run(?:-script)?$/.test(word));
  // Flags that are meant for one package's runner would reach those of the others.
  return name && !RUNS_WORKSPACES.test([program, ...own].join(' '))
    ? { dir, name: name === 't' ? 'test' : name }
    : undefined;
}
