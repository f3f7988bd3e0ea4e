// Puts a feature's requirements into REQUIREMENTS.md, under ids that no other feature has.
import { plainText, tickEdit } from '../../text/markdown';
import { applyEdits, type TextEdit } from '../../text/spans';
import { bullets } from '../../text/words';
import { idsMentioned, parseRequirements, rewording } from '../documents/requirements';
import { appendToSection } from '../edit/sections';
import type { FeatureSpec } from './feature-spec';

export interface Adoption {
  /** The new REQUIREMENTS.md. */
  text: string;
  /** The project's id for each of the feature's. */
  ids: Map<string, string>;
  /** What stands before the feature's own ids, as in `SEARCH-FR-001`. */
  prefix: string;
  /** What the user should know, in sentences. */
  notes: string[];
}

/** `prefix` is known if the feature was imported before. `archived` is the text of earlier milestones' requirements. */
export function adoptRequirements(
  { requirements, removed, renamed }: FeatureSpec,
  before: string,
  { name, prefix: earlier, archived = '' }: { name: string; prefix?: string; archived?: string },
): Adoption {
  const taken = idsMentioned(`${before}\n${archived}`);
  const existing = [...parseRequirements(before).values()].filter(({ isWithdrawn }) => !isWithdrawn);
  const named = (label = '') => existing.find(({ description }) => label && `${description}:`.startsWith(`${label}:`));
  const clashes = (prefix: string): boolean => requirements.some((own) => !own.name && taken.has(prefix + own.id));
  const word = /[A-Z][A-Z0-9]{1,9}/.exec(name.toUpperCase())?.[0] ?? 'FEATURE';
  let prefix = earlier ?? '';
  for (let n = 1; earlier === undefined && clashes(prefix); n++) prefix = `${word}${n > 1 ? n : ''}-`;

  const ids = new Map<string, string>();
  const edits = new Map<string, TextEdit[]>();
  const notes: string[] = [];
  const added: string[] = [];
  for (const { from, to } of renamed) {
    const old = named(from);
    if (old) edits.set(old.id.text, [rewording(before, old, to + old.description.slice(from.length))]);
  }
  for (const own of requirements) {
    const formerly = renamed.find(({ to }) => to === own.name)?.from;
    const old = own.name
      ? (named(own.name) ?? named(formerly))
      : existing.find(({ id }) => id.text === prefix + own.id);
    let id = old?.id.text ?? prefix + own.id;
    for (let n = 1; own.name && !old && taken.has(id); n++) id = `REQ-${n}`;
    ids.set(own.id, id);
    if (!taken.has(id)) added.push(`[ ] **${id}**: ${own.text}`);
    taken.add(id);
    if (!old || plainText(old.description) === plainText(own.text)) continue;
    if (own.name) {
      const opened = old.box === undefined ? [] : [tickEdit(old.box, false)];
      edits.set(id, [...opened, rewording(before, old, own.text)]);
    }
    notes.push(own.name ? `${id} is reworded, and open again.` : `${id} keeps the other words that the project has.`);
  }
  for (const old of removed.flatMap((each) => named(each.name) ?? [])) {
    edits.set(old.id.text, [rewording(before, old)]);
    notes.push(`${old.id.text} is withdrawn.`);
  }
  const edited = applyEdits(before, [...edits.values()].flat());
  const text = appendToSection(edited, (title) => title === name, `## ${name}`, bullets(added));
  return { text, ids, prefix, notes };
}
