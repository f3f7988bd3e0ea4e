// Reads a `tasks.md`, whose checkboxes are its tasks, and the requirements that they link to.

import { outline } from '../../text/markdown';
import { applyEdits, blanked, replace, type Span, type TextEdit } from '../../text/spans';
import { groupBy } from '../../text/words';
import { numbersFrom } from '../names';
import { REQUIREMENT_ID } from './feature-spec';

export interface ListedTask extends Span {
  /** `T004` or `2.1`, or else `#7` for the seventh task. */
  id: string;
  title: string;
  done: boolean;
  /** Marked `[P]` or `(P)`: it need not wait for the marked tasks just before it. */
  isParallel: boolean;
  /** Kiro marks it `- [ ]*`. So is an item of a checklist, and an open task whose subtasks are all ticked. */
  isOptional: boolean;
  /** Such as `US1`, `FR-003` or `1.2`: its own, and those of the tasks that it is under. */
  requirements: string[];
  /** The offset of its heading. Tasks under different headings do not run side by side. */
  group: number;
}

interface Box extends Omit<ListedTask, 'requirements'> {
  indent: number;
  parent?: Box;
}

const NUMBERED = /^[*[\s]{0,5}(T\d{1,4}[a-z]?(?:\.\d+)?|\d{1,3}(?:\.\d{1,3}){0,3}[a-z]?)(?=[.:)\]*]*\s)[.:)\]*]*\s+/;

/**
 * A task with subtasks is only their heading. Where most boxes have ids, one without is a detail of the task that it
 * is under, unless it is open and that task is ticked.
 */
export function parseTaskList(text: string): ListedTask[] {
  const blocks = outline(text);
  const boxes = blocks.filter((block) => block.box);
  const numbered = boxes.filter((box) => NUMBERED.test(box.text));
  const hasIds = numbered.length * 3 >= boxes.length;
  const tasks: Box[] = [];
  let group = 0;
  let open: Box | undefined;
  for (const block of blocks) {
    if (block.kind === 'heading') group = block.start;
    const [lead = '', written] = NUMBERED.exec(block.text) ?? [];
    const isStray = hasIds && !written;
    const isInside = open !== undefined && block.kind === 'item' && block.indent > open.indent;
    if (block.kind === 'item' && block.box && !(isStray && isInside && (block.box.checked || !open?.done))) {
      const isChecklist = isStray && !tasks.some((task) => task.group === group && !task.isOptional);
      const ownId = tasks.some((task) => task.id === written) ? undefined : written;
      const isUnder = (parent: Box): boolean =>
        ownId?.startsWith(`${parent.id}.`) || (parent.group === group && parent.indent < block.indent);
      const parent = lineage(tasks.at(-1)).find(isUnder);
      if (parent && parent === tasks.at(-1)) tasks.pop();
      open = {
        id: ownId ?? `#${tasks.length + 1}`,
        title: block.text.slice(lead.length),
        done: block.box.checked,
        isParallel: /^(?:\[\w+\] *)*[[(]P[\])]/.test(block.text.slice(lead.length)),
        isOptional:
          isChecklist || parent?.isOptional || /\]\\?\*\s/.test(text.slice(block.line.start, block.start + 3)),
        parent,
        group,
        indent: block.indent,
        start: block.line.start,
        end: block.end,
      };
      tasks.push(open);
    } else if (open && block.kind !== 'heading' && /^[ \t]/.test(text.slice(block.line.start, block.line.start + 1)))
      open.end = block.end;
    else open = undefined;
  }
  const links = new Map<Box, string[]>();
  for (const box of new Set(tasks.flatMap(lineage))) links.set(box, linksIn(text.slice(box.start, box.end)));
  for (const [parent, subtasks] of groupBy(tasks, (task) => task.parent)) {
    // A parent's links may follow its last subtask, no further in than that. If others have links, they are its own.
    const [last, ...others] = subtasks.toReversed();
    if (!parent || !last || last.indent <= parent.indent || others.some((task) => links.get(task)?.length)) continue;
    const after = text.slice(last.start, last.end).match(new RegExp(`(?<=\\n) {1,${last.indent}}\\S.*`, 'g')) ?? [];
    links.get(parent)?.push(...linksIn(after.join('\n')));
  }
  // No open box goes unlisted: one whose subtasks are all ticked may have work of its own.
  const reached = new Set(tasks.filter(({ done }) => !done).flatMap(lineage));
  for (const box of tasks.flatMap(lineage)) {
    if (box.done || reached.has(box)) continue;
    for (const each of lineage(box)) reached.add(each);
    if (box.id.startsWith('#')) box.id += '.0';
    tasks.push(Object.assign(box, { isOptional: true }));
  }
  tasks.sort((a, b) => a.start - b.start);
  return tasks.map((box) => {
    const { indent: _indent, parent: _parent, ...task } = box;
    return { ...task, requirements: [...new Set(lineage(box).flatMap((each) => links.get(each) ?? []))] };
  });
}

/** A box, and then those that it is under. */
function lineage(box: Box | undefined): Box[] {
  const boxes: Box[] = [];
  for (let each = box; each; each = each.parent) boxes.push(each);
  return boxes;
}

function linksIn(text: string): string[] {
  const listed = [...text.matchAll(/Requirements?\W{1,4}(\d(?:[\d., ]|[–-](?=\d))*)/gi)].flatMap(
    (match) => match[1]?.match(/\d+(?:\.\d+)*/g) ?? [],
  );
  const ranges = [...text.matchAll(/\b(N?FR-)(\d{1,3}) ?(?:[-–]|\.{2,3}|to|through) ?\1?(\d{1,3})\b/g)].flatMap(
    ([, kind, first = '', last = '']) => numbersFrom(first, last).map((number) => kind + number),
  );
  const named = text.match(new RegExp(String.raw`\b(?:US\d+|SC-\d+[a-z]?|${REQUIREMENT_ID})\b`, 'g')) ?? [];
  return [...new Set([...named, ...ranges, ...listed])];
}

/** The text with each done task blanked, so that every other line keeps its number and its offsets. */
export function withoutDoneTasks(text: string, tasks: readonly ListedTask[]): string {
  const blank = (task: Span): TextEdit => replace(task, blanked(text.slice(task.start, task.end)));
  return applyEdits(text, tasks.filter(({ done }) => done).map(blank));
}
