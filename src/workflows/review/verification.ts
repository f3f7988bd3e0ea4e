import { parseRequirements } from '../../planning/documents/requirements';
import { readPlan } from '../../planning/plan/plan';
import { itemValues, partOf } from '../../planning/plan/user-setup';
import type { Phase, Project } from '../../planning/project/project';
import { phaseRequirements } from '../../planning/project/requirement-index';
import { baseName } from '../../planning/source';
import { fieldOf, itemsOf, parseFrontmatter, textOf, withFrontmatter } from '../../planning/text/frontmatter';
import { applyEdits } from '../../planning/text/spans';
import { fenced, paragraphs, section } from '../../planning/text/template';
import { oneLine } from '../../planning/text/words';
import { type Item, statusOf } from './evidence';

const TITLES: Record<Item['kind'], string> = {
  truth: 'Truths',
  artifact: 'Artifacts',
  link: 'Key links',
  check: 'Checks that Towpath ran',
};
const RESULTS: Record<Item['result'], string> = { passed: 'Passed', failed: 'Failed', person: 'Needs a person' };

/** What an earlier review found to hold, and what it found lacking. */
export function earlierReview(text: string): { held: string[]; gaps: string[]; reasons: string[] } {
  const fields = parseFrontmatter(text)?.fields;
  const gaps = itemValues(fieldOf(fields, 'gaps')?.value);
  return {
    held: itemsOf(fieldOf(fields, 'held')?.value).map((item) => item.text),
    gaps: gaps.map((gap) => textOf(partOf(gap, 'truth') ?? gap)),
    reasons: gaps.map((gap) => textOf(partOf(gap, 'reason'))),
  };
}

export function verificationText(phase: Phase, items: readonly Item[], heldBefore: readonly string[]): string {
  const claimOf = ({ claim }: Item): string => oneLine(claim, 500);
  const where = (result: Item['result']): Item[] => items.filter((item) => item.result === result);
  const regressed = (item: Item): boolean => item.result === 'failed' && heldBefore.includes(claimOf(item));
  const frontmatter = {
    phase: baseName(phase.dir ?? phase.number),
    verified: new Date().toISOString(),
    status: statusOf(items),
    score: `${where('passed').length}/${items.length}`,
    plans_reviewed: phase.plans.length,
    gaps: where('failed').map((item) => ({
      truth: claimOf(item),
      status: regressed(item) ? 'regressed' : 'failed',
      reason: oneLine(item.evidence, 300),
    })),
    human_verification: where('person').map((item) => ({ test: claimOf(item), expected: oneLine(item.evidence, 500) })),
    // Kept short of the limit on frontmatter lines.
    held: where('passed').map(claimOf).slice(0, 300),
  };
  const describe = (item: Item): string => {
    const title = `**${regressed(item) ? 'Regressed' : RESULTS[item.result]}**${item.plan ? ` (${item.plan})` : ''}`;
    return item.kind === 'check'
      ? `${title}\n\n${fenced(`$ ${item.claim}\n${item.evidence}`, 'console')}`
      : `${title}: ${claimOf(item)}\n\n> ${oneLine(item.evidence, 2000)}`;
  };
  const sections = Object.entries(TITLES).map(([kind, title]) =>
    section(
      title,
      items
        .filter((item) => item.kind === kind)
        .map(describe)
        .join('\n\n'),
    ),
  );
  return withFrontmatter(
    frontmatter,
    `\n# Review of phase ${phase.number}: ${phase.name}\n\n${paragraphs(...sections)}\n`,
  );
}

/** A requirement is proven when all that its plans promised holds, and all that the roadmap asks of the phase. */
export function provenRequirements({ documents }: Project, phase: Phase, items: readonly Item[]): Map<string, boolean> {
  const idsOf = (path: string): string[] => readPlan(documents, path).requirements.map(({ text }) => text);
  const ids = [...phaseRequirements(phase).map(({ text }) => text), ...phase.plans.flatMap(({ path }) => idsOf(path))];
  return new Map(
    ids.map((id) => {
      const plans = phase.plans.filter(({ path }) => idsOf(path).includes(id)).map((plan) => plan.id);
      return [
        id,
        items.every(
          ({ plan, result }) =>
            result === 'passed' || (plan !== undefined && plans.length > 0 && !plans.includes(plan)),
        ),
      ];
    }),
  );
}

export function withTicks(text: string, ticks: ReadonlyMap<string, boolean>): string {
  const edits = [...parseRequirements(text)].flatMap(([id, { box, done }]) => {
    const tick = ticks.get(id);
    return box !== undefined && tick !== undefined && tick !== done
      ? [{ start: box, end: box + 1, text: tick ? 'x' : ' ' }]
      : [];
  });
  return applyEdits(text, edits);
}
