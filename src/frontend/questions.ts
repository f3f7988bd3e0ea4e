// A question is data, so the panel draws it as a form and the command line as numbered prompts.
import { lineDiff } from '../text/line-diff';
import { bullets } from '../text/words';

export interface Option {
  value: string;
  label: string;
  description?: string;
  pros?: string;
  cons?: string;
  recommended?: boolean;
}

/** Shows a part only while a field has one of these values. */
export interface Condition {
  id: string;
  is: string[];
}

interface FieldBase {
  id: string;
  label: string;
  help?: string;
  value?: string;
  required?: boolean;
  when?: Condition;
}

export type Field =
  | (FieldBase & {
      type: 'input';
      lines?: number;
      secret?: boolean;
      /** Hidden until the action that needs it is chosen. */
      onDemand?: boolean;
    })
  | (FieldBase & { type: 'choice'; options: Option[]; compact?: boolean });

export interface Quote {
  text: string;
  path?: string;
  line?: number;
}

export type Part =
  | Field
  /** `explains` is the id of an action. Whoever is not offered that action is not shown the text. */
  | { type: 'text'; text: string; muted?: boolean; explains?: string }
  | { type: 'code'; text: string }
  | { type: 'list'; items: string[] }
  /** With `editableIn`, the folder that holds the file, the user may edit it before they answer. */
  | { type: 'diff'; path: string; before: string; after: string; editableIn?: string }
  | { type: 'compare'; found: Quote; expected: Quote; expectedTitle?: string }
  | ({ type: 'quote' } & Quote)
  | { type: 'section'; title: string; count?: number; tone?: Tone; parts: Part[] }
  | { type: 'card'; title: string; tag?: string; tone?: Tone; folded?: boolean; when?: Condition; parts: Part[] };

export type Tone = 'error' | 'warning' | 'info';

export interface Action {
  id: string;
  label: string;
  /** The action dismisses the form, so required fields may stay empty. */
  leaves?: boolean;
  /** The id of a field that is required only for this action. */
  needs?: string;
  /** The id of an optional field that goes with this action. */
  takes?: string;
  /** Its number in a terminal. Set where the list of actions varies, so that a number always means the same. */
  key?: number;
  /** Seldom wanted, so a form shows it as a link after its buttons. */
  isRare?: boolean;
  /** The action answers each open choice with its recommended option. */
  takesRecommendations?: boolean;
  /** The action grants something that outlasts the run, so another agent may not choose it for the user. */
  lasts?: boolean;
}

/** Whether an agent or a chat may pass this answer on. A lasting permission or an edited command must come first hand. */
export function canBeRelayed({ lasts, needs }: Action): boolean {
  return !lasts && needs !== 'command';
}

/** The question as an agent or a chat gets it: without the actions that they may not pass on, or what goes with those. */
export function relayed(question: Question): Question {
  const [first, ...rest] = question.actions;
  const withheld = rest.filter((action) => !canBeRelayed(action));
  const goesWith = (part: Part, { id, needs }: Action): boolean =>
    isField(part) ? part.id === needs : part.type === 'text' && part.explains === id;
  const parts = question.parts.filter((part) => !withheld.some((action) => goesWith(part, action)));
  return { ...question, parts, actions: [first, ...rest.filter(canBeRelayed)] };
}

export interface Question {
  /** `--yes` takes the first action of a command or a gate. Only a person answers a decision. */
  kind: 'command' | 'gate' | 'decision';
  title: string;
  parts: Part[];
  actions: [Action, ...Action[]];
  /** Where actions have a `key`: the label of every number from 1, so that a terminal can name those that are missing. */
  menu?: readonly string[];
  /** Offered under Copy as text. */
  plainText?: string;
  /** The id of a field whose text is offered there instead, as it stands. */
  copies?: string;
  /** The step that asks. It is given where several can run at once; otherwise it is the running one. */
  step?: string;
}

export type Values = Record<string, string>;

export interface Answer {
  action: string;
  values: Values;
}

export function yesOrNo(id: string, label: string, isYes = true): Field {
  const options = [
    { value: 'yes', label: 'Yes' },
    { value: 'no', label: 'No' },
  ];
  return { type: 'choice', id, label, options, value: isYes ? 'yes' : 'no', compact: true, required: true };
}

