import { closingFence, fenceOf } from '../../text/markdown';
import { isAssignment, parseShell, programOf } from '../../text/shell-syntax';
import {
  blanked,
  type Located,
  located,
  normalizeLineEnds,
  restOf,
  type Span,
  splitLines,
  trimLocated,
} from '../../text/spans';
import { asCheckCommand, isBrowserCheck, looksLikeSteps } from '../verify/browser-steps';
import type { Check } from '../verify/check';
import { expectationIn, withInlineExpectation } from '../verify/expectation';
import { readFailsWhen } from '../verify/fails-when';
import { afterLabel, leadingCommand, looksLikeCommand } from '../verify/prose';
import { serverIn } from '../verify/servers';
import { decodeEntities, elementsOf, type Tag, VERIFY_PARTS } from './tags';
import { innerText } from './task';

export interface Verification {
  checks: Check[];
  /** Sentences from which no command could be taken. */
  prose: string[];
  /** What the plan leaves to a person. */
  manual: string[];
  /** `<fails_when>` conditions that could not be parsed. The review judges them instead. */
  unreadConditions?: string[];
}

const PROMPT = /^\s*\$ /;
const MAX_COMMAND_LENGTH = 20_000;
const MAX_CONTINUED_LINES = 200;
// Searching for the end of an unterminated command is slow, so each block gets only this many failed searches.
const MAX_UNTERMINATED = 3;

/** Reads a `<verify>` or `<verification>` element, or a stretch of Markdown that has no tags. */
export function readVerification(text: string, element?: { inner: Span; tags?: readonly Tag[] }): Verification {
  const result: Verification = { checks: [], prose: [], manual: [] };
  if (!element) return result;
  let offset = element.inner.start;
  let latest: Check[] = [];
  for (const part of elementsOf(element.tags ?? [], VERIFY_PARTS, element.inner.end)) {
    readLines(text, { start: offset, end: part.start }, false, result);
    const inner = trimLocated(located(text, part.inner));
    // A corrected check may be of the other kind than its tag.
    const isSteps =
      part.name === 'browser' ? looksLikeSteps(inner.text) : part.name === 'automated' && isBrowserCheck(inner.text);
    if (isSteps) {
      const span = { start: inner.start, end: inner.end };
      result.checks.push({ command: asCheckCommand(decodeEntities(inner.text)), expect: {}, span });
      latest = [];
    } else if (part.name === 'automated' || part.name === 'browser') {
      const known = result.checks.length;
      readLines(text, part.inner, true, result);
      latest = result.checks.slice(known);
    } else if (part.name === 'fails_when') addFailureRule(decodeEntities(innerText(text, part)), latest, result);
    else result.manual.push(innerText(text, part));
    offset = part.end;
  }
  readLines(text, { start: offset, end: element.inner.end }, false, result);
  return result;
}

/** Applies a `<fails_when>`: forbidden output applies to every command, and its other conditions to the last one. */
function addFailureRule(statement: string, checks: readonly Check[], result: Verification): void {
  const { expect, isUnderstood } = readFailsWhen(statement);
  const last = checks.at(-1);
  if (!last) return;
  for (const check of checks) if (expect.failsOn) check.expect = { failsOn: expect.failsOn, ...check.expect };
  last.expect = { ...expect, ...last.expect };
  if (!isUnderstood)
    result.unreadConditions = [...(result.unreadConditions ?? []), `\`${last.command}\` fails when: ${statement}`];
}

