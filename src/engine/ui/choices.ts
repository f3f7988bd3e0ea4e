// Questions that ask for one of a few actions. A saved answer is found by a hash of its question's JSON, so the order
// of the keys here must not change.
import type { Action, Part, Question } from '../../frontend/questions';

/** A string is a text, and an array of them a list. What is `false` is left out. */
export type Content = string | readonly string[] | Part | false;

/** A question's actions by id. The first is the default. */
export type Labels<Id extends string = string> = Record<Id, string | Omit<Action, 'id'>>;

export const NOT_NOW = { label: 'Not now', leaves: true };

function asking(kind: Question['kind']) {
  return (title: string, content: readonly Content[], labels: Labels): Question => {
    const [first, ...rest] = Object.entries(labels).map(([id, label]) =>
      typeof label === 'string' ? { id, label } : { id, ...label },
    );
    if (!first) throw new Error('A question needs an action.');
    return { kind, title, parts: content.flatMap(partOf), actions: [first, ...rest] };
  };
}

/** Only a person answers it. */
export const decision = asking('decision');

/** `--yes` takes its first action. */
export const gate = asking('gate');

export function partOf(content: Content): Part | [] {
  if (content === false) return [];
  if (typeof content === 'string') return { type: 'text', text: content };
  return 'type' in content ? content : { type: 'list', items: [...content] };
}
