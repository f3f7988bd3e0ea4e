// Replaces a wrong check in a plan with a corrected one.

import { singleQuoted } from '../../text/shell-syntax';
import { applyEdits, contains, replace, type Span, type TextEdit, withEdit, withLineEndsOf } from '../../text/spans';
import { parsePlan } from '../plan/plan';
import { type Element, elementsOf } from '../plan/tags';
import { verifyElement } from '../plan/task';
import { type WorkItem, workItems } from '../plan/work-items';
import type { Check } from '../verify/check';
import { withInlineExpectation } from '../verify/expectation';

export interface EditedTask {
  number: number;
  was: string;
  now: string;
}

/**
 * The plan's text with one of a task's checks replaced by `command`. The new check is judged by its exit code, so a
 * remark such as "returns 5" is removed with the old one. Tries the smallest edit first, and keeps the first that
 * parses back to the intended checks.
 */
export function withCorrectedCheck(text: string, task: number, wrong: string, command: string): string | undefined {
  const items = workItems(parsePlan(text));
  const item = items.find(({ number }) => number === task);
  const old = item?.verification.checks.find((check) => check.command === wrong);
  if (!item || !old?.span) return undefined;
  const wanted = command.trim().replaceAll('\r\n', '\n');
  const forms = [wanted, `bash -c ${singleQuoted(wanted)}`];
  for (const form of forms) {
    for (const edit of candidateEdits(text, item, old, old.span, form)) {
      const changed = withEdit(text, edit);
      const expected = items.map(({ verification }) =>
        verification.checks.map((check) => (check === old ? [form, undefined] : meaningOf(check))),
      );
      const found = workItems(parsePlan(changed)).map(({ verification }) => verification.checks.map(meaningOf));
      if (JSON.stringify(found) === JSON.stringify(expected)) return changed;
    }
  }
  return undefined;
}

/** The tasks whose checks are not those of the plan's `committed` text, and the plan's text without those changes. */
export function editedChecks(committed: string, text: string): { tasks: EditedTask[]; reverted: string } {
  const olds = workItems(parsePlan(committed));
  const commands = ({ verification }: WorkItem): string =>
    verification.checks.map(({ command, expect }) => withInlineExpectation(command, expect)).join(' && ');
  const tasks = workItems(parsePlan(text)).flatMap((item) => {
    const namesakes = olds.filter(({ name }) => name === item.name);
    const old = namesakes.find(({ number }) => number === item.number) ?? namesakes[0];
    const [from, to] = [old?.task && verifyElement(old.task), item.task && verifyElement(item.task)];
    if (!old || !from || !to || commands(old) === commands(item)) return [];
    const revert = replace(to, withLineEndsOf(text, committed.slice(from.start, from.end)));
    return { number: item.number, was: commands(old), now: commands(item), revert };
  });
  const reverts = tasks.map(({ revert }) => revert);
  return { tasks, reverted: applyEdits(text, reverts) };
}

function meaningOf({ command, expect }: Check): unknown[] {
  return [withInlineExpectation(command, expect), expect.failsOn];
}

/** The `<fails_when>` that follows a check's `<automated>`, as it is written. */
function failureRuleOf(text: string, verify: Element, { span }: Check): string {
  const parts = elementsOf(verify.tags, ['automated', 'fails_when'], verify.inner.end);
  const next = parts[parts.findIndex((part) => span && contains(part, span.start)) + 1];
  return next?.name === 'fails_when' ? text.slice(next.start, next.end) : '';
}

function candidateEdits(text: string, item: WorkItem, old: Check, span: Span, command: string): TextEdit[] {
  const remark = /^`?(?:(?!<\/?[a-z][\w-]*>)[^\r\n])*/.exec(text.slice(span.end))?.[0] ?? '';
  const withRemark = { start: span.start - (text[span.start - 1] === '`' ? 1 : 0), end: span.end + remark.length };
  const ways = [
    replace(span, command),
    replace(span, encoded(command)),
    replace(withRemark, encoded(command)),
    replace(withRemark, automated(command)),
    replace(withRemark, `\`${command}\``),
  ];
  const element = item.task && verifyElement(item.task);
  if (!element) return ways;
  // Other tools would mistake a `<tag>` in the command for plan markup, so such a command must be escaped.
  const safeWays = ways.filter((way) => encoded(command) === command || !way.text.includes(command));
  const { checks, prose, manual } = item.verification;
  const lines = [
    ...checks.map((check) =>
      check === old
        ? automated(command)
        : automated(withInlineExpectation(check.command, check.expect)) + failureRuleOf(text, element, check),
    ),
    ...prose.map(encoded),
    ...manual.map((step) => `<manual>${step}</manual>`),
  ];
  return [...safeWays, replace(element.inner, `\n${lines.map((line) => `    ${line}\n`).join('')}  `)];
}

function automated(command: string): string {
  return `<automated>${encoded(command)}</automated>`;
}

function encoded(text: string): string {
  return text.replace(/&(?=[\w#]+;)/g, '&amp;').replace(/<(?=[/!a-z])/gi, '&lt;');
}
