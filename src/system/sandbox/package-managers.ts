// Has package managers write only in the sandbox's own folders, and read what the user has already.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Environment } from '../environment';
import { entriesOf, realLocation } from '../files';
import { textIfSmall } from '../read-file';

const REGISTRY_VARIABLE = /^(?:npm_config_registry|(?:PIP|UV)_(?:EXTRA_)?INDEX_URL|UV_DEFAULT_INDEX|GOPROXY)$/i;
const CACHES = [
  ...['XDG_CACHE_HOME', 'npm_config_cache', 'YARN_CACHE_FOLDER', 'YARN_GLOBAL_FOLDER', 'BUN_INSTALL_CACHE_DIR'],
  ...['PIP_CACHE_DIR', 'UV_CACHE_DIR', 'PYTHONPYCACHEPREFIX', 'GOCACHE', 'GOMODCACHE', 'GOPATH', 'CARGO_HOME'],
  ...['GRADLE_USER_HOME', 'MAVEN_USER_HOME', 'NUGET_PACKAGES'],
];
const USERS_REPOSITORY = 'users-own-cache';

const cacheHome = (env: NodeJS.ProcessEnv): string => env.XDG_CACHE_HOME || join(homedir(), '.cache');
const withoutLogins = (text: string): string => text.replace(/:\/\/[^/\s<,|]*@/g, '://');

