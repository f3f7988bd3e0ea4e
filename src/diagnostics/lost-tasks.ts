// Finds work that the reader would skip. It looks at what is left of a plan once the tasks that were read are taken out.
import { type Plan, planField, planValue, sectionOf } from '../planning/plan/plan';
import { type Element, elementsOf, TASK_CHILD_TAGS } from '../planning/plan/tags';
import type { Task } from '../planning/plan/task';
import { textOf } from '../text/frontmatter';
import { type Block, outline } from '../text/markdown';
import {
  blanked,
  insert,
  type Located,
  located,
  matchesIn,
  replace,
  type Span,
  type TextEdit,
  trimmed,
  withLineEndsOf,
} from '../text/spans';
import type { PlanContext, Problem } from './codes';
import { isTaskName, TAG_LIKE } from './typos';

const OPEN = '<task type="auto">';
const CHECKPOINT_OF: Record<string, Task['checkpoint']> = {
  'what-built': 'human-verify',
  'how-to-verify': 'human-verify',
  decision: 'decision',
};
const WORK = ['action', 'behavior', 'instructions', 'verify', ...Object.keys(CHECKPOINT_OF)];
const HEADED = /^task (\d+)\W*/i;
const MAX_LOOKED_AT = 500;

/** What stands outside the plan's tasks and sections. */
interface Rest {
  plan: Plan;
  /** The plan's text, with those blanked. */
  text: string;
  /** Its lines that are neither code nor comments. */
  blocks: Block[];
  /** Elements that belong in a task. */
  parts: Element[];
  /** Its `<tasks>`. */
  wrapper?: Element;
}

/** A finding, and the text that it accounts for. */
type Lost = Problem & { covers: Span };

export function lostTasks({ plan, home }: PlanContext): Problem[] {
  const rest = restOf(plan);
  const unread = [...unreadTasks(rest)];
  const parts = rest.parts.filter((part) => !unread.some(({ covers }) => holds(covers, part)));
  const lost = [...unread, ...looseParts({ ...rest, parts })];
  const problems = [
    ...lost,
    ...strayEnds(rest).filter(({ span }) => !lost.some(({ covers }) => holds(covers, span))),
    ...plan.tasks.flatMap((task) => swallowedTask(plan.text, task)),
    ...fencedTasks(rest),
    ...headedTasks(rest),
  ];
  return (problems.length > 0 || home?.plan.done ? problems : noTask(rest)).map((problem) => {
    const edits = problem.fix?.edits.map((edit) => replace(edit, withLineEndsOf(plan.text, edit.text))) ?? [];
    return { ...problem, fix: problem.fix && { ...problem.fix, edits } };
  });
}

const holds = (outer: Span, { start }: Span): boolean => outer.start <= start && start < outer.end;
const hasWork = (parts: readonly Element[]): boolean => parts.some(({ name }) => WORK.includes(name));
const isBlank = (text: string, start: number, end: number): boolean => !text.slice(start, end).trim();
const nameOf = (tag: Located): string => /[\w:-]+/.exec(tag.text)?.[0].toLowerCase() ?? '';
const isClosing = (tag: Located): boolean => /^<\s*\//.test(tag.text);

function restOf(plan: Plan): Rest {
  let text = plan.text.slice(0, plan.bodyStart);
  for (const { start, end } of [...plan.tasks, ...plan.sections].sort((a, b) => a.start - b.start))
    text += plan.text.slice(text.length, start) + blanked(plan.text.slice(Math.max(start, text.length), end));
  text += plan.text.slice(text.length);
  const tags = plan.tags.filter(({ start }) => text[start] === '<');
  const parts = elementsOf(tags, TASK_CHILD_TAGS, text.length).filter(({ closed }) => closed);
  const [wrapper] = elementsOf(plan.tags, ['tasks'], text.length);
  return { plan, text, blocks: outline(text), parts: parts.slice(0, MAX_LOOKED_AT), wrapper };
}

function opensTask(tag: Located): boolean {
  return !isClosing(tag) && (isTaskName(nameOf(tag)) || /\btype\s*=\W*(?:auto|checkpoint)\b/i.test(tag.text));
}

/** The opening tag as it was meant, with the attributes that can be made out. */
function mended({ text }: Located): string {
  const attributes = [...text.matchAll(/([\w-]+)\s*=\s*(?:"([^"]*)"|["'“‘]?([^\s"'”’>]+))/g)];
  return `<task${attributes.map(([, key, quoted, bare]) => ` ${key}="${quoted ?? bare}"`).join('') || ' type="auto"'}>`;
}

