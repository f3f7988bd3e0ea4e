import { z } from 'zod';
import type { Image, ToolSpec } from '../frontend/model';
import { mended } from './lenient-input';

const MAX_MENDING_ROUNDS = 6;

export interface Listeners {
  /** Called by a tool that has changed a file, so that the change can be shown. */
  onChange?(before: string, after: string): void;
  /** Called by a tool that has a picture for the model. */
  onImage?(image: Image): void;
  /** Called by a tool that runs the user's command in place of the model's. */
  onEdited?(command: string): void;
}

/** The user said no to a tool call. The model is told so, as with any error. */
export class Denied extends Error {}

export interface Traits {
  /** One that `reads` can safely be called again. If one that `edits` fails, a submit in the same reply is refused. */
  effect?: 'reads' | 'edits';
  /** Its result is what the model asked to read, so it is not cut to a head and a tail. */
  isReadWhole?: boolean;
}

export interface Tool extends ToolSpec, Traits {
  /** An ordinary error goes back to the model; a `RunError` ends the run. */
  run(input: unknown, listeners?: Listeners): Promise<string>;
}

export function defineTool<T>(
  named: string | ({ name: string } & Traits),
  description: string,
  schema: z.ZodType<T>,
  run: (input: T, listeners: Listeners) => Promise<string>,
): Tool {
  const { name, ...traits } = typeof named === 'string' ? { name: named } : named;
  return {
    ...traits,
    ...specOf(name, description, schema),
    run: async (input, listeners = {}) => run(parseInput(schema, input), listeners),
  };
}

export function specOf(name: string, description: string, schema: z.ZodType): ToolSpec {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    io: 'input',
    override: ({ jsonSchema }) => {
      // OpenAI refuses a whole request over one pattern that looks around. `parseInput` still applies the rule.
      if (/\(\?<?[=!]|\\p\{/.test(jsonSchema.pattern ?? '')) delete jsonSchema.pattern;
      // These tell the model nothing, and are paid for in every request.
      if (jsonSchema.minLength === 1) delete jsonSchema.minLength;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return { name, description, schema: json };
}

export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  let value = input;
  // A slip may hide another, as when a list that was sent as text holds a null.
  for (let round = 1; ; round++) {
    const parsed = schema.safeParse(value);
    if (parsed.success) return parsed.data;
    const better = round < MAX_MENDING_ROUNDS && mended(value, parsed.error.issues);
    if (!better) throw new Error(`The input does not fit the schema:\n${z.prettifyError(parsed.error)}`);
    value = better.value;
  }
}
