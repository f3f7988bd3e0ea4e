import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const markdownAsText = {
  name: 'markdown-as-text',
  load: (id) => (id.endsWith('.md') ? `export default ${JSON.stringify(readFileSync(id, 'utf8'))}` : undefined),
};

const project = (name, test) => ({
  plugins: [markdownAsText],
  test: {
    name,
    include: [`test/${name}/*.test.ts`],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 120_000,
    hookTimeout: 240_000,
    // Loading the source again for each file would take a sixth of the time.
    isolate: false,
    ...test,
  },
});

/** The pure and in-memory tests. They need no bundle, and together take well under half a minute. */
const QUICK = [
  'test/{planning,diagnostics,tree}/*.test.ts',
  'test/agent/{command-policy,messages-server,tools}.test.ts',
  'test/proof/{decide,reports,change-parts}.test.ts',
  'test/real/{encodings,secret-values}.test.ts',
  'test/docs/manual.test.ts',
];

/** These replace modules, so each needs a worker of its own. */
const MOCKING = ['test/promises/api-key.test.ts', 'test/real/{form-parts,lock,other-systems}.test.ts'];

/** Tests in a real editor run after the others. Each worker has an editor that its files share. */
const inEditor = (groupOrder) => ({
  globalSetup: ['test/support/shared-editors.ts'],
  maxWorkers: 2,
  sequence: { groupOrder },
});

/** These have few files, and each mostly keeps one core busy, so they run side by side. */
const LAST = { maxWorkers: 2, sequence: { groupOrder: 2 } };

const online = { reachesRegistries: true };

export default defineConfig({
  test: {
    // Tests often wait on child processes, but each worker has to load the source and warm up.
    maxWorkers: 3,
    projects: [
      project('quick', { include: QUICK }),
      project('unit', {
        include: ['test/*/*.test.ts'],
        provide: { isUnit: true },
        exclude: [...QUICK, ...MOCKING, 'test/{editor,release,corpus,runners,agents,live}/**'],
      }),
      project('mocking', { include: MOCKING, isolate: true }),
      project('editor', {
        ...inEditor(1),
        testTimeout: 240_000,
        expect: { poll: { timeout: 60_000, interval: 200 } },
      }),
      project('release', { ...LAST, testTimeout: 900_000, provide: online }),
      project('corpus', inEditor(LAST.sequence.groupOrder)),
      project('runners', { ...LAST, testTimeout: 400_000, provide: online }),
      project('agents', { testTimeout: 300_000, expect: { poll: { timeout: 60_000, interval: 200 } } }),
      project('live', { testTimeout: 900_000, provide: { ...online, isLive: true } }),
    ],
  },
});
