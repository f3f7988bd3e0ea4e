import { argumentsOf, type Command, parseShell, programOf, SEARCHES } from './shell-syntax';

export interface Expectation {
  /** The exit code that passes: 0 unless given. */
  exit?: number | 'nonzero';
  contains?: string;
  /** A search that must find nothing: no output, or a count of 0. */
  findsNothing?: boolean;
  /** The least and the most that a count may be. */
  count?: [number, number | null];
}

const phrase = (pattern: string): RegExp => new RegExp(String.raw`^\W{0,6}(?:(?:should|must) )?${pattern}`, 'i');
const RESULTS_IN =
  '(?:(?:returns?|shows?|finds?|prints?|outputs?|produces?|gives?|yields?|has|is|be|expect(?:ed)?:?) )?';
const NOTHING = phrase(
  String.raw`${RESULTS_IN}(?:nothing|empty|no (?:match|result|output|hit|occurrence|line|reference|remaining)|(?:zero|0)\b)`,
);
const EXITS = phrase(String.raw`exits? (?:with )?(?:(?:exit )?(?:code|status) )?(\d+|non-?zero)`);
const FAILS = phrase(String.raw`${RESULTS_IN}(?:fails?\b|fail(?:ing|ures)|"no such file)`);
const PRINTS = phrase('(?:prints?|outputs?|shows?|contains?|includes?) (?:"([^"]+)"|`([^`]+)`)');

const NOT_FOUND = phrase(
  `(?:does |do |will )?(?:not|never|(?:should|must|does)n't) (?:return|find|show|match|print|output|produce|list)`,
);
const LEADS_TO_NOTHING =
  /\b(?:no|zero) (?:more )?(?:match|result|hit|occurrence|reference|remaining)[^.:`]{0,60}[:(] ?$/i;
const COUNT = phrase(
  String.raw`${RESULTS_IN}(at least |>= ?|more than |> ?|exactly )?(\d+)(\+| or more)?(?: (?:match\w*|lines?|files?))?\W*$`,
);

/** What the words after a command, or those that `lead` up to it, expect of it, where code can tell. */
export function expectationIn(remark: string, command: string, lead = ''): Expectation {
  const words = remark.slice(0, 300);
  const searches = /\b(?:grep|rg|find|git (?:diff|status))\b/.test(command);
  // Of a quiet search, "returns 0" is the exit code and not a count.
  const meansExitCode = /^\W*returns? 0/i.test(words) && / -\w*q/.test(command);
  if (searches && (NOTHING.test(words) || NOT_FOUND.test(words) || LEADS_TO_NOTHING.test(lead)) && !meansExitCode)
    return saysItByExitCode(command) ? {} : { findsNothing: true };
  const exit = EXITS.exec(words)?.[1];
  if (exit) return exit === '0' ? {} : { exit: /^\d/.test(exit) ? Number(exit) : 'nonzero' };
  const [, bound = '', number, orMore] = (/\b(?:grep -\w*c|wc -l)/.test(command) && COUNT.exec(words)) || [];
  if (number)
    return {
      count: [
        Number(number) + (/more|> ?$/.test(bound) ? 1 : 0),
        orMore || /least|more|>/.test(bound) ? null : Number(number),
      ],
    };
  // "Fails before the fix, and passes after" expects a pass.
  if (FAILS.test(words) && !/\b(?:before|without|until|pass(?:es)? (?:after|once|now))\b/i.test(words))
    return { exit: 'nonzero' };
  const printed = PRINTS.exec(words);
  return printed ? { contains: printed[1] ?? printed[2] } : {};
}

/** A search that prints nothing either way, and tells of a match by exit code 0. */
export function isSilentSearch(command: string): boolean {
  const last = lastPipeline(command).at(-1);
  if (!last || !SEARCHES.test(programOf(last))) return false;
  return hasFlag(last, 'q', '--quiet', '--silent') || /[^2>]>>? ?\/dev\/null/.test(command.slice(last.start, last.end));
}

/** The command makes the test itself, and succeeds when nothing is found. */
function saysItByExitCode(command: string): boolean {
  const stages = lastPipeline(command);
  const [first, last] = [stages[0], stages.at(-1)];
  if (!first || !last) return false;
  if (/^(?:test|\[\[?)$/.test(programOf(last))) return true;
  if (programOf(last) === 'git') return argumentsOf(last).includes('--quiet');
  const counts = (stage: Command): boolean =>
    programOf(stage) === 'wc' || (SEARCHES.test(programOf(stage)) && hasFlag(stage, 'c', '--count'));
  return isSilentSearch(command) && (first.tested || stages.slice(0, -1).some(counts));
}

function lastPipeline(command: string): Command[] {
  const commands = parseShell(command).statements.at(-1)?.commands ?? [];
  return commands.slice(commands.findLastIndex(({ piped }) => !piped));
}

function hasFlag(command: Command, letter: string, ...names: string[]): boolean {
  return argumentsOf(command).some(
    (word) => names.includes(word) || (/^-[A-Za-z]+$/.test(word) && word.includes(letter)),
  );
}