/** Replaces HTML comments at the start or end of a line with spaces, so that offsets stay valid. */
function withoutComments(text: string, { start, end }: Span): string {
  const part = text.slice(start, end);
  if (!part.includes('<!--')) return text;
  const comment = /(?<=^[ \t]{0,40})<!--[\s\S]{0,2000}?-->|(?<= )<!--[^\n"'>]{0,400}-->(?=[ \t]*$)/gm;
  return text.slice(0, start) + part.replace(comment, blanked) + text.slice(end);
}

/** Adds the span's checks and prose to `result`. `commandsOnly` is true inside `<automated>` or a shell code block. */
function readLines(written: string, span: Span, commandsOnly: boolean, result: Verification): void {
  const text = withoutComments(written, span);
  const lines = splitLines(text, span.start, span.end);
  const commands: Check[] = [];
  const isTranscript = commandsOnly && lines.some((line) => PROMPT.test(line.text));
  let unterminated = 0;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] && afterLabel(withoutListMarker(lines[index] as Located));
    if (!line?.text || line.text.startsWith('<!--')) continue;
    if (line.text.startsWith('#')) {
      const above = commands.at(-1);
      // A comment such as `# should print 3` right under a command is that command's expectation. Others are ignored.
      const isRemark =
        above?.span && line.start - above.span.end < 12 && /^#+ *(?:should|must|expect|=>|->)/i.test(line.text);
      if (above && isRemark) above.expect = { ...expectationIn(line.text, above.command), ...above.expect };
      continue;
    }
    // In a transcript, the lines without a prompt are output.
    if (isTranscript && !PROMPT.test(lines[index]?.text ?? '')) continue;
    const fence = fenceOf(line.text);
    const close = fence ? closingFence(lines, index, fence) : -1;
    if (fence && close > 0) {
      const body = { start: lines[index + 1]?.start ?? line.end, end: lines[close]?.start ?? line.end };
      const isShell = /^(?:bash|sh|shell|zsh|console)$/i.test(fence.info);
      if (isShell || !fence.info) readLines(text, body, isShell || commandsOnly, result);
      index = close;
      continue;
    }
    if (fence) continue;
    const closing = lineClosingBacktick(lines, index);
    if (closing) {
      const { end } = trimLocated(lines[closing] as Located);
      const quoted = quotedChecks(located(text, { start: line.start, end }), commandsOnly);
      for (const check of quoted) commands.push({ ...check, command: normalizeLineEnds(check.command) });
      if (quoted.length > 0) {
        index = closing;
        continue;
      }
    }
    const found = unterminated < MAX_UNTERMINATED ? lastLineOfCommand(text, lines, index, line, commandsOnly) : index;
    if (found === undefined) unterminated++;
    const last = found ?? index;
    const end = last === index ? line.end : trimLocated(lines[last] as Located).end;
    const source = { text: sourceText(text, line.start, end), start: line.start, end };
    const checks =
      last > index ? [{ command: source.text, expect: {}, span: source }] : checksInLine(source, commandsOnly);
    if (checks.length === 0) result.prose.push(source.text);
    for (const check of checks) commands.push(check);
    index = last;
  }
  for (const check of joinDependent(commands)) {
    if (serverIn(check.command) === 'last' && Object.keys(check.expect).length === 0) check.expect = { serves: true };
    result.checks.push(check);
  }
}

