import { z } from 'zod';
import type { CodeIntelligence } from '../../frontend/frontend';
import type { EditorFormats } from '../../system/text-files';
import { escapeRegExp, oneLine } from '../../text/words';
import { defineTool, type Tool } from '../tool';
import { placeToRead } from './paths';
import { readText } from './reading';

const MAX_PLACES = 60;

/** Tools backed by the editor's language services: diagnostics, definitions and references. */
export function codeTools(root: string, code: CodeIntelligence, editor?: EditorFormats): Tool[] {
  const lineOf = (path: string, line: number): string =>
    readText(placeToRead(root, path), editor).split('\n')[line - 1] ?? '';
  return [
    defineTool(
      { name: 'diagnostics', effect: 'reads' },
      "The editor's errors and warnings for a file.",
      z.object({ path: z.string() }),
      async ({ path }) => {
        const place = placeToRead(root, path);
        readText(place, editor);
        return (
          (await code.diagnostics(place.path)).join('\n') ||
          'The editor reports nothing. It may have no checker for this language.'
        );
      },
    ),
    defineTool(
      { name: 'find_symbol', effect: 'reads' },
      'Ask the editor where a name on a line is defined, or used.',
      z.object({
        path: z.string(),
        line: z.int().min(1),
        name: z.string().min(1),
        want: z.enum(['definition', 'references']),
      }),
      async ({ path, line, name, want }) => {
        const column = lineOf(path, line).search(new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`));
        if (column < 0) throw new Error(`Line ${line} of ${path} does not hold "${name}".`);
        const places = await code.locate(want, placeToRead(root, path).path, line, column + 1);
        const lines = places
          .slice(0, MAX_PLACES)
          .map((place) => `${place.path}:${place.line}: ${oneLine(lineOf(place.path, place.line))}`);
        return lines.join('\n') || 'The editor found none in the project. Try search.';
      },
    ),
  ];
}
