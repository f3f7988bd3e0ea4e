// Runs the proofs of built work again, and finds the commit that broke one by bisecting in the copy.

import { commitThatBuilt } from '../../engine/journal/plan-commits';
import { filesOfPlans } from '../../engine/plan/plan-files';
import { allPassed } from '../../engine/shell/checking';
import { checkContext } from '../../engine/shell/commands';
import { lockProject } from '../../engine/workspace/project-lock';
import type { Workspace } from '../../engine/workspace/workspace';
import type { CheckResult } from '../../frontend/events';
import type { Proof } from '../../planning/project/built-proofs';
import { digestOf } from '../../planning/project/file-digest';
import type { BrokenProof, PlanFile, Project } from '../../planning/project/project';
import { proofKey } from '../../planning/project/proof-results';
import { baseName } from '../../planning/source';
import { checkKey, mustKeepPassing } from '../../planning/verify/check';
import { Base } from '../../proof/candidate';
import { type CheckRun, namedTestsOf, nameOf, resultOf, wasRun } from '../../proof/check-run';
import { runCheck } from '../../proof/check-runner';
import { notRunIn } from '../../proof/compare';
import { Lab } from '../../proof/lab';
import { namesIn } from '../../proof/runners/report';
import { recordSightings } from '../../store/proof-store';
import { isRunError } from '../../system/run-error';
import { listed, oneLine } from '../../text/words';
import { plannedRequirements } from '../phase-work';

export interface Rerun {
  results: CheckResult[];
  broken: BrokenProof[];
}

/** A search takes several runs, and many failures usually have one cause. */
const MAX_SEARCHES = 5;

/** Gathers the results of all its calls. Each distinct command runs once, however many tasks it proves. */
export class ProofRunner implements Rerun {
  readonly results: CheckResult[] = [];
  readonly broken: BrokenProof[] = [];
  private readonly runs = new Map<string, CheckRun>();
  private lab?: Promise<Lab | undefined>;

  /** It looks for the cause of the first `searches` failures. */
  constructor(
    private readonly workspace: Workspace,
    private readonly project: Project,
    private readonly searches = MAX_SEARCHES,
  ) {}

  /** Runs proofs of one plan, as the whole of a step. */
  async runAsStep(step: string, plan: PlanFile, proofs: readonly Proof[]): Promise<Rerun> {
    const { ui } = this.workspace;
    ui.mark(step, 'running');
    const { results, broken } = await this.run(step, plan, proofs);
    if (results.length === 0) ui.notice(step, 'This task has no command to run.');
    if (results.some(({ outcome }) => outcome === 'failed')) ui.mark(step, 'failed');
    else ui.mark(step, allPassed(results) ? 'done' : 'unverified');
    return { results, broken };
  }

  /** Runs proofs of one plan. If that is built, it records the results. */
  async run(step: string, plan: PlanFile, proofs: readonly Proof[]): Promise<Rerun> {
    const { workspace, project, results, broken } = this;
    const [firstResult, firstBroken] = [results.length, broken.length];
    const files = digestOf(project.documents, filesOfPlans(workspace.root, project, plan.done ? [plan] : []));
    try {
      for (const proof of proofs) {
        // Running it may fill in its tests.
        const key = proofKey(proof);
        const result = await this.inCheckout(proof);
        if (plan.done) recordSightings(workspace.root, plan.path, files, [[key, result.outcome]]);
        workspace.ui.show(step, { type: 'check', result });
        results.push(result);
        if (result.outcome === 'failed' && plan.done && mustKeepPassing(proof.check))
          broken.push(await this.asBroken(proof, result));
      }
    } finally {
      (await this.lab)?.close();
    }
    return { results: results.slice(firstResult), broken: broken.slice(firstBroken) };
  }

  private async inCheckout(proof: Proof): Promise<CheckResult> {
    const key = checkKey(proof.check);
    const run = this.runs.get(key) ?? (await runCheck(checkContext(this.workspace), proof.check));
    this.runs.set(key, run);
    // Where no summary names the tests, only the commit that built them can tell whether a skip is new.
    if (!proof.tests && proof.plan.done && run.outcome !== 'failed' && (run.ranNoTests || run.report?.counts.skipped)) {
      const history = await this.historyOf(proof);
      proof.tests = namesIn(history && (await runAt(history.lab, proof, history.built)).report, 'passed');
    }
    return judged(proof, run);
  }

