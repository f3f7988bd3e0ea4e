// Reads GSD's `<fails_when>`, such as: non-zero exit, or any line beginning with "FAIL".
import type { Expectation } from './expectation';

const QUOTED = /"([^"]+)"|`([^`]+)`|(?<!\w)'([^']+)'(?!\w)/g;
// A placeholder for quoted text while the words around it are parsed.
const MARK = '§';
const PLACE =
  '(?: (?:anywhere )?(?:in|on|from) (?:the |its |any )?(?:output|stdout|stderr|summary(?: line)?|line|log))?';
const OUTPUT = '(?:(?:the |its )?(?:output|stdout|stderr|summary(?: line)?|it|command|any line|a line) )?';
const clause = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`, 'i');

const BAD_EXIT = clause(
  '(?:(?:the |a |any )?(?:command |it )?)(?:non-?zero (?:exit|status)(?: code| status)?|exits? (?:with )?(?:a )?(?:(?:code|status) )?(?:is )?(?:non-?zero|!= ?0|not 0|1)(?: (?:exit )?(?:code|status))?)',
);
const LINE_STARTS = clause(`(?:any|an?) (?:output )?line (?:that )?(?:begin|start)(?:s|n?ing) with ${MARK}`);
const PRINTS = clause(
  `${OUTPUT}(?:(?:contain(?:s|ing)|includes|prints|shows|reports|says) )?${MARK}(?: (?:appears|is printed))?${PLACE}`,
);
const LACKS = clause(
  `${OUTPUT}(?:lacks|(?:does not|doesn't) (?:contain|include|print|show)|is missing|no) ${MARK}${PLACE}|${MARK} (?:is )?(?:missing|absent|not printed)${PLACE}`,
);
const SILENT = clause('(?:no|empty) (?:output|stdout)|(?:the )?(?:output|stdout) is empty|(?:it )?prints nothing');
const NOT_SILENT = clause(
  'any output|non-?empty output|(?:the )?output is (?:not |non-?)empty|(?:it )?prints anything',
);

/** If some clause is not understood, the review has to judge it. */
export function readFailsWhen(statement: string): { expect: Expectation; isUnderstood: boolean } {
  const quotes = [...statement.matchAll(QUOTED)].map((match) => match[1] ?? match[2] ?? match[3] ?? '');
  const clauses = statement
    .replaceAll(MARK, '')
    .replace(QUOTED, MARK)
    .replace(/\s+/g, ' ')
    .split(/[,;] ?(?:or )?| or /)
    .map((part) => part.trim().replace(/\.$/, ''))
    .filter(Boolean);
  const expect: Expectation = {};
  let isUnderstood = true;
  let previous = '';
  for (const part of clauses) {
    const [text = ''] = quotes.splice(0, part.split(MARK).length - 1);
    // In `contains "A" or "B"`, the bare "B" reuses the verb of the clause before it.
    const words = part === MARK && previous.includes(MARK) ? previous : part;
    if (LINE_STARTS.test(words)) expect.failsOn = [...(expect.failsOn ?? []), { text, atLineStart: true }];
    else if (PRINTS.test(words)) expect.failsOn = [...(expect.failsOn ?? []), { text }];
    else if (LACKS.test(words) && !expect.contains) expect.contains = text;
    else if (SILENT.test(words)) expect.output = 'some';
    else if (NOT_SILENT.test(words)) expect.output = 'none';
    else isUnderstood &&= BAD_EXIT.test(words);
    previous = words;
  }
  return { expect, isUnderstood };
}