/** From the user's own configuration alone. A repository's .npmrc cannot open the network. */
export function usersRegistries(): string[] {
  const text = [
    ...Object.entries(process.env).flatMap(([name, value]) => (REGISTRY_VARIABLE.test(name) && value) || []),
    ...npmSettings().filter((line) => /^[^#;]*registry *=/.test(line)),
    goSetting('GOPROXY', process.env),
    ...['mirrors', 'profiles'].flatMap((name) => mavenSetting(name).match(/<url>[^<]*/g) ?? []),
  ].join(' ');
  return (text.match(/https?:\/\/[^\s,|"']+/g) ?? []).flatMap((url) => (URL.canParse(url) ? new URL(url).host : []));
}

/**
 * Writes settings in `tempDir`, so it must be called before any command can leave a link there. Returns what to lay
 * over the variables `env` of a command in `cwd`.
 */
export function redirections(tempDir: string, cacheDir: string): (env: Environment, cwd: string) => Environment {
  writeFileSync(join(tempDir, 'npmrc'), npmSettings().join('\n'));
  const mavenHome = makeMavenHome(join(tempDir, 'maven'), join(cacheDir, 'maven'));
  const browsers = join(cacheHome(process.env), 'ms-playwright');
  return (env, cwd) => ({
    ...Object.fromEntries(CACHES.map((name) => [name, join(cacheDir, name.toLowerCase())])),
    ...(!process.env.PLAYWRIGHT_BROWSERS_PATH && existsSync(browsers) && { PLAYWRIGHT_BROWSERS_PATH: browsers }),
    ...usersPoetryEnvironments(env, cwd),
    GOPROXY: goProxies(env),
    TMPDIR: tempDir,
    npm_config_userconfig: join(tempDir, 'npmrc'),
    // The JVM ignores TMPDIR.
    JAVA_TOOL_OPTIONS: `${env.JAVA_TOOL_OPTIONS ?? ''} -Djava.io.tmpdir="${tempDir}"`.trim(),
    // Before 3.9, no variable names Maven's settings. From then on, it must be told to use the JVM's proxy.
    MAVEN_OPTS: `${env.MAVEN_OPTS ?? ''} -Duser.home=${mavenHome} -Daether.connector.http.useSystemProperties=true -Daether.offline.protocols=file`,
  });
}

function npmSettings(): string[] {
  const lines = textIfSmall(join(homedir(), '.npmrc'), 100_000).split(/\r?\n/);
  return lines.filter((line) => !/_auth|_password|token|username|\/\/[^/]*@|^\s*(?:key|otp)\b/i.test(line));
}

/** Poetry keeps virtualenvs in its cache, each named after a hash of its project's folder. */
function usersPoetryEnvironments(env: Environment, cwd: string): Environment {
  const dir = join(cacheHome(env), 'pypoetry', 'virtualenvs');
  if (env.POETRY_VIRTUALENVS_PATH || env.POETRY_CACHE_DIR || !existsSync(dir)) return {};
  const names = entriesOf(dir).map(({ name }) => name);
  const hasOne = (project: string, depth: number): boolean => {
    const hash = createHash('sha256').update(project).digest('base64url').slice(0, 8);
    if (names.some((name) => name.includes(`-${hash}-py`))) return true;
    return (depth > 0 ? entriesOf(project) : []).some(
      (entry) =>
        entry.isDirectory() &&
        !/^(?:\.|node_modules$)/.test(entry.name) &&
        hasOne(join(project, entry.name), depth - 1),
    );
  };
  return hasOne(realLocation(cwd), 2) ? { POETRY_VIRTUALENVS_PATH: dir } : {};
}

/** From a variable, or from what `go env -w` wrote. */
function goSetting(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const config =
    process.platform === 'darwin'
      ? join(homedir(), 'Library/Application Support')
      : env.XDG_CONFIG_HOME || join(homedir(), '.config');
  return env[name] || new RegExp(`^${name}=(.+)`, 'm').exec(textIfSmall(env.GOENV || join(config, 'go/env')))?.[1];
}

/** The user's cache serves as a proxy. It comes after the real ones, as it would give an old version for `@latest`. */
function goProxies(env: Environment): string {
  const proxies = withoutLogins(goSetting('GOPROXY', env) ?? 'https://proxy.golang.org,direct');
  const gopath = goSetting('GOPATH', env)?.split(delimiter)[0] || join(homedir(), 'go');
  const cache = join(goSetting('GOMODCACHE', env) ?? join(gopath, 'pkg/mod'), 'cache/download');
  if (!existsSync(cache)) return proxies;
  const [, first, last] = /^(.*?)(?:(?:^|[,|])(direct|off)\b.*)?$/s.exec(proxies) ?? [];
  // After "|", Go goes on whatever the error was.
  return `${first ? `${first}|` : ''}${pathToFileURL(cache)}${last ? `,${last}` : ''}`;
}

/** What is inside one element of the user's settings. A profile's properties often hold passwords. */
function mavenSetting(name: string): string {
  const text = textIfSmall(join(homedir(), '.m2/settings.xml'))
    .replace(/<!--.*?-->|<properties\s*\/>/gs, '')
    .replace(/<properties\b.*?<\/properties\s*>/gs, '');
  return withoutLogins(new RegExp(`<${name}>(.*?)</${name}>`, 's').exec(text)?.[1] ?? '').trim();
}

/** Its settings have the user's mirrors and repositories, and their local repository as the first remote one. */
function makeMavenHome(home: string, localRepository: string): string {
  const own = mavenSetting('localRepository').replace(/\$\{(?:user\.home|env\.HOME)\}/, homedir());
  const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const usersCache = own || join(homedir(), '.m2/repository');
  // The error from a missing one would hide every other.
  const active = existsSync(usersCache) ? `<activeProfile>${USERS_REPOSITORY}</activeProfile>` : '';
  const url = escaped(pathToFileURL(usersCache).href);
  const policy = '<checksumPolicy>ignore</checksumPolicy>';
  const repository = `<id>${USERS_REPOSITORY}</id><url>${url}</url><releases>${policy}</releases><snapshots>${policy}</snapshots>`;
  mkdirSync(join(home, '.m2'), { recursive: true });
  writeFileSync(
    join(home, '.m2/settings.xml'),
    `<settings>
  <localRepository>${escaped(localRepository)}</localRepository>
  <pluginGroups>${mavenSetting('pluginGroups')}</pluginGroups>
  <mirrors>${mavenSetting('mirrors').replace(/<mirrorOf>\s*\*/g, `$&,!${USERS_REPOSITORY}`)}</mirrors>
  <profiles>${mavenSetting('profiles')}<profile>
    <id>${USERS_REPOSITORY}</id>
    <repositories><repository>${repository}</repository></repositories>
    <pluginRepositories><pluginRepository>${repository}</pluginRepository></pluginRepositories>
  </profile></profiles>
  <activeProfiles>${mavenSetting('activeProfiles')}${active}</activeProfiles>
</settings>`,
  );
  symlinkSync(join(homedir(), '.m2/toolchains.xml'), join(home, '.m2/toolchains.xml'));
  return home;
}
