import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages } from './lib/dependencies.mjs';
import { repoRoot } from './lib/process.mjs';
import { settingsFiles } from './lib/settings-files.mjs';

installPackages();
for (const [path, text] of Object.entries(await settingsFiles())) writeFileSync(join(repoRoot, path), text);
