// The words of a row. The editor cuts a row from its end, where the status is, so a long label is cut here first.

import { oneLine } from '../../text/words';

export interface RowWords {
  label: string;
  description?: string;
  /** The description in full, for the tooltip and for screen readers. */
  detail?: string;
  /** What the tooltip has after the label and the description. */
  tooltip?: string;
}

/** Pixels for the label and the description of a top row, in a sidebar of the default width, 300. */
const ROOM = 228;
const INDENT = 8;
const GAP = 7;
const DESCRIPTION_SCALE = 0.95;
const MIN_LABEL_LENGTH = 8;
const MAX_DESCRIPTION_LENGTH = 24;

/** An extension cannot measure text. These are the widths in DejaVu Sans, the widest of the usual fonts, at 13px. */
const WIDTHS: [RegExp, number][] = [
  [/[ijlI'.,:;/ ·|]/, 4],
  [/[ftr()-]/, 5.2],
  [/[mwMW%…@&\u2010-\uffff]/, 13],
  [/[A-Z]/, 9.4],
];

function widthOf(text: string): number {
  return [...text].reduce((sum, letter) => sum + (WIDTHS.find(([kind]) => kind.test(letter))?.[1] ?? 8.2), 0);
}

export function rowText(
  node: RowWords,
  depth: number,
): { label: string; description?: string; spoken: string; tooltip: string } {
  // The editor refuses a row that has no words.
  const whole = oneLine(node.label, 500) || 'Untitled';
  const description = node.description && oneLine(node.description, MAX_DESCRIPTION_LENGTH);
  const room = description ? ROOM - depth * INDENT - GAP - DESCRIPTION_SCALE * widthOf(description) : Infinity;
  let length = whole.length;
  while (length > MIN_LABEL_LENGTH && widthOf(oneLine(whole, length)) > room) length--;
  const parts = [whole, node.detail ?? node.description].filter(Boolean);
  const tooltip = [...parts, node.tooltip].filter(Boolean).join('\n');
  return { label: oneLine(whole, length), description, spoken: parts.join(', '), tooltip };
}
