// Works out what rests on the records that change.

import type { Workspace } from '../../engine/workspace/workspace';
import { idsMentioned } from '../../planning/documents/requirements';
import { criteriaOf, phaseDetail } from '../../planning/documents/roadmap';
import { readPlan } from '../../planning/plan/plan';
import { isRetired } from '../../planning/plan/retired';
import { workItems } from '../../planning/plan/work-items';
import { lastingProofs } from '../../planning/project/built-proofs';
import {
  hasUnbuiltPlans,
  isLive,
  type Phase,
  type PlanFile,
  type Project,
  phasesAfter,
  type Scope,
} from '../../planning/project/project';
import type { PlanningRecord } from '../../planning/project/records';
import { allRecords, recordNamed } from '../../planning/project/records';
import type { Located } from '../../text/spans';
import { uniqueBy } from '../../text/words';
import { requirementsOf } from '../phase-work';
import { furtherClaims } from '../review/claims';
import { checkMustHaves } from '../review/must-haves';

/** A statement or a check that is judged or run again for as long as it stands. */
export interface Resting {
  kind: 'roadmap' | 'claim' | 'check';
  text: string;
  phase: Phase;
  /** The built plan that makes it, or else its place in the roadmap. */
  plan?: PlanFile;
  span?: Located;
  task?: string;
}

export interface Impact {
  /** The phases that were planned under the old words. */
  phases: Phase[];
  /** A decision of the whole project changes, which reopens only the phases that cite or contradict it. */
  isWide: boolean;
  unbuilt: PlanFile[];
  resting: Resting[];
}

/** `hasAddition` says that a new decision of the whole project comes too, which any open work may contradict. */
export function impactOf(
  workspace: Workspace,
  project: Project,
  scope: Scope,
  changed: readonly PlanningRecord[],
  hasAddition: boolean,
): Impact {
  const records = allRecords(project.documents, scope);
  const labels = changed.map(({ label }) => label);
  const cites = (phase: Phase, { path }: PlanFile): boolean =>
    [...project.documents.parse(idsMentioned, path)].some((id) =>
      labels.includes(recordNamed(records, id, phase)?.label ?? id),
    );
  const isWide = hasAddition || changed.some(({ kind, phase }) => kind !== 'requirement' && !phase);
  const owns = (phase: Phase): boolean =>
    (isWide && isLive(phase) && hasUnbuiltPlans(phase)) ||
    changed.some(({ kind, label, phase: home }) =>
      kind === 'requirement'
        ? requirementsOf(project, phase).includes(label) && isLive(phase)
        : home !== undefined && home.dir === phase.dir,
    );
  const phases = scope.phases.filter(
    (phase) => !phase.backlog && (owns(phase) || phase.plans.some((plan) => cites(phase, plan))),
  );
  const [first] = phases;
  // A decision binds every phase that comes after it.
  const bound = isWide ? scope.phases : first ? phasesAfter(first) : [];
  const later = bound.filter((phase) => isLive(phase) && !phases.includes(phase));
  const live = [...phases.filter(isLive), ...later];
  return {
    phases,
    isWide,
    unbuilt: phases.filter(isLive).flatMap(({ plans }) => plans.filter(({ done }) => !done)),
    resting: [
      ...live.flatMap(promisesOf),
      ...[...phases, ...later].flatMap((phase) => builtIn(workspace, project, phase)),
    ],
  };
}

function promisesOf(phase: Phase): Resting[] {
  const spans = [phaseDetail(phase.entry, 'goal') ?? [], criteriaOf(phase.entry)].flat();
  return spans.map((span) => ({ kind: 'roadmap', text: span.text, phase, span }));
}

/** A shipped phase is never reviewed again, so only its proofs count. */
function builtIn(workspace: Workspace, project: Project, phase: Phase): Resting[] {
  const [proofs, further] = [lastingProofs(project, phase), phase.shipped ? [] : furtherClaims(project, phase)];
  return phase.plans
    .filter(({ done }) => done)
    .flatMap((plan): Resting[] => {
      const content = readPlan(project.documents, plan.path);
      const claims = phase.shipped
        ? []
        : [
            ...[
              ...checkMustHaves(workspace, plan.id, content),
              ...further.filter((claim) => claim.plan === plan.id),
            ].map(({ claim }) => claim),
            ...workItems(content).flatMap(({ verification }) =>
              verification.manual.filter((how) => !isRetired(content, how)),
            ),
          ];
      const checks = uniqueBy(
        proofs.filter((proof) => proof.plan === plan),
        ({ check }) => check.command,
      );
      return [
        ...claims.map((text) => ({ kind: 'claim' as const, text, phase, plan })),
        ...checks.map(({ check, name }) => ({ kind: 'check' as const, text: check.command, phase, plan, task: name })),
      ];
    });
}
