import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { repoRoot } from './process.mjs';

/** Imports TypeScript into a script. `contents` is a module whose paths are from the repository's root. */
export async function loadSource(contents) {
  const { buildSync } = await import('esbuild');
  const dir = mkdtempSync(join(tmpdir(), 'towpath-source-'));
  const outfile = join(dir, 'source.mjs');
  buildSync({ stdin: { contents, resolveDir: repoRoot }, bundle: true, platform: 'node', format: 'esm', outfile });
  return import(pathToFileURL(outfile)).finally(() => rmSync(dir, { recursive: true }));
}
