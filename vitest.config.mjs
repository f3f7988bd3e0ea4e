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
    ...test,
  },
});

export default defineConfig({
  test: {
    // Most tests wait on child processes.
    maxWorkers: 4,
    projects: [
      project('unit', { include: ['test/*/*.test.ts'], exclude: ['test/{editor,release,corpus,live}/**'] }),
      project('editor', {
        fileParallelism: false,
        testTimeout: 240_000,
        expect: { poll: { timeout: 60_000, interval: 200 } },
      }),
      project('release', { fileParallelism: false, testTimeout: 900_000 }),
      project('corpus', { fileParallelism: false }),
      project('live', { testTimeout: 900_000 }),
    ],
  },
});
