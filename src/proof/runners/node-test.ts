// `node --test`. It prints TAP to a pipe until Node 22, and its own "spec" format from Node 23 on.
import { isTestPath } from '../../planning/verify/test-paths';
import { readTap } from './formats/tap';
import { relativeName, stateOf, type TestResult } from './report';
import { JAVASCRIPT, type Runner } from './runner';

const SPEC_LINE = /^( *)([▶✔✖﹣⚠]) (.*?)(?: \([\d.]+ms\))?( # .*)?$/;

export const nodeTest: Runner = {
  suite: {
    manifests: /\/package\.json$/,
    sources: JAVASCRIPT,
    detect({ files, text }) {
      const tests = files.filter((path) => isTestPath(path) && /\.[cm]?js$/.test(path));
      return tests.slice(0, 20).some((path) => text(path).includes('node:test'))
        ? { command: 'node --test' }
        : undefined;
    },
  },
  read({ lines, root }) {
    const tap = readTap(lines());
    return (tap.length > 0 ? tap : readSpec(lines())).map((result) => {
      // A file that does not load is reported as one failed test, named by its path.
      const isFile = !result.group && /^\S+\.[cm]?[jt]s$/.test(relativeName(root, result.name));
      const state = isFile && result.state === 'failed' ? 'unbuilt' : result.state;
      return isFile ? { name: relativeName(root, result.name), state } : result;
    });
  },
};

function readSpec(lines: Iterable<string>): TestResult[] {
  const results: TestResult[] = [];
  const groups: string[] = [];
  for (const line of lines) {
    // The failures are listed a second time after the totals.
    if (/^ℹ tests \d/.test(line)) return results;
    const [, indent = '', mark, name = '', directive] = SPEC_LINE.exec(line) ?? [];
    if (!mark) continue;
    if (groups.length > indent.length / 2) groups.pop();
    else if (mark === '▶') groups.push(name);
    else results.push({ group: groups.join(' '), name, state: directive ? 'skipped' : stateOf(mark) });
  }
  return [];
}
