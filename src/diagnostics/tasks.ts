import type { Config } from '../planning/documents/config';
import { insertAfterLine } from '../planning/edit/sections';
import type { Fix } from '../planning/finding';
import { normalizePath, type Plan, pathsOverlap, planField, planValue } from '../planning/plan/plan';
import { type Element, elementsOf } from '../planning/plan/tags';
import { childOf, innerText, labelledPart, type Task } from '../planning/plan/task';
import { type Field, textOf } from '../text/frontmatter';
import { insert, type Located, lineStart, located, matchesIn, replace, trimmed, withLineEndsOf } from '../text/spans';
import type { PlanContext, Problem } from './codes';
import { isTaskName, TAG_LIKE, type Typo, tagTypos, typeTypo } from './typos';

export const MAX_FILES_PER_PLAN = 8;

export function* taskProblems({ plan, scope }: PlanContext): Iterable<Problem> {
  yield* unclosedTags(plan);
  for (const task of plan.tasks) {
    const typos = [...typeTypo(task), ...tagTypos(plan.text, task)];
    yield* [...typos, ...missingElements(plan.text, task, typos)];
  }
  yield* [
    ...duplicateIds(plan),
    ...unlistedFiles(plan),
    ...autonomousCheckpoint(plan),
    ...oversize(plan, scope.config),
  ];
}

function unclosedTags({ text, tasks, tags }: Plan): Problem[] {
  const verifyElements = tasks.flatMap((task) => task.children.filter((child) => child.name === 'verify'));
  const wrappers = tags.filter((tag) => tag.name === 'tasks');
  const elements = [
    ...verifyElements.flatMap((verify) => elementsOf(verify.tags, ['automated'], verify.inner.end)),
    ...tasks.flatMap((task) => [...task.children, task.element]),
    ...elementsOf(wrappers, ['tasks'], tasks.at(-1)?.end ?? text.length),
  ];
  const lastChildren = new Map(tasks.map((task) => [task.element, task.children.at(-1)]));
  return elements
    .filter((element) => !element.closed)
    .map((element) => ({
      code: 'unclosed-tag',
      span: element.open,
      message: `<${element.name}> is never closed.`,
      // `<tasks>` is only a wrapper, so the tasks inside it can still be built.
      severity: element.name === 'tasks' ? 'warning' : undefined,
      fix: { title: `Close <${element.name}>`, edits: [closingTag(text, element, lastChildren.get(element))] },
    }));
}

function closingTag(text: string, element: Element, lastChild: Element | undefined): Located {
  const content = trimmed(text, element.inner.start, lastChild?.closed ? lastChild.end : element.inner.end);
  const [misspelt] = matchesIn(located(text, { start: content.end, end: element.inner.end }), TAG_LIKE);
  if (element.name === 'task' && misspelt && isTaskName(misspelt.text.replace(/\W/g, '')))
    return replace(misspelt, '</task>');
  const ownLine = /[\r\n]/.test(text.slice(element.inner.start, content.end));
  const lead = ownLine ? `\n${indentAt(text, element.start)}` : '';
  return insert(content.end, withLineEndsOf(text, `${lead}</${element.name}>`));
}

function indentAt(text: string, offset: number): string {
  return /[ \t]*$/.exec(text.slice(Math.max(0, offset - 80), offset))?.[0] ?? '';
}

interface RequiredElement {
  /** Any one of these tags satisfies the rule. The quick fix adds the first. */
  tags: [string, ...string[]];
  why: string;
  /** Without it the task cannot be built. Any other that is missing is a warning. */
  isVital?: true;
}

const REQUIRED_ELEMENTS: Record<NonNullable<Task['checkpoint']> | 'auto', RequiredElement[]> = {
  auto: [
    { tags: ['name', 'title'], why: 'its commit has no subject of its own' },
    { tags: ['files'], why: 'its changes cannot be told from stray files' },
    { tags: ['action', 'behavior', 'instructions'], why: 'there is nothing to build', isVital: true },
    { tags: ['verify', 'verification'], why: 'it will be unverified' },
    { tags: ['done', 'acceptance_criteria'], why: 'nothing says when it is finished' },
  ],
  'human-verify': [{ tags: ['how-to-verify', 'verify', 'action', 'what-built'], why: 'nobody is told what to check' }],
  decision: [{ tags: ['decision', 'options', 'action'], why: 'nobody is told what to decide' }],
  'human-action': [{ tags: ['action', 'instructions', 'how-to-verify'], why: 'nobody is told what to do' }],
};

