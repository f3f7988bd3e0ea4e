// The questions and parts that most forms are made of. A saved answer is found by a hash of its question's JSON, so
// the order of the keys here must not change.
import { askOrCancel, CANCEL, SavedAnswers } from '../engine/run/saved-answers';
import { type Content, decision, gate, type Labels } from '../engine/ui/choices';
import type { Ui } from '../engine/ui/ui';
import type { Answer, Field, Option, Part, Question } from '../frontend/questions';
import { RunError } from '../system/run-error';

type Details<Type> = Omit<Extract<Field, { type: Type }>, 'type' | 'id' | 'label'>;

export function withCancel(question: Question, label = CANCEL.label): Question {
  return { ...question, actions: [...question.actions, { ...CANCEL, label }] };
}

function asking(make: typeof gate) {
  return (via: Ui | SavedAnswers, title: string, labels: Labels, parts: Content[]): Promise<Answer> => {
    const question = withCancel(make(title, parts, labels));
    return via instanceof SavedAnswers ? via.ask(question) : askOrCancel(via, question);
  };
}

/** Asks what `--yes` may answer. It adds Cancel, which ends the workflow. */
export const askGate = asking(gate);

/** Asks what only a person may answer. It adds Cancel, which ends the workflow. */
export const askDecision = asking(decision);

/** A gate before a change to the repository's history. */
export async function confirmChange(ui: Ui, title: string, labels: Labels, parts: Content[]): Promise<void> {
  const { action } = await ui.ask(withCancel(gate(title, parts, labels)));
  if (action === CANCEL.id) throw new RunError('stopped', 'Cancelled. Nothing was changed.');
}

export const present = (parts: (Part | false)[]): Part[] => parts.filter((part) => part !== false);

export const prose = (text: string): Part => ({ type: 'text', text });
export const aside = (text: string): Part => ({ type: 'text', muted: true, text });
export const code = (text: string): Part => ({ type: 'code', text });
export const list = (items: readonly string[]): Part => ({ type: 'list', items: [...items] });
export const card = (title: string, parts: Part[]): Part => ({ type: 'card', title, parts });

export function warningCard(title: string, content: Part): Part {
  return { type: 'card', tone: 'warning', title, parts: [content] };
}

export function listSection(title: string, items: readonly string[]): Part {
  return { type: 'section', title, parts: [list(items)] };
}

export function input(id: string, label: string, details?: Details<'input'>): Field {
  return { type: 'input', id, label, ...details };
}

export function choice(id: string, label: string, details: Details<'choice'>): Field {
  return { type: 'choice', id, label, ...details };
}

export function optionsOf(labels: Record<string, string>): Option[] {
  return Object.entries(labels).map(([value, label]) => ({ value, label }));
}
