// Mocha has one reporter at a time. TAP names each test and still shows why one failed, and the reader
// of `node --test` reads it.
import type { Runner } from './runner';

export const mocha: Runner = {
  instrument({ words: [program = ''], reportDir, isOutputRead }) {
    if (!/^_?mocha$/.test(program) || !reportDir) return undefined;
    return { flags: ['--no-bail', '--no-watch', ...(isOutputRead ? [] : ['--reporter=tap'])] };
  },
  read({ lines, wasCalled }) {
    if (!wasCalled) return [];
    for (const line of lines())
      if (/^\s*Exception during run:/.test(line)) return [{ name: 'the test files', state: 'unbuilt' }];
    return [];
  },
};
