import { existsSync } from 'node:fs';
import { join } from 'node:path';
import picomatch from 'picomatch';
import { z } from 'zod';
import type { CodeIntelligence } from '../../frontend/frontend';
import type { SearchOptions } from '../../git/search';
import { MAX_FILE_BYTES, PLANNING_DIR } from '../../planning/source';
import { readRegularFile } from '../../system/read-file';
import { orUndefined } from '../../system/run-error';
import { type EditorFormats, TextFiles } from '../../system/text-files';
import { isAscii } from '../../text/encoding';
import { normalizeLineEnds } from '../../text/spans';
import { clip } from '../../text/words';
import { defineTool, type Tool } from '../tool';
import { definitionsOf, outlineText } from './outline';
import { type Place, placeToRead } from './paths';

export interface Finder {
  /** The user's checkout. A worktree's planning files are out of date, or missing. */
  projectRoot?: string;
  editor?: EditorFormats;
  code?: CodeIntelligence;
  /** Hides secrets. It is applied before a text is cut, as half of a secret would no longer be found. */
  redact?(text: string): string;
  beforeRead?(path: string): Promise<void>;
  /** `lines` are the numbers of the first and last line that the model was shown, if it was shown them uncut. */
  onRead?(path: string, text: string, lines?: [first: number, last: number]): void;
  /** Why a file that is not on disk should be, if there is a reason. */
  whyMissing?(path: string): Promise<string | undefined>;
  list(path: string): Promise<string[]>;
  search(pattern: string, path: string, options: SearchOptions): Promise<string>;
}

const MAX_READ_LENGTH = 28_000;
const MAX_OUTLINE_LENGTH = 12_000;
const MAX_CONTEXT = 40;
const MAX_MATCH_LENGTH = 300;
const folder = z.string().optional();

export function readingTools(root: string, finder: Finder): Tool[] {
  const { redact = (text) => text } = finder;
  const rootFor = (path: string): string => (path.startsWith(`${PLANNING_DIR}/`) ? (finder.projectRoot ?? root) : root);
  const planningNote = (path: string): string =>
    path === '' && existsSync(join(finder.projectRoot ?? root, PLANNING_DIR))
      ? `\n[${PLANNING_DIR} is left out. Give it as the path to see plans and decisions.]`
      : '';
  return [
    defineTool(
      { name: 'read_file', effect: 'reads', isReadWhole: true },
      'Read a text file. Paths are from the project root.',
      z.object({
        path: z.string(),
        from_line: z.int().optional(),
        to_line: z.int().optional(),
        line_numbers: z.boolean().optional(),
      }),
      async ({ path, from_line = 1, to_line, line_numbers }) => {
        const place = placeToRead(rootFor(path), path);
        const whyMissing = !existsSync(place.file) && (await finder.whyMissing?.(place.path));
        if (whyMissing) throw new Error(whyMissing);
        await finder.beforeRead?.(place.path);
        const whole = readText(place, finder.editor);
        const lines = normalizeLineEnds(whole).split('\n');
        const first = Math.max(1, from_line);
        const numbered = line_numbers ? lines.map((line, index) => `${index + 1}: ${line}`) : lines;
        // A to_line of 0 or -1 is how some models ask for the rest.
        const last = to_line && to_line > 0 ? to_line : lines.length;
        const text = redact(numbered.slice(first - 1, last).join('\n'));
        finder.onRead?.(place.path, whole, text.length <= MAX_READ_LENGTH ? [first, last] : undefined);
        if (text.length <= MAX_READ_LENGTH) return text;
        const isWhole = first === 1 && last >= lines.length;
        const definitions = isWhole ? await definitionsOf(place.path, whole, finder.code) : [];
        if (definitions.length > 0)
          return `[The file has ${lines.length} lines, so this is its outline. Read parts with from_line and to_line.]\n${outlineText(definitions, redact(whole).split('\n'), MAX_OUTLINE_LENGTH)}`;
        const page = text.slice(0, Math.max(0, text.lastIndexOf('\n', MAX_READ_LENGTH)));
        return page
          ? `${page}\n[It goes on at line ${first + page.split('\n').length}, of ${lines.length}.]`
          : clip(text, MAX_READ_LENGTH);
      },
    ),
    defineTool(
      { name: 'list_files', effect: 'reads' },
      'List files at any depth, less ignored ones.',
      z.object({ path: folder, glob: z.string().optional() }),
      async ({ path = '.', glob }) => {
        const place = placeToRead(root, path).path;
        const isMatch = globMatcher(glob || '**');
        const files = (await finder.list(place)).filter(
          (file) => isMatch(file) || isMatch(file.slice(place.length + 1)),
        );
        return (files.join('\n') || 'No files.') + planningNote(place);
      },
    ),
    defineTool(
      { name: 'search', effect: 'reads' },
      'Find lines by regular expression. (?i) ignores case. `path` may be a glob.',
      z.object({
        pattern: z.string().min(1),
        path: folder,
        context: z.int().optional(),
      }),
      async ({ pattern, path = '.', context = 0 }) => {
        // A folder such as `[id]` is no pattern.
        const { base, glob } = existsSync(join(root, path)) ? { base: path, glob: '' } : picomatch.scan(path);
        const place = placeToRead(root, base).path;
        const isMatch = globMatcher(glob && place ? `${place}/${glob}` : glob || '**');
        const found = await finder.search(pattern, place, {
          context: Math.max(0, Math.min(context, MAX_CONTEXT)),
          isMatch,
        });
        const decoded = withDeclaredEncodings(found, (file) => fileText(rootFor(file), file, finder.editor));
        const lines = redact(decoded).split('\n');
        const shown = lines.map((line) => clip(line, MAX_MATCH_LENGTH).replaceAll('\n', ' '));
        return (shown.join('\n') || 'No match.') + planningNote(place);
      },
    ),
  ];
}

/** A pattern with no folder, such as `*.py`, matches at any depth. */
export function globMatcher(glob: string): (path: string) => boolean {
  return picomatch(glob, { dot: true, basename: !glob.includes('/') });
}

/** A search prints a file's bytes as UTF-8, so a line that is not ASCII is taken from the file as `read_file` shows it. */
function withDeclaredEncodings(matches: string, read: (path: string) => string | undefined): string {
  const files = new Map<string, string[] | undefined>();
  let path = '';
  return matches.replace(
    /^(?:([^\n]+?):)??(\d+):([^\n]*)/gm,
    (match, named: string | undefined, line: string, text: string) => {
      path = named ?? path;
      if (isAscii(text)) return match;
      if (!files.has(path)) files.set(path, read(path)?.split('\n'));
      return match.slice(0, -text.length) + (files.get(path)?.[Number(line) - 1] ?? text);
    },
  );
}

export function readText({ root, file, path }: Place, editor?: EditorFormats): string {
  const read = readRegularFile(file, MAX_FILE_BYTES);
  if (read.kind === 'missing') throw new Error(`${path} does not exist.`);
  if (read.kind === 'too-large') throw new Error(`${path} is too large to read (${read.size} bytes). Use search.`);
  if (read.kind !== 'read') throw new Error(`${path || '.'} is not a file. Use list_files for a folder.`);
  const { text } = new TextFiles(root, editor).decode(path, read.bytes);
  if (text.includes('\0')) throw new Error(`${path} is a binary file.`);
  return text;
}

/** The file's text, or undefined if `read_file` would refuse the file. */
export function fileText(root: string, path: string, editor?: EditorFormats): string | undefined {
  return orUndefined(() => readText(placeToRead(root, path), editor));
}
