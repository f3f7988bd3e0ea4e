// The inspector's result, and the lookup by which code confirms what it cites.
import { z } from 'zod';
import type { Fault } from '../frontend/evidence';
import { fault } from '../frontend/evidence-schema';
import { codeSpan } from '../text/template';
import { oneLine } from '../text/words';
import type { FileChange } from './candidate';

export const inspectorsResult = z.object({
  faults: z.array(
    z.object({
      what: z.string().min(1),
      path: z.string().default(''),
      quote: z.string().default('').describe("One line of that file, or the task's words for a missing part"),
    }),
  ),
  tests_change_as_asked: z.boolean().optional(),
  keeps_behaviour: z.boolean().optional(),
  notes: z.array(z.string()).optional(),
});

export const inspection = z.object({
  faults: z.array(fault),
  notes: z.array(z.string()),
  testsChangeAsAsked: z.boolean(),
  keepsBehaviour: z.boolean(),
  /** Why its word is not enough for those two exemptions, as a clause. */
  doubt: z.string().optional(),
  /** The user has found the inspector's objection wrong. */
  isOverruled: z.boolean().optional(),
});

export type Inspection = z.infer<typeof inspection>;

export interface Sources {
  /** All that the builder was asked for. */
  task: string;
  changes: readonly Pick<FileChange, 'path' | 'before' | 'after'>[];
  /** The text of a file that the work leaves as it is. */
  read(path: string): string | undefined;
}

const SHORTEST_QUOTE = 3;
const squeezed = (text: string): string => text.replace(/\s+/g, '');

/** Finds a fault's quotation in the work, in what the work removed, or in the task. Undefined if it is in none. */
export function locate(given: Omit<Fault, 'line'>, { task, changes, read }: Sources): Fault | undefined {
  const path = given.path.replace(/^(?:\.|[ab])\/(?=.)/, (prefix) =>
    changes.some((each) => each.path === given.path) ? prefix : '',
  );
  // The quotation may have been copied from the diff, with its marks.
  const forms = [given.quote, given.quote.replace(/^[+-]/gm, '')]
    .map(squeezed)
    .filter((form) => form.length >= SHORTEST_QUOTE);
  const lineIn = (text: string | undefined, old = ''): number | undefined => lineOf(forms, text ?? '', old);
  const named = changes.find((change) => change.path === path) ?? { path, after: read(path), before: undefined };
  for (const change of [named, ...changes]) {
    const line = lineIn(change.after, change.before);
    if (line) return { ...given, path: change.path, line };
    if (lineIn(change.before)) return { ...given, path: change.path };
  }
  return lineIn(task) ? { ...given, path } : undefined;
}

/** The line at which the quotation starts, whatever its spacing. Of several, one that `old` lacks is preferred. */
function lineOf(forms: readonly string[], text: string, old: string): number | undefined {
  const lines = text.split('\n').map(squeezed);
  const whole = lines.join('');
  const quote = forms.find((form) => whole.includes(form));
  if (!quote) return undefined;
  const known = new Set(old.split('\n').map(squeezed));
  let offset = 0;
  let at = whole.indexOf(quote);
  let first: number | undefined;
  for (const [index, line] of lines.entries()) {
    offset += line.length;
    if (at < 0 || at >= offset) continue;
    if (!known.has(line)) return index + 1;
    first ??= index + 1;
    at = whole.indexOf(quote, offset);
  }
  return first;
}

export function describeFault({ what, path, line, quote }: Fault): string {
  const place = path && `${path}${line ? `:${line}` : ''}, `;
  return `${oneLine(what, 1000)} (${place}${codeSpan(oneLine(quote, 160))})`;
}
