// Converts a question for MCP: to text for an agent, or to a form for elicitation.
import type { ElicitRequestFormParams } from '@modelcontextprotocol/sdk/types.js';
import type { OpenQuestion } from '../../frontend/question-slot';
import { type Answer, fieldsOf, type Question, questionText, type Values } from '../../frontend/questions';

type Schema = ElicitRequestFormParams['requestedSchema'];

const ACTION = '_action';

export function formOf(question: Question, values: Values): Schema {
  const choice = (options: { value: string; label: string }[]) => ({
    enum: options.map(({ value }) => value),
    enumNames: options.map(({ label }) => label),
  });
  const fields = fieldsOf(question).map((field) => [
    field.id,
    {
      type: 'string',
      title: field.label,
      description: field.help,
      default: values[field.id] || undefined,
      ...(field.type === 'choice' && choice(field.options)),
    },
  ]);
  const actions = choice(question.actions.map(({ id, label }) => ({ value: id, label })));
  return {
    type: 'object',
    properties: { ...Object.fromEntries(fields), [ACTION]: { type: 'string', title: 'What to do', ...actions } },
    required: [ACTION],
  };
}

export function answerFrom({ [ACTION]: action, ...values }: Record<string, unknown>, earlier: Values): Answer {
  const typed = Object.entries(values).map(([id, value]) => [id, String(value)]);
  return { action: String(action), values: { ...earlier, ...Object.fromEntries(typed) } };
}

export function questionJson({ id, question }: OpenQuestion): object {
  const { kind, actions } = question;
  return { id, kind, text: questionText(question), fields: fieldsOf(question), actions };
}
