// What the real runners printed and wrote, so that their readers can be tested where they are not installed.
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { homedir, hostname } from 'node:os';
import { basename, join } from 'node:path';
import { cacheDir, repoRoot } from '../../scripts/lib/process.mjs';

const fileOf = (name) => join(repoRoot, 'test', 'proof', 'saved-reports', `${name}.json`);

/** The project's folder becomes `@root@`, and whatever else tells of the machine is left out. */
export function saveReport(name, root, reportDir, output, startedAt) {
  const places = [
    [root, '@root@'],
    [reportDir, '@reports@'],
    [cacheDir, '@cache@'],
    [repoRoot, '@tools@/'],
    [`${homedir()}/`, '@home@/'],
  ];
  const clean = (text) =>
    places
      .reduce((rest, [place, mark]) => rest.replaceAll(place, mark), text)
      .replaceAll(`"${hostname()}"`, '""')
      .replace(/<properties>[\s\S]*?<\/properties>|^.*Download(?:ing|ed) from .*\n|^Picked up .*\n/gm, '');
  const below = (dir, wanted) =>
    readdirSync(dir, { recursive: true })
      .filter((path) => wanted.test(path) && statSync(join(dir, path)).mtimeMs >= startedAt)
      .map((path) => [path, clean(readFileSync(join(dir, path), 'utf8'))]);
  const saved = {
    output: clean(output).split('\n'),
    reports: Object.fromEntries(below(reportDir, /\.\w+$/).map(([path, text]) => [basename(path), text])),
    files: name.match(/^(?:maven|gradle)/) ? Object.fromEntries(below(root, /TEST-.*\.xml$/)) : {},
  };
  writeFileSync(fileOf(name), `${JSON.stringify(saved, null, 1)}\n`);
}

export const savedReport = (name, root) => JSON.parse(readFileSync(fileOf(name), 'utf8').replaceAll('@root@', root));
