import { writeSync } from 'node:fs';
import { codeOf, type Interruption } from '../system/run-error';

export const EXIT_CODES: Record<'done' | Interruption, number> = {
  done: 0,
  failed: 1,
  stopped: 1,
  'bad-input': 2,
  'no-key': 2,
  waiting: 3,
};

/** Strips control characters, so that a project's text cannot inject terminal escape sequences. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '');
}

export function print(text: string): void {
  write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  write(`${JSON.stringify(value)}\n`);
}

/**
 * Writes to the descriptor directly: initialising `process.stdout` costs a tenth of the time of `status`. The stream is
 * the fallback, for a full pipe and on Windows.
 */
export function write(text: string): void {
  const bytes = Buffer.from(text);
  let written = 0;
  try {
    if (process.platform !== 'win32') written = writeSync(1, bytes);
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return;
  }
  // A reader such as `head` may close the pipe early.
  if (written < bytes.length) process.stdout.on('error', () => {}).write(bytes.subarray(written));
}

/** simple-git leaves a timer behind for each call, which would keep a finished process alive for a second. */
export async function exitWith(code: number): Promise<never> {
  for (const stream of [process.stdout, process.stderr])
    await new Promise((flushed) => stream.on('error', flushed).write('', flushed));
  return process.exit(code);
}
