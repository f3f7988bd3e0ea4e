import { z } from 'zod';
import { shortenOutput } from '../../text/long-output';
import { defineTool, type Tool } from '../tool';

export const MAX_SHOWN_OUTPUT = 7600;

/** A job's long results. Every later request pays for a result again, so the model gets a part, and may ask for more. */
export class LongOutputs {
  private readonly texts: string[] = [];

  /** `canReadOn` says whether the job has `tool`. */
  shorten(text: string, canReadOn: boolean): string {
    if (text.length <= MAX_SHOWN_OUTPUT) return text;
    if (!canReadOn)
      return `${shortenOutput(text, MAX_SHOWN_OUTPUT)}\n[This is a part. Ask more narrowly to see the rest.]`;
    if (!this.texts.includes(text)) this.texts.push(text);
    const id = this.texts.indexOf(text) + 1;
    return `${shortenOutput(text, MAX_SHOWN_OUTPUT)}\n[This is a part. read_output has all of it, as id ${id}.]`;
  }

  readonly tool: Tool = defineTool(
    { name: 'read_output', isReadWhole: true },
    'Read on in a result that was cut.',
    z.object({ id: z.int(), from_line: z.int().optional(), containing: z.string().optional() }),
    async ({ id, from_line = 1, containing = '' }) => {
      const text = this.texts[id - 1];
      if (text === undefined) throw new Error(`No result has the id ${id}.`);
      const wanted = containing.toLowerCase();
      let page = '';
      for (const [index, line] of text.split('\n').entries()) {
        const at = line.toLowerCase().indexOf(wanted);
        if (index + 1 < from_line || at < 0) continue;
        if (page && page.length + line.length > MAX_SHOWN_OUTPUT) return `${page}[It goes on at line ${index + 1}.]`;
        const start = line.length > MAX_SHOWN_OUTPUT ? Math.max(0, at - MAX_SHOWN_OUTPUT / 2) : 0;
        // The round trip through bytes mends a character that was cut in half.
        page += `${index + 1}: ${Buffer.from(line.slice(start, start + MAX_SHOWN_OUTPUT)).toString()}\n`;
      }
      return page || 'No such line.';
    },
  );
}
