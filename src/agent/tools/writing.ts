import { constants, copyFileSync, existsSync, lstatSync, mkdirSync, unlinkSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { writeAtomically } from '../../system/files';
import { readRegularFile } from '../../system/read-file';
import { type EditorFormats, TextFiles } from '../../system/text-files';
import { hiddenPattern, PLACEHOLDER, restoreSecrets } from '../../text/placeholders';
import { applyEdits, positionsIn, type TextEdit, withLineEndsOf } from '../../text/spans';
import { escapeRegExp, listed } from '../../text/words';
import { defineTool, type Listeners, type Tool } from '../tool';
import type { DamageGuard } from './damage';
import { closestLines } from './near-miss';
import { type Place, placeToWrite } from './paths';
import { fileText, readText } from './reading';

export interface FileEdit {
  path: string;
  before: string;
  after: string;
  /** Makes the change, to the file as it is at that moment. */
  apply(): void;
}

const commandCall = z.object({
  command: z.string().min(1),
  reason: z.string().optional().describe('One sentence, for the user'),
  outside_sandbox: z.boolean().optional(),
});

export type CommandCall = z.infer<typeof commandCall> & Pick<Listeners, 'onEdited'>;

/** The workflow's say over each change: it may ask the user first, or refuse by throwing. */
export interface Workbench {
  write(edit: FileEdit): Promise<void>;
  execute(call: CommandCall): Promise<string>;
  hiding?: Hiding;
  editor?: EditorFormats;
  /** Shared with the reading tools, so that it knows what the model has seen. */
  guard?: DamageGuard;
  /** Why this file may not be changed at all, if it may not. */
  forbids?(path: string): string | undefined;
  /** The nested repositories in which files may be written. */
  subRepos?: readonly string[];
}

/** What has been kept from the model. */
export interface Hiding {
  /** Longest first. */
  secrets: readonly string[];
  /** Whether a placeholder that cannot be restored must be refused. If not, it is the model's own text. */
  refusesPlaceholders(): boolean;
}

const NOTHING_HIDDEN: Hiding = { secrets: [], refusesPlaceholders: () => false };

export function writingTools(root: string, workbench: Workbench): Tool[] {
  const { hiding = NOTHING_HIDDEN, guard, editor } = workbench;
  const files = new TextFiles(root, editor);
  const write = async (
    place: Place,
    { onChange }: Listeners,
    change: (text: string) => TextEdit,
    replacesAll = false,
  ): Promise<void> => {
    // Worked out once before any question, as an edit that cannot be made is not worth one.
    const { before, after } = changed(files, place, change);
    guard?.checkSyntax(place.path, before, after);
    if (replacesAll) guard?.checkReplacement(place.path, before, after);
    const apply = (): void => {
      const { before: now, bytes, isSame } = changed(files, place, change);
      // The user may have saved the file while a question was open.
      if (replacesAll && now !== before) guard?.checkReplacement(place.path, now, after);
      if (!isSame) writeAtomically(place.file, bytes);
    };
    await workbench.write({ path: place.path, before, after, apply });
    guard?.noteWrite(place.path, before, after);
    onChange?.(before, after);
  };
  return [
    defineTool(
      { name: 'write_file', effect: 'edits' },
      'Create, replace or append to a file.',
      z.object({ path: z.string(), content: z.string(), append: z.boolean().optional() }),
      async ({ path, content, append }, listeners) => {
        const place = allowedPlace(root, path, workbench);
        if (append && existsSync(place.file)) readText(place, editor);
        const change = (old: string): TextEdit => {
          const start = append ? old.length : 0;
          const text = append && /[^\n]$/.test(old) ? `\n${content}` : content;
          return {
            start,
            end: old.length,
            text: withSecrets(old.slice(start), files.withLineEnds(place.path, old, text), hiding),
          };
        };
        await write(place, listeners, change, !append);
        return `${append ? 'Added to' : 'Wrote'} ${place.path}.`;
      },
    ),
    defineTool(
      { name: 'edit_file', effect: 'edits' },
      'Replace `old`, which must occur exactly once, with `new`.',
      z.object({ path: z.string(), old: z.string().min(1), new: z.string() }),
      async (edit, listeners) => {
        const place = allowedPlace(root, edit.path, workbench);
        // Throws for a file that is missing, binary or too large.
        readText(place, editor);
        await write(place, listeners, (text) =>
          replaceOnce(text, edit.old, files.withLineEnds(place.path, text, edit.new), hiding),
        );
        return `Edited ${place.path}.`;
      },
    ),
    ...movingTools(root, workbench),
    commandTool(async (call) => {
      const output = await workbench.execute(call);
      guard?.notePrinted(output);
      return output;
    }, hiding),
  ];
}

function allowedPlace(root: string, path: string, { subRepos, forbids }: Workbench): Place {
  const place = placeToWrite(root, path, subRepos);
  const refusal = place.path.includes(PLACEHOLDER)
    ? `A part of that path is hidden from you, as it is also a secret's value. Submit with a question to the user.`
    : forbids?.(place.path);
  if (refusal) throw new Error(refusal);
  return place;
}

/** Moving and deleting are writes like any other, so they have the same guards and need no command. */
function movingTools(root: string, workbench: Workbench): Tool[] {
  const { write, editor } = workbench;
  const existingFile = (path: string): Place & { text: string } => {
    const place = allowedPlace(root, path, workbench);
    // `place` is where a link leads, which is not the file that was named.
    const stats = lstatSync(resolve(root, path), { throwIfNoEntry: false });
    if (!stats) throw new Error(`${path} does not exist.`);
    if (!stats.isFile()) throw new Error(`${path} is a folder or a link. Name each file, or use run_command.`);
    return { ...place, text: fileText(root, path, editor) ?? '(not text)' };
  };
  const remove = ({ path, file }: Place, before: string): Promise<void> =>
    write({ path, before, after: '', apply: () => unlinkSync(file) });
  return [
    defineTool(
      { name: 'move_file', effect: 'edits' },
      'Move a file.',
      z.object({ path: z.string(), to: z.string() }),
      async (move) => {
        const [from, to] = [existingFile(move.path), allowedPlace(root, move.to, workbench)];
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
      },
    ),
    defineTool(
      { name: 'delete_file', effect: 'edits' },
      'Delete a file.',
      z.object({ path: z.string() }),
      async ({ path }, { onChange }) => {
        const place = existingFile(path);
        await remove(place, place.text);
        onChange?.(place.text, '');
        return `Deleted ${place.path}.`;
      },
    ),
  ];
}

export function commandTool(execute: Workbench['execute'], hiding = NOTHING_HIDDEN): Tool {
  return defineTool(
    'run_command',
    'Run a bash command in the project root, in a new shell. Whatever it starts ends with it.',
    commandCall,
    async (call, { onEdited }) => {
      const { command } = call;
      if (command.includes(PLACEHOLDER) && (hiding.refusesPlaceholders() || /\.env/.test(command)))
        throw new Error(
          `Not run: ${PLACEHOLDER} stands for a secret that is hidden from you, and a command would get it as it is written. Use the variable's name, or change the file with edit_file.`,
        );
      return execute({ ...call, onEdited });
    },
  );
}

function changed(
  files: TextFiles,
  { file, path }: Place,
  change: (text: string) => TextEdit,
): { before: string; after: string; bytes: Buffer; isSame: boolean } {
  const read = readRegularFile(file);
  if (read.kind === 'not-a-file') throw new Error(`${path} is not a file.`);
  const source = files.decode(path, read.kind === 'read' ? read.bytes : Buffer.alloc(0));
  const edit = change(source.text);
  const after = applyEdits(source.text, [edit]);
  return {
    before: source.text,
    after,
    bytes: files.edited(path, source, edit),
    isSame: read.kind === 'read' && after === source.text,
  };
}

/** The model reads every file with `\n` and with its secrets hidden, so `old` is matched in that light. */
export function replaceOnce(text: string, old: string, replacement: string, hiding = NOTHING_HIDDEN): TextEdit {
  const patternOf = (line: string): string =>
    line.split(PLACEHOLDER).map(escapeRegExp).join(hiddenPattern(hiding.secrets));
  const [first, ...others] = text.matchAll(new RegExp(old.split(/\r?\n/).map(patternOf).join('\\r?\\n'), 'g'));
  if (!first) {
    const hidden = hiding.secrets.reduce((rest, secret) => rest.replaceAll(secret, PLACEHOLDER), text);
    const near = closestLines(hidden, old);
    const advice = near
      ? `The closest text starts at line ${near.firstLine}. Copy it exactly:\n${near.text}`
      : 'Read the file again, and copy the text exactly.';
    throw new Error(`\`old\` is not in the file. ${advice}`);
  }
  if (others.length > 0) {
    const position = positionsIn(text);
    const places = [first, ...others].map(({ index }) => String(position(index).line));
    throw new Error(`\`old\` occurs more than once, at lines ${listed(places, 10)}. Add some of the lines around it.`);
  }
  // In a file of mixed line ends, those of the replaced lines are kept.
  const lines = first[0].includes('\n') ? withLineEndsOf(first[0], replacement) : replacement;
  return { start: first.index, end: first.index + first[0].length, text: withSecrets(first[0], lines, hiding) };
}

function withSecrets(original: string, written: string, { secrets, refusesPlaceholders }: Hiding): string {
  const { text, unplaced } = restoreSecrets(original, written, secrets);
  const wouldLoseOne = secrets.some((secret) => original.includes(secret) && !text.includes(secret));
  if (unplaced > 0 && (wouldLoseOne || refusesPlaceholders()))
    throw new Error(
      `Nothing was written. ${PLACEHOLDER} stands for a secret that is hidden from you, and it cannot be told which one you mean here. Leave the lines that hold one as they are, and edit around them. Anywhere else, read the secret from the environment.`,
    );
  return text;
}
