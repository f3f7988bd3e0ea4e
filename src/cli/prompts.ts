import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';
import {
  type Answer,
  defaultValues,
  type Field,
  isField,
  isShown,
  type Part,
  type Question,
  unanswered,
  type Values,
} from '../host/questions';
import { RunError, stopped } from '../host/run-error';
import { lineDiff } from '../planning/text/line-diff';
import { printable } from './output';

type Read = (prompt: string, masked?: boolean) => Promise<string>;

function say(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** Asks a question as numbered prompts on standard error. */
export async function askOnTerminal(question: Question, yes: boolean, signal: AbortSignal): Promise<Answer> {
  const values = defaultValues(question);
  const approval = { action: question.actions[0].id, values };
  if (signal.aborted) throw stopped();
  if (yes && question.kind !== 'decision' && unanswered(question, approval).length === 0) return approval;
  say(`\n${question.title}`);
  if (!process.stdin.isTTY) {
    if (question.plainText) say(question.plainText);
    else await walk(question.parts, values, undefined);
    const advice =
      question.kind === 'decision'
        ? 'Run this again in a terminal or in the editor.'
        : 'Run this again in a terminal, or with --yes.';
    throw new RunError('waiting', `Waiting for an answer: ${question.title}\n${advice}`);
  }
  let muted = false;
  const output = new Writable({
    write: (chunk, _, done) => (muted ? done() : process.stderr.write(chunk, () => done())),
  });
  const terminal = createInterface({ input: process.stdin, output, terminal: true, historySize: 0 });
  const closed = new Promise<never>((_, reject) =>
    terminal.once('close', () => reject(new RunError('waiting', `Left unanswered: ${question.title}`))),
  );
  // The iterator keeps lines that are typed or pasted ahead of their prompt.
  const lines = terminal[Symbol.asyncIterator]();
  const read: Read = async (prompt, masked = false) => {
    terminal.setPrompt(prompt);
    terminal.prompt();
    await new Promise((resolve) => output.write('', resolve));
    muted = masked;
    const line = await Promise.race([closed, lines.next()]);
    muted = false;
    if (masked) say('');
    return String(line.value ?? '').trim();
  };
  const close = (): void => terminal.close();
  signal.addEventListener('abort', close);
  try {
    await walk(question.parts, values, read);
    const { actions } = question;
    for (const [index, { label }] of actions.entries()) say(`  ${index + 1}. ${label}`);
    const answer = { action: actions[await pick(read, actions.length)]?.id ?? '', values };
    for (const field of unanswered(question, answer)) values[field.id] = await fill({ ...field, required: true }, read);
    return answer;
  } finally {
    closed.catch(() => {});
    signal.removeEventListener('abort', close);
    close();
  }
}

async function walk(parts: readonly Part[], values: Values, read: Read | undefined): Promise<void> {
  for (const part of parts) {
    if (!isShown(part, values)) continue;
    say(describe(part));
    if (isField(part) && read) values[part.id] = await fill(part, read);
    if ('parts' in part) await walk(part.parts, values, read);
  }
}

function describe(part: Part): string {
  switch (part.type) {
    case 'text':
      return part.text;
    case 'code':
      return part.text.replace(/^/gm, '    ');
    case 'list':
      return part.items.map((item) => `  - ${item}`).join('\n');
    case 'diff':
      return [part.path, ...lineDiff(part.before, part.after)].join('\n');
    case 'compare':
      return `  Found: ${part.found.text}\n  ${part.expectedTitle ?? 'Expected'}: ${part.expected.text}`;
    case 'quote':
      return `  ${part.text}`;
    case 'section':
      return `\n${part.title}${part.count === undefined ? '' : ` (${part.count})`}`;
    case 'card':
      return `\n${part.title}${part.tag ? ` [${part.tag}]` : ''}`;
    case 'input':
      return [part.label, part.help].filter(Boolean).join('\n');
    case 'choice': {
      const options = part.options.map(({ label, description, pros, cons, recommended }, index) =>
        [
          `  ${index + 1}. ${label}${recommended ? ' (recommended)' : ''}`,
          description,
          pros && `For: ${pros}`,
          cons && `Against: ${cons}`,
        ]
          .filter(Boolean)
          .join('\n     '),
      );
      return [part.label, part.help, ...options].filter(Boolean).join('\n');
    }
  }
}

async function fill(field: Field, read: Read): Promise<string> {
  if (field.type === 'choice') {
    const preset = field.options.findIndex(({ value }) => value === field.value);
    return (
      field.options[await pick(read, field.options.length, preset >= 0 || !field.required ? preset : undefined)]
        ?.value ?? ''
    );
  }
  for (;;) {
    const text = (await read(field.value ? `[${printable(field.value)}] > ` : '> ', field.secret)) || field.value || '';
    if (text || !field.required) return text;
  }
}

/** The index of the chosen number. An empty line takes the preset, and is no answer without one. */
async function pick(read: Read, choices: number, preset?: number): Promise<number> {
  for (let hint = ''; ; hint = 'Answer with one of the numbers. ') {
    const text = await read(
      `${hint}Choose 1-${choices}${preset !== undefined && preset >= 0 ? ` [${preset + 1}]` : ''}: `,
    );
    if (!text && preset !== undefined) return preset;
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= choices) return Number(text) - 1;
  }
}
