import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle } from './lib/bundle.mjs';
import { installPackages } from './lib/dependencies.mjs';

installPackages();
await bundle();
const scratch = mkdtempSync(join(tmpdir(), 'towpath-bench-'));
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
try {
  await (await import('./bench/reading.mjs')).benchReading(scratch);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
