import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { bundle, pack, vsixPath } from './lib/bundle.mjs';
import { startCodeServer } from './lib/code-server.mjs';
import { installPackages } from './lib/dependencies.mjs';
import { cacheDir, findOnPath, repoRoot, run } from './lib/process.mjs';
import { copySample } from './lib/sample.mjs';

const named = process.argv[2] && resolve(process.env.INIT_CWD ?? '.', process.argv[2]);
if (named && !statSync(named, { throwIfNoEntry: false })?.isDirectory()) {
  console.error(`${named} is not a folder.`);
  process.exit(2);
}
installPackages();
const code = findOnPath('code');
await (code ? bundle() : pack());
const folder = named ?? copySample();
if (code) {
  run(code, ['--new-window', `--extensionDevelopmentPath=${repoRoot}`, folder]);
  console.log(`Opened ${folder} in VS Code.`);
} else {
  const password = randomBytes(12).toString('hex');
  // Our own scratch copy needs no question about trust; the user's folder does.
  const args = named ? [] : ['--disable-workspace-trust'];
  const { url } = await startCodeServer({ home: join(cacheDir, 'editor'), vsix: vsixPath, password, args });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(0));
  console.log(`\nOpen ${url}/?folder=${encodeURIComponent(folder)}\nPassword: ${password}\n\nPress Ctrl+C to stop.`);
}
