// Finds frontmatter and reads single-line values without a YAML parser, which loads too slowly for `towpath status`.
import { insert, type Located, located, restOf, type Span, splitLines, textAt, trimLocated, withEdit } from './spans';

export interface FrontmatterBlock extends Span {
  /** What lies between the delimiter lines. */
  yaml: Span;
  closed: boolean;
}

export function findFrontmatter(text: string): FrontmatterBlock | undefined {
  const start = skipPreamble(text);
  const opening = /^---[a-z]{0,12}[ \t]*(?:\r\n?|\n)/.exec(text.slice(start, start + 80));
  if (!opening) return undefined;
  const yamlStart = start + opening[0].length;
  const closing = /[\r\n]---[^\r\n]*/g;
  closing.lastIndex = yamlStart - 1;
  const close = closing.exec(text);
  // If the body starts before the next `---`, the block is unclosed and that `---` is a horizontal rule.
  const body = /\n\r?\n(?:<(?:objective|tasks?|context)[\s>]|#{1,6} [^\n]*\n\r?\n(?![\w-]+:|[\s#]))/.exec(
    text.slice(yamlStart, close?.index),
  );
  if (close && !body)
    return {
      start,
      end: close.index + close[0].length,
      yaml: { start: yamlStart, end: close.index + 1 },
      closed: true,
    };
  if (!/^\s*[\w-]{1,80}:/.test(text.slice(yamlStart, yamlStart + 200))) return undefined;
  const end = body ? yamlStart + body.index + 1 : text.length;
  return { start, end, yaml: { start: yamlStart, end }, closed: false };
}

function skipPreamble(text: string): number {
  const blank = /\s*/y;
  for (let offset = 0; ; ) {
    blank.lastIndex = offset;
    offset += blank.exec(text)?.[0].length ?? 0;
    const commentEnd = text.startsWith('<!--', offset) ? text.indexOf('-->', offset) : -1;
    if (commentEnd < 0) return offset;
    offset = commentEnd + 3;
  }
}

export interface RawEntry extends Span {
  key: Located;
  /** The rest of the key's line, without quotes or a comment. */
  value: Located;
}

/** The keys at the outermost indentation of `span`, each with all the lines that belong to it. */
export function rawEntries(text: string, span: Span): RawEntry[] {
  const entries: RawEntry[] = [];
  let outerIndent: number | undefined;
  for (const line of splitLines(text, span.start, span.end)) {
    const match = /^( *)(["']?)(\w[\w./-]*)\2:(?=\s|$)/.exec(line.text);
    const indent = match?.[1]?.length;
    outerIndent ??= indent;
    const last = entries.at(-1);
    if (match && indent === outerIndent) {
      const name = match[3] ?? '';
      const key = textAt(line.start + match[0].indexOf(name), name);
      entries.push({ key, value: unquoted(restOf(line, match[0].length)), start: line.start, end: line.end });
    } else if (last && line.text.trim()) last.end = line.end;
  }
  return entries;
}

export function nestedEntries(text: string, entry: RawEntry): RawEntry[] {
  const secondLine = splitLines(text, entry.start, entry.end)[1];
  return secondLine ? rawEntries(text, { start: secondLine.start, end: entry.end }) : [];
}

export function frontmatterEntries(text: string): RawEntry[] {
  const block = findFrontmatter(text);
  return block ? rawEntries(text, block.yaml) : [];
}

export function frontmatterValue(text: string, key: string): string | undefined {
  const block = findFrontmatter(text);
  if (!block) return undefined;
  const line = new RegExp(`^${key}:(.*)`, 'im').exec(text.slice(block.yaml.start, block.yaml.end))?.[1];
  return line === undefined ? undefined : unquoted(located(line)).text;
}

export function unquoted(raw: Located): Located {
  const value = trimLocated(raw);
  const quote = value.text.charAt(0);
  const close = quote === '"' || quote === "'" ? value.text.lastIndexOf(quote) : -1;
  if (close > 0) return textAt(value.start + 1, value.text.slice(1, close));
  const comment = value.text.search(/(?:^|\s)#/);
  return comment < 0 ? value : trimLocated({ ...value, text: value.text.slice(0, comment) });
}

const FLOW_ITEM = /"[^"]*"|'(?:[^']|'')*'|[^\s,][^,]*/g;

/** A list of single-line values, in brackets or with dashes. */
export function frontmatterList(text: string, name: string): string[] {
  const entry = frontmatterEntries(text).find(({ key }) => key.text === name);
  const list = entry ? text.slice(entry.key.end + 1, entry.end).trim() : '';
  const inBrackets = list.startsWith('[') && list.slice(1, list.lastIndexOf(']'));
  const items = inBrackets === false ? list.split(/^\s*- /m) : (inBrackets.match(FLOW_ITEM) ?? []);
  return items.map((item) => unquoted(located(item)).text).filter(Boolean);
}

/** Adds a line at the end of the frontmatter, and makes the block if there is none. */
export function withFrontmatterLine(text: string, line: string): string {
  const block = findFrontmatter(text);
  return withEdit(text, block ? insert(block.yaml.end, `${line}\n`) : insert(0, `---\n${line}\n---\n`));
}
