import { readJestJson } from './formats/jest-json';
import type { Runner } from './runner';

export const vitest: Runner = {
  instrument({ words, reportDir }) {
    if (words[0] !== 'vitest') return undefined;
    const has = (flag: RegExp): boolean => words.some((word) => flag.test(word));
    const reporters = has(/^--reporter/) ? ['--reporter=json'] : ['--reporter=default', '--reporter=json'];
    const flags = [
      ...(has(/^(?:--)?run$/) ? [] : ['--run']),
      ...(reportDir && !has(/^--outputFile|json$/) ? [...reporters, `--outputFile.json=${reportDir}/vitest.json`] : []),
      // Vitest refuses an option that is given twice.
      ...(reportDir && !has(/^--bail/) ? ['--bail=0'] : []),
    ];
    // With CI set, Vitest would not write the snapshot of a new test.
    return { flags, env: { CI: '' } };
  },
  read: ({ reports, root }) => reports('vitest').flatMap((json) => readJestJson(json, root)),
};
