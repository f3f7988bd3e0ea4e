// Adds or removes a phase in each place where the roadmap lists it: the checklist, the table and the sections.

import { outline } from '../../text/markdown';
import { insert, lineStart, type Span, type TextEdit, withLineEndsOf } from '../../text/spans';
import { oneLine } from '../../text/words';
import type { Roadmap, RoadmapPhase } from '../documents/roadmap';
import type { IdForm } from '../project/id-form';
import { insertAfterLine, removeLines } from './sections';

const NEXT_PHASES = 'Next phases';

export interface NewPhase {
  number: string;
  /** What stands before each phase number in the roadmap. It is `Phase ` by default. */
  lead?: string;
  name: string;
  goal: string;
  dependsOn: string[];
  requirements?: string[];
  criteria?: string[];
}

/** The phase as this project's roadmap writes it. */
export function inForm({ lead, spelled }: IdForm, phase: NewPhase): NewPhase {
  return { ...phase, lead, number: spelled(phase.number), dependsOn: phase.dependsOn.map(spelled) };
}

export function phaseSection(
  { number, lead = 'Phase ', name, goal, dependsOn, requirements = [], criteria = [] }: NewPhase,
  hashes = '###',
): string {
  return [
    `${hashes} ${lead}${number}: ${oneLine(name)}\n`,
    `**Goal**: ${oneLine(goal, 2000)}`,
    `**Depends on**: ${dependsOn.map((other) => lead + other).join(', ') || 'Nothing'}`,
    ...(requirements.length > 0 ? [`**Requirements**: ${requirements.join(', ')}`] : []),
    ...(criteria.length > 0
      ? ['**Success Criteria**:', ...criteria.map((criterion, index) => `  ${index + 1}. ${oneLine(criterion, 1000)}`)]
      : []),
    '**Plans**: TBD',
  ].join('\n');
}

export function phaseItem({ number, lead = 'Phase ', name }: NewPhase): string {
  return `- [ ] **${lead}${number}: ${oneLine(name).replaceAll('*', '')}**`;
}

export function phaseRow({ lead = '', name, goal, ...phase }: NewPhase, columns: readonly string[]): string {
  const number = (/^\[\w+\.\d+\] $/.test(lead) ? lead : '') + phase.number;
  const title = oneLine(name).replaceAll('|', '\\|');
  const cell = (column: string, index: number): string => {
    if (index === 0)
      return column === '#' || columns.some((other) => /^name/i.test(other)) ? number : `${number}. ${title}`;
    if (/^(?:phase|name)/i.test(column)) return title;
    if (/^goal/i.test(column)) return oneLine(goal).replaceAll('|', '\\|');
    return /^plans/i.test(column) ? '0/0' : /^status/i.test(column) ? 'Not started' : '-';
  };
  return `| ${columns.map(cell).join(' | ')} |`;
}

/** The phase's heading and body. A horizontal rule or a table of phases ends it, as those belong to the whole page. */
export function sectionSpan(text: string, { heading, details }: RoadmapPhase): Span | undefined {
  if (!heading) return undefined;
  const firstPageBlock = details.findIndex(
    (block) => /^-{3,}$/.test(block.text) || (block.kind === 'row' && block.header && /^\W*phase\b/i.test(block.text)),
  );
  const last = details.slice(0, firstPageBlock < 0 ? undefined : firstPageBlock).at(-1)?.end ?? heading.end;
  // The outline skips code blocks, so extend to the next block to include a trailing one.
  const next = outline(text).find((block) => block.line.start > last)?.line.start ?? text.length;
  return { start: heading.start, end: last + text.slice(last, next).trimEnd().length };
}

/** A list item with the indented lines under it. */
export function withChildren(text: string, item: Span): Span {
  const indent = /^ */.exec(text.slice(lineStart(text, item.start), item.start))?.[0] ?? '';
  const children =
    new RegExp(String.raw`^[^\r\n]*(?:\r?\n${indent}[ \t]+\S[^\r\n]*)*`).exec(text.slice(item.end))?.[0] ?? '';
  return { start: item.start, end: item.end + children.length };
}

/** `earlier` are the entries that come before the new phase, nearest last. */
export function addPhaseEdits(
  text: string,
  roadmap: Roadmap,
  earlier: readonly RoadmapPhase[],
  phase: NewPhase,
): TextEdit[] {
  const edits: TextEdit[] = [];
  const open = earlier.filter((entry) => !entry.milestone?.shipped);
  const item = open.findLast((entry) => entry.item)?.item;
  if (item) edits.push(insertAfterLine(text, withChildren(text, item).end, phaseItem(phase)));
  const row = earlier.findLast((entry) => entry.row?.status)?.row;
  if (row) edits.push(insertAfterLine(text, row.line.end, phaseRow(phase, row.columns)));
  const neighbour = open.findLast((entry) => entry.heading);
  const section = neighbour && sectionSpan(text, neighbour);
  if (section) {
    const hashes = /#+/.exec(text.slice(lineStart(text, section.start), section.start))?.[0];
    return [...edits, insertAfterLine(text, section.end, `\n${phaseSection(phase, hashes)}`)];
  }
  // Give the phase a heading of its own, or it would be parsed as part of the shipped milestone above it.
  const lastHeading = outline(text).findLast((block) => block.kind === 'heading' && block.level <= 2);
  const heading = roadmap.milestones.length > 0 && lastHeading?.text !== NEXT_PHASES ? `## ${NEXT_PHASES}\n\n` : '';
  const added = `${/[\r\n]$/.test(text) ? '' : '\n'}\n${heading}${phaseSection(phase)}\n`;
  return [...edits, insert(text.length, withLineEndsOf(text, added))];
}

export function removePhaseEdits(text: string, entry: RoadmapPhase): TextEdit[] {
  const section = sectionSpan(text, entry);
  const lines = [entry.item && withChildren(text, entry.item), entry.row?.line]
    .filter((span) => span !== undefined)
    .filter((span) => !section || span.end < section.start || span.start > section.end);
  const edits = lines.map((span) => removeLines(text, span));
  if (!section) return edits;
  // The blank lines above the section go with it.
  const start = text.slice(0, lineStart(text, section.start)).trimEnd().length;
  return [...edits, { start, end: section.end, text: '' }];
}
