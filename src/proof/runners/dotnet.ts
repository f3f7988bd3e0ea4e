import { parseConfig, valueAt } from '../../planning/documents/config';
import { stateOf, type TestResult } from './report';
import type { Runner } from './runner';

const PROJECT = /^[^/]+\.(?:slnx?|[cf]sproj|vbproj)$/;
// VSTest prints "Passed Name [3 ms]", and the Testing Platform "passed Name (3ms)".
const TEST_LINE = /^ *(passed|failed|skipped) (?:\(canceled\) )?(\S.*?)(?: \[[^\]]*s\]| \([\d ms]+\))?$/i;
const COMPILE_ERROR = /: error (?:CS|FS|BC)\d+: .*\[(?:.*[/\\])?([^/\\]+proj)(?:::.*)?\]$/;

export const dotnet: Runner = {
  suite: {
    manifests: /\.(?:slnx?|[cf]sproj|vbproj)$/,
    sources: /\.(?:cs|fs|vb|razor|cshtml)$/,
    detect({ files, text }) {
      const own = files.filter((path) => PROJECT.test(path));
      const includesNested = own.some((path) => /\.slnx?$/.test(path));
      const hasTests = includesNested || own.some((path) => /Test\.Sdk|MSTest|xunit|NUnit|TUnit/i.test(text(path)));
      return hasTests ? { command: 'dotnet test', includesNested } : undefined;
    },
  },
  instrument({ words, folder, reportDir, isOutputRead }) {
    if (words[0] !== 'dotnet' || words[1] !== 'test' || !reportDir) return undefined;
    if (isOutputRead || words.some((word) => /^(?:--logger|-l|--output)\b/.test(word))) return {};
    // The Testing Platform ends with code 5 at an option of VSTest's.
    const isPlatform =
      valueAt(parseConfig(folder.text('global.json')).data, 'test.runner') === 'Microsoft.Testing.Platform';
    return { flags: isPlatform ? ['--output', 'Detailed'] : ['--logger', 'console;verbosity=normal'], after: 'test' };
  },
  read({ lines, wasCalled }) {
    const results: TestResult[] = [];
    for (const line of wasCalled ? lines() : []) {
      const [, word = '', name] = TEST_LINE.exec(line) ?? [];
      if (name && !name.startsWith('to ')) results.push({ name, state: stateOf(word) });
      const project = COMPILE_ERROR.exec(line)?.[1];
      if (project) results.push({ name: project, state: 'unbuilt' });
    }
    return results;
  },
};
