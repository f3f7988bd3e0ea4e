// The rules for the requirements and decisions that plans cite, or leave out.

import { idsMentioned, QUALIFIED_ID, requirementIdsIn } from '../planning/documents/requirements';
import type { Fix } from '../planning/finding';
import { unpadded } from '../planning/names';
import { readPlan } from '../planning/plan/plan';
import { decisionsFor } from '../planning/project/phase-decisions';
import { hasUnbuiltPlans, isLive, type Phase, type Project } from '../planning/project/project';
import { decisionRecords, isBinding, type PlanningRecord, recordNamed } from '../planning/project/records';
import { findRequirement, isSharedRequirement, phaseRequirements } from '../planning/project/requirement-index';
import { dirName } from '../planning/source';
import { type Located, lineStart, located, matchesIn, replace } from '../text/spans';
import { oneLine } from '../text/words';
import type { PlanContext, Problem } from './codes';

const MENTION = new RegExp(String.raw`${QUALIFIED_ID.source}|(?<![\w-])D-P?0{0,2}[1-9]\d{0,2}[a-z]?(?![\w[]|-\d)`, 'g');
const MAX_MENTIONS = 500;
const MAX_OFFERED = 8;

export function* unknownRequirements({ project, plan, scope, home }: PlanContext): Iterable<Problem> {
  // Skipped for archived or shipped phases, whose requirements may be archived too, and for quick tasks, which often
  // define their own.
  if (!scope.requirementsPath || !home || home.phase.shipped) return;
  for (const span of plan.requirements) {
    const id = requirementIdsIn(span)[0]?.text;
    if (!id || !span.text.startsWith(id) || /^D-\d/.test(id) || findRequirement(project, scope, id)) continue;
    yield isSharedRequirement(project, scope, id)
      ? {
          code: 'duplicate-requirement',
          span,
          severity: 'error',
          message: `More than one requirement is called ${id}.`,
        }
      : { code: 'unknown-requirement', span, message: `${id} is not in ${scope.requirementsPath}.` };
  }
}

export function* unknownDecisions({ project, scope, plan, path, home }: PlanContext): Iterable<Problem> {
  const { documents } = project;
  const mentions = matchesIn(located(plan.text), MENTION).slice(0, MAX_MENTIONS);
  if (mentions.length === 0 || home?.phase.shipped) return;
  // Research, or a context in a form that is not read as records, may define ids too.
  const dir = home?.phase.dir ?? dirName(path);
  const notes = documents.source.list(dir).filter(({ name }) => /(?:CONTEXT|RESEARCH|SPEC)\.md$/i.test(name));
  const others = mentions.filter(
    ({ text }) =>
      text.includes('/') || !notes.some(({ name }) => documents.parse(idsMentioned, `${dir}/${name}`).has(text)),
  );
  const records = others.length > 0 ? decisionRecords(documents, scope) : [];
  const isKnown = ({ text, start }: Located): boolean => {
    const same = records.filter(({ id }) => id === text);
    // "Phase 3's D-02" says whose it is.
    const namesPhase = /\bphase[ -]?\d/i.test(plan.text.slice(lineStart(plan.text, start), start + 40));
    return Boolean(
      recordNamed(records, text, home?.phase) ??
        same.find(({ phase }) => !phase || !home || namesPhase) ??
        findRequirement(project, scope, text),
    );
  };
  const isOwn = ({ phase }: PlanningRecord): boolean => phase === home?.phase;
  const inForce = records.filter((record) => record.id && isBinding(record));
  for (const mention of others.filter((each) => !isKnown(each))) {
    const numberOf = (id = ''): number => Number(/\d+(?=\D*$)/.exec(id)?.[0]);
    const alike = inForce.filter(({ id }) => numberOf(id) === numberOf(mention.text)).reverse();
    const offered = [...new Set([...alike.filter(isOwn), ...alike.slice(0, 3), ...inForce.filter(isOwn)])];
    const [fix, ...otherFixes] = [
      ...offered.slice(0, MAX_OFFERED).map((record): Fix => {
        const id = (isOwn(record) || !record.phase ? record.id : record.label) ?? '';
        return { title: `Change it to ${id}: ${oneLine(record.words, 60)}`, edits: [replace(mention, id)] };
      }),
      { title: `Remove ${mention.text}`, edits: [replace(mention, '')] },
    ];
    const where = home && !mention.text.includes('/') ? `phase ${home.phase.number}` : 'this project';
    const message = `${mention.text} is not a decision of ${where}.`;
    yield { code: 'unknown-decision', span: mention, message, fix, otherFixes };
  }
}

/** Whether coverage is reported for the phase: it has unbuilt plans, and the roadmap has not ticked it. */
export function needsCoverage(phase: Phase): boolean {
  return (
    isLive(phase) && hasUnbuiltPlans(phase) && !phase.entry?.ticked && !phase.overtaken && phase.status !== 'discussed'
  );
}

function mentions({ documents }: Project, phase: Phase, id: string): boolean {
  const forms = [id, `${phase.number}/${id}`, `${unpadded(phase.number)}/${id}`];
  return phase.plans.some((plan) => forms.some((form) => documents.parse(idsMentioned, plan.path).has(form)));
}

/** The phase's requirements that no plan mentions. The spans are in the roadmap. */
export function requirementsNotCovered(project: Project, phase: Phase): Problem[] {
  const uncovered = phaseRequirements(phase).filter((id) => !mentions(project, phase, id.text));
  // Some projects never name requirements in their plans, and get no warning for it.
  const plansNameRequirements = (): boolean =>
    uncovered.length < phaseRequirements(phase).length ||
    phase.plans.some((plan) =>
      readPlan(project.documents, plan.path).frontmatter?.fields.some(({ key }) => key.text === 'requirements'),
    );
  if (uncovered.length === 0 || !plansNameRequirements()) return [];
  return uncovered.map((id) => ({
    code: 'uncovered-requirement',
    span: id,
    message: `No plan of phase ${phase.number} covers ${id.text}.`,
  }));
}

/** The locked decisions that no plan mentions by id. The spans are in the phase's CONTEXT.md. */
export function decisionsNotCovered(project: Project, phase: Phase): Problem[] {
  return decisionsFor(project, phase, 'locked')
    .filter(({ id, path }) => id && path === phase.contextPath && !mentions(project, phase, id))
    .map((decision) => ({
      code: 'uncovered-decision',
      span: decision,
      message: `No plan of phase ${phase.number} mentions this decision: ${oneLine(decision.text, 80)}`,
    }));
}
