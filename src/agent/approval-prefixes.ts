// What "Always allow" covers. A prefix such as `node --test` says what a command does only while the rest of it is
// harmless, so an option that may load code or write a file is approved by itself, with its value.
import { isAssignment, parseShell } from '../text/shell-syntax';
import { programName, SHELLS, WRAPPERS, words } from './command-policy';

/** Programs whose next word says what they will do. */
const DISPATCHERS =
  words(`npm npx pnpm yarn bun bunx deno git cargo go dotnet docker kubectl pip uv uvx poetry bundle make just
  mvn gradle gh node python python3 ruby php perl`);
const RUNNERS = words('run exec dlx x -m compose');
/** No prefix of these says anything about what they will do. */
const OPEN_ENDED = words('source . awk sed rm mv cp dd chmod ln curl wget ssh tee trap alias export pushd');
/** Builtins and keywords that set variables, or change what a later word means. */
const SHELL_STATE =
  words(`declare typeset local readonly read mapfile readarray let getopts unset shopt hash enable builtin
  function coproc select`);
/** No option makes these run a program or write a file. */
const ONLY_READ =
  words(`cat head tail wc grep egrep fgrep ls echo printf test [ [[ diff cmp cut tr nl stat du pwd true false exit
  basename dirname realpath which seq sleep jq printenv cd`);
/** These print their arguments, and open none of them. */
const OPENS_NOTHING = words('echo printf basename dirname seq');

/** The options with which test runners, compilers and git are commonly narrowed or quietened. */
const HARMLESS_FLAG =
  /^(?:--|-\d+|-[qvxsnlF]+|--(?:no-)?(?:run|watch|watchAll|quiet|silent|verbose|colou?r|ci|bail|check|strict|noEmit|pretty|coverage|all|lib|bins|tests|release|locked|offline|workspaces?|nocapture|exact|runInBand|passWithNoTests|short|stat|oneline|cached|staged|name-only|name-status|porcelain|version|help|build|restore|header|pager)(?:=(?:true|false|never|always|\d+))?|-(?:race|short|cover))$/;
/**
 * These need approval, but take no value, so the file after one is no part of what is approved. Formatters rewrite
 * files with `-w` or `-i`.
 */
const TAKES_NO_VALUE =
  /^--(?:write|fix|force|update|save-dev|dry-run|frozen-lockfile|lf|unsafe|apply)$|^-(?:[Du]|[qvxsnlwiF]+)$/;
const HARMLESS_WITH_VALUE =
  /^(?:-[kt]|-run|-count|--(?:grep|filter|test|test-name-pattern|testNamePattern|testPathPatterns?|tb|maxfail|timeout|testTimeout|max-warnings|max-count))(?:=|$)/;
const BUILT_IN_REPORTER = /^--(?:test-)?reporter[= ](?:default|verbose|basic|dot|spec|tap|json|junit|list|line)$/;
// The shell turns these into other words, which could be options.
const EXPANDS = /[$`]|\{.*(?:,|\.\.).*\}|^[*?[]/s;

/**
 * The entries that together cover a script, such as `npm test` and `tail`. Undefined if it needs reading each time.
 * `isOutside` says whether a word names something outside the project.
 */
export function prefixesOf(script: string, isOutside: (word: string) => boolean = () => false): string[] | undefined {
  const { commands, complete, exact, outputs, inputs } = parseShell(script);
  if (
    !complete ||
    !exact ||
    outputs.length > 0 ||
    inputs.some((file) => /^\/dev\/(?:tcp|udp)|[$`]/.test(file) || isOutside(file))
  )
    return undefined;
  const entries = commands.map((command) => {
    const args = command.words.map(({ text }) => text);
    // What stands in single quotes is not expanded.
    const unquoted = command.words.map(({ start, end }) =>
      script.slice(start, end).replace(/^'[^']*'$|^"[^"$`]*"$/, "''"),
    );
    return entriesFor(args, unquoted, isOutside);
  });
  return entries.length > 0 && entries.every((each) => each !== undefined) ? [...new Set(entries.flat())] : undefined;
}

function entriesFor(
  args: readonly string[],
  written: readonly string[],
  isOutside: (word: string) => boolean,
): string[] | undefined {
  const [program = '', second = '', third = ''] = args;
  const name = programName(program);
  const isOpenEnded = [WRAPPERS, SHELLS, OPEN_ENDED, SHELL_STATE].some((set) => set.has(name) && name !== 'npx');
  if (isOpenEnded || isAssignment(program) || evaluatesItsArguments(args)) return undefined;
  if (name === 'cd' && /^$|^[/~-]|\.\.|\$/.test(second)) return undefined;
  const length = !DISPATCHERS.has(name) ? 1 : RUNNERS.has(second) ? 3 : 2;
  const decisive = length === 3 ? third : length === 2 ? second : program;
  const prefix = args.slice(0, length).join(' ');
  if (!/^[\w./@[]|^--(?:test|version)$/.test(decisive) || /[$`*?{]/.test(prefix)) return undefined;
  const rest = args.slice(length);
  const opensFiles = !OPENS_NOTHING.has(program);
  if (opensFiles && rest.some((word) => /^\$\{?[A-Z]/.test(word) || isOutside(word.replace(/^-[\w-]+=/, ''))))
    return undefined;
  if (ONLY_READ.has(program)) return [prefix];
  const harmless = /^(?:mkdir|git (?:log|show|diff))$/.test(prefix) ? '-p' : undefined;
  if (written.slice(length).some((word) => EXPANDS.test(word.replace(/^"/, '')))) return undefined;
  return [prefix, ...unusualOptions(rest.filter((word) => word !== harmless)).map((option) => `${prefix} ${option}`)];
}

/** Each with the word after it, which may be its value. An assignment or an address counts as an option. */
function unusualOptions(args: readonly string[]): string[] {
  return args.flatMap((word, at) => {
    const next = args[at + 1];
    const whole =
      word.startsWith('-') && !word.includes('=') && !TAKES_NO_VALUE.test(word) && next && !next.startsWith('-')
        ? `${word} ${next}`
        : word;
    if (HARMLESS_FLAG.test(word) || HARMLESS_WITH_VALUE.test(word) || BUILT_IN_REPORTER.test(whole)) return [];
    return word.startsWith('-') || isAssignment(word) || /^(?:[a-z+]+:\/\/|data:|ext::|[+@]\w)/i.test(word)
      ? whole
      : [];
  });
}

/** These take a variable's name or a sum, and run any `$(…)` in an array index there, however it was quoted. */
function evaluatesItsArguments([program, ...rest]: readonly string[]): boolean {
  if (program === '[[' && rest.some((word) => /^-(?:eq|ne|[lg][te])$/.test(word))) return true;
  return ['[[', '[', 'test', 'printf', 'wait'].includes(program ?? '') && rest.some((word) => /^-[vp]/.test(word));
}
