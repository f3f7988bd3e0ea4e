import { statSync } from 'node:fs';
import { z } from 'zod';
import { changeText } from '../../host/files';
import { withLineEndsOf } from '../../planning/text/spans';
import { escapeRegExp } from '../../planning/text/words';
import { defineTool, type Tool } from '../tool';
import { placeToWrite } from './paths';
import { readText } from './reading';

/** The workflow's say over each change: it may ask the user first, or refuse by throwing. */
export interface Workbench {
  write(path: string, change: () => void): Promise<void>;
  execute(command: string): Promise<string>;
}

export function writingTools(root: string, workbench: Workbench): Tool[] {
  return [
    defineTool(
      'write_file',
      'Create a file, or replace all of it. Folders are made as needed.',
      z.object({ path: z.string(), content: z.string() }),
      async ({ path, content }) => {
        const place = placeToWrite(root, path);
        if (statSync(place.file, { throwIfNoEntry: false })?.isFile() === false)
          throw new Error(`${path} is not a file.`);
        await workbench.write(place.path, () =>
          changeText(place.file, (old) => (old?.includes('\n') ? withLineEndsOf(old, content) : content)),
        );
        return `Wrote ${place.path}.`;
      },
    ),
    defineTool(
      'edit_file',
      'Replace `old`, which must occur exactly once in the file, with `new`.',
      z.object({ path: z.string(), old: z.string().min(1), new: z.string() }),
      async (edit) => {
        const place = placeToWrite(root, edit.path);
        // An edit that cannot apply is not worth a question to the user.
        replaceOnce(readText(place), edit.old, edit.new);
        await workbench.write(place.path, () =>
          changeText(place.file, (text = '') => replaceOnce(text, edit.old, edit.new)),
        );
        return `Edited ${place.path}.`;
      },
    ),
    commandTool(workbench.execute),
  ];
}

export function commandTool(execute: Workbench['execute']): Tool {
  return defineTool(
    'run_command',
    'Run a bash command in the project root, once the user allows it. Each call is a new shell, and whatever it starts ends with it.',
    z.object({ command: z.string().min(1) }),
    ({ command }) => execute(command),
  );
}

/** The model reads every file with `\n`, so `old` is matched with any line end. */
export function replaceOnce(text: string, old: string, replacement: string): string {
  const lines = old.split(/\r?\n/).map(escapeRegExp);
  const [first, second] = text.matchAll(new RegExp(lines.join('\\r?\\n'), 'g'));
  if (!first) throw new Error('`old` is not in the file. Read the file again, and copy the text exactly.');
  if (second) throw new Error('`old` occurs more than once. Add some of the lines around it.');
  const lineEndsFrom = first[0].includes('\n') ? first[0] : text;
  return (
    text.slice(0, first.index) + withLineEndsOf(lineEndsFrom, replacement) + text.slice(first.index + first[0].length)
  );
}
