import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { vsixPath } from '../../scripts/lib/bundle.mjs';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { folder } from './folder';

/** Packs the second extension. `options` starts an editor with both, and no key. */
export function companion() {
  const store = folder({ 'script.json': '[]' });
  const vsce = createRequire(import.meta.url).resolve('@vscode/vsce/vsce');
  const flags = [
    '--no-dependencies',
    '--skip-license',
    '--allow-missing-repository',
    '--out',
    store.path('companion.vsix'),
  ];
  execFileSync(process.execPath, [vsce, 'package', ...flags], {
    cwd: join(repoRoot, 'test', 'companion'),
    stdio: 'pipe',
  });
  return {
    store,
    options: { vsix: [vsixPath, store.path('companion.vsix')], env: { COMPANION_SCRIPT: store.path('script.json') } },
    play(...replies) {
      store.write('script.json', JSON.stringify(replies));
      store.write('script.json.log', '');
    },
    requests: () =>
      store
        .read('script.json.log')
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
  };
}
