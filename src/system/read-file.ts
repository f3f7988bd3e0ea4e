// The one way to read a file that Towpath did not make. It never waits on a pipe, and never reads past a size limit.
import { closeSync, constants, existsSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { codeOf, RunError } from './run-error';

export type FileRead =
  { kind: 'read'; bytes: Buffer } | { kind: 'missing' | 'not-a-file' } | { kind: 'too-large'; size: number };

// Without O_NONBLOCK, opening a named pipe would wait for ever.
const READ_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);
// What opening or reading a folder, a pipe, a socket or a loop of links fails with.
const NOT_A_FILE = ['EISDIR', 'ELOOP', 'ESPIPE', 'ENXIO'];
const PIECE_BYTES = 2 ** 20;
const SCRATCH = Buffer.allocUnsafeSlow(256 * 1024);

/** Throws only on a system error, such as a denied permission. */
export function readRegularFile(file: string, maxBytes = Number.POSITIVE_INFINITY): FileRead {
  const read = borrowRegularFile(file, maxBytes);
  const isBorrowed = read.kind === 'read' && read.bytes.buffer === SCRATCH.buffer;
  return isBorrowed ? { kind: 'read', bytes: Buffer.from(read.bytes) } : read;
}

/** As `readRegularFile`, without the copy: the next read overwrites the bytes, so decode them at once. */
export function borrowRegularFile(file: string, maxBytes: number): FileRead {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, READ_FLAGS);
    // Most files fit the scratch buffer and need no stat, which matters to `status` with thousands of them.
    const length = readSync(descriptor, SCRATCH, 0, SCRATCH.length, 0);
    if (length < SCRATCH.length && length <= maxBytes) return { kind: 'read', bytes: SCRATCH.subarray(0, length) };
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) return { kind: 'not-a-file' };
    return stats.size > maxBytes
      ? { kind: 'too-large', size: stats.size }
      : { kind: 'read', bytes: readFileSync(descriptor) };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return { kind: 'missing' };
    if (NOT_A_FILE.includes(codeOf(error) ?? '')) return { kind: 'not-a-file' };
    throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Undefined if there is no such file. Anything else in its place is an error. */
export function readBytes(file: string): Buffer | undefined {
  const read = readRegularFile(file);
  if (read.kind === 'not-a-file') throw new RunError('failed', `${file} is not a regular file.`);
  return read.kind === 'read' ? read.bytes : undefined;
}

/** Undefined for anything but a regular file within the limit. */
export function readIfSmall(file: string, maxBytes: number): Buffer | undefined {
  const read = readRegularFile(file, maxBytes);
  return read.kind === 'read' ? read.bytes : undefined;
}

/** As `readIfSmall`, decoded as UTF-8, and empty in place of undefined. */
export function textIfSmall(file: string, maxBytes = 2 ** 20): string {
  return readIfSmall(file, maxBytes)?.toString() ?? '';
}

/** The text of a file of our own that may be too long to hold. A piece ends with a line, unless that is longer. */
export function* piecesOf(file: string): Generator<string> {
  const [descriptor, decoder] = [openSync(file, READ_FLAGS), new StringDecoder()];
  const buffer = Buffer.allocUnsafe(PIECE_BYTES);
  try {
    for (let offset = 0; ; ) {
      const read = readSync(descriptor, buffer, 0, PIECE_BYTES, offset);
      if (read === 0) return;
      const end = read < PIECE_BYTES ? read : buffer.lastIndexOf('\n') + 1 || read;
      yield decoder.write(buffer.subarray(0, end));
      offset += end;
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The whole lines of such a file. There are none if it is missing. */
export function* linesIn(file: string): Generator<string> {
  if (!existsSync(file)) return;
  let rest = '';
  for (const piece of piecesOf(file)) {
    const lines = (rest + piece).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
  yield rest;
}
