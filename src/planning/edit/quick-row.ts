import { numberKey } from '../names';
import { baseName } from '../source';
import { type Block, outline, plainText, sectionBlocks } from '../text/markdown';
import { applyEdits, replace } from '../text/spans';
import { oneLine } from '../text/words';
import { appendToSection, insertAfterLine } from './sections';

export interface QuickRow {
  id: string;
  description: string;
  date: string;
  commit: string;
  status: string;
  /** Set unless the task is simply done, so that a table with no Status column still tells. */
  caveat?: string;
  dir: string;
}

const TITLE = /^\W{0,4}quick tasks?\b/i;
const COLUMNS = ['#', 'Description', 'Date', 'Commit', 'Status', 'Directory'];

/** Adds the task's row to STATE.md, or replaces it, in the columns of the table that is there. */
export function withQuickRow(text: string, task: QuickRow): string {
  const rows = sectionBlocks(outline(text), TITLE).filter(
    (block): block is Block & { kind: 'row' } => block.kind === 'row',
  );
  const header = rows.find((row) => row.header);
  if (!header) {
    const table = [`| ${COLUMNS.join(' | ')} |`, `|${'---|'.repeat(COLUMNS.length)}`, rowText(task, COLUMNS)];
    return appendToSection(text, (title) => TITLE.test(title), '### Quick Tasks Completed', table.join('\n'));
  }
  const end = rows.findIndex((row) => row.header && row.start > header.start);
  const own = rows.slice(rows.indexOf(header) + 1, end < 0 ? undefined : end);
  const line = rowText(
    task,
    header.cells.map((cell) => plainText(cell.text)),
  );
  const old = own.find(({ cells }) => numberKey(cells[0]?.text ?? '') === numberKey(task.id));
  // The line of dashes under the header is no block of its own.
  const last = own.at(-1)?.end ?? text.indexOf('-', header.line.end);
  return applyEdits(text, [old ? replace(old, line) : insertAfterLine(text, last, line)]);
}

function rowText({ id, description, date, commit, status, caveat, dir }: QuickRow, columns: readonly string[]): string {
  const note = caveat && !columns.some((column) => /status/i.test(column)) ? ` (${caveat})` : '';
  const cells: [RegExp, string][] = [
    [/^(?:#|id|no\b|num)/i, id],
    [/status/i, status],
    [/^(?:date|when|completed)/i, date],
    [/commit/i, commit || '-'],
    [/^(?:dir|folder|path|link)/i, `[${baseName(dir)}](./quick/${baseName(dir)}/)`],
    [/^(?:desc|task|title|name|what|summary)/i, oneLine(description, 160).replace(/[\\|<]/g, '\\$&') + note],
  ];
  return `| ${columns.map((column) => cells.find(([title]) => title.test(column))?.[1] ?? '-').join(' | ')} |`;
}
