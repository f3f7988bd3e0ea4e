import { type Block, outline, plainText, saysNone } from '../../text/markdown';
import type { Located } from '../../text/spans';
import { wordsAfter } from './requirements';

/** Its `text` is stripped of Markdown, for labels and for rules. Models and files get its `words`. */
export interface Decision extends Located {
  /** As they are written, without the id. */
  words: string;
  /** Such as `D-01`. */
  id?: string;
  /** The heading that it stands under. */
  topic?: string;
}

export type DecisionKind = 'locked' | 'deferred' | 'discretion';
export type Decisions = Record<DecisionKind, Decision[]>;
type Entry = Decision & { kind: DecisionKind; isStruck: boolean };

/** The decisions that are not struck out, by kind. */
export function parseDecisions(text: string): Decisions {
  const decisions: Decisions = { locked: [], deferred: [], discretion: [] };
  for (const entry of decisionEntries(text)) if (!entry.isStruck) decisions[entry.kind].push(entry);
  return decisions;
}

/** Reads a CONTEXT.md, whether it uses `<decisions>` blocks, tables, checklists or a heading for each decision. */
export function decisionEntries(text: string): Entry[] {
  const entries: Entry[] = [];
  const headings: { level: number; kind?: DecisionKind; title: string }[] = [];
  let tagged: DecisionKind | undefined;
  let last: Entry | undefined;
  for (const block of outline(text)) {
    const place = { start: block.start, end: block.end, isStruck: isStruck(block) };
    const tag = block.kind === 'text' ? /^<(\/?)([a-z_]+)>$/.exec(block.text) : null;
    if (tag) {
      tagged = tag[1] ? undefined : kindOf(tag[2] ?? '');
      headings.length = 0;
      last = undefined;
    } else if (block.kind === 'heading') {
      while ((headings.at(-1)?.level ?? 0) >= block.level) headings.pop();
      const inherited = headings.at(-1)?.kind ?? tagged;
      const id = idOf(block.text);
      const kind = block.level === 1 ? undefined : (!id && kindOf(block.text)) || inherited;
      const isDigest = /decision summary|digest/i.test(block.text);
      const title = plainText(block.text);
      headings.push({ level: block.level, kind: isDigest ? undefined : kind, title: inherited ? title : '' });
      last = id && kind ? { id, kind, text: title, words: wordsAfter(id, block.text), ...place } : undefined;
      if (last) entries.push(last);
    } else {
      const heading = headings.at(-1);
      const kind = heading ? heading.kind : tagged;
      const statement = statementOf(block);
      if (!kind || !statement) continue;
      if (last && continues(block, last, idOf(heading?.title ?? '') !== undefined)) {
        const joint = block.kind === 'item' ? '; ' : ' ';
        last.text += joint + statement;
        last.words += joint + writtenIn(block);
        last.end = block.end;
      } else {
        const [id, written] = [idOf(statement), writtenIn(block)];
        const words = id ? wordsAfter(id, written) : written;
        last = { id, kind, topic: heading?.title || undefined, text: statement, words, ...place };
        entries.push(last);
      }
    }
  }
  return entries;
}

export function kindOf(title: string): DecisionKind | undefined {
  if (/discretion/i.test(title)) return 'discretion';
  if (/^\W*(?:deferred|out of scope|not building)/i.test(title)) return 'deferred';
  return /\blocked\b|\bdecisions$|^decisions\b|^(?:user )?constraints/i.test(title) ? 'locked' : undefined;
}

function isStruck(block: Block): boolean {
  return /^[| ]*~~/.test(block.text);
}

function idOf(text: string): string | undefined {
  return /^\W{0,4}(D-?[A-Z]{0,6}-?\d{1,4}[a-z]?)\b/.exec(text)?.[1];
}

function writtenIn(block: Block): string {
  const parts = block.kind === 'row' ? block.cells.map((cell) => cell.text) : [block.text];
  const written = parts.filter(Boolean).join(' — ');
  return isStruck(block) ? written.replaceAll('~~', '') : written;
}

function statementOf(block: Block): string {
  if (block.kind === 'row' && block.header) return '';
  const text = plainText(writtenIn(block));
  return saysNone(text) ? '' : text;
}

function continues(block: Block, last: Decision, underOwnHeading: boolean): boolean {
  if (underOwnHeading) return true;
  if (block.kind === 'row' || idOf(block.text)) return false;
  return block.kind === 'item' ? block.indent > 0 : block.line.start - last.end <= 2;
}
