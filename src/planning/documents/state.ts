import { PHASE_NUMBER } from '../names';
import { frontmatterEntries, nestedEntries } from '../text/frontmatter-block';
import { type Block, labelled, outline, plainText, sectionBlocks } from '../text/markdown';
import type { Located } from '../text/spans';

export interface State {
  /** Frontmatter values; nested keys read as `progress.percent`. */
  fields: Map<string, Located>;
  /** The first `Label: value` line of each label, preferring those under Current Position. */
  lines: Map<string, Located>;
  /** The number of the phase that the file calls current. */
  phase?: Located;
  blockers: string[];
  blocks: Block[];
}

const LEADING_PHASE = new RegExp(String.raw`^(\W{0,4}(?:phase )?)(${PHASE_NUMBER})(?![\w.]*\w)`, 'i');

export function parseState(text: string): State {
  const fields = new Map<string, Located>();
  for (const entry of frontmatterEntries(text)) {
    const key = entry.key.text.toLowerCase();
    fields.set(key, entry.value);
    if (entry.value.text) continue;
    for (const child of nestedEntries(text, entry)) fields.set(`${key}.${child.key.text}`, child.value);
  }
  const blocks = outline(text);
  const position = sectionBlocks(blocks, /current position/i);
  const lines = new Map<string, Located>();
  for (const block of position.length > 0 ? position : blocks.slice(0, 40)) {
    const line = block.kind === 'row' ? undefined : labelled(block);
    const label = line?.label.replace(/^current /, '');
    if (line && label && !lines.has(label)) lines.set(label, line.value);
  }
  const blockers = sectionBlocks(blocks, /^\W{0,4}blockers/i)
    .filter((block) => (block.kind === 'item' ? block.indent === 0 && !block.box?.checked : false))
    .filter((block) => !/^(?:~~|\W*(?:none|n\/a|no blockers|resolved)\b)/i.test(block.text))
    .map((block) => plainText(block.text));
  return {
    fields,
    lines,
    phase: phaseNumberIn(lines.get('phase')) ?? phaseNumberIn(fields.get('current_phase')),
    blockers,
    blocks,
  };
}

function phaseNumberIn(value: Located | undefined): Located | undefined {
  const match = value && LEADING_PHASE.exec(value.text);
  if (!value || !match?.[2]) return undefined;
  const start = value.start + (match[1]?.length ?? 0);
  return { text: match[2], start, end: start + match[2].length };
}
