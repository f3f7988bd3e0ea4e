// Moving and deleting are writes like any other, so they have the same guards and need no command.
import { constants, copyFileSync, lstatSync, mkdirSync, unlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { defineTool, type Tool } from '../tool';
import { type Place, placeToWrite } from './paths';
import { fileText } from './reading';
import type { Workbench } from './writing';

export function movingTools(root: string, { write, subRepos, editor }: Workbench): Tool[] {
  const existingFile = (path: string): Place & { text: string } => {
    const place = placeToWrite(root, path, subRepos);
    // `place` is where a link leads, which is not the file that was named.
    const stats = lstatSync(resolve(root, path), { throwIfNoEntry: false });
    if (!stats) throw new Error(`${path} does not exist.`);
    if (!stats.isFile()) throw new Error(`${path} is a folder or a link. Name each file, or use run_command.`);
    return { ...place, text: fileText(root, path, editor) ?? '(not text)' };
  };
  const remove = ({ path, file }: Place, before: string): Promise<void> =>
    write({ path, before, after: '', apply: () => unlinkSync(file) });
  return [
    defineTool('move_file', 'Move or rename a file.', z.object({ path: z.string(), to: z.string() }), async (move) => {
      const [from, to] = [existingFile(move.path), placeToWrite(root, move.to, subRepos)];
      if (lstatSync(to.file, { throwIfNoEntry: false })) throw new Error(`${to.path} exists already.`);
      const copy = (): void => {
        mkdirSync(dirname(to.file), { recursive: true });
        copyFileSync(from.file, to.file, constants.COPYFILE_EXCL);
      };
      await write({ path: to.path, before: '', after: from.text, apply: copy });
      await remove(from, from.text).catch(async (error: unknown) => {
        await remove(to, from.text);
        throw error;
      });
      return `Moved ${from.path} to ${to.path}.`;
    }),
    defineTool('delete_file', 'Delete a file.', z.object({ path: z.string() }), async ({ path }, onChange) => {
      const place = existingFile(path);
      await remove(place, place.text);
      onChange?.(place.text, '');
      return `Deleted ${place.path}.`;
    }),
  ];
}
