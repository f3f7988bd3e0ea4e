// A command's whole output, kept on disk so that it can be judged in bounded memory.

import { closeSync, openSync, writeSync } from 'node:fs';
import { stripVTControlCharacters } from 'node:util';
import { piecesOf } from './read-file';

export const MAX_LOG_BYTES = 2 ** 28;
const LONGEST_LINE = 4000;

export class OutputLog {
  private readonly fd: number;
  private bytes = 0;

  constructor(readonly file: string) {
    this.fd = openSync(file, 'wx', 0o600);
  }

  get isWhole(): boolean {
    return this.bytes <= MAX_LOG_BYTES;
  }

  append(text: string): void {
    if (this.isWhole) this.bytes += writeSync(this.fd, text);
  }

  close(): void {
    closeSync(this.fd);
  }
}

/** A log's text in pieces that end with a line, unless one line is longer than a piece. Colours are taken out. */
export function* chunksOf(file: string): Generator<string> {
  for (const piece of piecesOf(file)) yield stripVTControlCharacters(piece).replaceAll('\r\n', '\n');
}

/** No runner's line for a test is very long, and the patterns that read lines would be slow on one that is. */
export function* linesOf(chunks: Iterable<string>): Generator<string> {
  for (const chunk of chunks) for (const line of chunk.split('\n')) if (line) yield line.slice(0, LONGEST_LINE);
}
