import {
  type Action,
  type Answer,
  answerOfYes,
  defaultValues,
  type Field,
  fieldsOf,
  isShown,
  type Part,
  type Question,
  unanswered,
  type Values,
} from '../frontend/questions';
import { RunError, stopped } from '../system/run-error';
import { count } from '../text/words';
import { printable } from './output';
import { fieldText, partsText } from './question-text';
import { type LinePrompt, TerminalInput } from './terminal-input';

type Read = (prompt: LinePrompt) => Promise<string>;

function say(text: string): void {
  if (text) process.stderr.write(`${printable(text)}\n`);
}

/** The key that goes through every field, for those who want more than the defaults. */
const EVERY_FIELD = 'm';
const CANCEL_KEY = 0;

/** Asks a question as numbered prompts on standard error: first what to do, and then only what that needs. */
export async function askOnTerminal(question: Question, yes: boolean, signal: AbortSignal): Promise<Answer> {
  if (signal.aborted) throw stopped();
  const approval = yes && answerOfYes(question);
  if (approval) return approval;
  const values = defaultValues(question);
  say(`\n${question.title}`);
  if (!process.stdin.isTTY) {
    say(question.plainText ?? partsText(question.parts, values));
    const advice =
      question.kind === 'decision'
        ? 'Run this again in a terminal or in the editor.'
        : 'Run this again in a terminal, or with --yes.';
    throw new RunError('waiting', `Waiting for an answer: ${question.title}\n${advice}`);
  }
  const terminal = new TerminalInput(signal);
  const read: Read = async (prompt) => {
    const line = await terminal.read(prompt);
    if (line === undefined) throw new RunError('waiting', `Left unanswered: ${question.title}`);
    return line;
  };
  try {
    const [first] = question.actions;
    const open = unanswered(question, { action: first.id, values });
    const isPlainForm =
      question.actions.every((action) => action === first || action.id === 'cancel') &&
      open.length > 0 &&
      open.length === ordinaryFields(question).filter((field) => isShown(field, values)).length;
    // A plain form's fields are shown one by one, as they are asked.
    say(partsText(question.parts, values, !isPlainForm));
    return await completed(question, isPlainForm ? first : await readAction(question, values, read), values, read);
  } finally {
    terminal.close();
  }
}

/** The fields that do not belong to one action. */
function ordinaryFields(question: Question): Field[] {
  return fieldsOf(question).filter(
    ({ id, required }) => required || !question.actions.some(({ needs, takes }) => needs === id || takes === id),
  );
}

/** Every number from 1 to the highest, and then Cancel's. One that this question has no action for is kept free. */
function keysOf({ actions }: Question): Map<string, Action | undefined> {
  const fixed = ({ key, id }: Action): number | undefined => key ?? (id === 'cancel' ? CANCEL_KEY : undefined);
  const taken = new Set(actions.map(fixed));
  let next = 0;
  const free = (): number => (taken.has(++next) ? free() : next);
  const byKey = new Map(actions.map((action) => [fixed(action) ?? free(), action]));
  const keys = Array.from({ length: Math.max(...byKey.keys()) }, (_, index) => index + 1);
  if (byKey.has(CANCEL_KEY)) keys.push(CANCEL_KEY);
  return new Map(keys.map((key) => [String(key), byKey.get(key)]));
}

function menuLine(question: Question, values: Values, key: string, action: Action | undefined): string {
  if (!action) return `  ${key}. (${question.menu?.[Number(key) - 1] ?? 'This'}: not available here)`;
  const open = unanswered(question, { action: action.id, values }).filter(({ id }) => id !== action.needs).length;
  return `  ${key}. ${action.label}${open > 0 ? ` (asks ${count(open, 'question')})` : ''}`;
}

async function readAction(question: Question, values: Values, read: Read): Promise<Action> {
  const actions = keysOf(question);
  const hasOptions = ordinaryFields(question).some((field) => !field.required || field.value);
  const keys = [...[...actions.keys()].filter((key) => actions.get(key)), ...(hasOptions ? [EVERY_FIELD] : [])];
  const [first, ...others] = question.actions;
  for (;;) {
    for (const [key, action] of actions) say(menuLine(question, values, key, action));
    if (hasOptions) say(`  ${EVERY_FIELD}. Go through every question, the optional ones too`);
    // Where the only way on is to answer in words, people type them at once.
    const [open] = unanswered(question, { action: first.id, values });
    const takesWords =
      open?.type === 'input' &&
      open.required &&
      !open.secret &&
      others.every(({ id, leaves }) => leaves || id === 'cancel');
    const key = await readKey(read, keys, undefined, takesWords);
    if (open && !keys.includes(key)) {
      values[open.id] = key;
      return first;
    }
    const action = actions.get(key);
    if (action) return action;
    for (const field of ordinaryFields(question))
      if (isVisible(question.parts, field, values)) await fill(field, values, read);
  }
}

async function completed(question: Question, action: Action, values: Values, read: Read): Promise<Answer> {
  const answer = { action: action.id, values };
  const own = fieldsOf(question).find(({ id }) => id === (action.needs ?? action.takes));
  if (own) await fill({ ...own, required: action.needs !== undefined }, values, read);
  // Secrets are optional one by one, yet giving them is the point of their form.
  for (const field of action.leaves ? [] : fieldsOf(question))
    if (field.type === 'input' && field.secret && !values[field.id]) await fill(field, values, read);
  // An answer may bring up another field.
  for (let [field] = unanswered(question, answer); field; [field] = unanswered(question, answer))
    await fill({ ...field, required: true }, values, read);
  return answer;
}

function isVisible(parts: readonly Part[], field: Field, values: Values): boolean {
  return parts.some(
    (part) => isShown(part, values) && (part === field || ('parts' in part && isVisible(part.parts, field, values))),
  );
}

async function fill(field: Field, values: Values, read: Read): Promise<void> {
  say(`\n${fieldText(field)}`);
  values[field.id] = await readField({ ...field, value: values[field.id] }, read);
}

async function readField(field: Field, read: Read): Promise<string> {
  if (field.type === 'choice') {
    const keys = field.options.map((_, index) => String(index + 1));
    const preset =
      keys[field.options.findIndex(({ value }) => value === field.value)] ?? (field.required ? undefined : '');
    return field.options[keys.indexOf(await readKey(read, keys, preset))]?.value ?? '';
  }
  for (;;) {
    const shown = field.value && printable(field.value);
    const line = await read({ message: 'Your answer:', preset: shown, secret: field.secret });
    const text = (line === shown?.trim() ? '' : line) || field.value || '';
    if (text || !field.required) return text;
  }
}

/** An empty line selects `preset`, or asks again if there is none. */
async function readKey(read: Read, keys: readonly string[], preset?: string, takesWords = false): Promise<string> {
  const choices = `${keys.join(', ')}${takesWords ? ', or answer the first question' : ''}`;
  for (let hint = ''; ; hint = 'Answer with one of the numbers. ') {
    const text = await read({ message: `${hint}Choose ${choices}:`, preset: preset || undefined });
    if (!text && preset !== undefined) return preset;
    if (keys.includes(text.toLowerCase())) return text.toLowerCase();
    if (takesWords && /\D/.test(text)) return text;
  }
}
