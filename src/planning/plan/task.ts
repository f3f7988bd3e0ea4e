import {
  blanked,
  type Located,
  located,
  matchesIn,
  normalizeLineEnds,
  type Span,
  splitLines,
  trimmed,
} from '../../text/spans';
import { oneLine } from '../../text/words';
import { TIERS, type Tier } from '../preferences/jobs';
import { attributeOf, decodeEntities, type Element, elementsOf, scanTags, TASK_CHILD_TAGS, type Tag } from './tags';

export type CheckpointKind = 'human-verify' | 'decision' | 'human-action';

/** The values of `type` that Towpath writes. */
export const TASK_TYPES = ['auto', 'checkpoint:human-verify', 'checkpoint:decision', 'checkpoint:human-action'];

export interface Task extends Span {
  /** Position in the plan, from 1. */
  number: number;
  id?: Located;
  name: string;
  checkpoint?: CheckpointKind;
  /** It has `status="done"`: it was finished before the plan came to Towpath, and is not built again. */
  isDone: boolean;
  /** How strong a model the plan says that it needs. */
  weight?: Tier;
  files: Located[];
  element: Element;
  children: Element[];
}

/** The tasks in a plan's body, and all its tags. A bare `<task>` in the middle of a sentence is prose. */
export function scanTasks(text: string, bodyStart: number): { tags: Tag[]; tasks: Task[] } {
  const tags = scanTags(text, bodyStart).filter(
    (tag) => tag.name !== 'task' || tag.closing || tag.leading || tag.attributes.text,
  );
  const elements = elementsOf(tags, ['task'], text.length);
  return { tags, tasks: elements.map((element, index) => parseTask(text, element, index + 1)) };
}

function parseTask(text: string, element: Element, number: number): Task {
  const children = elementsOf(element.tags, TASK_CHILD_TAGS, element.inner.end);
  const child = (name: string): string => innerText(text, childOf({ children }, name));
  const attribute = (name: string): string => attributeOf(element.open, name)?.text ?? '';
  const name = child('name') || child('title') || attribute('name') || attribute('title') || child('decision');
  const checkpoint = checkpointKind(attribute('type'));
  const files = childOf({ children }, 'files');
  return {
    number,
    id: attributeOf(element.open, 'id'),
    name: taskName(name || child('what-built') || child('action')) || `Task ${number}`,
    checkpoint,
    isDone: attribute('status') === 'done',
    weight: TIERS.find((tier) => tier === attribute('weight')),
    files: files ? filePaths(text, files.inner) : [],
    element,
    children,
    start: element.start,
    end: element.end,
  };
}

export function childOf(task: Pick<Task, 'children'>, name: string): Element | undefined {
  return task.children.find((child) => child.name === name);
}

export function verifyElement(task: Task): Element | undefined {
  return childOf(task, 'verify') ?? childOf(task, 'verification');
}

/** An element's text, dedented and trimmed. */
export function innerText(text: string, element: Element | undefined): string {
  if (!element) return '';
  const [first = '', ...rest] = normalizeLineEnds(text.slice(element.inner.start, element.inner.end)).split('\n');
  const indent = rest.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), 80);
  return [first, ...rest.map((line) => line.slice(indent))].join('\n').trim();
}

function taskName(raw: string): string {
  return oneLine(decodeEntities(raw.slice(0, 400)), 120).replace(/^task [\w.-]+ ?[:—–-] ?/i, '');
}

function checkpointKind(type: string): CheckpointKind | undefined {
  if (!/^checkpoint/i.test(type)) return undefined;
  if (/decision/i.test(type)) return 'decision';
  return /action/i.test(type) ? 'human-action' : 'human-verify';
}

/** Paths split by commas or lines. Remarks, and files that the task only reads, are left out. */
function filePaths(text: string, span: Span): Located[] {
  return splitLines(text, span.start, span.end).flatMap((line) => {
    // Parentheses are part of the path in `app/(tabs)/index.tsx`, but after a space they start a remark.
    const masked = line.text
      .replace(/[^\s,]{1,200} \((?:read|no change|unchanged|reference)[^()]{0,200}\)/gi, blanked)
      .replace(/(?<=^|\s)\([^()]{0,400}\)(?!\/)|\s(?:—|–|--|#|<!--)\s.*/g, blanked);
    return matchesIn({ ...line, text: masked }, /(?:\{[^{}]{0,200}\}|[^,;]){1,500}/g).flatMap((part) => {
      const match = /^([\s`"'-]{0,80}(?:\* )?)([^\s`"']+)[\s`"']*$/.exec(part.text);
      if (!match?.[2] || /^(?:none|n\/a|tbd)\.?$/i.test(match[2]) || !/[./]|file$|^[A-Z]+$/.test(match[2])) return [];
      const start = part.start + (match[1]?.length ?? 0);
      return [trimmed(text, start, start + match[2].length)];
    });
  });
}

export function decisionOptions(text: string, task: Task): Record<'id' | 'name' | 'pros' | 'cons', string>[] {
  return elementsOf(task.element.tags, ['option'], task.element.inner.end).map((option, index) => {
    const children = elementsOf(option.tags, ['name', 'pros', 'cons'], option.inner.end);
    const part = (name: string): string => decodeEntities(innerText(text, childOf({ children }, name)));
    const id = attributeOf(option.open, 'id')?.text ?? String(index + 1);
    const name = part('name') || (children.length ? id : innerText(text, option));
    return { id, name, pros: part('pros'), cons: part('cons') };
  });
}

/** Some plans write a task's parts as `**Verify:** …` in place of tags. */
export function labelledPart(text: string, task: Task, name: string): Span | undefined {
  const { start, end } = task.element.inner;
  const labels = matchesIn(located(text, { start, end }), /^[ \t]{0,8}\*\*\w{1,20}(?::\*\*|\*\*:)/gm);
  const index = labels.findIndex((label) => label.text.replace(/\W/g, '').toLowerCase() === name);
  const label = labels[index];
  return label && { start: label.end, end: labels[index + 1]?.start ?? end };
}