/** A tag that is nearly `<task>`, or any other that holds a task's parts. */
function* unreadTasks({ plan, text, blocks, parts }: Rest): Iterable<Lost> {
  const tags = blocks
    .flatMap((block) => (block.text.startsWith('<') ? matchesIn(block, TAG_LIKE) : []))
    .slice(0, MAX_LOOKED_AT)
    .filter((tag) => !parts.some((part) => holds(part, tag)));
  const leadsParts = (tag: Located): boolean =>
    !isClosing(tag) &&
    nameOf(tag) !== 'tasks' &&
    (/^\s*\*\*(?:files|action)\b/i.test(text.slice(tag.end, tag.end + 100)) ||
      parts.some((part) => part.start >= tag.end && isBlank(text, tag.end, part.start)));
  const openings = tags.filter((tag) => opensTask(tag) || leadsParts(tag));
  for (const [index, open] of openings.entries()) {
    const name = nameOf(open);
    const next = plan.tasks.find(({ start }) => start > open.start)?.start ?? text.length;
    const limit = Math.min(next, openings[index + 1]?.start ?? next);
    const close = matchesIn(located(text, { start: open.end, end: limit }), TAG_LIKE).find(
      (tag) => isClosing(tag) && (nameOf(tag) === name || isTaskName(nameOf(tag))),
    );
    const own = parts.filter((part) => holds({ start: open.end, end: close?.start ?? limit }, part));
    if (!opensTask(open) && own.length > 0 && !hasWork(own)) continue;
    const end = own.at(-1)?.end ?? open.end;
    const edits = [replace(open, mended(open)), close ? replace(close, '</task>') : insert(end, '\n</task>')];
    // With no task at all, the plan is built whole, which suits a form of another tool's.
    const isWhole = plan.tasks.length === 0 && !opensTask(open);
    const fault = name === 'task' ? 'This <task> cannot be read' : `<${name}> is not <task>`;
    yield {
      code: name === 'task' ? 'unclosed-tag' : 'misspelt-tag',
      span: open,
      message: `${fault}, so what it holds would not be built as a task.`,
      severity: isWhole ? 'warning' : 'error',
      fix: { title: `Change it to ${mended(open)}`, edits },
      covers: { start: open.start, end: close?.end ?? end },
    };
  }
}

/** Parts of a task whose opening tag is missing, or whose `</task>` came too early. */
function* looseParts({ plan, text, parts }: Rest): Iterable<Lost> {
  const groups: Element[][] = [];
  for (const part of parts) {
    const group = groups.at(-1) ?? [];
    const between = { start: group.at(-1)?.end ?? 0, end: part.start };
    const isApart = /<\/?task\b/i.test(located(plan.text, between).text);
    if (group.length === 0 || isApart || group.some(({ name }) => name === part.name)) groups.push([part]);
    else group.push(part);
  }
  for (const [index, group] of groups.entries()) {
    const [first] = group;
    if (!first || !hasWork(group)) continue;
    const partsEnd = group.at(-1)?.end ?? first.end;
    const next = plan.tags.find(({ name, start }) => name === 'task' && start >= partsEnd);
    const closing = next?.closing && next.start < (groups[index + 1]?.[0]?.start ?? text.length) ? next : undefined;
    const close = closing ? [] : [insert(partsEnd, '\n</task>')];
    const type = group.map(({ name }) => CHECKPOINT_OF[name]).find(Boolean);
    const before = plan.tasks.findLast(({ end }) => end <= first.start);
    const continues =
      before?.element.closed &&
      before.checkpoint === type &&
      isBlank(text, before.end, first.start) &&
      !before.children.some((child) => group.some(({ name }) => name === child.name));
    const mend = continues
      ? replace({ start: trimmed(plan.text, before.start, before.element.inner.end).end, end: before.end }, '')
      : insert(first.start, `${type ? `<task type="checkpoint:${type}">` : OPEN}\n`);
    yield {
      code: 'unclosed-tag',
      span: first.open,
      message: `This <${first.name}> is outside any <task>, so it would not be built as one.`,
      severity: plan.tasks.length === 0 && !closing ? 'warning' : undefined,
      fix: { title: continues ? `Put it in task ${before.number}` : 'Make it a task', edits: [mend, ...close] },
      covers: { start: first.start, end: closing?.end ?? partsEnd },
    };
  }
}

function strayEnds({ plan, text }: Rest): Problem[] {
  const marks = plan.tags.filter(({ name }) => name === 'task' || name === 'tasks');
  return marks.flatMap((tag, index): Problem[] => {
    if (tag.name !== 'task' || !tag.closing || !tag.leading || text[tag.start] !== '<') return [];
    const held = trimmed(text, marks[index - 1]?.end ?? plan.bodyStart, tag.start);
    const problem = { code: 'unclosed-tag', span: tag } as const;
    if (held.text) {
      const message = 'This </task> has no opening tag, so its task would not be built.';
      return [{ ...problem, message, fix: { title: 'Open the task', edits: [insert(held.start, `${OPEN}\n`)] } }];
    }
    const fix = { title: 'Remove this </task>', edits: [replace(tag, '')] };
    return [{ ...problem, severity: 'warning', message: 'This </task> closes nothing.', fix }];
  });
}

