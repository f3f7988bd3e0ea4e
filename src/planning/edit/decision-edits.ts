import { outline } from '../../text/markdown';
import { applyEdits, contains, replace } from '../../text/spans';
import { bullets, oneLine } from '../../text/words';
import { type DecisionKind, kindOf, parseDecisions } from '../documents/decisions';
import { appendToSection } from './sections';

const HEADINGS: Record<DecisionKind, string> = {
  locked: '## Locked Decisions',
  deferred: '## Deferred Ideas',
  discretion: "## Claude's Discretion",
};
const MAX_LENGTH = 10_000;

/** A project's decisions are `D-P01` and on, so they cannot be confused with a phase's `D-01`. */
export type IdPrefix = 'D-' | 'D-P';

/** Adds entries to a CONTEXT.md, each collapsed to one line. A locked decision gets the next free id. */
export function addDecisions(
  text: string,
  kind: DecisionKind,
  entries: readonly string[],
  prefix: IdPrefix = 'D-',
  taken: readonly string[] = [],
): string {
  const known = new Set(parseDecisions(text)[kind].map((decision) => decision.words));
  const ids = [...[text, ...taken].join('\n').matchAll(new RegExp(String.raw`\b${prefix}(\d{1,4})\b`, 'g'))];
  const last = Math.max(0, ...ids.map((match) => Number(match[1])));
  const lines = entries
    .map((entry) => oneLine(entry, MAX_LENGTH))
    .filter((entry) => entry && !known.has(entry))
    .map((entry, index) =>
      kind === 'locked' ? `**${prefix}${String(last + index + 1).padStart(2, '0')}:** ${entry}` : entry,
    );
  const isTitle = (title: string): boolean => kindOf(title) === kind && !/constraints/i.test(title);
  return appendToSection(text, isTitle, HEADINGS[kind], bullets(lines));
}

/** Strikes out the decisions at these offsets. They stay readable, and no longer count. */
export function strikeDecisions(text: string, offsets: readonly number[]): string {
  const struck = outline(text).filter((block) => offsets.some((offset) => contains(block.line, offset)));
  const parts = struck.map((block) => (block.kind === 'row' ? (block.cells[0] ?? block) : block));
  const edits = parts.map((part) => replace(part, `~~${part.text}~~`));
  return applyEdits(text, edits);
}
