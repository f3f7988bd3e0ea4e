// A real VS Code from package registries alone, for `npm start` and the editor tests.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { installFromConda, unpackPackage } from './dependencies.mjs';
import { installEditorNode } from './editor-node.mjs';
import { cacheDir, run } from './process.mjs';

const VERSION = '4.139.1';
const OLDER_VERSION = '4.114';
const installDir = join(cacheDir, `code-server-${VERSION}`);
const serverDir = join(installDir, 'node_modules', 'code-server');
export const nodeDir = join(installDir, 'node');
const node = join(nodeDir, 'bin', 'node');
const ENTRY = 'out/node/entry.js';

const QUIET_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
  'terminal.integrated.gpuAcceleration': 'off',
};

export function installCodeServer() {
  const marker = join(installDir, 'installed');
  if (existsSync(marker) && existsSync(node)) return;
  if (process.platform === 'win32') {
    throw new Error('code-server does not run on Windows. Install VS Code and put `code` on the PATH, or use WSL.');
  }
  console.error(`Installing code-server ${VERSION} into ${installDir} (once; about 800 MB).`);
  rmSync(installDir, { recursive: true, force: true });
  // Under `npm test` these describe our own package and Node, and the installer would believe them.
  const ours = /^(?:NODE$|npm_(?:package|lifecycle|node_execpath|config_(?:local|user_agent)))/;
  const inherited = Object.entries(process.env).filter(([name]) => !ours.test(name));
  const base = Object.fromEntries(inherited);
  unpackPackage(`code-server@${VERSION}`, installDir, { env: base });
  installEditorNode(nodeDir, base);
  const env = {
    ...base,
    PATH: join(nodeDir, 'bin') + delimiter + base.PATH,
    npm_config_nodedir: nodeDir,
    // conda-forge keeps libuv's headers beside Node's, where node-gyp does not look.
    CPATH: join(nodeDir, 'include'),
  };
  run('npm', ['run', 'postinstall'], { cwd: serverDir, env: { ...env, npm_config_ignore_scripts: 'true' } });
  try {
    run('npm', ['rebuild', '@vscode/spdlog', '@vscode/native-watchdog'], { cwd: join(serverDir, 'lib/vscode'), env });
  } catch {
    console.error('Two optional native modules did not compile; the editor runs without its log files.');
  }
  writeFileSync(marker, '');
}

/** The Node and the script that start an editor. The older one is conda-forge's build. */
function programOf(isOlder) {
  if (!isOlder) {
    installCodeServer();
    return [node, join(serverDir, ENTRY)];
  }
  const bin = dirname(installFromConda('code-server', `code-server=${OLDER_VERSION}`, { takesFromPath: false }));
  return [join(bin, 'node'), join(bin, '..', 'share', 'code-server', ENTRY)];
}

/** Starts an editor on loopback with its own profile in `home`. Without a password it is for tests only. */
export async function startCodeServer({
  home,
  vsix,
  password,
  settings = {},
  baseEnv = process.env,
  env = {},
  args = [],
  isOlder = false,
}) {
  const [program, entry] = programOf(isOlder);
  const userDir = join(home, 'data', 'User');
  mkdirSync(userDir, { recursive: true });
  writeFileSync(join(userDir, 'settings.json'), JSON.stringify({ ...QUIET_SETTINGS, ...settings }, null, 2));
  const profile = [
    entry,
    ...['--config', join(home, 'config.yaml')],
    ...['--user-data-dir', join(home, 'data'), '--extensions-dir', join(home, 'extensions')],
  ];
  const fullEnv = { ...baseEnv, EXTENSIONS_GALLERY: '{}', ...(password && { PASSWORD: password }), ...env };
  const installs = [vsix ?? []].flat().flatMap((file) => ['--install-extension', file]);
  if (vsix) run(program, [...profile, ...installs], { env: fullEnv, stdio: ['ignore', 'ignore', 2] });
  const flags = [
    ...['--bind-addr', '127.0.0.1:0', '--auth', password ? 'password' : 'none'],
    ...['--disable-telemetry', '--disable-update-check', '--disable-proxy'],
    ...['--disable-getting-started-override', '--ignore-last-opened'],
  ];
  const child = spawn(program, [...profile, ...flags, ...args], { env: fullEnv, detached: true });
  const stop = () => {
    try {
      process.kill(-child.pid, 'SIGKILL');
    } catch {
      // Already gone.
    }
  };
  process.once('exit', stop);
  return { url: await listeningAddress(child), stop };
}

function listeningAddress(child) {
  return new Promise((resolve, reject) => {
    let log = '';
    const read = (chunk) => {
      log = (log + chunk).slice(-4000);
      const address = /listening on (http:\/\/[\d.:]+)/.exec(log);
      if (address) resolve(address[1]);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.once('exit', () => reject(new Error(`code-server stopped before it listened:\n${log}`)));
  });
}
