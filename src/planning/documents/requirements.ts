import { labelled, outline } from '../../text/markdown';
import { type Located, lineStart, located, matchesIn, replace, type Span, type TextEdit } from '../../text/spans';
import { numbersFrom } from '../names';

export interface Requirement {
  id: Located;
  /** Its words as they are written, with its lines joined. */
  description: string;
  /** Where those words stand. */
  span: Span;
  /** It is struck out. */
  isWithdrawn?: boolean;
  done: boolean;
  /** The offset of the character between its checkbox's brackets. */
  box?: number;
}

// `AUTH-01`, `DOCS-EXT-01`, `LIVE-F01`, `CFGV2-01`, `AUTH-v2-01`
const ID = String.raw`[A-Z][A-Z0-9]{0,15}(?:-(?:[A-Z][A-Z0-9]{0,15}|v\d{1,2})){0,3}-[A-Z]?\d{1,4}[a-z]?(?![\w-])`;
const UNDER_HEADING = Number.POSITIVE_INFINITY;
const ANY_ID = new RegExp(String.raw`(?<![\w-])${ID}`, 'g');
const LEADING_ID = new RegExp(String.raw`^[|*~\`\s[]{0,8}${ID}`);

export function requirementIdsIn(text: Located): Located[] {
  return matchesIn(text, ANY_ID);
}

/** A requirement is defined by the first list item, row, heading or line that starts with its id. */
export function parseRequirements(text: string): Map<string, Requirement> {
  const requirements = new Map<string, Requirement>();
  let last: (Requirement & { indent: number }) | undefined;
  for (const block of outline(text)) {
    const lead = LEADING_ID.exec(block.text)?.[0];
    const id = lead && requirementIdsIn({ ...block, text: lead })[0];
    const isUnder =
      block.kind === 'text'
        ? !/^(?:<\/?\w+>|-{3,})$/.test(block.text)
        : block.kind === 'item' && block.indent > (last?.indent ?? 0);
    // An item goes on in the next line, and a heading in the paragraphs before any list or field.
    const follows =
      last?.indent === UNDER_HEADING
        ? !labelled(block)
        : /^[ \t]*\r?\n$/.test(text.slice(last?.span.end ?? block.start, block.line.start));
    if (last && !id && isUnder && follows) {
      last.description += `${block.kind === 'item' ? '; ' : ' '}${block.text}`;
      last.span.end = block.end;
      continue;
    }
    last = undefined;
    if (!id || requirements.has(id.text)) continue;
    const cell = block.kind === 'row' ? block.cells[1] : undefined;
    const description = block.kind === 'row' ? (cell?.text ?? '') : wordsAfter(id.text, block.text);
    const start = block.end - description.length + (block.text.endsWith(description) ? 0 : 2);
    const requirement = {
      id,
      description,
      span: { start: cell?.start ?? start, end: cell?.end ?? block.end },
      isWithdrawn: lead.includes('~~') || /^~~.*~~(?: \(.*\))?$/.test(description) || undefined,
      done: block.box?.checked === true,
      box: block.box?.offset,
      indent: block.kind === 'item' ? block.indent : UNDER_HEADING,
    };
    requirements.set(id.text, requirement);
    if (block.kind === 'item' || block.kind === 'heading') last = requirement;
  }
  return requirements;
}

/** Gives a requirement of `text` other words. Without any, it is withdrawn. */
export function rewording(text: string, { span, description }: Requirement, words?: string): TextEdit {
  const written = words || `~~${description}~~ (withdrawn)`;
  const inCell = /^\s*\|/.test(text.slice(lineStart(text, span.start)));
  return replace(span, inCell ? written.replace(/\\?\|/g, '\\|') : written);
}

/** A decision's id with its phase, and perhaps that phase's archive: `01/D-02` or `v1.0/01/D-02`. */
export const QUALIFIED_ID = /(?<![\w./-])(?:[\w.-]{1,40}\/)?\d[\d.]{0,12}\/D-?[A-Z]{0,6}-?\d{1,4}[a-z]?\b/g;

/** The requirement and decision ids in a text, with ranges such as `D-01 to D-04` spelt out. A qualified id stays so. */
export function idsMentioned(whole: string): Set<string> {
  const text = whole.replace(QUALIFIED_ID, '');
  const ids = new Set([...(whole.match(QUALIFIED_ID) ?? []), ...requirementIdsIn(located(text)).map((id) => id.text)]);
  for (const [id] of text.matchAll(/\bD-?[A-Z]{0,6}-?\d{1,4}[a-z]?\b/g)) ids.add(id);
  for (const [, from = '', to = ''] of text.matchAll(/\bD-(\d{1,2}) ?(?:through|to|\.{2,3}|–|-) ?D-(\d{1,2})\b/g))
    for (const number of numbersFrom(from, to)) ids.add(`D-${number}`);
  return ids;
}

/** All that follows a leading id and its mark, as in `**D-01:** words` or `REQ-01 — words`, exactly as it is written. */
export function wordsAfter(id: string, text: string): string {
  const end = text.indexOf(id) + id.length;
  const [mark = ''] = /^[*`\]]*(?::|[.)](?=[\s*])|\s+[—–-]+(?=\s))?(?:\*\*(?=\s|$))?\s*/.exec(text.slice(end)) ?? [];
  // In `**D-01: Title** and more`, the emphasis that the id opened goes on.
  const isBold = text.slice(0, end + mark.length).split('**').length % 2 === 0;
  return (isBold ? '**' : '') + text.slice(end + mark.length);
}
