// Keeps PROJECT.md true: what the product is, what it is shown to do, and which milestone is under way.
import { type Block, labelled, outline, plainText, sectionBlocks } from '../../text/markdown';
import { applyEdits, type Located, located, replace, withEdit, withLine } from '../../text/spans';
import { oneLine } from '../../text/words';
import { requirementIdsIn } from '../documents/requirements';
import { withChildren } from './phase-edits';
import { appendToSection, removeLines } from './sections';

/** A requirement, or the goal of a phase that has none. */
export interface Capability {
  id?: string;
  text: string;
  holds: boolean;
}

const VALIDATED = /^validated\b/i;
const CURRENT_MILESTONE = /^\W{0,8}current milestone\b/i;

/** The first paragraph under "What This Is", or else the one under the title. */
export function descriptionIn(text: string): Located | undefined {
  const blocks = outline(text);
  const headed = blocks.findIndex(({ kind, text: title }) => kind === 'heading' && /^what (?:this|it) is/i.test(title));
  const first = blocks[Math.max(headed, 0) + 1];
  if (blocks[0]?.kind !== 'heading' || first?.kind !== 'text' || labelled(first)) return undefined;
  let { end } = first.line;
  for (const block of blocks.slice(blocks.indexOf(first) + 1))
    if (block.kind === 'text' && /^(?:\r\n?|\n)$/.test(text.slice(end, block.line.start))) end = block.line.end;
  return located(text, { start: first.start, end });
}

export function withDescription(text: string, description: string | undefined): string {
  const old = descriptionIn(text);
  const now = oneLine(description ?? '', 2000).replace(/^[#<`~|>-]/, '\\$&');
  return old && now && now !== oneLine(old.text, 2000) ? withEdit(text, replace(old, now)) : text;
}

/** Moves what holds from Active to Validated, and takes out the lines that Towpath wrote for what no longer does. */
export function withValidated(text: string, phase: string, capabilities: readonly Capability[]): string {
  return capabilities.reduce((rest, { id, text: words, holds }) => {
    const [lead, tail] = [`✓ ${id ? `${id}: ` : oneLine(words, 2000)}`, ` — Phase ${phase}`];
    const line = `${lead}${id ? oneLine(words, 2000) : ''}${tail}`;
    const isAbout = (item: Block): boolean =>
      String(requirementIdsIn(item).map((found) => found.text)) === id ||
      plainText(item.text).replace(/^\W+| [—–] .*/g, '') === plainText(words);
    const itemsUnder = (title: RegExp): Block[] =>
      sectionBlocks(outline(rest), title).filter((block) => block.kind === 'item' && block.indent === 0);
    const validated = itemsUnder(VALIDATED);
    const own = validated.find((item) => item.text.startsWith(lead) && item.text.endsWith(tail));
    if (!holds) return own ? applyEdits(rest, [removeLines(rest, own)]) : rest;
    if (own) return withEdit(rest, replace(own, line));
    const active = itemsUnder(/^active\b/i).filter(isAbout);
    const removals = active.map((item) => removeLines(rest, withChildren(rest, item)));
    const left = applyEdits(rest, removals);
    if (validated.some(isAbout)) return left;
    return appendToSection(left, (title) => VALIDATED.test(title), '## Validated', `- ${line}`);
  }, text);
}

/** Names the milestone wherever PROJECT.md names the current one. A `goal` starts its section afresh. */
export function withCurrentMilestone(text: string, title: string, goal?: string): string {
  const blocks = outline(text);
  const heading = blocks.find((block) => block.kind === 'heading' && CURRENT_MILESTONE.test(block.text));
  const body = goal === undefined ? '' : `\n\n**Goal:** ${oneLine(goal, 2000)}`;
  const last = body
    ? sectionBlocks(blocks, CURRENT_MILESTONE).findLast((block) => !/^-{3,}$/.test(block.text))
    : heading;
  const section = `Current Milestone: ${title}${body}`;
  const headed = heading ? withEdit(text, { start: heading.start, end: (last ?? heading).end, text: section }) : text;
  const lines = outline(headed).flatMap((block) => {
    const line = block.kind === 'heading' ? undefined : labelled(block);
    return line?.label === 'current milestone' && line.value.text ? replace(line.value, title) : [];
  });
  return heading || lines.length > 0 || !body ? applyEdits(headed, lines) : withLine(text, `\n## ${section}`);
}

/** Where a later milestone is open already, it becomes the current one. The shipped one keeps its section. */
export function withNextMilestone(text: string, title: string | undefined): string {
  if (!title) return text;
  const heading = outline(text).find((block) => block.kind === 'heading' && CURRENT_MILESTONE.test(block.text));
  const marks = heading && text.slice(heading.line.start, heading.start);
  const both = heading && replace(heading, `${heading.text}\n\n${marks}${heading.text.replace(/current/i, 'Last')}`);
  return withCurrentMilestone(both ? withEdit(text, both) : text, title);
}
