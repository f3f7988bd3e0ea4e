import type { Span } from '../text/spans';
import { type Command, parseShell, programOf, type Statement } from './shell-syntax';

export interface Weakness extends Span {
  /** A `pipe` hides a failure from an ordinary shell only: Towpath sees through it. */
  kind: 'fallback' | 'no-test' | 'pipe';
}

const ALWAYS_SUCCEEDS = new Set(['echo', 'printf', 'true', ':', 'sleep', 'pwd']);
const SETS_UP = new Set(['cd', 'export', 'set']);
const HIDES_EXIT_CODE = new Set(['tail', 'head', 'tee', 'cat']);

/** The places where a command hides its own failure. */
export function weaknessesOf(command: string): Weakness[] {
  const { statements, commands } = parseShell(command);
  if (statements.length > 0 && commands.every(testsNothing))
    return [{ kind: 'no-test', start: 0, end: command.length }];
  const seesPipes = /pipefail|PIPESTATUS/.test(command);
  return statements.flatMap((statement) => fallbackOf(statement) ?? (seesPipes ? [] : hidingPipes(statement)));
}

/** Whether a pass shows anything, given that Towpath fails on any statement and on any stage of a pipe. */
export function canFail(command: string): boolean {
  const { statements } = parseShell(command);
  return statements.some((statement) => !fallbackOf(statement) && !statement.commands.every(testsNothing));
}

function testsNothing(command: Command): boolean {
  return succeeds(command) || SETS_UP.has(programOf(command));
}

function succeeds(command: Command): boolean {
  const program = programOf(command);
  return !command.tested && (ALWAYS_SUCCEEDS.has(program) || (program === 'exit' && command.words[1]?.text === '0'));
}

function fallbackOf({ commands }: Statement): Weakness | undefined {
  const or = commands.findLastIndex((command) => command.next === '||');
  const [before, last] = [commands[or], commands.at(-1)];
  const exitsEarlier = commands.some((command) => programOf(command) === 'exit' && !succeeds(command));
  if (!before || !last || exitsEarlier || !commands.slice(or + 1).every(succeeds)) return undefined;
  return { kind: 'fallback', start: before.end, end: last.end };
}

function hidingPipes({ commands }: Statement): Weakness[] {
  return commands.flatMap((command, index): Weakness[] => {
    const before = commands[index - 1];
    const hides = before && command.piped && command.next !== '|' && HIDES_EXIT_CODE.has(programOf(command));
    return hides ? [{ kind: 'pipe', start: before.end, end: command.end }] : [];
  });
}
