// Python's unittest, and Django's runner, which is built on it.
import { dirName } from '../../planning/source';
import { shellWord } from '../../text/shell-syntax';
import { isPythonTest, launcherIn, PYTHON_MANIFESTS } from './python';
import type { TestResult } from './report';
import { PYTHON, type Runner } from './runner';

const TEST_LINE = /^(FAIL: |ERROR: )?(\w[\w.]*) \(([\w.]+)\)(?: |$)/;

export const unittest: Runner = {
  suite: {
    manifests: PYTHON_MANIFESTS,
    sources: PYTHON,
    detect(folder) {
      const python = launcherIn(folder) ?? (folder.isInstalled('python3') ? 'python3' : 'python');
      const tests = folder.files.filter(isPythonTest);
      if (tests.length === 0) return undefined;
      if (folder.has('manage.py')) return { command: `${python} manage.py test --noinput` };
      // Discovery does not enter a folder that is not a package.
      const startOf = (dir: string): string => (dir && folder.has(`${dir}/__init__.py`) ? startOf(dirName(dir)) : dir);
      const starts = [...new Set(tests.map((path) => startOf(dirName(path))))].sort();
      const discover = (dir: string): string => `${python} -m unittest${dir && ` discover -s ${shellWord(dir)}`}`;
      return { command: starts.map(discover).join(' && ') };
    },
  },
  instrument({ words, reportDir, isOutputRead }) {
    const [program = '', first] = words;
    if (!reportDir || isOutputRead) return undefined;
    if (program === 'unittest') return { flags: ['-v'] };
    return /^(?:manage\.py|django(?:-admin)?)$/.test(program) && first === 'test' ? { flags: ['-v', '2'] } : undefined;
  },
  read({ lines }) {
    const results = new Map<string, TestResult>();
    let current: TestResult | undefined;
    let [isVerbose, hasEnded] = [false, false];
    for (const line of lines()) {
      const [, failure, name, place] = TEST_LINE.exec(line) ?? [];
      if (name && place) {
        // Python 3.11 began to repeat the test's name after its class.
        const group = place.endsWith(`.${name}`) ? place.slice(0, -name.length - 1) : place;
        const isImport = group.endsWith('._FailedTest');
        current = isImport ? { name, state: 'unbuilt' } : { group, name, state: failure ? 'failed' : 'passed' };
        results.set(`${group} ${name}`, current);
        isVerbose ||= !failure;
      }
      if (current?.state === 'passed' && /(?:^|\.\.\. )(?:skipped |expected failure)/.test(line))
        current.state = 'skipped';
      hasEnded ||= /^Ran \d+ tests? in /.test(line);
    }
    return isVerbose && hasEnded ? [...results.values()] : [];
  },
};
