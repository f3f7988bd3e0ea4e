import { readFileSync, statSync } from 'node:fs';
import { z } from 'zod';
import { MAX_FILE_BYTES, PLANNING_DIR } from '../../planning/source';
import { decode } from '../../planning/text/encoding';
import { normalizeLineEnds } from '../../planning/text/spans';
import { clip } from '../../planning/text/words';
import { defineTool, type Tool } from '../tool';
import { type Place, placeToRead } from './paths';

export interface Finder {
  /** The user's checkout. A worktree's planning files are out of date, or missing. */
  projectRoot?: string;
  list(path: string): Promise<string[]>;
  search(pattern: string, path: string): Promise<string>;
}

const MAX_READ_LENGTH = 28_000;
const MAX_MATCH_LENGTH = 300;
const folder = z.string().optional().describe('A folder or file; the whole project by default');

export function readingTools(root: string, finder: Finder): Tool[] {
  return [
    defineTool(
      'read_file',
      'Read a text file. Paths are from the project root.',
      z.object({ path: z.string(), from_line: z.int().min(1).optional(), to_line: z.int().min(1).optional() }),
      async ({ path, from_line = 1, to_line }) => {
        const lines = normalizeLineEnds(
          readText(placeToRead(path.startsWith(`${PLANNING_DIR}/`) ? (finder.projectRoot ?? root) : root, path)),
        ).split('\n');
        const text = lines.slice(from_line - 1, to_line).join('\n');
        if (text.length <= MAX_READ_LENGTH) return text;
        return `${clip(text, MAX_READ_LENGTH)}\n[The file has ${lines.length} lines. Read what was cut with from_line and to_line.]`;
      },
    ),
    defineTool(
      'list_files',
      'List files at any depth, less those that git ignores.',
      z.object({ path: folder }),
      async ({ path = '.' }) => {
        return (await finder.list(placeToRead(root, path).path)).join('\n') || 'No files.';
      },
    ),
    defineTool(
      'search',
      'Find the lines that match a regular expression. Start it with (?i) to ignore case.',
      z.object({ pattern: z.string().min(1), path: folder }),
      async ({ pattern, path = '.' }) => {
        const found = await finder.search(pattern, placeToRead(root, path).path);
        return (
          found
            .split('\n')
            .map((line) => clip(line, MAX_MATCH_LENGTH).replaceAll('\n', ' '))
            .join('\n') || 'No match.'
        );
      },
    ),
  ];
}

export function readText({ file, path }: Place): string {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) throw new Error(`${path} does not exist.`);
  if (!stats.isFile()) throw new Error(`${path || '.'} is not a file. Use list_files for a folder.`);
  if (stats.size > MAX_FILE_BYTES) throw new Error(`${path} is too large to read (${stats.size} bytes). Use search.`);
  const { text } = decode(readFileSync(file));
  if (text.includes('\0')) throw new Error(`${path} is a binary file.`);
  return text;
}
