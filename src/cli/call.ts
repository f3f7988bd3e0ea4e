import { resolve } from 'node:path';
import { isDirectory } from '../host/disk-source';
import { RunError } from '../host/run-error';
import { WORKFLOWS } from '../workflows/catalog';

export interface Flag {
  /** The name of its value in the help; a switch has none. */
  value?: string;
  about: string;
}

const FLAGS = {
  cwd: { value: 'DIR', about: 'Work in this folder' },
  json: { about: 'Print the result as JSON' },
  yes: { about: 'Approve commands and gates. It answers no decision or checkpoint' },
  budget: { value: 'USD', about: 'What the run may cost (20)' },
  model: { value: 'ID', about: 'One model for every job' },
  profile: { value: 'NAME', about: 'budget, balanced or quality' },
  provider: { value: 'NAME', about: 'anthropic, compatible, bedrock or vertex' },
  record: { value: 'FILE', about: "Record the run's model traffic" },
  replay: { value: 'FILE', about: 'Play a recording in place of a model' },
  by: { value: 'KEY', about: 'job, task, plan, phase or model (phase)' },
  'command-timeout': { value: 'SECONDS', about: 'The time limit of one command (600)' },
  plan: { value: 'ID', about: 'Only this plan' },
  from: { value: 'FILE', about: 'The file to read' },
  'report-only': { about: 'Print the conflict report and write nothing. Exit 1 with blockers' },
  research: { about: 'Research first' },
  goal: { value: 'TEXT', about: 'What is true once it is built' },
  task: { value: 'NUMBER', about: 'Only this task of the plan' },
  reassess: { about: 'Reassess the roadmap after each phase' },
  'budget-action': { value: 'ACTION', about: 'At the budget: warn, pause or halt (pause)' },
  'job-timeout': { value: 'MINUTES', about: 'The time limit of one model job (60)' },
  discuss: { about: 'Settle the open choices first' },
  full: { about: 'Check the plan, and review the result' },
  branch: { about: 'Work on a branch of its own' },
  check: { value: 'COMMAND', about: 'A command that fails, and must pass after the fix' },
  phase: { value: 'PHASE', about: 'The phase that it is about' },
  item: { value: 'NAME', about: 'Go on with this investigation' },
  diagnose: { about: 'Find the cause, and change nothing' },
  'test-first': { about: 'See a new test fail before the fix, and pass after it' },
  trigger: { value: 'TEXT', about: 'A phase number, or words of the phase that should bring it up' },
  fix: { about: 'Make the safe fixes' },
  files: { value: 'A,B', about: 'Changed files that the task does not name' },
  stdio: { about: 'Talk over standard input and output' },
} satisfies Record<string, Flag>;

export type FlagName = keyof typeof FLAGS;

export interface Command {
  about: string;
  /** A name that ends in `?` may be left out; one that ends in `…` may also repeat. */
  positional: readonly string[];
  flags: readonly string[];
}

export const COMMON_FLAGS = ['cwd', 'json'];
const RUN_FLAGS = [
  'yes',
  'budget',
  'budget-action',
  'model',
  'profile',
  'provider',
  'record',
  'replay',
  'command-timeout',
  'job-timeout',
];

export const COMMANDS: ReadonlyMap<string, Command> = new Map<string, Command>([
  ['status', { about: 'Show where the project stands, and the next action', positional: [], flags: [] }],
  ['check', { about: 'Check the open work, or the named files and folders', positional: ['path…'], flags: [] }],
  ...Object.entries(WORKFLOWS).map(([name, entry]): [string, Command] => [
    name,
    { ...entry, flags: [...entry.flags.map(flagNameOf), ...RUN_FLAGS] },
  ]),
  [
    'mcp',
    { about: 'Serve Towpath to another agent, over standard input and output', positional: [], flags: RUN_FLAGS },
  ],
  ['lsp', { about: 'Run the language server', positional: [], flags: ['stdio', 'clientProcessId'] }],
]);

export interface Call {
  command: string;
  positionals: string[];
  flags: Partial<Record<FlagName, string>>;
  cwd: string;
  json: boolean;
}

// `util.parseArgs` would cost `status` a twentieth of its time to load.
export function parseCall(argv: readonly string[]): Call {
  const words: string[] = [];
  const flags: Record<string, string> = {};
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name, inline] = /^--?([A-Za-z][\w-]*)(?:=(.*))?$/s.exec(word) ?? [];
    if (word === '--') words.push(...rest.splice(0));
    else if (name === undefined) words.push(word);
    else flags[name] = flagValue(name, inline, rest);
  }
  const [command = 'help', ...positionals] = words;
  const base = { flags, cwd: resolve(flags.cwd ?? '.'), json: 'json' in flags };
  if ('version' in flags) return { ...base, command: 'version', positionals };
  if (command === 'help') return { ...base, command, positionals };
  const spec = COMMANDS.get(command);
  if (!spec) throw badCall(`There is no command "${command}".`);
  if ('help' in flags || 'h' in flags) return { ...base, command: 'help', positionals: [command] };
  assertFits(command, spec, Object.keys(flags), positionals);
  if (!isDirectory(base.cwd)) throw new RunError('bad-input', `${base.cwd} is not a folder.`);
  return { ...base, command, positionals };
}

/** `reportOnly` is `--report-only`. */
export function flagNameOf(argument: string): string {
  return argument.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function flagNamed(name: string): Flag | undefined {
  return Object.entries<Flag>(FLAGS).find(([known]) => known === name)?.[1];
}

function flagValue(name: string, inline: string | undefined, rest: string[]): string {
  const flag = flagNamed(name);
  if (flag && !flag.value && inline !== undefined) throw badCall(`--${name} takes no value.`);
  const value = flag?.value ? (inline ?? rest.shift()) : '';
  if (value === undefined || (flag?.value && (!value || value.startsWith('--'))))
    throw badCall(`--${name} needs a value.`);
  return value;
}

function assertFits(command: string, spec: Command, flags: readonly string[], positionals: readonly string[]): void {
  const unknown = flags.find((name) => !COMMON_FLAGS.includes(name) && !spec.flags.includes(name));
  if (unknown) throw badCall(`${command} has no option --${unknown}.`);
  const missing = spec.positional.slice(positionals.length).find((name) => !/[?…]$/.test(name));
  if (missing) throw badCall(`${command} needs ${missing.toUpperCase()}.`);
  const surplus = spec.positional.at(-1)?.endsWith('…') ? undefined : positionals[spec.positional.length];
  const hint = spec.positional.some((name) => /^(?:text|name|item)/.test(name))
    ? ' Put a text of several words in quotes.'
    : '';
  if (surplus !== undefined) throw badCall(`${command} does not take "${surplus}".${hint}`);
}

function badCall(message: string): RunError {
  return new RunError('bad-input', `${message} See towpath --help.`);
}
