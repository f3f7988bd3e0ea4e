// A question as a chat message with numbered answers, and a reply as an answer.
import {
  type Action,
  type Answer,
  canBeRelayed,
  defaultValues,
  type Field,
  fieldsOf,
  isComplete,
  isShown,
  type Question,
  questionText,
  relayed,
  unanswered,
  type Values,
} from '../../frontend/questions';
import { paragraphs } from '../../text/template';
import { clip, oneLine } from '../../text/words';

interface Choice {
  label: string;
  answer: Answer;
  /** The field that takes the words after the number. */
  field?: Field;
}

// Discord takes 2,000 characters.
const MAX_LENGTH = 1800;

export function isAboutSecrets(question: Question): boolean {
  return fieldsOf(question).some((field) => field.type === 'input' && field.secret);
}

/** The answers that fit in one reply. */
function choicesOf(question: Question): Choice[] {
  const defaults = defaultValues(question);
  const withOneText = (label: string, { id, needs, takes }: Action, values: Values): Choice[] => {
    const answer = { action: id, values };
    const [missing, ...more] = unanswered(question, answer);
    const field = missing ?? fieldsOf(question).find((each) => each.id === (needs ?? takes) && isShown(each, values));
    return more.length > 0 || field?.type === 'choice' ? [] : [{ label, answer, field }];
  };
  const actions = question.actions.filter((action) => canBeRelayed(action) && action.id !== 'terminal');
  return actions.flatMap((action) => {
    const [open] = unanswered(question, { action: action.id, values: defaults });
    if (open?.type !== 'choice') return withOneText(action.label, action, defaults);
    return open.options.flatMap(({ value, label }) => withOneText(label, action, { ...defaults, [open.id]: value }));
  });
}

export function messageFor(
  question: Question,
  heading: string,
  howToAnswer: string,
  redact: (text: string) => string,
): { text: string; takesAnswer: boolean } {
  const choices = choicesOf(question).map(
    ({ label, field }, index) =>
      `${index + 1}. ${oneLine(redact(label), 80)}${field ? ' (add your words after the number)' : ''}`,
  );
  const body = redact(questionText(relayed(question)));
  const menu = `${howToAnswer} with a number:\n${choices.join('\n')}`;
  const room = MAX_LENGTH - heading.length - menu.length;
  // Nobody should approve a command or a change of which they have seen only a part.
  const takesAnswer = choices.length > 0 && room > 200 && (body.length <= room || question.kind === 'decision');
  const ending = takesAnswer ? menu : 'This one does not fit in a message, so it must be answered in Towpath.';
  return { text: paragraphs(heading, clip(body, takesAnswer ? room : MAX_LENGTH - 300), ending), takesAnswer };
}

export function answerIn(question: Question, reply: string): Answer | undefined {
  const [, number, words = ''] = /^\s*(\d+)(?:[.):,]?\s+(.*)|[.)]?\s*)$/s.exec(reply) ?? [];
  const { answer, field } = choicesOf(question)[Number(number) - 1] ?? {};
  // "1 is wrong" is no yes.
  if (!answer || (words.trim() && !field)) return undefined;
  const filled = field && words.trim() ? { ...answer, values: { ...answer.values, [field.id]: words.trim() } } : answer;
  return isComplete(question, filled) ? filled : undefined;
}
