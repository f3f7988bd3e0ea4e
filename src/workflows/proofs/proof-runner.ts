// Runs the proofs of built work again, and finds the commit that broke one by bisecting in the copy.

import { commitThatBuilt } from '../../engine/journal/plan-commits';
import { checkContext } from '../../engine/shell/commands';
import { lockProject } from '../../engine/workspace/project-lock';
import type { Workspace } from '../../engine/workspace/workspace';
import type { CheckResult } from '../../frontend/events';
import type { Proof } from '../../planning/project/built-proofs';
import type { Project } from '../../planning/project/project';
import { baseName } from '../../planning/source';
import { checkKey } from '../../planning/verify/check';
import { Base } from '../../proof/candidate';
import { type CheckRun, namedTestsOf, resultOf, wasRun } from '../../proof/check-run';
import { runCheck } from '../../proof/check-runner';
import { notRunIn } from '../../proof/compare';
import { Lab } from '../../proof/lab';
import { namesIn } from '../../proof/runners/report';
import { isRunError } from '../../system/run-error';
import { listed, oneLine } from '../../text/words';

/** Each distinct command runs once, however many tasks it proves. */
export class ProofRunner {
  private readonly runs = new Map<string, CheckRun>();
  private lab?: Promise<Lab | undefined>;

  constructor(
    private readonly workspace: Workspace,
    private readonly project: Project,
  ) {}

  static async during<T>(
    workspace: Workspace,
    project: Project,
    work: (runner: ProofRunner) => Promise<T>,
  ): Promise<T> {
    const runner = new ProofRunner(workspace, project);
    try {
      return await work(runner);
    } finally {
      (await runner.lab)?.close();
    }
  }

  /** The result in the checkout. */
  async run(proof: Proof): Promise<CheckResult> {
    const key = checkKey(proof.check);
    const run = this.runs.get(key) ?? (await runCheck(checkContext(this.workspace), proof.check));
    this.runs.set(key, run);
    // Where no summary names the tests, only the commit that built them can tell whether a skip is new.
    if (!proof.tests && proof.plan.done && run.outcome !== 'failed' && (run.ranNoTests || run.report?.counts.skipped))
      proof.tests = namesIn((await this.runAt(proof, await this.builtAt(proof)))?.report, 'passed');
    return judged(proof, run);
  }

  /** For a proof that fails in the checkout: the commit that broke it, or else what is known. */
  async blame(proof: Proof): Promise<{ commit?: string; cause: string }> {
    const [lab, built] = [await this.openLab(), await this.builtAt(proof)];
    if (!lab || !built) return { cause: '' };
    const { repository, commit: head } = lab.base;
    const passesAt = async (commit: string | undefined): Promise<boolean> => {
      const run = await this.runAt(proof, commit);
      return run !== undefined && judged(proof, run).outcome === 'passed';
    };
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
        if ((await repository.isAncestor(built, commits[middle] ?? '')) && !(await passesAt(commits[middle])))
          bad = middle;
        else good = middle;
      }
      const found = commits[bad] || to;
      // A merge is at fault only if the branch that it brought in was sound.
      const merged = await repository.resolve(`${found}^2`);
      const wasBroken = merged && (await repository.isAncestor(built, merged)) && !(await passesAt(merged));
      return wasBroken ? firstBad(`${found}^`, merged) : found;
    };
    const commit = await firstBad(built, head ?? 'HEAD');
    const subject = await repository.run(['log', '-1', '--format=%s', commit, '--']);
    return { commit, cause: `Commit ${commit.slice(0, 7)} broke it: "${oneLine(subject, 100)}".` };
  }

  private async builtAt({ plan }: Proof): Promise<string | undefined> {
    const lab = await this.openLab();
    return lab && commitThatBuilt(lab.base.repository, this.project, plan);
  }

  private async runAt({ check }: Proof, commit: string | undefined): Promise<CheckRun | undefined> {
    const lab = await this.openLab();
    if (!lab || !commit) return undefined;
    const version = await lab.base.versionAt(commit);
    return lab.known(check, version, ['copy']) ?? lab.inCopy(check, version, `In a copy of ${commit.slice(0, 7)}`);
  }

  /** Undefined outside a repository, and while another run has the copy. */
  private openLab(): Promise<Lab | undefined> {
    const { workspace } = this;
    const open = async (): Promise<Lab | undefined> => {
      const repository = await lockProject(workspace);
      if (!repository) return undefined;
      const base = await Base.read(repository, await repository.resolve());
      const outside = { users: [], builders: [], since: Date.now(), isCopyOnly: true };
      return new Lab(checkContext(workspace), workspace.results, base, outside);
    };
    this.lab ??= open().catch((error: unknown) => {
      if (!isRunError(error)) throw error;
      return undefined;
    });
    return this.lab;
  }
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
