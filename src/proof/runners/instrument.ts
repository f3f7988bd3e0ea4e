// Finds the test runners in a command, adds what each needs to report its tests, and reads their results afterwards.
import { existsSync, mkdirSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { callsTestRunner } from '../../planning/verify/test-paths';
import { entriesOf } from '../../system/files';
import { textIfSmall } from '../../system/read-file';
import { argumentsOf, type Command, isAssignment, parseShell, shellWord } from '../../text/shell-syntax';
import { applyEdits, insert } from '../../text/spans';
import { MAX_REPORT_BYTES } from './formats/junit';
import { readTotals } from './formats/summary-line';
import { RUNNERS } from './list';
import { scriptCalledBy, scriptIn } from './package-scripts';
import { reportOf, type TestReport } from './report';
import type { Call, Finished, Folder, Instrumentation, Runner } from './runner';

export interface Instrumented {
  command: string;
  env: Record<string, string>;
  /** The runners whose calls were recognised. */
  called: Runner[];
}

const LAUNCHER =
  /^(?:npx|bunx|npm|pnpm|yarn|exec|run|uv|poetry|pipenv|python[\d.]*(?:\.exe)?|node|coverage|env|cross-env|nyc|c8|-.*)$/;
const MAX_SCRIPT_DEPTH = 4;

export function filesIn(dir: string): Pick<Folder, 'has' | 'text'> {
  return {
    has: (path) => existsSync(join(dir, path)),
    text: (path) => textIfSmall(join(dir, path)).replace(/^\uFEFF/, ''),
  };
}

/** Without `reportDir`, it only keeps runners from waiting for changes. */
export function instrument(command: string, root: string, reportDir?: string, isOutputRead = false): Instrumented {
  const env = Object.assign({}, ...RUNNERS.map((runner) => reportDir && runner.environment?.(reportDir)));
  const called: Runner[] = [];
  const edits = stepsOf(command, root).flatMap(({ part, words, dir }, index) => {
    const own = reportDir && `${reportDir}/${index}`;
    const isRead = isOutputRead || part.substituted || /^\|&?$/.test(part.next);
    const found = recognise(words, dir, { reportDir: own, isOutputRead: isRead });
    if (!found) return [];
    if (own) mkdirSync(own, { recursive: true });
    called.push(found.runner);
    Object.assign(env, found.env);
    const { flags = [], after } = found;
    const word = part.words.find(({ text }) => text === after);
    return flags.length > 0 ? insert(word?.end ?? part.end, ` ${flags.map(shellWord).join(' ')}`) : [];
  });
  return { command: applyEdits(command, edits), env, called };
}

function recognise(
  all: readonly string[],
  dir: string,
  options: Pick<Call, 'reportDir' | 'isOutputRead'>,
  depth = 0,
): (Instrumentation & { runner: Runner }) | undefined {
  const script = scriptRunBy(all, dir);
  if (script) {
    const last = parseShell(script.text).commands.at(-1);
    const passed = all.includes('--') ? all.slice(all.indexOf('--') + 1) : [];
    const inner = last?.end === script.text.trimEnd().length && [...argumentsOf(last), ...passed];
    const found = inner && depth < MAX_SCRIPT_DEPTH && recognise(inner, script.dir, options, depth + 1);
    if (!found) return undefined;
    // A script takes more arguments only at its end, and npm passes on only those after "--".
    const flags = found.after ? [] : (found.flags ?? []);
    const needsDashes = all[0] === 'npm' && !all.includes('--') && flags.length > 0;
    return { ...found, after: undefined, flags: needsDashes ? ['--', ...flags] : flags };
  }
  const start = all.findIndex((word) => !isAssignment(word) && !LAUNCHER.test(posix.basename(word)));
  const [program = '', ...rest] = start < 0 ? [] : all.slice(start);
  const words = [posix.basename(program), ...rest];
  for (const runner of RUNNERS) {
    const found = runner.instrument?.({ ...options, words, folder: filesIn(dir) });
    if (found) return { ...found, runner };
  }
  return undefined;
}

/** Whether a command, with the package scripts that it calls, starts a test runner more than once. */
export function hasStages(command: string, root: string): boolean {
  const callsIn = (text: string, start: string, depth: number): string[] =>
    stepsOf(text, start).flatMap(({ words, dir }) => {
      const script = depth < MAX_SCRIPT_DEPTH && scriptRunBy(words, dir);
      return script ? callsIn(script.text, script.dir, depth + 1) : [words.join(' ')].filter(callsTestRunner);
    });
  return callsIn(command, root, 0).length > 1;
}

/** The simple commands of a script that starts in `start`, each with the folder in which it runs. */
function stepsOf(script: string, start: string): { part: Command; words: string[]; dir: string }[] {
  let dir = start;
  return parseShell(script).commands.map((part) => {
    const words = argumentsOf(part);
    if (words[0] === 'cd') dir = resolve(dir, words[1] ?? '');
    return { part, words, dir };
  });
}

/** The package script that a command in `dir` starts, and the folder in which that runs. */
function scriptRunBy(words: readonly string[], dir: string): { text: string; dir: string } | undefined {
  const called = scriptCalledBy(words);
  const text = called && scriptIn(filesIn(resolve(dir, called.dir)), called.name);
  return text ? { text, dir: resolve(dir, called.dir) } : undefined;
}

/** The texts of the report files below `reportDir` whose names start with `prefix`. Links are not followed. */
export function reportsIn(reportDir: string, prefix: string): string[] {
  return entriesOf(reportDir).flatMap((entry) => {
    const path = join(reportDir, entry.name);
    if (entry.isDirectory()) return reportsIn(path, prefix);
    return entry.isFile() && entry.name.startsWith(prefix) ? textIfSmall(path, MAX_REPORT_BYTES) : [];
  });
}

/** Undefined if no test runner left a trace. */
export function readReport(run: Omit<Finished, 'wasCalled'>, called: readonly Runner[]): TestReport | undefined {
  const results = RUNNERS.flatMap((runner) => runner.read?.({ ...run, wasCalled: called.includes(runner) }) ?? []);
  // A test's name may hold a full path, which differs between the checkout and the copy.
  const local = (text = ''): string => text.replaceAll(`${run.root}/`, '').replaceAll(run.root, '.');
  const named = results.map(({ group, name, state }) => ({ group: local(group), name: local(name), state }));
  const report = named.length > 0 ? reportOf(named) : undefined;
  const counts = readTotals(run.lines());
  // Some names are missing if the check cuts its output, as `| tail` does, or if one of its runners gave none.
  const isWhole = report && Object.keys(report.tests ?? {}).length + report.unbuilt.length >= (counts?.passed ?? 0);
  return isWhole ? report : counts && { counts, unbuilt: report?.unbuilt ?? [] };
}
