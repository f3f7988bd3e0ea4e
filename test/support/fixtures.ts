import { readProject } from '../../src/planning/project/read-project';
import { Documents } from '../../src/planning/source';

export const PHASE = '.planning/phases/01-core';

export function task(name, file, verify = `<automated>test -f ${file}</automated>`) {
  return `<task type="auto">
  <name>${name}</name>
  <files>${file}</files>
  <action>Write ${file}.</action>
  <verify>${verify}</verify>
  <done>It is there.</done>
</task>`;
}

export function plan(number, tasks, fields = {}) {
  const files = tasks.flatMap((text) => /<files>(.*)<\/files>/.exec(text)?.[1] ?? []);
  const all = {
    phase: '01-core',
    plan: `"${number}"`,
    type: 'execute',
    wave: 1,
    depends_on: '[]',
    files_modified: `[${files.join(', ')}]`,
    ...fields,
  };
  const frontmatter = Object.entries(all).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${value}\n`));
  return `---\n${frontmatter.join('')}---\n\n<objective>\nPlan ${number} of the shop.\n</objective>\n\n<tasks>\n\n${tasks.join('\n\n')}\n\n</tasks>\n`;
}

export const ROADMAP = `# Roadmap: Shop

- [ ] **Phase 1: Core**
- [ ] **Phase 2: Cart**

### Phase 1: Core
**Goal**: The shop opens.

### Phase 2: Cart
**Goal**: A buyer collects items.
**Depends on**: Phase 1

| Phase | Plans Complete | Status | Completed |
|---|---|---|---|
| 1. Core | 0/1 | Planned | - |
`;

export const STATE = '# State\n\n## Current Position\n\nPhase: 1 of 2 (Core)\nStatus: Planned\n';

/** A project whose first phase has these plans. */
export function shop(...plans) {
  const files = plans.map((text, index) => [`${PHASE}/01-0${index + 1}-PLAN.md`, text]);
  return {
    '.planning/ROADMAP.md': ROADMAP.replace('0/1', `0/${plans.length}`),
    '.planning/STATE.md': STATE,
    ...Object.fromEntries(files),
  };
}

/** Plans that are built side by side each need a worktree and a merge, which doubles the cost of a build. */
export const ONE_AT_A_TIME = { '.planning/config.json': '{ "parallelization": false }' };

export function inMemory(files, more = {}) {
  const source = {
    exists: (path) => Object.keys(files).some((file) => `${file}/`.startsWith(`${path}/`)),
    ...more,
    read: (path) => (path in files ? { text: files[path] } : undefined),
    list(dir) {
      const below = Object.keys(files)
        .filter((path) => path.startsWith(`${dir}/`))
        .map((path) => path.slice(dir.length + 1).split('/'));
      const entries = new Map(below.map(([name, ...rest]) => [name, rest.length > 0]));
      return [...entries.keys()].sort().map((name) => ({ name, isDirectory: entries.get(name) }));
    },
  };
  return readProject(new Documents(source), 'folder');
}

/** The shop with its first phase built: the plan made `a.js`. */
export function builtShop(fields = {}) {
  return {
    ...shop(plan('01', [task('Add prices', 'a.js')], fields)),
    [`${PHASE}/01-01-SUMMARY.md`]:
      '---\nstatus: complete\n---\n\n# Done\n\nWe keep prices in whole cents, because floats drifted.\n',
    'a.js': 'exports.total = (prices) => prices.reduce((a, b) => a + b, 0);\n',
  };
}
