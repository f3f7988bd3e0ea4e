// A line-based Markdown outline, with offsets for edits. A full parser would treat the tags in planning files as HTML
// blocks, and would load too slowly for `towpath status`.
import { findFrontmatter } from './frontmatter-block';
import { type Located, restOf, type Span, splitLines, type TextEdit, textAt, trimLocated } from './spans';

/** One line that is neither blank, code nor a comment. `text` is without its marker. Only an item has a `box`. */
export type Block = Located & { line: Span; box?: Checkbox } & (
    | { kind: 'heading'; level: number }
    | { kind: 'item'; indent: number }
    | { kind: 'row'; cells: Located[]; header: boolean; columns: string[] }
    | { kind: 'text' }
  );

/** A table's row. `columns` are the titles in the latest header, as plain text in lower case. */
export type Row = Block & { kind: 'row' };

export interface Checkbox {
  /** The offset of the character between the brackets. */
  offset: number;
  checked: boolean;
}

export interface Fence {
  marker: string;
  info: string;
}

export function fenceOf(line: string): Fence | undefined {
  const match = /^\s*(`{3,}|~{3,})/.exec(line);
  const info = match ? line.slice(match[0].length).trim() : '';
  return match?.[1] && !info.includes('`') ? { marker: match[1], info } : undefined;
}

/** The line that closes the fence opened at `from`, or -1 if another opens first or none closes it. */
export function closingFence(lines: readonly Located[], from: number, opening: Fence): number {
  for (let index = from + 1; index < lines.length; index++) {
    const text = lines[index]?.text ?? '';
    const fence = text.includes(opening.marker) ? fenceOf(text) : undefined;
    if (fence?.marker.startsWith(opening.marker)) return fence.info ? -1 : index;
  }
  return -1;
}

export function outline(text: string): Block[] {
  const lines = splitLines(text, findFrontmatter(text)?.end ?? 0);
  const lastCommentEnd = text.lastIndexOf('-->');
  const blocks: Block[] = [];
  let skipTo = 0;
  let columns: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index];
    if (!line || line.start < skipTo) continue;
    const body = trimLocated(line);
    if (!body.text) continue;
    const fence = body.text[0] === '`' || body.text[0] === '~' ? fenceOf(body.text) : undefined;
    const previous = blocks.at(-1);
    if (fence) index = Math.max(index, closingFence(lines, index, fence));
    else if (body.text.startsWith('<!--') && body.start < lastCommentEnd) skipTo = text.indexOf('-->', body.start);
    else if (previous && /^[|:-][|:\s-]*$/.test(body.text) && body.text.includes('|') && body.text.includes('-')) {
      const row = toRow(previous, previous.line, []);
      columns = row.cells.map((cell) => plainText(cell.text).toLowerCase());
      blocks[blocks.length - 1] = { ...row, header: true, columns };
    } else blocks.push(toBlock(body, line, previous, columns));
  }
  return blocks;
}

function toBlock(body: Located, line: Span, previous: Block | undefined, columns: string[]): Block {
  const { start, end } = body;
  const continuesTable = previous?.kind === 'row' && line.start - previous.line.end <= 2 && body.text.includes('|');
  if (body.text[0] === '|' || continuesTable) return toRow(body, line, columns);
  const marker = /^(?:(#{1,6})|[-*+]|\d{1,9}[.)])[ \t]+(\[[ xX~-]\][ \t]*)?/.exec(body.text);
  if (!marker) return { kind: 'text', text: body.text, start, end, line };
  const [prefix, hashes, box] = marker;
  const text = body.text.slice(prefix.length);
  const textStart = start + prefix.length;
  if (hashes) return { kind: 'heading', level: hashes.length, text, start: textStart, end, line };
  const checkbox = box ? { offset: textStart - box.length + 1, checked: box[1] === 'x' || box[1] === 'X' } : undefined;
  return { kind: 'item', indent: start - line.start, box: checkbox, text, start: textStart, end, line };
}

function toRow(body: Located, line: Span, columns: string[]): Row {
  const cells: Located[] = [];
  let start = body.start;
  for (const text of body.text.split(/(?<!\\)\|/)) {
    cells.push(trimLocated(textAt(start, text)));
    start += text.length + 1;
  }
  if (body.text.startsWith('|')) cells.shift();
  if (body.text.endsWith('|')) cells.pop();
  return { kind: 'row', cells, header: false, columns, text: body.text, start: body.start, end: body.end, line };
}

/** Whether an entry of a list only says that the list is empty. */
export function saysNone(text: string): boolean {
  return /^(?:-{3,}$|\W{0,3}(?:none|n\/a)(?:\W{0,3}$| yet| [—–-]))/i.test(text);
}

/** The entries of a list that was typed with one on each line, less their bullets or numbers. */
export function listEntries(lines: readonly string[]): string[] {
  const entries = lines.map((line) => line.trim().replace(/^(?:[-*+•]|\d{1,3}[.)])(?:\s+(?:\[[ xX]\]\s+)?|$)/, ''));
  return entries.filter((entry) => entry && !saysNone(entry));
}

/** The rows of the tables, without their headers. */
export function bodyRows(blocks: readonly Block[]): Row[] {
  return blocks.filter((block): block is Row => block.kind === 'row' && !block.header);
}

/** The row's cell in the first column whose title matches. */
export function cellUnder({ cells, columns }: Row, title: RegExp): Located | undefined {
  return cells[columns.findIndex((column) => title.test(column))];
}

export function plainText(markdown: string): string {
  return markdown
    .replace(/\[([^[\]]{1,200})\]\([^()]{1,500}\)/g, '$1')
    .replace(/\*\*|__|`|~~/g, '')
    .trim();
}

/** Reads `Goal: x`, `**Goal**: x` and `**Goal:** x`. The label comes back in lower case. */
export function labelled(block: Located): { label: string; value: Located } | undefined {
  const match = /^(?:> ?)?\*{0,2}([A-Za-z][A-Za-z /-]{0,40})\*{0,2}(?: \([^()]{0,60}\))?:(?:\*\*)?/.exec(block.text);
  if (!match?.[1]) return undefined;
  return { label: match[1].trim().toLowerCase(), value: trimLocated(restOf(block, match[0].length)) };
}

/** The blocks under each heading that matches, down to the next heading of its level. */
export function sectionBlocks(blocks: readonly Block[], title: RegExp): Block[] {
  let openLevel = 0;
  return blocks.filter((block) => {
    if (block.kind !== 'heading') return openLevel > 0;
    if (openLevel > 0 && block.level > openLevel) return true;
    openLevel = title.test(block.text) ? block.level : 0;
    return false;
  });
}

/** What stands under the first top heading that matches, with its code blocks and without trailing white space. */
export function sectionBody(text: string, title: RegExp): Located | undefined {
  const headings = outline(text).filter((block) => block.kind === 'heading' && block.level <= 2);
  const at = headings.findIndex((heading) => title.test(heading.text));
  const start = headings[at]?.line.end;
  if (start === undefined) return undefined;
  return textAt(start, text.slice(start, headings[at + 1]?.line.start).trimEnd());
}

export function firstHeading(text: string): string | undefined {
  const heading = outline(text.slice(0, 20_000)).find((block) => block.kind === 'heading');
  return heading && plainText(heading.text);
}

/** Ticks or clears the checkbox whose mark is at `offset`. */
export function tickEdit(offset: number, checked: boolean): TextEdit {
  return { start: offset, end: offset + 1, text: checked ? 'x' : ' ' };
}
