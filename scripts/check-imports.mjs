// Fails if an import points to a higher layer, or if files or folders import each other in a circle at any depth.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { repoRoot } from './lib/process.mjs';

// A layer may import those before it.
const LAYERS =
  'text planning diagnostics system frontend store git checkout models agent proof engine workflows server cli editor'.split(
    ' ',
  );

const src = join(repoRoot, 'src');
const files = readdirSync(src, { recursive: true })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'));
const imports = files.flatMap((from) =>
  [...readFileSync(join(src, from), 'utf8').matchAll(/(?:from |import\()'(\.[^']*)'/g)]
    .map(([, name]) => ({ from, to: `${posix.join(posix.dirname(from), name)}.ts` }))
    .filter(({ to }) => files.includes(to)),
);

const rank = (path) => LAYERS.indexOf(path.split('/')[0]);
const faults = [
  ...new Set(
    files
      .filter((path) => path.includes('/') && rank(path) < 0)
      .map((path) => `src/${path.split('/')[0]} is not among the layers.`),
  ),
  ...imports
    .filter(({ from, to }) => rank(to) > rank(from))
    .map(({ from, to }) => `src/${from} imports src/${to}, which is in a higher layer.`),
];

// Each import is an edge between two entries of one folder: the first place at which the two paths part.
const edges = new Map();
for (const { from, to } of imports) {
  const paths = [from.split('/'), to.split('/')];
  const depth = paths[0].findIndex((name, at) => name !== paths[1][at]) + 1;
  const [source, target] = paths.map((names) => names.slice(0, depth).join('/'));
  edges.set(source, (edges.get(source) ?? new Map()).set(target, `${from} → ${to}`));
}

function circleThrough(start) {
  const routes = new Map([[start, []]]);
  for (const [entry, route] of routes) {
    for (const [next, example] of edges.get(entry) ?? []) {
      if (next === start) return [...route, example];
      if (!routes.has(next)) routes.set(next, [...route, example]);
    }
  }
}

for (const entry of edges.keys()) {
  const circle = circleThrough(entry);
  if (circle) faults.push(`src/${entry} is in a circle of imports:\n  ${circle.join('\n  ')}`);
}

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
