import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { repoRoot } from './process.mjs';

/** Imports TypeScript into a script. `contents` is a module whose paths are from the repository's root. */
export async function loadSource(contents) {
  const { buildSync } = await import('esbuild');
  // From here, the packages that are left out of the bundle can be found.
  const dir = mkdtempSync(join(repoRoot, 'node_modules', '.towpath-source-'));
  const outfile = join(dir, 'source.cjs');
  buildSync({
    stdin: { contents, resolveDir: repoRoot },
    bundle: true,
    platform: 'node',
    loader: { '.md': 'text' },
    alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
    // The scripts beside this one find the repository by their own address, which a CommonJS bundle lacks.
    define: { 'import.meta.url': JSON.stringify(import.meta.url) },
    outfile,
    // Bundled behind a lazy import, this would make esbuild start zod after the modules that use it.
    external: ['@agentclientprotocol/*', '@modelcontextprotocol/*', 'playwright-core', 'axe-core', 'esbuild'],
  });
  try {
    return createRequire(import.meta.url)(outfile);
  } finally {
    rmSync(dir, { recursive: true });
  }
}
