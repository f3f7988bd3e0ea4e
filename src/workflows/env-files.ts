import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { z } from 'zod';
import { DiskSource, isDirectory } from '../host/disk-source';
import type { Secrets } from '../host/secrets';
import { StoredJson, userDirFor } from '../host/stored-json';

const ENV_FILE = /^\.env(?:\.(?!example|sample|template|dist)[\w.]+)?$/;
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
  const files = isDirectory(root) ? readdirSync(root).filter((name) => ENV_FILE.test(name)) : [];
  return files
    .flatMap((name) => Object.entries(parseEnv(new DiskSource(root).read(name)?.text ?? '')))
    .flatMap(([name, value]) => (value ? [[name, String(value)]] : []));
}

export function loadProjectSecrets(root: string, secrets: Secrets): void {
  const { names } = forecastNames(root).read();
  for (const name of names) secrets.hide(process.env[name]);
  for (const [name, value] of envFileEntries(root)) {
    if (names.includes(name)) secrets.provide(name, value);
    else if ((SECRET_NAME.test(name) && !PLAIN_WORD.test(value)) || URL_WITH_PASSWORD.test(value)) secrets.hide(value);
  }
}
