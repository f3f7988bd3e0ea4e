// `status` is on the fast path, so everything else is loaded only when it is called.
import { isRunError, messageOf } from '../system/run-error';
import { BUILT_IN_COMMANDS } from './built-in-commands';
import { EXIT_CODES, exitWith, print, printJson } from './output';
import { parseCall } from './parse-call';
import { status } from './status';

declare const TOWPATH_VERSION: string;

async function dispatch(argv: string[]): Promise<number> {
  const commands = BUILT_IN_COMMANDS.has(argv[0] ?? '') ? BUILT_IN_COMMANDS : (await import('./commands')).COMMANDS;
  const call = parseCall(argv, commands);
  if (call.command === 'status') return status(call);
  if (call.command === 'check') return (await import('./check')).check(call);
  if (call.command === 'lsp') {
    (await import('../server/server')).serve();
    return 0;
  }
  // V8 would let the heap reach four times what is in use before it collects, which a long run comes to.
  (await import('node:v8')).setFlagsFromString('--heap-growing-percent=100');
  if (call.command === 'mcp') return (await import('./mcp/server')).serve(call, TOWPATH_VERSION);
  if (commands.has(call.command)) return exitWith(await (await import('./workflow')).runWorkflow(call));
  if (call.command === 'version') print(TOWPATH_VERSION);
  else print((await import('./commands')).helpText(commands, call.positionals[0]));
  return 0;
}

async function main(argv: string[]): Promise<number> {
  try {
    return await dispatch(argv);
  } catch (error) {
    const outcome = isRunError(error) ? error.kind : 'failed';
    process.stderr.write(`${messageOf(error)}\n`);
    if (argv.includes('--json')) printJson({ outcome, message: messageOf(error) });
    return EXIT_CODES[outcome];
  }
}

void main(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
});
