import type { Check } from '../../planning/verify/check';
import { isRunError, RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import { Rules } from '../jobs/rules';
import type { FinishedTask } from '../journal/journal';
import type { Submission } from '../journal/submission';
import { adoptNestedEdits, handedInFiles, noteHandOut } from '../ownership/outside-edits';
import { approveOutsideEdits } from '../shell/hook-approval';
import { ActiveTask } from './active-task';
import type { Assignment } from './assignment';
import { build } from './attempts';
import { describeImpasse, SetAside } from './impasse';
import { confirmAfterManyFailures } from './past-failures';
import { circumstancesOf, resolveImpasse } from './resolve-impasse';
import { restoreSetAsideEdits } from './set-aside-edits';
import { assertFilesAreCheckedOut } from './sparse-checkout';
import { isOutcome, type Outcome, type State, submitted } from './states';
import { commitWork } from './task-commit';
import { actOnDecision, inspectWork, observe } from './task-proof';

/** Takes one task from its brief to its commit. */
export class TaskJob {
  private readonly task: ActiveTask;

  constructor(assignment: Assignment) {
    this.task = new ActiveTask(assignment);
  }

  get assignment(): Assignment {
    return this.task.assignment;
  }

  changedFiles(): string[] {
    return this.task.changedFiles;
  }

  private next(state: Exclude<State, { kind: 'finished' }>): Promise<State> {
    const { task } = this;
    switch (state.kind) {
      case 'baseline':
        return takeBaseline(task);
      case 'build':
        return build(task, (submission) => this.settle(submitted(submission)));
      case 'observe':
        return observe(task, state.attempt);
      case 'inspect':
        return inspectWork(task, state.attempt, state.seen);
      case 'decide':
        return actOnDecision(task, state.attempt, state.seen, state.decision);
      case 'commit':
        return commitWork(task, state.attempt, state.judged, state.isForced);
      case 'rejected':
        return build(task, (submission) => this.settle(submitted(submission)), state);
      case 'stuck':
        return resolveImpasse(task, state.impasse);
    }
  }

  /** Goes on until the work is finished, rejected or stuck. A builder's conversation waits for this. */
  private async settle(state: State): Promise<Outcome> {
    return isOutcome(state) ? state : this.settle(await this.next(state));
  }

  async build(): Promise<FinishedTask> {
    const { edits, head, assignment } = this.task;
    await assignment.repository.assertCanCommit();
    await head.pin();
    await assertFilesAreCheckedOut(assignment, edits.checkout);
    await confirmAfterManyFailures(assignment);
    await edits.adoptLeftovers();
    await restoreSetAsideEdits(assignment, edits);
    try {
      let state: State = { kind: 'baseline' };
      while (state.kind !== 'finished') state = await this.next(state);
      return state.task;
    } catch (error) {
      const paths = this.changedFiles();
      if (paths.length === 0 || !isRunError(error) || error instanceof SetAside) throw error;
      assignment.workspace.ui.show(assignment.step, { type: 'changes', paths });
      error.message += `\n\nThe task's edits are uncommitted, and the next build takes them up: ${listed(paths)}.`;
      throw error;
    }
  }

  /** For another agent: takes the baseline with the checks that `mayRun` allows, and returns the task's brief. */
  async handOut(mayRun: (check: Check) => boolean): Promise<string> {
    const { edits, head, observer, assignment } = this.task;
    await head.pin();
    await assertFilesAreCheckedOut(assignment, edits.checkout);
    await observer.takeBaseline(mayRun);
    await noteHandOut(assignment);
    const stuck = observer.baseline.unrunnableBeforeWork();
    const rules = new Rules(assignment.workspace, assignment.item.text).take(assignment.item.files).text;
    return paragraphs(rules, this.task.brief(), stuck && describeImpasse(stuck, circumstancesOf(this.task, stuck)));
  }

  /** Checks and commits edits that were made elsewhere. `declared` are the files that the agent changed beyond the task's. */
  async handIn(
    submission: Submission,
    declared: readonly string[],
  ): Promise<{ task: FinishedTask; unclaimed: string[] }> {
    const { edits, head, observer, assignment } = this.task;
    const { item, named, repository, workspace } = assignment;
    await repository.watchForCaseRenames();
    const claimed = [...(item.files.length > 0 ? item.files : named), ...declared];
    const { own, unclaimed } = await handedInFiles(assignment, claimed);
    await approveOutsideEdits(workspace, repository, [...own, ...unclaimed]);
    await head.pin();
    await edits.adopt(own);
    await adoptNestedEdits(assignment, edits);
    this.task.builder = { kind: 'outside', unclaimed };
    try {
      await observer.baseline.load(head.commit);
      // Building is the other agent's part.
      let state = submitted(submission);
      while (state.kind !== 'finished' && state.kind !== 'rejected' && state.kind !== 'build')
        state = await this.next(state);
      if (state.kind === 'finished') return { task: state.task, unclaimed };
      const feedback = state.kind === 'rejected' ? state.feedback : '';
      throw new RunError('failed', paragraphs(`Nothing was committed. ${feedback}`, this.task.giveHints()));
    } finally {
      edits.forget();
    }
  }
}

/** A dispute that an earlier run left open is put to the user before anything is spent. */
async function takeBaseline({ assignment, observer, edits }: ActiveTask): Promise<State> {
  const { journal, key, fingerprint, origin } = assignment;
  await observer.takeBaseline();
  const open = journal.read().disputes[key];
  if (open?.fingerprint === fingerprint && edits.changes.size > 0) return submitted(open.submission);
  const impasse = origin && observer.baseline.unrunnableBeforeWork();
  return impasse ? { kind: 'stuck', impasse } : { kind: 'build' };
}
