import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { z } from 'zod';
import { DiskSource } from '../../host/disk-source';
import type { Secrets } from '../../host/secrets';
import { StoredJson, userDirFor } from '../../host/stored-json';

const ENV_FILE = /^\.env(?:\.(?!example|sample|template|dist)[\w.]+)?$/;
const NOT_SOURCE = /^(?:\.|node_modules$|vendor$|venv$|target$)/;
const MAX_SUBFOLDERS = 100;
const SECRET_NAME = /KEY|SECRET|TOKEN|PASS|CREDENTIAL|PRIVATE|DSN/i;
const URL_WITH_PASSWORD = /:\/\/[^/\s:]*:[^/\s@]+@/;
// Hiding "password" or "changeme" would garble the source that the model reads.
const PLAIN_WORD = /^(?:[a-z_-]+|\d{1,6})$/;

const schema = z.object({ version: z.literal(1), names: z.array(z.string()) });

/** The names that plans have forecast. Their values are hidden whatever they look like. */
export function forecastNames(root: string): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(userDirFor(root), 'secret-names.json'), schema, { version: 1, names: [] });
}

export function envFileEntries(root: string): [name: string, value: string][] {
  const files = new DiskSource(root)
    .list('.')
    .map(({ name }) => name)
    .filter((name) => ENV_FILE.test(name));
  return files
    .flatMap((name) => Object.entries(parseEnv(new DiskSource(root).read(name)?.text ?? '')))
    .flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
}

/** The folders in which a workspace's packages keep env files of their own. */
function subfoldersOf(dir: string, depth: number): string[] {
  const names =
    depth > 0
      ? new DiskSource(dir).list('.').filter(({ name, isDirectory }) => isDirectory && !NOT_SOURCE.test(name))
      : [];
  return names
    .slice(0, MAX_SUBFOLDERS)
    .flatMap(({ name }) => [join(dir, name), ...subfoldersOf(join(dir, name), depth - 1)]);
}

export function loadProjectSecrets(root: string, secrets: Secrets): void {
  const { names } = forecastNames(root).read();
  for (const name of names) secrets.hide(process.env[name]);
  for (const [name, value] of envFileEntries(root)) if (names.includes(name)) secrets.provide(name, value);
  for (const [name, value] of [root, ...subfoldersOf(root, 2)].flatMap(envFileEntries))
    if ((SECRET_NAME.test(name) && !PLAIN_WORD.test(value)) || URL_WITH_PASSWORD.test(value)) secrets.hide(value);
}
