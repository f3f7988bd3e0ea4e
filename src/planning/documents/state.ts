import { frontmatterEntries, nestedEntries } from '../../text/frontmatter-block';
import { labelled, outline, plainText, type Row, sectionBlocks } from '../../text/markdown';
import { type Located, textAt } from '../../text/spans';
import { PHASE_NUMBER } from '../names';

export interface State {
  /** Frontmatter values; nested keys read as `progress.percent`. */
  fields: Map<string, Located>;
  /** The first `Label: value` line of each label, preferring those under Current Position. */
  lines: Map<string, Located>;
  /** The number of the phase that the file calls current. */
  phase?: Located;
  blockers: string[];
}

/** The lines that state overall progress. `bar` is one that has no label. */
export const PROGRESS_LABELS = ['progress', 'overall progress', 'overall', 'milestone progress', 'bar'];

const TRANSLATED_LABELS = Object.entries({
  phase: ['fase', 'фаза', '阶段'],
  status: ['estado', 'stato', 'statut', 'статус', '状态'],
  progress: ['progreso', 'progresso', 'progression', 'fortschritt', 'прогресс', '进度'],
});

const LEADING_PHASE = new RegExp(
  String.raw`^((?:\[[^\]]{1,40}\] (?=\w))?\W{0,4}(?:phase )?(?:[A-Z]{2}\w{0,20}-)?)([1-9]\d*-0\d(?:\.\d+)*|${PHASE_NUMBER})(?![\w.]*\w)`,
  'i',
);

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
    const line = block.kind === 'row' ? position.length > 0 && labelledRow(block) : labelled(block);
    const [translated] = TRANSLATED_LABELS.find(([, words]) => line && words.includes(line.label)) ?? [];
    const label = line && (translated ?? line.label.replace(/^current /, ''));
    if (line && label && !lines.has(label)) lines.set(label, line.value);
  }
  const bar = position.find(({ kind, text: line }) => kind === 'text' && /^\[?[█▓░▒#=]{3}.*\d%/.test(line));
  if (bar) lines.set('bar', bar);
  const focus = blocks
    .slice(0, 20)
    .map(labelled)
    .find((line) => line?.label === 'current focus');
  if (focus) lines.set('focus', focus.value);
  const blockers = sectionBlocks(blocks, /^\W{0,4}blockers/i)
    .filter((block) => block.kind === 'item' && block.indent === 0 && !block.box?.checked)
    .filter((block) => !/^(?:~~|\W*(?:none|n\/a|no blockers|resolved)\b)/i.test(block.text))
    .map((block) => plainText(block.text));
  const phase = phaseNumberIn(lines.get('phase')) ?? phaseNumberIn(fields.get('current_phase'));
  return { fields, lines, phase, blockers };
}

/** A row such as `| Phase | 2 of 3 |`. */
function labelledRow({ cells, header }: Row): { label: string; value: Located } | undefined {
  const [name, value, more] = cells;
  return name && value && !more && !header ? { label: plainText(name.text).toLowerCase(), value } : undefined;
}

function phaseNumberIn(value: Located | undefined): Located | undefined {
  const [, lead = '', number] = LEADING_PHASE.exec(value?.text ?? '') ?? [];
  return value && number ? textAt(value.start + lead.length, number) : undefined;
}
