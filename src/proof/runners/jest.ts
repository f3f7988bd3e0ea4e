import { readJestJson } from './formats/jest-json';
import type { Runner } from './runner';

export const jest: Runner = {
  instrument({ words, reportDir }) {
    const [program = '', first] = words;
    const isJest = /^jest(?:\.js)?$/.test(program) || (program === 'react-scripts' && first === 'test');
    if (!isJest) return undefined;
    const has = (flag: RegExp): boolean => words.some((word) => flag.test(word));
    const flags = [
      ...['--watch', '--watchAll'].flatMap((flag) => (words.includes(flag) ? `${flag}=false` : [])),
      // With CI set, Jest would not write the snapshot of a new test.
      ...(has(/^--ci\b/) ? [] : ['--ci=false']),
      ...(reportDir && !has(/^--(?:json|outputFile)/) ? ['--json', `--outputFile=${reportDir}/jest.json`] : []),
      ...(reportDir ? ['--bail=0'] : []),
    ];
    return { flags };
  },
  read: ({ reports, root }) => reports('jest').flatMap((json) => readJestJson(json, root)),
};
