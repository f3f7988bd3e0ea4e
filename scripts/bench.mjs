import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle } from './lib/bundle.mjs';
import { installPackages } from './lib/dependencies.mjs';

installPackages();
await bundle();
// Loading extra certificates slows the start of every process alike, which would flatter our ratios.
delete process.env.NODE_EXTRA_CA_CERTS;
const scratch = mkdtempSync(join(tmpdir(), 'towpath-bench-'));
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
try {
  await (await import('./bench/reading.mjs')).benchReading(scratch);
  await (await import('./bench/parallel.mjs')).benchParallel(scratch);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
