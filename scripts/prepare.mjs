// npm runs this once the packages are in place: before it packs, and when it installs from git.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from './lib/bundle.mjs';
import { repoRoot } from './lib/process.mjs';

// Installing them here would not help: a global install from git then links to a clone that npm deletes.
if (!existsSync(join(repoRoot, 'node_modules'))) {
  console.error(
    'Towpath cannot be built without its packages, which `npm install --global GIT_URL` leaves out. In a clone, run:\n' +
      '  npm ci && npm pack && npm install --global ./towpath-*.tgz',
  );
  process.exit(1);
}
await bundle();
