import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repoRoot, run } from './process.mjs';

/** A scratch copy of the sample project. The command line must be built. */
export function copySample(dir = join(realpathSync(mkdtempSync(join(tmpdir(), 'towpath-'))), 'tally')) {
  run(process.execPath, [join(repoRoot, 'dist', 'cli.js'), 'sample', dir], { stdio: ['ignore', 'ignore', 2] });
  return dir;
}
