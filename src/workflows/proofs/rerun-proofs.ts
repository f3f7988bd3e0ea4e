// Runs proofs again as steps of a run, and records which work is broken.

import { filesOfPlans } from '../../engine/plan/plan-files';
import { allPassed } from '../../engine/shell/checking';
import type { Workspace } from '../../engine/workspace/workspace';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { lastingProofs } from '../../planning/project/built-proofs';
import { digestOf } from '../../planning/project/file-digest';
import type { BrokenProof, Phase, PlanFile, Project } from '../../planning/project/project';
import { builtFingerprint } from '../../planning/project/proof-results';
import { wasRun } from '../../proof/check-run';
import { proofStore } from '../../store/proof-store';
import { groupBy } from '../../text/words';
import { ProofRunner, type Rerun } from './proof-runner';

/** Each plan is a step. */
export async function rerunProofs(workspace: Workspace, project: Project, phases: readonly Phase[]): Promise<Rerun> {
  const { ui, root } = workspace;
  if (phases.length === 0) return { results: [], broken: [] };
  const byPhase = phases.map((phase) => ({
    phase,
    plans: [...groupBy(lastingProofs(project, phase), ({ plan }) => plan)],
  }));
  ui.announce(
    byPhase.flatMap(({ phase, plans }) =>
      plans.map(([{ id, path }]) => ({
        id: stepOf(id, phase),
        title: `${id} ${planTitle(readPlan(project.documents, path))}`.trim(),
      })),
    ),
  );
  const runner = new ProofRunner(workspace, project);
  for (const { phase, plans } of byPhase) {
    // Taken first, so that an edit during the run is not taken to have passed.
    const digest = digestOf(project.documents, filesOfPlans(root, project, phase.plans));
    const start = runner.results.length;
    for (const [plan, proofs] of plans) {
      const { results, broken } = await runner.runAsStep(stepOf(plan.id, phase), plan, proofs);
      if (broken.length > 0 || results.every(wasRun)) recordBroken(root, project, plan, broken);
    }
    if (!phase.shipped && allPassed(runner.results.slice(start)))
      proofStore(root).update(({ passed }) => {
        passed[phase.dir ?? ''] = digest;
      });
  }
  return runner;
}

/** Plans of earlier milestones and of other workstreams may have the same id. */
function stepOf(id: string, { archive, scope }: Phase): string {
  return [scope.workstream, archive, id].filter(Boolean).join('/');
}

export function recordBroken(
  root: string,
  { documents, broken, phases }: Project,
  plan: PlanFile,
  proofs: BrokenProof[],
): void {
  if (proofs.length === 0 && !broken.some(({ path }) => path === plan.path)) return;
  proofStore(root).update((data) => {
    if (proofs.length === 0) delete data.broken[plan.path];
    else
      data.broken[plan.path] = {
        summaryPath: plan.summaryPath ?? '',
        fingerprint: builtFingerprint(documents, plan),
        wasChanged: phases.some(({ plans, isChanged }) => isChanged && plans.some(({ path }) => path === plan.path)),
        proofs,
      };
  });
}
