import { basename, join, relative } from 'node:path';
import { parse } from 'dotenv';
import { z } from 'zod';
import type { Repository } from '../../git/repository';
import { sharedDirFor } from '../../store/auto-worktree';
import { StoredJson } from '../../store/stored-json';
import { checkoutTopOf, entriesOf } from '../../system/files';
import { readIfSmall } from '../../system/read-file';
import type { Secrets } from '../../system/secrets';
import { changeText, type EditorFormats, TextFiles } from '../../system/text-files';
import { isBareId, secretsAmong, secretsIn } from '../../text/secret-values';
import { withLine } from '../../text/spans';
import type { Workspace } from './workspace';

const ENV_FILE = /^(?:\.env(?:[._-][\w.-]+)?|[\w.-]+\.env|\.envrc|\.flaskenv|\.dev\.vars|\.secrets)$/;
// These count only where git ignores them, as source and fixtures have such names too.
const CREDENTIAL_FILE =
  /^(?:\.(?:npmrc|pypirc|yarnrc\.yml|s3cfg)|id_(?:rsa|ed25519|ecdsa))$|\.(?:pem|key|tfvars)$|(?:credential|secret|service.?account|local)[^/]*\.(?:json|ya?ml|toml|ini|properties)$|^credentials$/i;
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----[\w+/=\s:,-]{1,10000}?-----END [A-Z ]*PRIVATE KEY-----/g;
const EXAMPLE = /example|sample|template|defaults|[.-]dist$/;
const MAX_ENV_BYTES = 2 ** 20;
const NOT_SOURCE = /^(?:\.(?!devcontainer$|docker$|config$|envs?$)|node_modules$|vendor$|venv$|target$)/;
const SEARCH_DEPTH = 3;
const MAX_FOLDERS = 500;

const schema = z.object({ version: z.literal(1), names: z.array(z.string()) });

/** The names of the keys that plans have said they need. */
export function declaredSecretNames(root: string): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(sharedDirFor(root), 'secret-names.json'), schema, { version: 1, names: [] });
}

/** The variables in a folder's env files. */
export function envFileEntries(dir: string): { file: string; name: string; value: string }[] {
  return envFilesIn(dir).flatMap(([file, [text = '']]) =>
    Object.entries(parse(text)).flatMap(([name, value]) => (value ? { file, name, value } : [])),
  );
}

/** A link is followed wherever it leads, as what is read here is only ever hidden or given to the user's own commands. */
function envFilesIn(dir: string, root = dir, editor?: EditorFormats): [file: string, texts: string[]][] {
  return entriesOf(dir)
    .filter(({ name }) => ENV_FILE.test(name) && !EXAMPLE.test(name))
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name }) => [name, textsAt(root, relative(root, join(dir, name)), editor)]);
}

/** The text in the declared encoding comes first. */
function textsAt(root: string, path: string, editor?: EditorFormats): string[] {
  try {
    return new TextFiles(root, editor).everyDecoding(
      path,
      readIfSmall(join(root, path), MAX_ENV_BYTES) ?? Buffer.alloc(0),
    );
  } catch {
    // What we may not read, the model cannot read either.
    return [];
  }
}

