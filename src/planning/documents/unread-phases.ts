// Finds the lines of a roadmap that look like phases, though they were not read as any.
import { type Block, labelled } from '../../text/markdown';
import { versionIn } from './milestones';
import { PHASE_WORD, unknownTitleNumber } from './phase-titles';

export const GOAL_LABELS = ['goal', 'objetivo', 'objectif', 'obiettivo', 'ziel', 'doel'];

const NOT_PLANNED = /\b(?:milestone|backlog|future|ideas?|later|deferred|out of scope|parking)\b/i;
const UNIT_OF_WORK = new RegExp(
  String.raw`^\W{0,8}(?:${PHASE_WORD}|stage|sprint|iteration|increment|slice|epic)(?![a-z])`,
  'i',
);

export const statesGoal = (block: Block): boolean => GOAL_LABELS.includes(labelled(block)?.label ?? '');

interface Reading {
  /** The headings outside any phase or shipped milestone. */
  otherHeadings: ReadonlySet<Block>;
  /** The headings, items and rows that were read as phases. */
  phaseBlocks: ReadonlySet<Block>;
  /** The items among those, outside any shipped milestone. */
  phaseItems: ReadonlySet<Block>;
  /** The number in a phase's title, if the text is one. */
  numberIn(text: string): string | undefined;
  isKnown(number: string): boolean;
}

/** The open boxes that stand in one list with a phase's item, and as far in. */
function boxesBeside(blocks: readonly Block[], phaseItems: ReadonlySet<Block>): Set<Block> {
  const lists: (Block & { kind: 'item' })[][] = [[]];
  for (const block of blocks)
    if (block.kind === 'item') lists.at(-1)?.push(block);
    else if (block.kind === 'heading') lists.push([]);
  return new Set(
    lists.flatMap((items) => {
      const indent = items.find((item) => phaseItems.has(item))?.indent;
      return items.filter((item) => item.indent === indent && item.box?.checked === false && !phaseItems.has(item));
    }),
  );
}

export function unreadPhases(blocks: readonly Block[], reading: Reading): Block[] {
  const { otherHeadings, phaseItems, phaseBlocks, numberIn, isKnown } = reading;
  const phaseLevels = new Set([...phaseBlocks].flatMap((block) => (block.kind === 'heading' ? block.level : [])));
  const otherItems = boxesBeside(blocks, phaseItems);
  const isNew = (number: string | undefined): boolean => number !== undefined && !isKnown(number);
  const hasGoal = (index: number): boolean => {
    const next = blocks[/^[-=]{3,}$/.test(blocks[index + 1]?.text ?? '') ? index + 2 : index + 1];
    return next?.kind === 'text' && statesGoal(next);
  };
  const parents: string[] = [];
  /** The levels at which numbered headings hold phases, as `## Stage 1: MVP` may. Their numbers are not phases'. */
  const groupLevels = new Set<number>();
  return blocks.filter((block, index) => {
    if (block.kind === 'text') return hasGoal(index) && isNew(numberIn(block.text));
    if (otherItems.has(block)) return isNew(unknownTitleNumber(block.text, false));
    if (block.kind !== 'heading') return false;
    parents.length = block.level;
    parents.push(block.text);
    if (!otherHeadings.has(block)) return false;
    const number = unknownTitleNumber(block.text, hasGoal(index));
    const isAside = NOT_PLANNED.test(block.text) || /backlog|future|ideas/i.test(parents.slice(2, -1).join());
    if (phaseLevels.size === 0 || phaseLevels.has(block.level)) {
      if (number !== undefined) return isNew(number);
      // Among phases, whatever has a goal is probably one.
      return phaseLevels.size > 0 && hasGoal(index) && !isAside && !versionIn(block.text);
    }
    // At another level than the phases, it may be a group of them, or a part of the page such as `## Appendix 2: Terms`.
    if (number === undefined || isAside) return false;
    const under = blocksUnder(blocks, index, block.level);
    if (under.some((each) => phaseBlocks.has(each))) {
      groupLevels.add(block.level);
      return false;
    }
    const hasOpenBox = under.some((each) => each.box?.checked === false);
    const isWork = hasGoal(index) || hasOpenBox || UNIT_OF_WORK.test(block.text);
    return isWork && (groupLevels.has(block.level) || isNew(number));
  });
}

export function blocksUnder(blocks: readonly Block[], heading: number, level: number): Block[] {
  const endsIt = (block?: Block): boolean => !block || (block.kind === 'heading' && block.level <= level);
  let end = heading + 1;
  while (!endsIt(blocks[end])) end++;
  return blocks.slice(heading + 1, end);
}
