import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative, resolve } from 'node:path';
import { notices } from './notices.mjs';
import { repoRoot, run } from './process.mjs';
import { copyUnbundled } from './unbundled.mjs';

const require = createRequire(import.meta.url);
const dist = join(repoRoot, 'dist');
export const vsixPath = join(repoRoot, 'towpath.vsix');
/** Where the pages for a store are put together. `.vscodeignore` names it too. */
const STORE_PAGES = '.vscode-test/store';

/** Each module that the source loads with `import()` is a file of its own, so nothing is parsed before it is needed. */
const ENTRIES = {
  main: './src/cli/main.ts',
  extension: './src/editor/extension.ts',
  check: './src/cli/check.ts',
  'cli-commands': './src/cli/commands.ts',
  'cli-workflow': './src/cli/workflow.ts',
  mcp: './src/cli/mcp/server.ts',
  server: './src/server/server.ts',
  workflows: './src/workflows/execute.ts',
  anthropic: './src/models/providers/anthropic.ts',
  clouds: './src/models/providers/clouds.ts',
  openai: './src/models/providers/openai/provider.ts',
  acp: './src/models/providers/acp/provider.ts',
  'patient-fetch': './src/system/patient-fetch.ts',
  'mcp-client': './src/agent/mcp-client.ts',
  'code-outline': './src/text/code-outline.ts',
  'page-text': './src/text/page-text.ts',
  'sandbox-runner': './src/system/sandbox/runner.ts',
};

/** The source loads these with `require()`, for a file that is not plain UTF-8, so that `status` starts without them. */
const LIBRARIES = ['iconv-lite', 'picomatch', 'jsonc-parser'];

/** Several bundles use these, and share one copy. */
const SHARED = ['yaml', 'gray-matter', 'simple-git'];

// `import { z } from 'zod'` would bring its messages in sixty languages.
const englishZod = {
  name: 'english-zod',
  setup(build) {
    build.onLoad({ filter: /zod[\\/]v4[\\/]locales[\\/]index\.js$/ }, () => ({
      contents: "export { default as en } from './en.js';",
    }));
  },
};

// In a desktop editor, Electron's `fs` takes a project's `.asar` file for a folder. Its `original-fs` does not.
export const originalFs = {
  name: 'original-fs',
  setup(build) {
    build.onResolve({ filter: /^node:fs(\/promises)?$/, namespace: 'file' }, ({ path, importer }) =>
      importer.startsWith(join(repoRoot, 'src')) ? { path, namespace: 'original-fs' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'original-fs' }, ({ path }) => ({
      contents: `const fs = require(process.versions.electron ? 'original-fs' : 'fs');
        module.exports = ${path === 'node:fs' ? 'fs' : 'fs.promises'};`,
    }));
  },
};

const lazyEntries = {
  name: 'lazy-entries',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const source = relative(repoRoot, resolve(resolveDir, path)).replaceAll('\\', '/');
      const name = kind !== 'entry-point' && Object.keys(ENTRIES).find((entry) => ENTRIES[entry] === `./${source}.ts`);
      return name ? { path: `./${name}.js`, external: true } : undefined;
    });
    build.onResolve({ filter: new RegExp(`^(?:${LIBRARIES.join('|')})$`) }, ({ kind, path, importer }) =>
      kind === 'require-call' && importer.endsWith('.ts') ? { path: `./${path}.js`, external: true } : undefined,
    );
    build.onResolve({ filter: new RegExp(`^(?:${SHARED.join('|')})$`) }, ({ kind, path }) =>
      kind === 'entry-point' ? undefined : { path: `./${path}.js`, external: true },
    );
  },
};

