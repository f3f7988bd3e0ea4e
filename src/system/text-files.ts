// Reads and changes a project's text files, each in the encoding that is declared for it.
import { isAscii as isAsciiBytes, isUtf8 } from 'node:buffer';
import { join } from 'node:path';
import {
  type Decoded,
  decode,
  encode,
  encodeMarkdown,
  encodingNamed,
  HOW_TO_DECLARE,
  isAscii,
  isLossless,
  narrowed,
  ownDeclaration,
  replaceLacking,
  spliced,
} from '../text/encoding';
import { applyEdits, type TextEdit, withLineEndsOf } from '../text/spans';
import { type DeclaredFormat, declaredFormat, type FileFormat } from './declared-format';
import { writeAtomically } from './files';
import { readBytes } from './read-file';
import { RunError } from './run-error';

/** The part of an editor that knows its effective settings for a file, by its path from the project root. */
export interface EditorFormats {
  formatOf?(path: string): FileFormat;
}

const PLANNING_FILE = /^\.(?:planning|gsd|sf)\//;
// Their own tools write these in UTF-8, whatever a setting for all files says.
const UTF8_FORMAT = /\.(?:json|toml|rs|go)$/;

/** The files of one checkout. Paths are from its root. */
export class TextFiles {
  constructor(
    private readonly root: string,
    private readonly editor?: EditorFormats,
  ) {}

  /** `from` says whether the bytes are the file's own, or git's copy of them. */
  decode(path: string, bytes: Buffer, from: 'disk' | 'git' = 'disk'): Decoded {
    return decode(bytes, isPlainAscii(bytes) ? undefined : this.encodingOf(path, bytes, from));
  }

  /** Every text that a tool or a command may show for the file, so that a secret in it is known in each form. */
  everyDecoding(path: string, bytes: Buffer): string[] {
    const others = bytes.includes(0) ? ['utf-16le', 'utf-16be'] : isUtf8(bytes) ? [] : ['windows-1252'];
    const readings = [this.decode(path, bytes), decode(bytes), ...others.map((name) => decode(bytes, name))];
    return [...new Set(readings.map(({ text }) => text))];
  }

  /** The bytes of the file after an edit of its text. It throws, with the reason, if they could be wrong. */
  edited(path: string, old: Decoded, edit: TextEdit): Buffer {
    const refusal = (why: string): Error => new Error(`Nothing was written. ${path} ${why}`);
    if (!isLossless(old)) {
      const bytes = spliced(old, edit);
      if (bytes) return bytes;
      throw refusal(
        `is not valid ${old.charset}, so only ASCII can be added to it. Use escape sequences, and edit on one side of a \uFFFD at a time. Or ask the user to do this: ${HOW_TO_DECLARE}`,
      );
    }
    const text = applyEdits(old.text, [edit]);
    // The new text may be the first to need an encoding, or to name one.
    const name = isPlainAscii(old.bytes) ? this.encodingOf(path, Buffer.from(text), 'disk') : old.charset;
    const declared = encodingNamed(name);
    if (!declared && !isAscii(text)) throw refusal(`is declared to be in ${name}, in which only ASCII can be written.`);
    const charset =
      declared && encode(old.text, { ...declared, bom: old.bom }).equals(old.bytes) ? declared.charset : old.charset;
    const encoding = { charset, bom: old.bom || (old.bytes.length === 0 && declared?.bom === true) };
    replaceLacking(text, charset, (char) => {
      throw refusal(`is in ${charset}, which has no ${char}. Use an escape sequence or ASCII.`);
    });
    const bytes = encode(text, encoding);
    const reread = this.decode(path, bytes);
    // A file that was UTF-8 all along may be made to say so.
    if (reread.text !== text && !(reread.charset === 'utf-8' && isUtf8(bytes)))
      throw refusal(
        `is in ${charset}, so it cannot be made to declare ${reread.charset}. Convert the whole file with a command such as iconv.`,
      );
    return bytes;
  }

  /** `text` with the line ends of the file's `old` text or, if that has none, the project's. */
  withLineEnds(path: string, old: string, text: string): string {
    if (/[\r\n]/.test(old)) return withLineEndsOf(old, text);
    // A script does not start if its first line ends in CR.
    const lineEnd = !text.startsWith('#!') && this.formatOf(path).lineEnd;
    return lineEnd ? withLineEndsOf(lineEnd, text) : text;
  }

  /** The editor has no say over planning files, which must read the same on the command line. */
  private formatOf(path: string): DeclaredFormat {
    return declaredFormat(join(this.root, path), PLANNING_FILE.test(path) ? undefined : this.editor?.formatOf?.(path));
  }

  private encodingOf(path: string, bytes: Buffer, from: 'disk' | 'git'): string | undefined {
    const { convertedFrom, encoding } = this.formatOf(path);
    if (PLANNING_FILE.test(path) && isPlainUtf8(bytes)) return undefined;
    if (convertedFrom) return from === 'disk' ? convertedFrom : undefined;
    return UTF8_FORMAT.test(path) && isPlainUtf8(bytes) ? undefined : (ownDeclaration(bytes) ?? encoding);
  }
}

/** Such bytes read the same in every code page, so no declaration is looked up. */
function isPlainAscii(bytes: Buffer): boolean {
  return isAsciiBytes(bytes) && !bytes.includes(0);
}

/** UTF-16 without a mark can pass for UTF-8, but no text starts with a NUL. */
export function isPlainUtf8(bytes: Buffer): boolean {
  return isUtf8(bytes) && !bytes.subarray(0, 2).includes(0);
}

/**
 * Towpath and the tools like it write UTF-8 whatever the project declares, so for their files a declaration counts only
 * where the bytes are not UTF-8. `encodingProblem` says why the text is not all that the file holds.
 */
export function decodePlanningFile(file: string, bytes: Buffer): Decoded & { encodingProblem?: string } {
  if (isPlainUtf8(bytes)) return decode(bytes);
  const { convertedFrom, encoding } = declaredFormat(file);
  const read = decode(bytes, convertedFrom ?? encoding);
  if (isLossless(read) && !read.text.includes('\0')) return read;
  const cause = read.text.includes('\0')
    ? 'holds NUL bytes, as UTF-16 does'
    : `is not valid ${read.charset.toUpperCase()}`;
  return { ...read, encodingProblem: `It ${cause}, so some of it cannot be read. ${HOW_TO_DECLARE}` };
}

/**
 * Reads, changes and writes one of Towpath's own files in one synchronous step, in the file's own encoding. Where that
 * is not known, the one change must be from ASCII to ASCII.
 */
export function changeText(file: string, change: (text: string | undefined) => string): void {
  const bytes = readBytes(file);
  const old = decodePlanningFile(file, bytes ?? Buffer.alloc(0));
  const text = change(bytes && old.text);
  if (bytes && text === old.text) return;
  if (!old.encodingProblem) {
    const lineEnd = !bytes && file.endsWith('.md') && declaredFormat(file).lineEnd;
    writeAtomically(file, encodeMarkdown(lineEnd ? withLineEndsOf(lineEnd, text) : text, old));
    return;
  }
  const edit = narrowed(old.text, { start: 0, end: old.text.length, text });
  const changed = isAscii(old.text.slice(edit.start, edit.end)) && !old.text.includes('\0') && spliced(old, edit);
  if (!changed) throw new RunError('bad-input', `${file} was not changed. ${old.encodingProblem}`);
  writeAtomically(file, changed);
}
