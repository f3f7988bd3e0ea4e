// Tells a check that cannot run from one that fails because the work is not done yet.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Declared } from '../planning/plan/declarations';
import { coversPath } from '../planning/plan/plan';
import { isBrowserCheck } from '../planning/verify/browser-steps';
import { type Defect, defectIn } from '../planning/verify/defects';
import { callsTestRunner, isTestPath } from '../planning/verify/test-paths';
import { argumentsOf, parseShell, programOf } from '../text/shell-syntax';
import { escapeRegExp, oneLine } from '../text/words';
import type { CheckRun } from './check-run';
import { isManifest } from './file-kinds';

/** `instructions` is the task's text without its checks. A name that it mentions may be the task's to add. */
type Task = Declared & { instructions: string };

const WINDOWS_ONLY = /^(?:cmd(?:\.exe)?|findstr|powershell(?:\.exe)?|(?:Get|Test|Select)-[A-Z]\w+)$/;
const BAD_SYNTAX =
  /^(?:[ef]?grep: (?:Unmatched|Invalid|Trailing backslash|missing|bad|brackets|parentheses|repetition|character class syntax|conflicting matchers).*|(?:rg: )?regex parse error.*|sed: -e expression .*|jq: \d+ compile errors?|awk: .*syntax error.*|bash: (?:-c|eval): line \d+: (?:syntax error|unexpected EOF).*|bash: line \d+: \[: missing .*)$/m;
// Node and Python quote the line of an inline script that does not parse. An error in a file that it loads looks different.
const BAD_INLINE_SCRIPT =
  /^(?:\S*\[eval\d*\]:\d+| {2}File "<string>", line \d+)\n.*\n[ \t^]*\n+((?:Syntax|Indentation)Error: (?!The requested module|Named export).*)/m;
const BAD_FLAG =
  /^.{0,80}(?:(?:bad|unknown|unrecogni[sz]ed|invalid|illegal|unexpected|no such) (?:\w+ )?(?:option|flag|argument|switch)|flag provided but not defined).*$/im;
const MISSING_FOLDER = /^bash: (?:line \d+: )?cd: (?:\.\/)?([\w-]+)[\w./-]*: No such file or directory/m;
const MISSING_SCRIPT =
  /Missing script: "?([\w:.-]+)|Command "([\w:.-]+)" not found|No rule to make target [`']([\w.-]+)'\. /;
const TEST_FOLDERS = ['test', 'tests', '__tests__', 'spec', 'specs'];

/** What is wrong with a check, as far as its text and this system tell. */
export function defectBeforeRunning(command: string): Defect | undefined {
  const foreign = parseShell(command)
    .commands.map(programOf)
    .find((program) => WINDOWS_ONLY.test(program));
  if (!foreign || process.platform === 'win32') return defectIn(command);
  const correction = /^cmd(?:\.exe)? \/+c +(["']?)(.+)\1$/is.exec(command)?.[2];
  return { reason: `\`${foreign}\` exists only on Windows.`, correction };
}

/**
 * Why a failed check could not pass however the task is done. A missing script, package or flag is no defect if the
 * task may add it.
 */
export function defectShownBy(run: CheckRun, task: Task, root: string): Defect | undefined {
  if (run.outcome !== 'failed' || isBrowserCheck(run.command)) return undefined;
  // Not ending may be the very fault that a fix is for.
  if (run.timedOut) return task.type === 'fix' ? undefined : { reason: `It does not end. ${run.note}` };
  // If tests ran, the check works. An error such as "unknown option" may then be the tests' own output.
  if (run.report && run.report.counts.passed + run.report.counts.failed > 0) return undefined;
  const syntax = BAD_SYNTAX.exec(run.output)?.[0] ?? inlineSyntaxError(run);
  if (syntax && !run.output.includes('\n> ')) return { reason: `It is not well formed: ${oneLine(syntax)}` };
  return (
    missingProgram(run, task) ??
    missingScript(run, task) ??
    missingFolder(run, task) ??
    unknownFlag(run, task) ??
    mistypedTestFolder(run, task, root)
  );
}

function inlineSyntaxError({ command, output }: CheckRun): string | undefined {
  // After a traceback, "<string>" is text that the script gave to `exec`. A substitution may bring in the project's code.
  if (output.includes('Traceback (most recent') || command.includes('$(') || !/ -(?:[cep]|-eval)\b/.test(command))
    return undefined;
  return BAD_INLINE_SCRIPT.exec(output.replaceAll('\r\n', '\n'))?.[1];
}

function mentions({ instructions }: Task, word: string): boolean {
  return new RegExp(String.raw`(?<!\w)${escapeRegExp(word)}(?!\w)`, 'i').test(instructions);
}

function installsPackages(task: Task): boolean {
  return task.files.some(isManifest);
}

function missingProgram({ command, output }: CheckRun, task: Task): Defect | undefined {
  const program = /^bash: (?:line \d+: )?(\S+): command not found/m.exec(output)?.[1];
  if (!program || !parseShell(command).commands.some((part) => programOf(part) === program)) return undefined;
  if (program === 'python')
    return {
      reason: '`python` is not installed under that name.',
      correction: command.replace(/(?<![\w./-])python(?= )/g, 'python3'),
    };
  return installsPackages(task) ? undefined : { reason: `\`${program}\` is not installed, or not on the PATH.` };
}

function missingScript({ command, output }: CheckRun, task: Task): Defect | undefined {
  const name = MISSING_SCRIPT.exec(output)?.slice(1).find(Boolean);
  if (!name || !command.includes(name)) return undefined;
  const mayAddIt = task.files.some((path) => /(?:package\.json|Makefile)$/.test(path));
  return mayAddIt ? undefined : { reason: `The project has no script or target called "${name}".` };
}

function missingFolder({ command, output }: CheckRun, task: Task): Defect | undefined {
  const folder = MISSING_FOLDER.exec(output)?.[1];
  // Only the command's first step counts: after a build or an unpacking, the folder may be that step's to make.
  const [first] = parseShell(command).commands.map(argumentsOf);
  if (!folder || first?.[0] !== 'cd' || !first[1]?.includes(folder)) return undefined;
  const mayAddIt =
    task.files.length === 0 ||
    task.files.some((entry) => entry.includes(folder) || /^[*{]/.test(entry)) ||
    mentions(task, folder);
  return mayAddIt ? undefined : { reason: `The project has no folder "${first[1]}".` };
}

/**
 * Finds a path such as `tests/a.test.js` where the project or the task has `test/a.test.js`. A missing test with no such
 * twin is no defect, as the builder may write it.
 */
function mistypedTestFolder({ command }: CheckRun, task: Task, root: string): Defect | undefined {
  const steps = parseShell(command).commands.map(argumentsOf);
  const [first = []] = steps;
  const base = first[0] === 'cd' ? `${first[1] ?? ''}/`.replace(/^\.\/|(?<=\/)\/$/g, '') : '';
  if (steps.slice(1).some(([program]) => program === 'cd')) return undefined;
  const exists = (path: string): boolean =>
    existsSync(join(root, base, path)) ||
    task.files.some(
      (entry) => coversPath(entry, base + path) || entry.startsWith(`${base}${path.replace(/\/$/, '')}/`),
    );
  const words = steps.filter((step) => callsTestRunner(step.join(' '))).flat();
  for (const word of words.filter((each) => each.includes('/'))) {
    // A pattern is cut to its folder, and pytest's `file::test` to its file.
    const parts = word.replace(/^\.\/|::.*|[^/]*[*?{].*/g, '').split('/');
    const at = parts.findIndex((part) => TEST_FOLDERS.includes(part));
    const folder = parts.slice(0, at + 1).join('/');
    if (at < 0 || exists(folder) || mentions(task, parts.join('/'))) continue;
    const twin = TEST_FOLDERS.map((name) => parts.map((part, index) => (index === at ? name : part))).find((other) =>
      exists(other.join('/')),
    );
    if (!twin) continue;
    const meant = twin.slice(0, at + 1).join('/');
    const mistyped = new RegExp(String.raw`(?<=(?:^|[\s'"=])(?:\./)?)${escapeRegExp(folder)}(?=/)`, 'g');
    const correction = command.replace(mistyped, () => meant);
    return {
      reason: `The project has no folder "${base}${folder}". Its tests are in "${base}${meant}".`,
      correction: correction === command ? undefined : correction,
    };
  }
  return undefined;
}

function unknownFlag({ command, output }: CheckRun, task: Task): Defect | undefined {
  const complaint = BAD_FLAG.exec(output)?.[0];
  if (!complaint) return undefined;
  for (const words of parseShell(command).commands.map(argumentsOf)) {
    const at = words.findIndex((word) => isFlagIn(complaint, word));
    const flag = words[at]?.split('=')[0];
    if (!flag) continue;
    const isOwnProgram = words
      .slice(0, at)
      .some((word) => !isTestPath(word) && task.files.some((entry) => coversPath(entry, word)));
    const isKnownTool = /\b(?:[ef]?grep|node|vitest|jest|pytest|tsc|eslint|test)\b/.test(words.slice(0, at).join(' '));
    const mayAddIt =
      isOwnProgram ||
      mentions(task, isKnownTool ? flag : flag.replace(/^-+/, '')) ||
      (words.includes('pytest') && installsPackages(task));
    if (!mayAddIt) return { reason: `It has a flag that the program does not know: ${oneLine(complaint)}` };
  }
  return undefined;
}

function isFlagIn(complaint: string, word: string): boolean {
  const name = /^--?([a-z][\w.-]*)/i.exec(word)?.[1];
  if (!name) return false;
  // `grep -qJ` is answered with "invalid option -- 'J'".
  const letter = /-- '?(\w)'?$/.exec(complaint)?.[1];
  if (letter) return !word.startsWith('--') && name.includes(letter);
  const loosely = (text: string): string => text.toLowerCase().replaceAll('-', '');
  return (complaint.match(/(?<=-|["'`])[\w.-]+/g) ?? []).some(
    (named) => loosely(named) === loosely(name) || `no${loosely(named)}` === loosely(name),
  );
}
