// Rewrites a check so that bash fails when any of its commands does. `set -e -o pipefail` is not enough:
// it misses the middle of an and-list, and it fails a good command that `head` or `grep -q` cuts off.
import { applyEdits, insert, type TextEdit } from '../text/spans';
import { type Command, isAssignment, parseShell, programOf, SEARCHES, type Statement } from './shell-syntax';

// A reader that leaves early drains its input, so the writer runs to its true end. An endless writer is
// cut off after 64 MB, and its exit code of 141 is forgiven.
const PRELUDE = `set -o pipefail
__drain() { head -c 64000000 >/dev/null; return "$1"; }
__forgive_cut() { [ "$1" = 141 ] || return "$1"; }
__forgive_no_match() { [ "$1" = 1 ] || __forgive_cut "$1"; }
__must_pass() { [ "$1" = 0 ] || exit "$1"; }
__strictly() { set -e; return "$1"; }
`;
const LEAVES_EARLY = /^(?:head|[ef]?grep|rg|sed|awk)$/;
const PASSES_THROUGH = /^(?:head|tail|tee|cat)$/;
// A loop that feeds a pipe or a file is a filter, in which a round may rightly fail.
const LOOP_END = /[\s;]*done\b(?![^\n;&]{0,200}(?:\||(?<!2)>|>&))/y;
const ACTS_ON_CONDITION = /^(?:exit|return|break|continue|)$/;

export function strictScript(command: string): string {
  const { statements, complete } = parseShell(command);
  if (!complete) return PRELUDE + command;
  const edits = statements.flatMap((statement, index) => {
    const [before, after] = guards(command, statement, statements[index + 1]);
    return [
      insert(statement.start, before),
      ...pipelineEdits(command, statement),
      ...loopEdits(command, statement),
      insert(statement.end, after),
    ];
  });
  return PRELUDE + applyEdits(command, edits);
}

function guards(text: string, statement: Statement, next: Statement | undefined): [before: string, after: string] {
  const { commands } = statement;
  const source = text.slice(statement.start, statement.end);
  const inspected =
    next &&
    text.slice(next.start, next.commands[0]?.end ?? next.end).includes('$?') &&
    !next.commands.every(onlyPrints);
  const counts =
    commands.every((command) => command.words.every((word) => isAssignment(word.text))) &&
    /\b(?:grep|rg)\b/.test(source);
  const cleansUp =
    next !== undefined &&
    commands.length > 0 &&
    commands.every((command) => /^(?:p?kill|wait)$/.test(programOf(command))) &&
    /\bkill\b/.test(text);
  if (source.endsWith('&') || inspected || counts || cleansUp) return ['', ''];
  // The status is handed on, for `cmd; if [ $? -ne 0 ]`.
  if (statement.compound) return ['__strictly $? && :; ', '\n__must_pass $?; set +e'];
  // `grep -q TODO file && exit 1` passes when its first command fails.
  const last = commands.at(-1);
  const isTrap =
    commands.length > 1 && programOf(last) === 'exit' && last?.words[1]?.text !== '0' && !source.includes('||');
  return ['', isTrap ? '\n:' : '\n__must_pass $?'];
}

/** A loop's status is that of its last round, and `set -e` overlooks `a && b` and `! a` in the others. */
function loopEdits(text: string, { commands }: Statement): TextEdit[] {
  return commands.flatMap((command) => {
    LOOP_END.lastIndex = command.end;
    return LOOP_END.test(text) && !ACTS_ON_CONDITION.test(programOf(command)) ? insert(command.end, ' || exit') : [];
  });
}

function onlyPrints(command: Command): boolean {
  return /^(?:echo|printf)$/.test(programOf(command));
}

function pipelineEdits(text: string, { commands }: Statement): TextEdit[] {
  return commands.flatMap((command, index) => {
    const drains =
      command.piped && LEAVES_EARLY.test(programOf(command)) && /\|&?\s*$/.test(text.slice(0, command.start));
    const writes = command.next === '|';
    if (!drains && !writes) return [];
    const drain = drains ? '; __drain $?' : '';
    // In `grep -c TODO file | grep -qx 0`, finding nothing is what a later stage tests for.
    const feedsTest =
      SEARCHES.test(programOf(command)) &&
      SEARCHES.test(programOf(commands.find((later, at) => at > index && later.next !== '|')));
    const forgive = !writes
      ? ''
      : isCondition(commands, index)
        ? '; :'
        : `; __forgive_${feedsTest ? 'no_match' : 'cut'} $?`;
    // `&& :` keeps `set -e` from leaving before the status is looked at.
    return [insert(command.start, '{ { '), insert(command.end, `; } && :${drain}${forgive}; }`)];
  });
}

/** In `! tsc | grep -q error`, the last stage alone decides: the failure of the first would be inverted into a pass. */
function isCondition(commands: readonly Command[], index: number): boolean {
  const first = commands.findLastIndex((command, at) => at <= index && !command.piped);
  const last = commands.findIndex((command, at) => at >= index && command.next !== '|');
  const branches =
    commands[last]?.next === '&&' && commands.slice(last + 1).some((command) => programOf(command) === 'exit');
  return commands[first]?.tested === true || (branches && !PASSES_THROUGH.test(programOf(commands[last])));
}