export async function bundle() {
  const { build } = require('esbuild');
  rmSync(dist, { recursive: true, force: true });
  const common = {
    absWorkingDir: repoRoot,
    bundle: true,
    metafile: true,
    sourcemap: true,
    minify: true,
    logLevel: 'warning',
  };
  const node = {
    ...common,
    outdir: dist,
    platform: 'node',
    target: 'node20',
    external: ['vscode', 'original-fs'],
    // Its main entry loads its parts in a way that a bundler cannot follow.
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    loader: { '.md': 'text' },
    define: { TOWPATH_VERSION: JSON.stringify(require('../../package.json').version) },
    // `require` does not start Node's module loader, which is slow.
    supported: { 'dynamic-import': false },
    plugins: [lazyEntries, englishZod, originalFs],
  };
  // `status` reads only planning files, and `originalFs` would cost it 3 ms.
  const status = { ...node, plugins: [lazyEntries, englishZod] };
  const { main, ...others } = ENTRIES;
  const results = await Promise.all([
    build({
      ...status,
      entryPoints: { cli: './src/cli/launch.ts' },
      sourcemap: false,
      banner: { js: '#!/usr/bin/env node' },
    }),
    build({ ...status, entryPoints: { main } }),
    build({
      ...node,
      entryPoints: { ...others, ...Object.fromEntries([...LIBRARIES, ...SHARED].map((name) => [name, name])) },
    }),
    build({
      ...node,
      entryPoints: { 'sandbox-keeper': './src/system/sandbox/keeper.ts' },
      // The sandbox library is an ES module that asks where it is.
      define: { 'import.meta.url': 'moduleUrl' },
      banner: { js: "const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
    }),
    build({
      ...common,
      entryPoints: ['webview-ui/main.tsx', 'webview-ui/main.css', 'webview-ui/report.tsx', 'webview-ui/report.css'],
      outdir: join(dist, 'webview'),
      target: 'es2022',
      loader: { '.ttf': 'file' },
    }),
  ]);
  const inputs = [...results.flatMap(({ metafile }) => Object.keys(metafile.inputs)), ...(await copyUnbundled(dist))];
  writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), notices(inputs));
  chmodSync(join(dist, 'cli.js'), 0o755);
  const warmUp = [join(dist, 'cli.js'), 'status', '--json', '--cwd', join(repoRoot, 'templates', 'sample')];
  run(process.execPath, warmUp, {
    env: { ...process.env, TOWPATH_WRITE_CODE_CACHE: '1' },
    stdio: ['ignore', 'ignore', 2],
  });
}

export async function pack() {
  await bundle();
  packBundle(vsixPath, process.env);
}

/** A store shows the README and the changelog without the files beside them, so no relative link may stay. */
export function packBundle(out, { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: name, GITHUB_SHA: commit }) {
  const flags = ['--no-dependencies', '--skip-license', '--allow-missing-repository', '--out', out];
  // vsce points the links at these addresses, or else at the manifest's `repository`.
  if (name) {
    flags.push('--baseContentUrl', `${server}/${name}/blob/${commit}`);
    flags.push('--baseImagesUrl', `${server}/${name}/raw/${commit}`);
  }
  const isHosted = name || require('../../package.json').repository;
  mkdirSync(join(repoRoot, STORE_PAGES), { recursive: true });
  for (const page of ['README', 'CHANGELOG']) {
    const text = readFileSync(join(repoRoot, `${page}.md`), 'utf8');
    const copy = `${STORE_PAGES}/${page}.md`;
    writeFileSync(join(repoRoot, copy), isHosted ? text : withoutRelativeLinks(text));
    flags.push(`--${page.toLowerCase()}-path`, copy);
  }
  run(process.execPath, [require.resolve('@vscode/vsce/vsce'), 'package', ...flags], {
    stdio: ['ignore', 'ignore', 2],
  });
}

/** A link leaves its text. A picture goes, as the stores load pictures only over HTTPS. */
function withoutRelativeLinks(markdown) {
  return markdown.replace(/!\[[^\]]*\]\((?!https:)[^)]+\)/g, '').replace(/\[([^\][]*)\]\((?!\w+:|#)[^)]+\)/g, '$1');
}
