// The editor-API suite in desktop VS Code, which is downloaded on first use.
// It tests this checkout, or the unpacked extension that is named.
import { join, resolve } from 'node:path';
import { bundle } from './lib/bundle.mjs';
import { installPackages } from './lib/dependencies.mjs';
import { repoRoot } from './lib/process.mjs';
import { copySample } from './lib/sample.mjs';

installPackages();
await bundle();
const { runTests } = await import('@vscode/test-electron');
await runTests({
  extensionDevelopmentPath: resolve(process.argv[2] ?? repoRoot),
  extensionTestsPath: join(repoRoot, 'test', 'editor-api', 'index.cjs'),
  launchArgs: [copySample(), '--disable-extensions', '--disable-workspace-trust'],
});