/** An element that is missing only through a typo is reported once, at the typo. */
function* missingElements(text: string, task: Task, typos: readonly Typo[]): Iterable<Problem> {
  const { element, children } = task;
  if (children.length === 0 && labelledPart(text, task, 'action')) return;
  const looseTextLength = children.reduce(
    (rest, child) => rest - (child.end - child.start),
    element.inner.end - element.inner.start,
  );
  for (const { tags, why, isVital } of REQUIRED_ELEMENTS[task.checkpoint ?? 'auto']) {
    const [tag] = tags;
    if (typos.some(({ explains = '' }) => explains === '*' || tags.includes(explains))) continue;
    const present = tags.flatMap((name) => childOf(task, name) ?? []);
    const namedByAttribute = tag === 'name' && /\b(?:name|title)=/.test(element.open.attributes.text);
    if (namedByAttribute || present.some((child) => tag === 'files' || innerText(text, child))) continue;
    // Some plans give their instructions as plain text or in unknown tags, so a missing `<action>` is then only a
    // warning.
    const hasLooseText = tag === 'action' && looseTextLength > 40 + 12 * children.length;
    const empty = present[0];
    yield {
      code: 'task-missing-element',
      span: empty ?? element.open,
      message: `Task ${task.number} has ${empty ? 'an empty' : 'no'} <${empty?.name ?? tag}>${hasLooseText ? '' : `, so ${why}`}.`,
      severity: isVital && !hasLooseText ? undefined : 'warning',
      fix: empty ? undefined : addElement(text, task, tag),
    };
  }
}

function addElement(text: string, task: Task, tag: string): Fix {
  const order = REQUIRED_ELEMENTS.auto.map((need) => need.tags[0]);
  const later = order.slice(order.includes(tag) ? order.indexOf(tag) + 1 : order.length);
  const next = task.children.findIndex((child) => later.includes(child.name));
  const previous = task.children[(next < 0 ? task.children.length : next) - 1];
  const first = task.children[0];
  const indent = first ? indentAt(text, first.start) : `${indentAt(text, task.start)}  `;
  const offset = previous ? trimmed(text, previous.start, previous.end).end : task.element.open.end;
  return { title: `Add <${tag}>`, edits: [insert(offset, withLineEndsOf(text, `\n${indent}<${tag}></${tag}>`))] };
}

function* duplicateIds({ tasks }: Plan): Iterable<Problem> {
  const numbers = new Map<string, number>();
  for (const { id, number } of tasks) {
    const first = id && numbers.get(id.text);
    if (id && first)
      yield { code: 'duplicate-task-id', span: id, message: `Task ${first} already has the id "${id.text}".` };
    else if (id) numbers.set(id.text, number);
  }
}

function unlistedFiles(plan: Plan): Problem[] {
  const field = planField(plan, 'files_modified');
  if (!field) return [];
  const entries = plan.filesModified.flatMap((entry) => entry.text.split(', ')).filter(Boolean);
  const unlisted = plan.tasks
    .flatMap((task) => (task.checkpoint ? [] : task.files))
    .slice(0, 500)
    .filter(({ text }) => !text.startsWith('.planning/') && !entries.some((entry) => pathsOverlap(entry, text)));
  const paths = [...new Set(unlisted.map((file) => normalizePath(file.text)))];
  const edit = paths.length > 0 ? appendItems(plan, field, paths) : undefined;
  const fix = edit && { title: "Add the tasks' files to files_modified", edits: [edit] };
  return unlisted.map((span) => ({
    code: 'file-not-listed',
    span,
    message: `${span.text} is not in files_modified.`,
    fix,
  }));
}

function appendItems(plan: Plan, { key, value }: Field, paths: readonly string[]): Located | undefined {
  const { text } = plan;
  const last = plan.filesModified.at(-1);
  const quoted = paths.map((path) =>
    /^\w[\w./-]*$/.test(path) && text[last?.start ?? -1] !== '"' ? path : JSON.stringify(path),
  );
  if (text[value.start] === '[')
    return last ? insert(last.end, `, ${quoted.join(', ')}`) : replace(value, `[${quoted.join(', ')}]`);
  if (last && value.kind !== 'list') return undefined;
  const dash = last ? text.slice(lineStart(text, last.start), last.start) : '  - ';
  return insertAfterLine(text, (last ?? key).end, quoted.map((path) => dash + path).join('\n'));
}

function autonomousCheckpoint(plan: Plan): Problem[] {
  const value = planValue(plan, 'autonomous');
  const checkpoint = plan.tasks.find((task) => task.checkpoint);
  if (!value || !checkpoint || textOf(value).toLowerCase() !== 'true') return [];
  const fix = { title: 'Set autonomous to false', edits: [replace(value, 'false')] };
  const message = `Task ${checkpoint.number} is a checkpoint, so this plan needs a person.`;
  return [{ code: 'autonomous-checkpoint', span: value, message, fix }];
}

function* oversize(plan: Plan, { maxTasksPerPlan }: Config): Iterable<Problem> {
  const work = plan.tasks.filter((task) => !task.checkpoint);
  const surplus = work[maxTasksPerPlan];
  if (surplus) {
    const message = `This plan has ${work.length} tasks. Past ${maxTasksPerPlan}, consider splitting it.`;
    yield { code: 'too-many-tasks', span: surplus.element.open, message };
  }
  const key = planField(plan, 'files_modified')?.key;
  if (key && plan.filesModified.length > MAX_FILES_PER_PLAN) {
    const message = `This plan changes ${plan.filesModified.length} files. Past ${MAX_FILES_PER_PLAN}, consider splitting it.`;
    yield { code: 'too-many-files', span: key, message };
  }
}