export function flatten(parts: readonly Part[]): Part[] {
  return parts.flatMap((part) => ('parts' in part ? [part, ...flatten(part.parts)] : [part]));
}

export function isField(part: Part): part is Field {
  return part.type === 'input' || part.type === 'choice';
}

export function fieldsOf(question: Question): Field[] {
  return flatten(question.parts).filter(isField);
}

export function defaultValues(question: Question): Values {
  return Object.fromEntries(fieldsOf(question).map((field) => [field.id, field.value ?? '']));
}

export const TAKE_RECOMMENDATIONS: Action = {
  id: 'recommended',
  label: 'Take all recommendations',
  takesRecommendations: true,
};

/** What the user has chosen stays. */
export function withRecommendations(question: Question, values: Values): Values {
  const recommended = fieldsOf(question).flatMap((field) => {
    const option = field.type === 'choice' && !values[field.id] && field.options.find((each) => each.recommended);
    return option ? [[field.id, option.value]] : [];
  });
  return { ...values, ...Object.fromEntries(recommended) };
}

/** The action that the user most likely wants: one whose field they have typed in, or else the first. */
export function primaryAction(question: Question, values: Values): Action {
  const initial = defaultValues(question);
  const isTyped = (id: string): boolean => Boolean(values[id]?.trim()) && values[id] !== initial[id];
  return question.actions.find(({ needs, takes }) => isTyped(needs ?? takes ?? '')) ?? question.actions[0];
}

/** The action that sends the work back with the user's words, if the question has one. */
export function changeAction({ actions }: Question): Action | undefined {
  return actions.find(({ id, needs }) => needs && (id === 'revise' || id === 'change'));
}

/** Whether the form needs more room than the run view has. */
export function isLarge(question: Question): boolean {
  const parts = flatten(question.parts);
  const isWide = (part: Part): boolean =>
    'parts' in part ||
    part.type === 'diff' ||
    part.type === 'compare' ||
    (part.type === 'input' && (part.lines ?? 1) > 6);
  const isTall = parts.filter((part) => !('onDemand' in part && part.onDemand)).length > 4;
  return question.kind !== 'command' && (parts.some(isWide) || isTall);
}

export function isShown(part: Part, values: Values): boolean {
  return !('when' in part && part.when) || part.when.is.includes(values[part.when.id] ?? '');
}

/** The visible fields that are required and empty, or that hold an invalid choice. */
export function unanswered(question: Question, answer: Answer): Field[] {
  const action = question.actions.find(({ id }) => id === answer.action);
  if (action?.leaves) return [];
  const values = action?.takesRecommendations ? withRecommendations(question, answer.values) : answer.values;
  return fieldsOf(question).filter((field) => {
    const value = values[field.id]?.trim() ?? '';
    if (!isShown(field, values)) return false;
    if (!value) return field.required === true || action?.needs === field.id;
    return field.type === 'choice' && !field.options.some((option) => option.value === value);
  });
}

export function isComplete(question: Question, answer: Answer): boolean {
  return question.actions.some(({ id }) => id === answer.action) && unanswered(question, answer).length === 0;
}

/** What `--yes` answers, if it answers this question. */
export function answerOfYes(question: Question): Answer | undefined {
  const approval = { action: question.actions[0].id, values: defaultValues(question) };
  return question.kind !== 'decision' && isComplete(question, approval) ? approval : undefined;
}

/** A part's own words, without those of the parts in it. A field has none. */
export function partText(part: Part): string {
  switch (part.type) {
    case 'list':
      return bullets(part.items);
    case 'diff':
      return `${part.path}\n${lineDiff(part.before, part.after).join('\n')}`;
    case 'compare':
      return `Found: ${part.found.text}\n${part.expectedTitle ?? 'Expected'}: ${part.expected.text}`;
    case 'section':
    case 'card':
      return part.title;
    case 'input':
    case 'choice':
      return '';
    default:
      return part.text;
  }
}

/** The question without its fields, for where no form can be drawn. */
export function questionText({ title, parts }: Question): string {
  return [title, ...flatten(parts).map(partText)].filter(Boolean).join('\n\n');
}
