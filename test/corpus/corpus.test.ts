import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { towpath } from '../support/cli';
import { CORPUS, corpusProjects } from '../support/corpus';
import { filesIn } from '../support/samples';

// Counted from file names and plain patterns, with none of our own code.
function count(root) {
  const files = filesIn(join(root, '.planning'));
  const all = readdirSync(join(root, '.planning'), { recursive: true, withFileTypes: true });
  const dirs = all
    .filter((entry) => entry.isDirectory() && /(^|-)phases$/.test(basename(entry.parentPath)))
    .map((entry) => join(entry.parentPath, entry.name));
  const plans = Object.keys(files).filter(
    (path) => dirs.includes(join(root, '.planning', dirname(path))) && /(^|-)PLAN(-\d+)*\.md$/.test(basename(path)),
  );
  const roadmaps = Object.keys(files).filter((path) => /^(workstreams\/[^/]+\/)?ROADMAP\.md$/.test(path));
  const numbers = roadmaps.flatMap((path) =>
    [...files[path].matchAll(/^(?:#{2,4} (?:✅ )?|- \[.\] \**)Phase (\d[\d.]*):/gm)].map((match) => match[1]),
  );
  const finished = plans.filter((path) => path.replace(/PLAN(?=[^/]*$)/, 'SUMMARY') in files);
  return {
    dirs: dirs.map((dir) => dir.slice(root.length + 1)),
    plans: plans.map((path) => `.planning/${path}`),
    numbers,
    finished,
  };
}

const bare = (number) => number.replace(/^0+(?=\d)/, '');

describe.concurrent.for(corpusProjects())('%s', (name) => {
  test('has the phases and plans that its files and headings show', async () => {
    const expected = count(join(CORPUS, name));
    const { phases } = (await towpath(join(CORPUS, name), ['status', '--json'])).json;
    const plans = phases.flatMap((phase) => phase.plans);
    expect(phases.length).toBeGreaterThan(0);
    expect(phases.flatMap(({ dir }) => dir ?? []).sort()).toEqual(expected.dirs.sort());
    expect(plans.map(({ path }) => path).sort()).toEqual(expected.plans.sort());
    expect(phases.map(({ number }) => bare(number))).toEqual(expect.arrayContaining(expected.numbers.map(bare)));
    expect(
      expected.finished.filter((path) => !plans.some((plan) => plan.done && plan.path === `.planning/${path}`)),
    ).toEqual([]);
  });
});

test('finished plans are silent until named, and under 2% of them have an error', async () => {
  let finished = 0;
  const broken = new Set();
  for (const name of corpusProjects()) {
    const ask = async (...args) => (await towpath(join(CORPUS, name), [...args, '--json'])).json;
    const done = (await ask('status')).phases.flatMap(({ plans }) =>
      plans.filter((plan) => plan.done).map(({ path }) => path),
    );
    finished += done.length;
    expect((await ask('check')).findings.filter(({ path }) => done.includes(path))).toEqual([]);
    if (done.length === 0) continue;
    for (const { path, severity, code } of (await ask('check', ...done)).findings)
      if (severity === 'error') broken.add(`${name} ${basename(path)} ${code}`);
  }
  console.log(`${broken.size} of ${finished} finished plans have an error.`);
  // Both are invalid YAML: quotes inside a quoted string, and a key indented too far.
  expect([...broken]).toEqual([
    'voicetype 01-01-PLAN.md frontmatter-syntax',
    'voicetype 02-03-PLAN.md frontmatter-syntax',
  ]);
  expect(broken.size / finished).toBeLessThanOrEqual(0.02);
});