  private async asBroken(proof: Proof, result: CheckResult): Promise<BrokenProof> {
    const { plan, task, name } = proof;
    const history = this.broken.length < this.searches && (await this.historyOf(proof));
    const blamed = history ? await blame(history.lab, proof, history.built) : undefined;
    const note = oneLine(result.note.replace(/^Exit code \d+\./, ''), 300);
    const reason = [`${nameOf(result)} no longer proves it.`, blamed?.cause, note].filter(Boolean).join(' ');
    const requirements = plannedRequirements(this.project, [plan]);
    const { command } = result;
    return { plan: plan.id, path: plan.path, task, name, requirements, command, reason, commit: blamed?.commit };
  }

  /** The copy, and the commit that built the proof. Undefined outside a repository, and while another run has the copy. */
  private async historyOf({ plan }: Proof): Promise<{ lab: Lab; built: string } | undefined> {
    this.lab ??= openLab(this.workspace).catch((error: unknown) => {
      if (!isRunError(error)) throw error;
      return undefined;
    });
    const lab = await this.lab;
    const built = lab && (await commitThatBuilt(lab.base.repository, this.project, plan));
    return lab && built ? { lab, built } : undefined;
  }
}

async function openLab(workspace: Workspace): Promise<Lab | undefined> {
  const repository = await lockProject(workspace);
  if (!repository) return undefined;
  const base = await Base.read(repository, await repository.resolve());
  const outside = { users: [], builders: [], since: Date.now(), isCopyOnly: true };
  return new Lab(checkContext(workspace), workspace.results, base, outside);
}

async function runAt(lab: Lab, { check }: Proof, commit: string): Promise<CheckRun> {
  return lab.onceInCopy(check, await lab.base.versionAt(commit), `In a copy of ${commit.slice(0, 7)}`);
}

/** For a proof that fails in the checkout: the commit that broke it, or else what is known. */
async function blame(lab: Lab, proof: Proof, built: string): Promise<{ commit?: string; cause: string }> {
  const { repository, treeish: head } = lab.base;
  const passesAt = async (commit: string): Promise<boolean> =>
    judged(proof, await runAt(lab, proof, commit)).outcome === 'passed';
  const isBad = async (commit: string | undefined): Promise<boolean> =>
    commit !== undefined && (await repository.isAncestor(built, commit)) && !(await passesAt(commit));
  if (await passesAt(head))
    return { cause: 'It passes on the last commit, so the cause is uncommitted, or in an ignored file.' };
  if (!(await passesAt(built)))
    return {
      cause: `It fails in a copy of ${built.slice(0, 7)} too, where it was built, so the cause may lie outside the code.`,
    };
  const firstBad = async (from: string, to: string): Promise<string> => {
    const commits = (await repository.run(['rev-list', '--reverse', '--first-parent', `${from}..${to}`])).split('\n');
    let [good, bad] = [-1, commits.length - 1];
    while (bad - good > 1) {
      const middle = Math.floor((good + bad) / 2);
      if (await isBad(commits[middle])) bad = middle;
      else good = middle;
    }
    const found = commits[bad] || to;
    // A merge is at fault only if the branch that it brought in was sound.
    const merged = await repository.resolve(`${found}^2`);
    return merged && (await isBad(merged)) ? firstBad(`${found}^`, merged) : found;
  };
  const commit = await firstBad(built, head);
  const subject = await repository.run(['log', '-1', '--format=%s', commit, '--']);
  return { commit, cause: `Commit ${commit.slice(0, 7)} broke it: "${oneLine(subject, 100)}".` };
}

/** A proof whose test is now skipped or gone does not pass, whatever its exit code. */
function judged({ tests = [], isSuite, plan }: Proof, run: CheckRun): CheckResult {
  const result = resultOf(run);
  if (!plan.done || !wasRun(run)) return result;
  const unverified = (note: string): CheckResult => ({ ...result, outcome: 'unverified', exitCode: null, note });
  if (run.obstacle) return unverified(`Not run: ${run.obstacle.reason}`);
  const now = namedTestsOf(run);
  const failing = tests.filter((name) => now?.tests?.[name] === 'failed');
  if (failing.length > 0) return { ...result, outcome: 'failed', note: `These tests fail: ${listed(failing)}.` };
  const lost = notRunIn(now, undefined, tests);
  if (run.outcome === 'failed' && (!isSuite || !now?.tests || (lost.length > 0 && now.unbuilt.length > 0)))
    return result;
  if (lost.length > 0) {
    const note = `These tests are now skipped or gone: ${listed(lost)}. If that is meant, change \`proofs\` in ${baseName(plan.summaryPath ?? '')}.`;
    return { ...result, outcome: 'failed', note };
  }
  if (tests.length > 0 && !now?.tests)
    return unverified(`It names no test, so these were not seen to run: ${listed(tests)}.`);
  return run.outcome === 'failed'
    ? { ...result, outcome: 'passed', note: "Other tests fail, but this task's pass." }
    : result;
}
