import { parseGaps } from '../../planning/documents/gaps';
import { parseRequirements } from '../../planning/documents/requirements';
import { withField } from '../../planning/edit/field-edits';
import { RECORDS_KEY, recordMarks } from '../../planning/project/edited-records';
import { digestFields, type FileDigest } from '../../planning/project/file-digest';
import { fingerprintOf } from '../../planning/project/fingerprints';
import type { Phase, Project } from '../../planning/project/project';
import { baseName } from '../../planning/source';
import {
  fieldOf,
  itemTexts,
  itemValues,
  parseFrontmatter,
  partOf,
  textOf,
  withFrontmatter,
} from '../../text/frontmatter';
import { outline, plainText, tickEdit } from '../../text/markdown';
import { applyEdits, replace } from '../../text/spans';
import { fenced, paragraphs, section } from '../../text/template';
import { oneLine } from '../../text/words';
import { plannedRequirements, requirementsOf } from '../phase-work';
import { type Item, RESULT_LABELS, statusOf, withResult } from './evidence';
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

/** What an earlier review found to hold, and what it found lacking. */
export function earlierReview(text: string): { held: string[]; gaps: string[]; waived: Item[] } {
  const fields = parseFrontmatter(text)?.fields;
  return {
    held: itemTexts(fieldOf(fields, 'held')?.value),
    gaps: parseGaps(text).map(({ claim }) => claim),
    waived: itemValues(fieldOf(fields, 'waived')?.value).map((value) => {
      const [claim = '', evidence = '', how] = ['truth', 'reason', 'status'].map((key) => textOf(partOf(value, key)));
      return { kind: 'finding', claim, evidence, result: 'passed', waived: how === 'deferred' ? how : 'dismissed' };
    }),
  };
}

/** Whether the report has these results already, for these plans. */
export function isSameReview(report: string, phase: Phase, items: readonly Item[]): boolean {
  const resultsIn = (text: string): string => {
    const fields = parseFrontmatter(text)?.fields;
    const { held, gaps } = earlierReview(text);
    const counts = ['score', 'plans_reviewed'].map((name) => textOf(fieldOf(fields, name)?.value));
    return JSON.stringify([held, gaps, ...counts]);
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
  const where = (result: Item['result']): Item[] => withResult(items, result).filter((item) => !item.waived);
  const waived = items.flatMap((item) =>
    item.waived ? { truth: claimOf(item), status: item.waived, reason: oneLine(item.evidence, 500) } : [],
  );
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
    ...(waived.length > 0 && { waived }),
    ...(restsOn && digestFields(restsOn)),
    // Kept short of the limit on frontmatter lines.
    held: where('passed').map(claimOf).slice(0, 300),
  };
  const describe = (item: Item): string => {
    const title = `**${regressed(item) ? 'Regressed' : RESULT_LABELS[item.waived ?? item.result]}**${item.plan ? ` (${item.plan})` : ''}`;
    return item.kind === 'check'
      ? `${title}\n\n${fenced(`$ ${item.claim}\n${item.evidence}`, 'console')}`
      : `${title}: ${claimOf(item)}\n\n> ${oneLine(item.evidence, 2000)}`;
  };
  const sections = Object.entries(TITLES).map(([kind, title]) =>
    section(title, paragraphs(...items.filter((item) => item.kind === kind).map(describe))),
  );
  const body = `\n# Review of phase ${phase.number}: ${phase.name}\n\n${paragraphs(...sections)}\n`;
  return withFrontmatter(frontmatter, body);
}

export function withRecordMarks(report: string, project: Project, phase: Phase): string {
  const marks = recordMarks(project.documents, phase, requirementsOf(project, phase));
  return marks || report.includes(`${RECORDS_KEY}:`) ? withField(report, RECORDS_KEY, marks) : report;
}

/** A requirement is proven when all that its plans promised holds, and all that the roadmap asks of the phase. */
export function provenRequirements(project: Project, phase: Phase, items: readonly Item[]): Map<string, boolean> {
  const isProven = (id: string): boolean => {
    const plans = phase.plans.filter((plan) => plannedRequirements(project, [plan]).includes(id));
    const isOfOtherPlan = ({ plan }: Item): boolean =>
      plan !== undefined && plans.length > 0 && !plans.some((own) => own.id === plan);
    return items.every((item) => (item.result === 'passed' && item.waived !== 'deferred') || isOfOtherPlan(item));
  };
  return new Map(requirementsOf(project, phase).map((id) => [id, isProven(id)]));
}

export function withTicks(text: string, ticks: ReadonlyMap<string, boolean>): string {
  const edits = [...parseRequirements(text)].flatMap(([id, { box, done, isWithdrawn }]) => {
    const tick = ticks.get(id) && !isWithdrawn;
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
