// Finds misspelt tags and task types. The reader skips what it does not know, so a typo would show only by its effects.

import { distance } from 'fastest-levenshtein';
import { attributeOf, TASK_CHILD_TAGS } from '../planning/plan/tags';
import { TASK_TYPES, type Task } from '../planning/plan/task';
import { type Located, located, matchesIn, replace } from '../text/spans';
import type { Problem } from './codes';

const KNOWN_TYPES = [...TASK_TYPES, 'tdd', 'tracer', 'checkpoint'];

export interface Typo extends Problem {
  /** The element that was meant. For a misspelt checkpoint it is `*`, as a checkpoint needs other elements altogether. */
  explains?: string;
}

/** The known word that this one is a slip for. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const lower = word.toLowerCase();
  if (known.includes(lower)) return undefined;
  // Two letters that changed places count as two edits, which is too many for a short word.
  return known.find((other) => distance(lower, other) <= (other.length > 7 ? 2 : 1) + Number(isAnagram(lower, other)));
}

/** Anything that was meant as a tag, even if it lacks its `>`. */
export const TAG_LIKE = /<[ /]{0,3}[a-z][^<>\r\n]{0,400}>?/gi;

/** `task` or a slip for it, such as `taks` or `task-2`. `tasks` is a tag of its own. */
export function isTaskName(name: string): boolean {
  const word = name.toLowerCase().replace(/[-_\d]+$/, '');
  return word === 'task' || (word !== 'tasks' && nearest(word, ['task']) !== undefined);
}

function isAnagram(a: string, b: string): boolean {
  return a.length === b.length && [...a].sort().join() === [...b].sort().join();
}

export function* typeTypo(task: Task): Iterable<Typo> {
  const type = attributeOf(task.element.open, 'type');
  const meant = type && nearest(type.text, KNOWN_TYPES);
  // A checkpoint's kind is read loosely, so such a one works as it is.
  if (!type || !meant || (task.checkpoint && meant.endsWith(task.checkpoint))) return;
  const losesCheckpoint = meant.startsWith('checkpoint') && !task.checkpoint;
  yield {
    code: 'misspelt-tag',
    span: type,
    message: `"${type.text}" is not a task type${losesCheckpoint ? ', so this would be built with nobody asked' : ''}. Did you mean "${meant}"?`,
    severity: losesCheckpoint ? 'error' : undefined,
    fix: { title: `Change it to ${meant}`, edits: [replace(type, meant)] },
    explains: losesCheckpoint ? '*' : undefined,
  };
}

/** Only tags between the task's known elements count: inside one, `<file>` or `<None>` is ordinary text. */
export function* tagTypos(text: string, { element, children }: Task): Iterable<Typo> {
  const starts = [element.inner.start, ...children.map(({ end }) => end)];
  const tags = starts.flatMap((start, index) => {
    const end = Math.max(start, children[index]?.start ?? element.inner.end);
    return matchesIn(located(text, { start, end }), /(?<=<\/?)[a-z_-]{3,24}(?=>)/gi);
  });
  const isClosing = ({ start }: Located): boolean => text[start - 1] === '/';
  const missing = TASK_CHILD_TAGS.filter((name) => !children.some((child) => child.name === name));
  for (const [index, tag] of tags.slice(0, 40).entries()) {
    const meant = !isClosing(tag) && !TASK_CHILD_TAGS.includes(tag.text) && nearest(tag.text, missing);
    const closing =
      meant && tags.slice(index).find((other) => isClosing(other) && [tag.text, meant].includes(other.text));
    if (!meant || !closing) continue;
    yield {
      code: 'misspelt-tag',
      span: tag,
      message: `<${tag.text}> is not a tag, so what it holds is not read. Did you mean <${meant}>?`,
      severity: meant === 'action' ? 'error' : undefined,
      fix: { title: `Change it to <${meant}>`, edits: [replace(tag, meant), replace(closing, meant)] },
      explains: meant,
    };
  }
}
