import { writeSync } from 'node:fs';
import { codeOf, type Interruption } from '../host/run-error';

export const EXIT_CODES: Record<'done' | Interruption, number> = {
  done: 0,
  failed: 1,
  stopped: 1,
  'bad-input': 2,
  'no-key': 2,
  waiting: 3,
};

/** A project's text must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '');
}

export function print(text: string): void {
  write(`${printable(text)}\n`);
}

export function printJson(value: unknown): void {
  write(`${JSON.stringify(value)}\n`);
}

/** Setting up `process.stdout` takes a tenth of the time of `status`, so it is kept for a pipe that is full. */
function write(text: string): void {
  const bytes = Buffer.from(text);
  let written = 0;
  try {
    if (process.platform !== 'win32') written = writeSync(1, bytes);
  } catch (error) {
    if (codeOf(error) === 'EPIPE') return;
  }
  // A reader such as `head` may leave early.
  if (written < bytes.length) process.stdout.on('error', () => {}).write(bytes.subarray(written));
}