/** The index of the line that closes a backtick left open on this one. */
function lineClosingBacktick(lines: readonly Located[], index: number): number | undefined {
  const hasOddTicks = ({ text }: Located): boolean => text.split('`').length % 2 === 0;
  const [first, ...rest] = lines.slice(index, index + MAX_CONTINUED_LINES);
  if (!first || !hasOddTicks(first) || /["'][^`]*`[^`]*$/.test(first.text.slice(0, 500))) return undefined;
  const closing = rest.findIndex(hasOddTicks);
  return closing < 0 || fenceOf(rest[closing]?.text.trim() ?? '') ? undefined : index + 1 + closing;
}

function withoutListMarker(raw: Located): Located {
  const line = trimLocated(raw);
  const marker = /^(?:(?:[-*+]|\d+[.)]) +(?:\[[ xX]\] +)?)?(?:\$ +|run:? +(?=[a-z.]))?/i.exec(line.text);
  return restOf(line, marker?.[0].length ?? 0);
}

function sourceText(text: string, start: number, end: number): string {
  const raw = normalizeLineEnds(text.slice(start, end));
  // A bare `&&` shows that the author does not escape XML, so entities are left as written.
  return (raw.includes('&&') ? raw : decodeEntities(raw)).replace(/^<!\[CDATA\[|\]\]>$/g, '');
}

/**
 * The index of a command's last line, or undefined if it never ends. A command continues while a quote, block or
 * here-document is open, or after a backslash.
 */
function lastLineOfCommand(
  text: string,
  lines: readonly Located[],
  index: number,
  line: Located,
  commandsOnly: boolean,
): number | undefined {
  const opensBlock =
    /^(?:if|for|while|until|case) .*(?:; *(?:then|do)| in)\b|^(?:if [[!]|for \w+ in )|^\w+\(\) *\{/.test(
      line.text.slice(0, 500),
    );
  const firstWords = line.text.slice(0, 200).split(/["'\\(]|&&|\|/, 1)[0] ?? '';
  if (!opensBlock && !looksLikeCommand(`${firstWords} -x`, commandsOnly)) return index;
  const delimiter = /<<-? ?["']?(\w+)/.exec(line.text)?.[1];
  const limit = Math.min(lines.length, index + MAX_CONTINUED_LINES);
  for (let last = index; last < limit; last++) {
    const current = lines[last] as Located;
    if (current.end - line.start > MAX_COMMAND_LENGTH) break;
    const source = sourceText(text, line.start, current.end).trimEnd();
    if (last === index && !opensBlock && leadingCommand(source, commandsOnly)?.remark) return index;
    const awaitsDelimiter = delimiter !== undefined && !source.split('\n').some((part) => part.trim() === delimiter);
    if (!awaitsDelimiter && !source.endsWith('\\') && parseShell(source).complete) return last;
  }
  return undefined;
}

function checksInLine(line: Located, commandsOnly: boolean): Check[] {
  if (line.text.length > MAX_COMMAND_LENGTH) return [];
  const bare = line.text.startsWith('`') ? undefined : leadingCommand(line.text, commandsOnly);
  const prose = bare ? { ...line, text: ' '.repeat(bare.command.length) + bare.remark } : line;
  const quoted = quotedChecks(prose, commandsOnly);
  if (!bare) return quoted;
  const span = { start: line.start, end: bare.remark ? line.start + bare.command.length : line.end };
  const comment = /\s# ([^"']*)$/.exec(bare.command.slice(-200))?.[1] ?? '';
  // `cargo build succeeds, cargo test passes` names two commands.
  const clause = /(?:[,;]| and) +(?:and +)?(?=[a-z])/.exec(bare.remark);
  const restStart = clause ? bare.command.length + clause.index + clause[0].length : 0;
  const rest = restOf(line, restStart);
  const more = clause && quoted.length === 0 && line.text.length < 500 ? checksInLine(rest, false) : quoted;
  return [{ command: bare.command, expect: expectationIn(bare.remark || comment, bare.command), span }, ...more];
}

const LEADS_TO_MENTION =
  /\b(?:not|never|don't|without|contains?|includes?|prints?|outputs?|shows?|mentions?|instead of)(?: run| use)? $/i;

function quotedChecks(line: Located, commandsOnly: boolean): Check[] {
  const checks: Check[] = [];
  for (const match of line.text.matchAll(/`([^`]+)`/g)) {
    const command = (match[1] ?? '').trim();
    const lead = line.text.slice(Math.max(0, match.index - 100), match.index);
    const isMention = LEADS_TO_MENTION.test(lead);
    const whole = commandsOnly && match[0].length === line.text.length;
    const start = line.start + match.index + 1;
    const remark = line.text.slice(match.index + match[0].length, match.index + match[0].length + 300);
    // A server command counts as a check only if it stands alone or is said to start. "Run `npm run dev` and open the
    // page" is a manual step.
    const isSaidToStart = match[0].length === line.text.length || expectationIn(remark, command).serves === true;
    if (isMention || /<[a-z][\w-]*>/.test(command) || !looksLikeCommand(command, whole, isSaidToStart)) continue;
    const span = { start, end: Math.min(line.end, start + match[0].length - 2) };
    checks.push({ command, expect: expectationIn(remark, command, lead), span });
  }
  return checks;
}

const CHANGES_SHELL = new Set(['cd', 'pushd', 'export', 'source', '.', 'set', 'trap']);

/**
 * Lines that follow a `cd`, a variable or a background job need the same shell, so they become one check.
 * A line of the form `cd x && test` stands alone, as its author would have typed it into a fresh shell.
 */
function joinDependent(checks: readonly Check[]): Check[] {
  const first = checks.findIndex(
    (check, index) => setsUpShell(check.command) || checks[index + 1]?.command.includes('$?'),
  );
  const joined = checks.slice(first);
  const [head, tail] = [joined[0]?.span, joined.at(-1)?.span];
  if (first < 0 || joined.length < 2 || !head || !tail) return [...checks];
  const command = joined.map((check) => withInlineExpectation(check.command, check.expect)).join('\n');
  return [...checks.slice(0, first), { command, expect: {}, span: { start: head.start, end: tail.end } }];
}

function setsUpShell(command: string): boolean {
  return parseShell(command).statements.some(({ commands }) => {
    const last = commands.at(-1);
    const assigns = last?.words.every((word) => isAssignment(word.text));
    return assigns || last?.next === '&' || CHANGES_SHELL.has(programOf(last)) || commands[0]?.next === '(';
  });
}