/** Other readers take a line differently from dotenv: Docker keeps a `#`. A line that is commented out or overridden counts too. */
function everyReading(text: string): [name: string, value: string][] {
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/^[\s#]*(?:set\s+)?/, ''));
  const unquoted = lines.flatMap((line): [string, string][] => {
    const [, name, value] = /^(?:export\s+)?([\w.-]+)\s*=\s*([^\s'"`]\S*)/.exec(line) ?? [];
    return name && value ? [[name, value]] : [];
  });
  return [...[text, ...lines].flatMap((part) => Object.entries(parse(part))), ...unquoted];
}

/** The folder, and those in which a workspace's packages may keep env files. The rest are found as they are read. */
function packageFoldersOf(dir: string): string[] {
  const folders = [{ dir, depth: 0 }];
  for (const { dir: above, depth } of folders)
    for (const entry of depth < SEARCH_DEPTH && folders.length < MAX_FOLDERS ? entriesOf(above) : [])
      if (entry.isDirectory() && !NOT_SOURCE.test(entry.name))
        folders.push({ dir: join(above, entry.name), depth: depth + 1 });
  return folders.slice(0, MAX_FOLDERS).map((folder) => folder.dir);
}

export function loadProjectSecrets(root: string, secrets: Secrets, editor?: EditorFormats): void {
  const { names } = declaredSecretNames(root).read();
  for (const name of names) if (isHidden(name, process.env[name] ?? '')) secrets.hide(process.env[name]);
  for (const { name, value } of envFileEntries(root)) {
    if (!names.includes(name)) continue;
    secrets.provide(name, value);
    if (isHidden(name, value)) secrets.hide(value);
  }
  for (const secret of secretsAmong(tokenVariables(), basename(root))) secrets.hide(secret);
  const tops = [root, checkoutTopOf(root)];
  secrets.keepHiding(() => secretsBelow(tops, basename(root), editor));
}

/** The secrets in the env files of these folders, and of the packages in them. */
export function secretsBelow(dirs: readonly string[], projectName: string, editor?: EditorFormats): string[] {
  const folders = new Set([...new Set(dirs)].flatMap(packageFoldersOf));
  return [...folders]
    .flatMap((dir) => envFilesIn(dir, dirs[0], editor))
    .flatMap(([, texts]) => secretsAmong(texts.flatMap(everyReading), projectName));
}

export function isEnvFile(path: string): boolean {
  return ENV_FILE.test(basename(path));
}

/** Resolves to whether git now ignores the file. The rule goes in `.git/info/exclude`, so that no tracked file changes. */
export async function keepOutOfGit(repository: Repository, path: string): Promise<boolean> {
  if (await repository.isIgnored(path)) return true;
  const rule = `/${repository.toGit(path)}`;
  changeText(join(repository.commonDir, 'info', 'exclude'), (text = '') =>
    text.split(/\r?\n/).includes(rule) ? text : withLine(text, rule),
  );
  return repository.isIgnored(path);
}

export function isCredentialFile(path: string): boolean {
  return CREDENTIAL_FILE.test(basename(path));
}

/** Hides the secrets of any env file among `paths`, and of any file of credentials among the `ignored` ones. */
export function learnSecretsIn(
  { root, secrets, ui }: Workspace,
  paths: Iterable<string>,
  ignored: Iterable<string> = [],
): void {
  for (const path of [...[...paths].filter(isEnvFile), ...ignored].filter(mayHoldSecrets))
    secrets.learn(
      textsAt(root, path, ui.frontend.buffers).flatMap((text) => secretsInFile(path, text, basename(root))),
    );
}

function mayHoldSecrets(path: string): boolean {
  return (isEnvFile(path) || isCredentialFile(path)) && !EXAMPLE.test(basename(path));
}

/** The secrets in one text of an env file, or of a file of credentials. */
export function secretsInFile(path: string, text: string, projectName: string): string[] {
  if (!mayHoldSecrets(path)) return [];
  const variables = isEnvFile(path) ? everyReading(text) : settingsIn(text);
  return [...secretsAmong(variables, projectName), ...(text.match(PRIVATE_KEY) ?? [])];
}

/** The `name = value` and `"name": "value"` pairs of a file in any of the usual formats. */
function settingsIn(text: string): [name: string, value: string][] {
  return [...text.matchAll(/(?<![\w.-])([\w.-]{1,80})["']? *[:=] *(?:"([^"\n]*)"|'([^'\n]*)'|([^\s,{["']\S*))/g)].map(
    ([, name = '', ...values]) => [name, values.find(Boolean)?.replaceAll('\\n', '\n') ?? ''],
  );
}

/** The shell's variables that may hold a secret. `PWD` and `SSH_ASKPASS` are named like passwords, and CI sets commit ids. */
function tokenVariables(): [name: string, value: string][] {
  return Object.entries(process.env).flatMap(([name, value = '']): [string, string][] =>
    value === '' || /^(?:OLD)?PWD$|ASKPASS/.test(name) || isBareId(name, value) ? [] : [[name, value]],
  );
}

/** A plan also forecasts plain settings, such as a service's address. Anything else that it forecasts is a secret. */
function isHidden(name: string, value: string): boolean {
  return (
    secretsIn(/:\/\//.test(value) || /_(?:URL|HOST|PORT|REGION)$/.test(name) ? name : 'PASSWORD', value).length > 0
  );
}
