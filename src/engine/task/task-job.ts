import type { Check } from '../../planning/verify/check';
import { isRunError, RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import { Rules } from '../jobs/rules';
import type { FinishedTask } from '../journal/journal';
import type { Submission } from '../journal/submission';
import { adoptLeftovers, restoreSetAsideEdits } from '../ownership/earlier-edits';
import { adoptNestedEdits, handedInFiles, noteHandOut } from '../ownership/outside-edits';
import { approveOutsideEdits } from '../shell/hook-approval';
import { ActiveTask } from './active-task';
import { build, confirmAfterManyFailures } from './attempts';
import { briefOf } from './checks-note';
import { describeImpasse, SetAside } from './impasse';
import { resolveImpasse } from './resolve-impasse';
import { assertFilesAreCheckedOut } from './sparse-checkout';
import { isOutcome, type Outcome, type State, submitted } from './states';
import { loadBaseline, takeBaseline, unrunnableBeforeWork } from './task-baseline';
import { commitWork } from './task-commit';
import { actOnDecision } from './task-decision';
import { inspectWork } from './task-inspection';
import { observe } from './task-observer';

/** Takes one task from its brief to its commit. */
export class TaskJob extends ActiveTask {
  private next(state: Exclude<State, { kind: 'finished' }>): Promise<State> {
    switch (state.kind) {
      case 'baseline':
        return this.begin();
      case 'build':
        return build(this, (submission) => this.settle(submitted(submission)));
      case 'observe':
        return observe(this, state.attempt);
      case 'inspect':
        return inspectWork(this, state);
      case 'decide':
        return actOnDecision(this, state);
      case 'commit':
        return commitWork(this, state);
      case 'rejected':
        return build(this, (submission) => this.settle(submitted(submission)), state);
      case 'stuck':
        return resolveImpasse(this, state.impasse);
    }
  }

  /** A dispute that an earlier run left open is put to the user before anything is spent. */
  private async begin(): Promise<State> {
    const { journal, key, fingerprint, origin } = this.assignment;
    await takeBaseline(this);
    const open = journal.read().disputes[key];
    if (open?.fingerprint === fingerprint && this.changedFiles.length > 0) return submitted(open.submission);
    const impasse = origin && unrunnableBeforeWork(this);
    return impasse ? { kind: 'stuck', impasse } : { kind: 'build' };
  }

  /** Goes on until the work is finished, rejected or stuck. A builder's conversation waits for this. */
  private async settle(state: State): Promise<Outcome> {
    return isOutcome(state) ? state : this.settle(await this.next(state));
  }

  async build(): Promise<FinishedTask> {
    const { edits, head, assignment } = this;
    await assignment.repository.assertCanCommit();
    await head.pin();
    await assertFilesAreCheckedOut(assignment, edits.checkout);
    await confirmAfterManyFailures(assignment);
    await adoptLeftovers(edits);
    await restoreSetAsideEdits(edits, assignment.step);
    try {
      let state: State = { kind: 'baseline' };
      while (state.kind !== 'finished') state = await this.next(state);
      return state.task;
    } catch (error) {
      const paths = this.changedFiles;
      if (paths.length === 0 || !isRunError(error) || error instanceof SetAside) throw error;
      assignment.workspace.ui.show(assignment.step, { type: 'changes', paths });
      error.message += `\n\nThe task's edits are uncommitted, and the next build takes them up: ${listed(paths)}.`;
      throw error;
    }
  }

  /** For another agent: takes the baseline with the checks that `mayRun` allows, and returns the task's brief. */
  async handOut(mayRun: (check: Check) => boolean): Promise<string> {
    const { edits, head, assignment } = this;
    await head.pin();
    await assertFilesAreCheckedOut(assignment, edits.checkout);
    await takeBaseline(this, mayRun);
    await noteHandOut(edits);
    const stuck = unrunnableBeforeWork(this);
    const rules = new Rules(assignment.workspace, assignment.item.text).take(assignment.item.files).text;
    return paragraphs(rules, briefOf(this), stuck && describeImpasse(assignment, stuck));
  }

  /** Checks and commits edits that were made elsewhere. `declared` are the files that the agent changed beyond the task's. */
  async handIn(
    submission: Submission,
    declared: readonly string[],
  ): Promise<{ task: FinishedTask; unclaimed: string[] }> {
    const { edits, head, assignment } = this;
    const { item, named, repository, workspace } = assignment;
    await repository.watchForCaseRenames();
    const claimed = [...(item.files.length > 0 ? item.files : named), ...declared];
    const { own, unclaimed } = await handedInFiles(edits, claimed);
    await approveOutsideEdits(workspace, repository, [...own, ...unclaimed]);
    await head.pin();
    await edits.adopt(own);
    await adoptNestedEdits(edits);
    this.builder = 'outside';
    this.unclaimed = unclaimed;
    try {
      await loadBaseline(this);
      // Building is the other agent's part.
      let state = submitted(submission);
      while (state.kind !== 'finished' && state.kind !== 'rejected' && state.kind !== 'build')
        state = await this.next(state);
      if (state.kind === 'finished') return { task: state.task, unclaimed };
      const feedback = state.kind === 'rejected' ? state.feedback : '';
      throw new RunError('failed', paragraphs(`Nothing was committed. ${feedback}`, this.giveHints()));
    } finally {
      edits.forget();
    }
  }
}
