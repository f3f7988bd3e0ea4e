// Finds what relates to a phase: the phases that it depends on, and matching todos, notes and seeds.

import { frontmatterValue } from '../../text/frontmatter-block';
import { keywordsOf } from '../../text/keywords';
import { blanked, type Located, matchesIn } from '../../text/spans';
import { phaseDetail } from '../documents/roadmap';
import { DASHED_NUMBER, numberKey, PHASE_NUMBER } from '../names';
import { baseName } from '../source';
import { dirOf } from './layout';
import { phasesNumbered } from './lookup';
import { type Phase, type Project, phasesBefore } from './project';
import { type SideItem, seeds } from './side-work';

const AFTER_PHASE = new RegExp(
  String.raw`(?<=\bphases?[ -](?:${PHASE_NUMBER}(?:, | and |, and | & |\s?[-–+]\s?)){0,8})${PHASE_NUMBER}(?![\w.]*\w)`,
  'gi',
);

/** The numbers in `Phase 3`, `phases 2, 4 and 5` and `phases 1-3`. */
export function phaseNumbersIn(text: Located): Located[] {
  const numbers = matchesIn(text, AFTER_PHASE);
  return numbers.flatMap((number, index) => {
    const before = numbers[index - 1];
    const isRange = before && /^\s?[-–]\s?$/.test(text.text.slice(before.end - text.start, number.start - text.start));
    const between = isRange ? Math.min(100, Number(number.text) - Number(before.text) - 1) : 0;
    const skipped = Array.from({ length: between || 0 }, (_, step) => String(Number(before?.text) + step + 1));
    return [...skipped.map((each) => ({ ...number, text: each })), number];
  });
}

/** The numbers on the roadmap's `Depends on` line. Remarks in brackets name no dependency. */
export function declaredDependencies(phase: Phase): Located[] | undefined {
  const line = phaseDetail(phase.entry, 'depends on');
  if (!line) return undefined;
  const bare = { ...line, text: line.text.replace(/\([^()]*\)/g, blanked) };
  if (/^\W*(?:none|nothing)/i.test(bare.text)) return [];
  if (phase.scope.roadmap.isDashed) return matchesIn(bare, new RegExp(DASHED_NUMBER, 'g'));
  if (phase.entry?.lead.toLowerCase() !== 'phase ') return matchesIn(bare, /(?<![\d.]|\[[^\]]{0,40})\d+(?:\.\d+)*/g);
  return /^[\d., ]+$/.test(bare.text) ? matchesIn(bare, /\d+(?:\.\d+)*/g) : phaseNumbersIn(bare);
}

/** Where the roadmap does not say, a phase builds on the one before it. */
export function phaseDependencies(phase: Phase): Phase[] {
  const declared = declaredDependencies(phase)?.flatMap(({ text }) => {
    const numbered = phasesNumbered(phase.scope, text).filter((other) => other !== phase);
    return numbered.find(({ milestone }) => milestone && milestone === phase.milestone) ?? numbered[0] ?? [];
  });
  if (declared) return declared;
  const before = phasesBefore(phase).findLast(({ archive, backlog }) => !archive && !backlog);
  return before ? [before] : [];
}

export function phaseTopic(phase: Phase): string {
  return `${phase.name} ${phaseDetail(phase.entry, 'goal')?.text ?? ''}`;
}

/** The open items whose title shares enough keywords with the text. */
export function relatedItems(items: readonly SideItem[], text: string): SideItem[] {
  const words = keywordsOf(text);
  return items.filter((item) => {
    const own = item.open ? [...keywordsOf(item.title)] : [];
    const shared = own.filter((word) => words.has(word)).length;
    return shared > 0 && shared >= Math.min(2, own.length) && (shared >= own.length / 2 || shared >= 4);
  });
}

export function matchingSeeds(project: Project, phase: Phase): SideItem[] {
  return seeds(project, phase.scope).filter((seed) => {
    const text = project.documents.text(seed.path);
    const trigger = (frontmatterValue(text, 'trigger') ?? frontmatterValue(text, 'trigger_when') ?? '').toLowerCase();
    if (!seed.open || !trigger) return false;
    if (/^(?:phase )?[\d.]+$/.test(trigger))
      return numberKey(trigger.replace('phase ', '')) === numberKey(phase.number);
    return (
      trigger === '*' ||
      baseName(dirOf(phase)).includes(trigger) ||
      relatedItems([{ path: seed.path, open: true, title: trigger }], phaseTopic(phase)).length > 0
    );
  });
}
