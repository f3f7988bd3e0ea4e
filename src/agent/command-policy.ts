// A guard against accidents, not a sandbox: an approved script can do whatever its author wrote.
import { argumentsOf, isAssignment, parseShell } from '../planning/verify/shell-syntax';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

const GIT_READS = words(`status diff log show grep blame ls-files ls-tree cat-file rev-parse rev-list describe shortlog
  merge-base diff-tree diff-index diff-files check-ignore check-attr for-each-ref show-ref name-rev version help`);
/** Subcommands that only read when their arguments match. */
const GIT_LISTINGS: Record<string, RegExp> = {
  branch: /^(?:-[arv]+ ?|--all ?|--show-current ?)*$|^(?:--list|--contains|--merged)(?: [^-]\S*)?$/,
  tag: /^$|^(?:-l|--list|--points-at|--contains)(?: [^-]\S*)?$/,
  remote: /^(?:-v)?$|^get-url /,
  config: /^(?:--(?:global|local) )?(?:(?:--get\S*|--list|-l)(?: [^-]\S*)?|\w+\.\S+)$/,
  stash: /^(?:list|show)\b/,
  worktree: /^list\b/,
  submodule: /^status\b/,
  reflog: /^$|^show\b/,
};
const GIT_OPTIONS_WITH_VALUE = words('-C -c --git-dir --work-tree --namespace');
const WRAPPERS = words('env command exec nohup nice time timeout sudo doas xargs find stdbuf setsid watch npx busybox');
const SHELLS = words('sh bash zsh dash ksh eval');
const MAX_DEPTH = 5;

function programName(word: string): string {
  return word.replace(/^.*[\\/]|\.exe$/gi, '');
}

/** The first git command in a script that could change the repository, such as `git commit`. */
export function gitWriteIn(script: string, depth = 0): string | undefined {
  for (const command of parseShell(script).commands) {
    const args = argumentsOf(command);
    const starts = WRAPPERS.has(programName(args[0] ?? '')) ? [...args.keys()] : [0];
    for (const start of starts) {
      const [program = '', ...rest] = args.slice(start);
      const name = programName(program);
      const inner = name === 'eval' ? [rest.join(' ')] : rest;
      const found =
        SHELLS.has(name) && depth < MAX_DEPTH
          ? inner.map((text) => gitWriteIn(text, depth + 1)).find(Boolean)
          : name === 'git' && writingSubcommand(rest);
      if (found) return found;
    }
  }
  return undefined;
}

function writingSubcommand(args: readonly string[]): string | undefined {
  let index = 0;
  while (args[index]?.startsWith('-')) index += GIT_OPTIONS_WITH_VALUE.has(args[index] ?? '') ? 2 : 1;
  const [subcommand, ...rest] = args.slice(index);
  if (subcommand === undefined || GIT_READS.has(subcommand)) return undefined;
  return Object.hasOwn(GIT_LISTINGS, subcommand) && GIT_LISTINGS[subcommand]?.test(rest.join(' '))
    ? undefined
    : `git ${subcommand}`;
}

/** Programs whose next word says what they will do. */
const DISPATCHERS =
  words(`npm npx pnpm yarn bun bunx deno git cargo go dotnet docker kubectl pip uv uvx poetry bundle make just
  mvn gradle gh node python python3 ruby php perl`);
const RUNNERS = words('run exec dlx x -m compose');
/** No prefix of these says anything about what they will do. */
const OPEN_ENDED = words('source . awk sed rm mv cp dd chmod curl wget ssh tee trap alias export');

/** The prefixes that together cover a script, such as `npm test` and `tail`. Undefined if it needs reading each time. */
export function prefixesOf(script: string): string[] | undefined {
  const { commands, complete } = parseShell(script);
  const prefixes = commands.map((command) => {
    const args = command.words.map((word) => word.text);
    const [program = '', second = '', third = ''] = args;
    const name = programName(program);
    if (
      command.writesFile ||
      isAssignment(program) ||
      [WRAPPERS, SHELLS, OPEN_ENDED].some((set) => set.has(name) && name !== 'npx')
    )
      return undefined;
    if (name === 'cd' && /^$|^[/~-]|\.\.|\$/.test(second)) return undefined;
    const length = !DISPATCHERS.has(name) ? 1 : RUNNERS.has(second) ? 3 : 2;
    const decisive = length === 3 ? third : length === 2 ? second : program;
    const prefix = args.slice(0, length).join(' ');
    return /^[\w./@[]|^--(?:test|version)$/.test(decisive) && !/[$`*?]/.test(prefix) ? prefix : undefined;
  });
  // A redirection with no command before it belongs to none of them.
  const redirects = /(?:^|[;&|\n)}]|\b(?:done|fi|esac))\s*\d?>(?!\s*\/dev\/null|&)/.test(script);
  if (!complete || redirects || prefixes.length === 0 || !prefixes.every((prefix) => prefix !== undefined))
    return undefined;
  return [...new Set(prefixes)];
}
