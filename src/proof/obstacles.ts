// Finds a failure of the surroundings in what a failed command printed. That is no fault of the work.
import { dialLocal, isListening } from '../system/ports';
import type { CheckRun } from './check-run';

const PORT_IN_USE = /EADDRINUSE|address already in use/i;
const PORT = /(?:[\d\]:]:|localhost:|\bport:? |', )(\d{2,5})\b(?!:\d)/i;
const NO_PROGRAM =
  /^(?:\S*sh|make): (?:(?:line )?\d+: )?([\w.+-]+): (?:(?:command )?not found|No such file or directory)$/;

/** A sandbox has ports of its own, which only the command itself can have taken. */
export async function obstacleIn(lines: Iterable<string>, isSandboxed: boolean): Promise<CheckRun['obstacle']> {
  const tried = new Set<string | undefined>();
  for (const line of lines) {
    const program = NO_PROGRAM.exec(line)?.[1];
    if (program) return { kind: 'program', reason: `\`${program}\` is not installed, or not on the PATH. Install it.` };
    if (isSandboxed || !PORT_IN_USE.test(line)) continue;
    const port = PORT.exec(line)?.[1];
    if (tried.has(port) || (!port && tried.size > 0)) continue;
    tried.add(port);
    // The command has ended, so whatever still listens there is another program.
    if (port && (await isListening(dialLocal, Number(port))))
      return { kind: 'port', reason: `Another program is using port ${port}. Stop that program.` };
  }
  return tried.size === 1 && tried.has(undefined)
    ? { kind: 'port', reason: 'A port that it needs is in use. Stop the program that has it.' }
    : undefined;
}
