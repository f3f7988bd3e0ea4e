import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot } from './process.mjs';

/** The licences of the packages that these bundled files come from. */
export function notices(inputs) {
  const dirs = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const entries = [...dirs].sort().map((dir) => {
    const read = (name) => readFileSync(join(repoRoot, dir, name), 'utf8').trim();
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(join(repoRoot, dir), { withFileTypes: true }).filter(
      (entry) => entry.isFile() && /^(?:licen[cs]e|notice)/i.test(entry.name),
    );
    return [`${name} ${version} (${license})`, ...texts.map((entry) => read(entry.name))].join('\n\n');
  });
  return `Towpath's bundles hold these packages.\n\n${[...new Set(entries)].join(`\n\n${'-'.repeat(72)}\n\n`)}\n`;
}