/** A second task inside the first, whose own checks would never run. */
function swallowedTask(text: string, { children, number }: Task): Problem[] {
  const all = children.slice(0, MAX_LOOKED_AT);
  return all.flatMap((child, index): Problem[] => {
    const before = all[index - 1];
    if (!before?.closed) return [];
    const tags = matchesIn(located(text, { start: before.end, end: child.start }), TAG_LIKE);
    const open = tags.find((tag) => opensTask(tag) && text[tag.start - 1] !== '`');
    const isNamedAgain = child.name === 'name' && all.slice(0, index).some(({ name }) => name === 'name');
    if (!(open || isNamedAgain) || !hasWork(all.slice(index))) return [];
    const edits: TextEdit[] = [
      ...tags.filter((tag) => isClosing(tag) && isTaskName(nameOf(tag))).map((tag) => replace(tag, '')),
      insert(before.end, '\n</task>'),
      open ? replace(open, mended(open)) : insert(child.start, `${OPEN}\n`),
    ];
    const message = `Another task begins here, inside task ${number}, so it would not be built or checked by itself.`;
    return [{ code: 'unclosed-tag', span: open ?? child.open, message, fix: { title: 'Split the tasks', edits } }];
  });
}

/** Elsewhere a task in a code block is an example. */
function fencedTasks({ text, wrapper }: Rest): Problem[] {
  const fenced = /^[ \t]*(`{3,9}|~{3,9})\w*\s{1,80}<task[\s>][\s\S]{0,20000}?\1/gim;
  return matchesIn(located(text, wrapper?.inner ?? { start: 0, end: 0 }), fenced).map((block) => ({
    code: 'no-task',
    span: { start: block.start, end: block.start + block.text.search(/[\r\n]|$/) },
    message: 'This task is in a code block, so it is read as an example and would not be built.',
    fix: {
      title: 'Take it out of the code block',
      edits: [replace(block, block.text.replace(/^[^<]*|\s*[`~]+$/g, ''))],
    },
  }));
}

/** `### Task 3` with no tags, in a plan whose other tasks have them. */
function headedTasks({ plan, text, blocks, wrapper }: Rest): Problem[] {
  const headings = blocks.filter((block) => block.kind === 'heading').slice(0, MAX_LOOKED_AT);
  const areTitles = headings.filter((heading) => HEADED.test(heading.text)).length >= plan.tasks.length;
  return headings.flatMap((heading, index): Problem[] => {
    const [label, number] = HEADED.exec(heading.text) ?? [];
    const inWrapper = wrapper && holds(wrapper.inner, heading);
    if (!label || plan.tasks.length === 0 || !(inWrapper || Number(number) > plan.tasks.length)) return [];
    const next = headings.slice(index + 1).find(({ level }) => level <= heading.level)?.line.start ?? text.length;
    const task = plan.tasks.find(({ start }) => start > heading.start);
    // The heading may be the title of the task that follows it.
    if (task && task.start < next && (areTitles || isBlank(text, heading.end, task.start))) return [];
    const body = trimmed(text, heading.end, Math.min(next, task?.start ?? next, inWrapper ? wrapper.inner.end : next));
    const edits = [
      replace(heading.line, `${OPEN}\n<name>${heading.text.slice(label.length)}</name>\n<action>`),
      insert(body.end, '\n</action>\n</task>'),
    ];
    const message = 'This task has no <task> tag, as the others have, so it would not be built.';
    return [{ code: 'no-task', span: heading, message, fix: { title: 'Make it a task', edits } }];
  });
}

/** A plan without task tags is built whole, which is right if it lists its work in some other way. */
function noTask({ plan, text, blocks }: Rest): Problem[] {
  const listsWork = blocks.some(
    (block) =>
      block.kind === 'item' || (block.kind === 'heading' && (block.level > 2 || /^(?:task|step) /i.test(block.text))),
  );
  const isOutline = ['sketch', 'superseded'].includes(textOf(planValue(plan, 'status'))) || planField(plan, 'request');
  if (plan.tasks.length > 0 || listsWork || isOutline || sectionOf(plan, 'feature')) return [];
  // Its tasks may lie in what is read as frontmatter, and that has a finding of its own.
  if (plan.frontmatter?.problems.length) return [];
  const wrapper = plan.tags.find(({ name, closing }) => name === 'tasks' && !closing);
  const task = `${OPEN}\n${['name', 'files', 'action', 'verify', 'done'].map((tag) => `  <${tag}></${tag}>\n`).join('')}</task>`;
  const edit = wrapper ? insert(wrapper.end, `\n${task}`) : insert(text.length, `\n<tasks>\n${task}\n</tasks>\n`);
  const span = wrapper ?? sectionOf(plan, 'objective')?.open ?? blocks[0] ?? { start: 0, end: 3 };
  return [{ code: 'no-task', span, message: 'This plan has no task.', fix: { title: 'Add a task', edits: [edit] } }];
}
