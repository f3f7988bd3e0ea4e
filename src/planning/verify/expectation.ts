export interface Expectation {
  /** The exit code that passes: 0 unless given. */
  exit?: number | 'nonzero';
  contains?: string;
  /** A search that must find nothing: no output, or a count of 0. */
  findsNothing?: boolean;
}

const phrase = (pattern: string): RegExp => new RegExp(String.raw`^\W{0,6}(?:(?:should|must) )?${pattern}`, 'i');
const RESULTS_IN =
  '(?:(?:returns?|shows?|finds?|prints?|outputs?|produces?|gives?|yields?|has|is|be|expect(?:ed)?:?) )?';
const NOTHING = phrase(
  String.raw`${RESULTS_IN}(?:nothing|empty|no (?:match|result|output|hit|occurrence|line|reference|remaining)|(?:zero|0)\b)`,
);
const EXITS = phrase(String.raw`exits? (?:with )?(?:(?:exit )?(?:code|status) )?(\d+|non-?zero)`);
const FAILS = phrase(String.raw`${RESULTS_IN}(?:fails?\b|fail(?:ing|ures)|"no such file)`);
const PRINTS = phrase('(?:prints?|outputs?) (?:"([^"]+)"|`([^`]+)`)');

/** What the words after a command expect of it, where code can tell. */
export function expectationIn(remark: string, command: string): Expectation {
  const words = remark.slice(0, 300);
  const searches = /\b(?:grep|rg|find|git (?:diff|status))\b/.test(command);
  // Of a quiet search, "returns 0" is the exit code and not a count.
  const meansExitCode = /^\W*returns? 0/i.test(words) && / -\w*q/.test(command);
  if (searches && NOTHING.test(words) && !meansExitCode) return { findsNothing: true };
  const exit = EXITS.exec(words)?.[1];
  if (exit) return exit === '0' ? {} : { exit: /^\d/.test(exit) ? Number(exit) : 'nonzero' };
  if (FAILS.test(words)) return { exit: 'nonzero' };
  const printed = PRINTS.exec(words);
  return printed ? { contains: printed[1] ?? printed[2] } : {};
}
