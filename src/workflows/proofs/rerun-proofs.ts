// Runs proofs again as steps of a run, and records which work is broken.

import { filesOfPlans } from '../../engine/plan/plan-files';
import { allPassed } from '../../engine/shell/checking';
import type { Workspace } from '../../engine/workspace/workspace';
import type { CheckResult, StepState } from '../../frontend/events';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { lastingProofs, type Proof } from '../../planning/project/built-proofs';
import { digestOf } from '../../planning/project/file-digest';
import type { BrokenProof, Phase, PlanFile, Project } from '../../planning/project/project';
import { builtFingerprint, proofKey } from '../../planning/project/proof-results';
import { mustKeepPassing } from '../../planning/verify/check';
import { nameOf, wasRun } from '../../proof/check-run';
import { proofStore, recordSightings } from '../../store/proof-store';
import { groupBy, oneLine } from '../../text/words';
import { ProofRunner } from './proof-runner';

export interface Rerun {
  results: CheckResult[];
  broken: BrokenProof[];
}

/** A search takes several runs, and many failures usually have one cause. */
const MAX_SEARCHES = 5;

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
  const all: Rerun = { results: [], broken: [] };
  await ProofRunner.during(workspace, project, async (runner) => {
    for (const { phase, plans } of byPhase) {
      // Taken first, so that an edit during the run is not taken to have passed.
      const digest = digestOf(project.documents, filesOfPlans(root, project, phase.plans));
      const start = all.results.length;
      for (const [plan, proofs] of plans) {
        const step = stepOf(plan.id, phase);
        ui.mark(step, 'running');
        const searches = MAX_SEARCHES - all.broken.length;
        const { results, broken } = await runProofs(workspace, project, runner, step, proofs, searches);
        if (broken.length > 0 || results.every(wasRun)) recordBroken(root, project, plan, broken);
        ui.mark(step, stateOf(results));
        all.results.push(...results);
        all.broken.push(...broken);
      }
      if (!phase.shipped && allPassed(all.results.slice(start)))
        proofStore(root).update(({ passed }) => {
          passed[phase.dir ?? ''] = digest;
        });
    }
  });
  return all;
}

/** Plans of earlier milestones and of other workstreams may have the same id. */
function stepOf(id: string, { archive, scope }: Phase): string {
  return [scope.workstream, archive, id].filter(Boolean).join('/');
}

export function stateOf(results: readonly CheckResult[]): StepState {
  return results.some(({ outcome }) => outcome === 'failed') ? 'failed' : allPassed(results) ? 'done' : 'unverified';
}

/** Runs proofs of one plan. For built work it records the results, and looks for the cause of up to `searches` failures. */
export async function runProofs(
  { ui, root }: Workspace,
  project: Project,
  runner: ProofRunner,
  step: string,
  proofs: readonly Proof[],
  searches = MAX_SEARCHES,
): Promise<Rerun> {
  const { results, broken }: Rerun = { results: [], broken: [] };
  const built = proofs.slice(0, 1).flatMap(({ plan }) => (plan.done ? plan : []));
  const files = digestOf(project.documents, filesOfPlans(root, project, built));
  for (const proof of proofs) {
    const { plan, task, name, check } = proof;
    // Running it may fill in its tests.
    const key = proofKey(proof);
    const result = await runner.run(proof);
    if (plan.done) recordSightings(root, plan.path, files, [[key, result.outcome]]);
    ui.show(step, { type: 'check', result });
    results.push(result);
    if (result.outcome !== 'failed' || !plan.done || !mustKeepPassing(check)) continue;
    const { commit, cause = '' } = broken.length < searches ? await runner.blame(proof) : {};
    const requirements = readPlan(project.documents, plan.path).requirements.map(({ text }) => text);
    const reason = [
      `${nameOf(result)} no longer proves it.`,
      cause,
      oneLine(result.note.replace(/^Exit code \d+\./, ''), 300),
    ]
      .filter(Boolean)
      .join(' ');
    broken.push({ plan: plan.id, path: plan.path, task, name, requirements, command: result.command, reason, commit });
  }
  return { results, broken };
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
