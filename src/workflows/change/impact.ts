// Works out what rests on the records that change.

import type { Workspace } from '../../engine/workspace/workspace';
import { idsMentioned } from '../../planning/documents/requirements';
import { criteriaOf, phaseDetail } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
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
import { allRecords, type PlanningRecord, recordNamed } from '../../planning/project/records';
import type { Located } from '../../text/spans';
import { bullets, uniqueBy } from '../../text/words';
import { requirementsOf } from '../phase-work';
import { furtherClaims } from '../review/claims';
import { checkMustHaves } from '../review/must-haves';

export interface RecordChange {
  /** Absent for a new decision, which ends none. */
  record?: PlanningRecord;
  /** Empty if the record is withdrawn. */
  words: string;
  /** The file has the new words already, as the user edited it. */
  isWritten?: boolean;
}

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

const KIND_NAMES = { roadmap: 'The roadmap', claim: 'A claim', check: 'A check' };

export function placeOf({ kind, phase, plan, task }: Resting): string {
  return `${KIND_NAMES[kind]}, ${plan ? `of plan ${plan.id}` : `for phase ${unpadded(phase.number)}`}${task ? ` (${task})` : ''}`;
}

export function changeText(changes: readonly RecordChange[]): string {
  return bullets(
    changes.map(({ record, words, isWritten }) => {
      if (!record) return `A new decision: ${words}`;
      if (!words) return `${record.label} no longer holds${record.words ? `. It said: ${record.words}` : '.'}`;
      return isWritten
        ? `${record.label} was edited, and now says: ${words}`
        : `${record.label} said: ${record.words}\n  It now says: ${words}`;
    }),
  );
}

export function impactOf(workspace: Workspace, project: Project, scope: Scope, changes: RecordChange[]): Impact {
  const changed = changes.flatMap(({ record }) => record ?? []);
  const records = allRecords(project.documents, scope);
  const labels = changed.map(({ label }) => label);
  const cites = (phase: Phase, { path }: PlanFile): boolean =>
    [...project.documents.parse(idsMentioned, path)].some((id) =>
      labels.includes(recordNamed(records, id, phase)?.label ?? id),
    );
  // A new decision is the whole project's, and any open work may contradict it.
  const isWide = changes.some(({ record }) => record?.kind !== 'requirement' && !record?.phase);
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
  const claimsOf = ({ id, path }: PlanFile): string[] => {
    const content = readPlan(project.documents, path);
    const judged = [...checkMustHaves(workspace, id, content), ...further.filter(({ plan }) => plan === id)];
    const manual = workItems(content).flatMap(({ verification }) => verification.manual);
    return [...judged.map(({ claim }) => claim), ...manual.filter((how) => !isRetired(content, how))];
  };
  return phase.plans
    .filter(({ done }) => done)
    .flatMap((plan): Resting[] => {
      const own = proofs.filter((proof) => proof.plan === plan);
      const checks = uniqueBy(own, ({ check }) => check.command);
      return [
        ...(phase.shipped ? [] : claimsOf(plan)).map((text) => ({ kind: 'claim' as const, text, phase, plan })),
        ...checks.map(({ check, name }) => ({ kind: 'check' as const, text: check.command, phase, plan, task: name })),
      ];
    });
}
