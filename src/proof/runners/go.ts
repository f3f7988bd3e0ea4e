import { orUndefined } from '../../system/run-error';
import { stateOf, type TestResult } from './report';
import type { Runner } from './runner';

const TEST_LINE = /^ *--- (PASS|FAIL|SKIP): (\S+)/;
const TURN_LINE = /^=== (RUN|PAUSE|CONT|NAME) +(\S*)/;
const PACKAGE_LINE = /^(?:ok {2}|FAIL)\t(\S+)( \[(?:build|setup) failed\])?/;

export const go: Runner = {
  suite: {
    manifests: /\/go\.mod$/,
    sources: /\.go$/,
    detect: ({ has }) => (has('go.mod') ? { command: 'go test -v ./...' } : undefined),
  },
  instrument({ words, reportDir, isOutputRead }) {
    if (words[0] !== 'go' || words[1] !== 'test' || !reportDir || isOutputRead) return undefined;
    return { flags: words.includes('-v') ? [] : ['-v'], after: 'test' };
  },
  read({ lines }) {
    const results: TestResult[] = [];
    // A package's own line comes after those of its tests.
    let waiting: TestResult[] = [];
    let isVerbose = false;
    for (const printed of lines()) {
      const { line, group } = fromJson(printed) ?? { line: printed };
      isVerbose ||= line.startsWith('=== RUN ');
      const [, word = '', name] = TEST_LINE.exec(line) ?? [];
      if (name) (group ? results : waiting).push({ group, name, state: stateOf(word) });
      const [, own, failedToBuild] = PACKAGE_LINE.exec(line) ?? [];
      if (!own) continue;
      if (failedToBuild) results.push({ name: own, state: 'unbuilt' });
      for (const result of waiting) results.push({ ...result, group: own });
      waiting = [];
    }
    // Without -v only the failures are named.
    return isVerbose || results.every(({ state }) => state === 'unbuilt') ? results : [];
  },
  withoutPasses(lines) {
    // Each start is a run of its own, as packages share test names. One that hangs never ends, and so keeps its lines.
    const runs = new Map<string, { passed: boolean }>();
    let running = '';
    const owners = lines.map((line) => {
      const [, turn, name = running] = TURN_LINE.exec(line) ?? [];
      const [, word, ended] = TEST_LINE.exec(line) ?? [];
      if (turn === 'RUN') runs.set(name, { passed: false });
      running = ended ? '' : name;
      const run = runs.get(ended ?? name);
      if (run && ended) run.passed = word !== 'FAIL';
      return run;
    });
    return lines.filter((_, at) => !owners[at]?.passed);
  },
};

/** `go test -json` wraps each line of the plain output in an event. */
function fromJson(line: string): { line: string; group?: string } | undefined {
  if (!line.startsWith('{"') || !line.endsWith('}')) return undefined;
  const event = orUndefined((): { Output?: string; Package?: string } => JSON.parse(line));
  return event && { line: String(event.Output ?? ''), group: event.Package };
}
