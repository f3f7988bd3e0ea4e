import { parseGaps } from '../../planning/documents/gaps';
import { parseRequirements } from '../../planning/documents/requirements';
import { readPlan } from '../../planning/plan/plan';
import { digestFields, type FileDigest } from '../../planning/project/file-digest';
import { fingerprintOf } from '../../planning/project/fingerprints';
import type { Phase, Project } from '../../planning/project/project';
import { phaseRequirements } from '../../planning/project/requirement-index';
import { baseName } from '../../planning/source';
import { fieldOf, itemsOf, parseFrontmatter, textOf, withFrontmatter } from '../../text/frontmatter';
import { outline, plainText, tickEdit } from '../../text/markdown';
import { applyEdits, replace } from '../../text/spans';
import { fenced, paragraphs, section } from '../../text/template';
import { oneLine } from '../../text/words';
import { type Item, statusOf } from './evidence';
import { claimVerdictOf } from './verdict-report';

const TITLES: Record<Item['kind'], string> = {
  truth: 'Truths',
  artifact: 'Artifacts',
  link: 'Key links',
  decision: 'Locked decisions',
  safeguard: 'Prohibitions and threats',
  finding: 'What else the reviewer found',
  check: 'Checks that Towpath ran',
};
const RESULTS: Record<Item['result'], string> = { passed: 'Passed', failed: 'Failed', person: 'Needs a person' };

/** What an earlier review found to hold, and what it found lacking. */
export function earlierReview(text: string): { held: string[]; gaps: string[]; reasons: string[] } {
  const fields = parseFrontmatter(text)?.fields;
  const gaps = parseGaps(text);
  return {
    held: itemsOf(fieldOf(fields, 'held')?.value).map((item) => item.text),
    gaps: gaps.map(({ claim }) => claim),
    reasons: gaps.map(({ reason }) => reason),
  };
}

/** Whether the report has these results already, for these plans. */
export function isSameReview(report: string, phase: Phase, items: readonly Item[]): boolean {
  const resultsIn = (text: string): string => {
    const fields = parseFrontmatter(text)?.fields;
    const { held, gaps } = earlierReview(text);
    return JSON.stringify([
      held,
      gaps,
      ...['score', 'plans_reviewed'].map((name) => textOf(fieldOf(fields, name)?.value)),
    ]);
  };
  return phase.status !== 'built' && resultsIn(report) === resultsIn(verificationText(phase, items, []));
}

/** `objections` are the texts of the acceptance tests and security audits whose open points were among the claims. */
export function verificationText(
  phase: Phase,
  items: readonly Item[],
  heldBefore: readonly string[],
  objections: readonly string[] = [],
  restsOn?: FileDigest,
): string {
  const claimOf = ({ claim }: Item): string => oneLine(claim, 500);
  const where = (result: Item['result']): Item[] => items.filter((item) => item.result === result);
  const regressed = (item: Item): boolean => item.result === 'failed' && heldBefore.includes(claimOf(item));
  const frontmatter = {
    phase: baseName(phase.dir ?? phase.number),
    verified: new Date().toISOString(),
    status: statusOf(items),
    score: `${where('passed').length}/${items.length}`,
    plans_reviewed: phase.plans.length,
    ...(objections.length > 0 && { objections_reviewed: objections.map(fingerprintOf).join(' ') }),
    gaps: where('failed').map((item) => ({
      truth: claimOf(item),
      status: regressed(item) ? 'regressed' : 'failed',
      reason: oneLine(item.evidence, 300),
      at: claimVerdictOf(item).places.map(({ path, line }) => (line ? `${path}:${line}` : path)),
    })),
    human_verification: where('person').map((item) => ({ test: claimOf(item), expected: oneLine(item.evidence, 500) })),
    ...(restsOn && digestFields(restsOn)),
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
    return box !== undefined && tick !== undefined && tick !== done ? [tickEdit(box, tick)] : [];
  });
  // The table that traces requirements to phases states the same, in words.
  const statuses = outline(text).flatMap((block) => {
    const cells = block.kind === 'row' ? block.cells : [];
    const tick = ticks.get(plainText(cells[0]?.text ?? ''));
    const outdated = tick ? /^(?:pending|planned|in progress|not started)$/i : /^(?:complete|done)$/i;
    const status = tick === undefined ? undefined : cells.findLast((cell) => outdated.test(cell.text));
    return status ? replace(status, tick ? 'Complete' : 'Pending') : [];
  });
  return applyEdits(text, [...edits, ...statuses]);
}
