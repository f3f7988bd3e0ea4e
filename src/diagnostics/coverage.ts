import { idsMentioned, requirementIdsIn } from '../planning/documents/requirements';
import { unpadded } from '../planning/names';
import { readPlan } from '../planning/plan/plan';
import { decisionsFor } from '../planning/project/phase-decisions';
import { hasUnbuiltPlans, isLive, type Phase, type Project } from '../planning/project/project';
import { findRequirement, isSharedRequirement, phaseRequirements } from '../planning/project/requirement-index';
import { oneLine } from '../text/words';
import type { PlanContext, Problem } from './codes';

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
