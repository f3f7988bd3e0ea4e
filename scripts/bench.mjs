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
  const asked = process.argv.slice(2);
  for (const part of asked.length > 0
    ? asked
    : [
        'reading',
        'parallel',
        'caching',
        'proof',
        'verify',
        'requests',
        'edits',
        'large-repository',
        'sandbox',
        'frontends',
      ])
    await (await import(`./bench/${part}.mjs`)).bench(scratch);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
