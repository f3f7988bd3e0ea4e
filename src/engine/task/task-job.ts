import { UNREAD_MESSAGE } from '../../agent/loop';
import { MAX_ATTEMPTS, Retries } from '../../agent/retries';
import { ACCEPTED, sendBack, type Verdict } from '../../agent/verdict';
import { unescapeTags } from '../../planning/plan/tags';
import type { Check } from '../../planning/verify/check';
import { wasRun } from '../../proof/check-run';
import { isRunError, RunError } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets, count, listed, oneLine } from '../../text/words';
import { type FinishedTask, finishedTask } from '../journal/journal';
import type { Submission } from '../journal/submission';
import { adoptNestedEdits, handedInFiles, noteHandOut } from '../ownership/outside-edits';
import { TaskEdits } from '../ownership/task-edits';
import { MAX_REFORMATS } from '../saving/committing';
import { approveOutsideEdits } from '../shell/hook-approval';
import { type Assignment, isNamedBy } from './assignment';
import { runBuilder } from './builder';
import { checksNote } from './checks-note';
import { giveUp } from './give-up';
import { holdCommit } from './held-commit';
import { askForResolution, type Circumstances, describeImpasse, type Impasse, SetAside } from './impasse';
import { parkEdits, unparkEdits } from './parking';
import { confirmAfterManyFailures, pastFailures, recordFailure } from './past-failures';
import { PinnedHead } from './pinned-head';
import { assertFilesAreCheckedOut } from './sparse-checkout';
import { strayChanges } from './stray-changes';
import { instructionsOf } from './task-baseline';
import { commitWork, type Outcome, recordOf, resumableWait } from './task-commit';
import { taskFiles, taskFilesNote } from './task-files';
import { TaskObserver } from './task-observer';
import { type Judged, TaskProof } from './task-proof';

/** The result of a submission. A `fault` goes back to the builder; an `impasse` needs the user. */
type SubmissionResult = { finished: FinishedTask } | { fault: string; costsNoAttempt?: boolean } | { impasse: Impasse };

/** Takes one task from its brief to its commit. */
export class TaskJob {
  private readonly edits: TaskEdits;
  private readonly observer: TaskObserver;
  private readonly proof: TaskProof;
  private readonly decisions: string[] = [];
  private readonly hints: string[] = [];
  private readonly corrections: NonNullable<FinishedTask['corrections']> = [];
  private readonly head: PinnedHead;
  private retries = new Retries();
  private model?: string;
  private submission?: Submission;
  /** The evidence for the latest submission. Set only if its checks or the proof rules rejected it. */
  private judged?: Judged;
  private wasToldOfMissingProgram = false;

  /** `assignment` is replaced when the plan file is edited during the task. */
  constructor(public assignment: Assignment) {
    const { run, repository, journal, key, config, forbids } = assignment;
    const names = (path: string): boolean => isNamedBy(this.assignment, path);
    this.edits = new TaskEdits({ run, repository, journal, key, subRepos: config.subRepos, names, forbids });
    this.hints.push(...(journal.read().changeRequests[key] ?? []));
    this.head = new PinnedHead(repository);
    this.observer = new TaskObserver(this, this.edits, this.head);
    this.proof = new TaskProof(this, this.observer, this.edits);
  }

  get isOutOfAttempts(): boolean {
    return this.retries.attemptsLeft === 0;
  }

  changedFiles(): string[] {
    return [...this.edits.changes.keys()];
  }

  async build(): Promise<FinishedTask> {
    const { run, repository, step } = this.assignment;
    await repository.assertCanCommit();
    await this.head.pin();
    await assertFilesAreCheckedOut(this.assignment, this.edits.checkout);
    await confirmAfterManyFailures(this.assignment);
    await this.edits.adoptLeftovers();
    await unparkEdits(this.assignment, this.edits);
    try {
      let next = await this.start();
      for (;;) {
        if ('finished' in next) return next.finished;
        next = 'impasse' in next ? await this.resolveImpasse(next.impasse) : await this.work(next.fault);
      }
    } catch (error) {
      const paths = this.changedFiles();
      if (paths.length === 0 || !isRunError(error) || error instanceof SetAside) throw error;
      run.steps.show(step, { type: 'changes', paths });
      throw new RunError(
        error.kind,
        `${error.message}\n\nThe task's edits are uncommitted, and the next build takes them up: ${listed(paths)}.`,
      );
    }
  }

  /** For another agent: takes the baseline with the checks that `mayRun` allows, and returns the task's brief. */
  async handOut(mayRun: (check: Check) => boolean): Promise<string> {
    await this.head.pin();
    await assertFilesAreCheckedOut(this.assignment, this.edits.checkout);
    await this.observer.takeBaseline(mayRun);
    await noteHandOut(this.assignment);
    const stuck = this.observer.baseline.unrunnableBeforeWork();
    return paragraphs(this.brief(''), stuck && describeImpasse(stuck, this.circumstances(stuck)));
  }

  /** Checks and commits edits that were made elsewhere. `declared` are the files that the agent changed beyond the task's. */
  async handIn(
    submission: Submission,
    declared: readonly string[],
  ): Promise<{ task: FinishedTask; leftOut: string[] }> {
    const { item, named, repository } = this.assignment;
    await repository.watchForCaseRenames();
    const { own, leftOut } = await handedInFiles(this.assignment, [
      ...(item.files.length > 0 ? item.files : named),
      ...declared,
    ]);
    await approveOutsideEdits(this.assignment.run, repository, [...own, ...leftOut]);
    await this.head.pin();
    await this.edits.adopt(own);
    await adoptNestedEdits(this.assignment, this.edits);
    this.observer.leftOut = leftOut;
    try {
      await this.observer.baseline.load(this.head.commit);
      let next = await this.judgeAndCommit(submission);
      while ('impasse' in next) next = await this.resolveImpasse(next.impasse);
      if ('finished' in next) return { task: next.finished, leftOut };
      throw new RunError('failed', paragraphs(`Nothing was committed. ${next.fault}`, this.hintsNote()));
    } finally {
      this.edits.forget();
    }
  }

  /** Takes the baseline. A dispute that an earlier run left open is put to the user before anything is spent. */
  private async start(): Promise<SubmissionResult> {
    const { journal, key, fingerprint, origin } = this.assignment;
    await this.observer.takeBaseline();
    const open = journal.read().disputes[key];
    if (open?.fingerprint === fingerprint && this.changedFiles().length > 0)
      return this.judgeAndCommit(open.submission);
    const impasse = origin && this.observer.baseline.unrunnableBeforeWork();
    return impasse ? { impasse } : { fault: '' };
  }

  /** Runs one builder job, with all its attempts. `fault` says why the existing edits were rejected, if they were. */
  private async work(fault: string): Promise<SubmissionResult> {
    const { run, item } = this.assignment;
    let ending: SubmissionResult | undefined;
    const retries = new Retries();
    this.retries = retries;
    const review = async (result: Submission): Promise<Verdict> => {
      if (result.question?.trim()) return sendBack(await this.askUser(result.question));
      const revision = this.reloadTask();
      if (revision) return sendBack(revision);
      const next = await this.judgeAndCommit(result);
      if (!('fault' in next)) {
        ending = next;
        return ACCEPTED;
      }
      if (next.costsNoAttempt) return sendBack(next.fault);
      retries.countFailedAttempt();
      recordFailure(this.assignment);
      if (retries.attemptsLeft > 0)
        return sendBack(`${next.fault}\n\nYou have ${count(retries.attemptsLeft, 'attempt')} left.`);
      const reason = `${this.assignment.label} failed ${MAX_ATTEMPTS} times, so nothing of it was committed.\n\n${next.fault}`;
      ending = { impasse: { kind: 'out-of-attempts', reason, ...this.failedCheck() } };
      // Thrown, so that the ledger books the job as failed.
      throw new RunError('failed', reason);
    };
    const files = taskFiles(run.root, item, run.settings.contextWindow / 2, run.frontend.buffers);
    await runBuilder(this.assignment, this.edits, {
      filesInBrief: files,
      brief: paragraphs(
        this.brief(taskFilesNote(files)),
        section('Why the last try was not accepted', fault),
        this.hintsNote(),
      ),
      carried: () =>
        paragraphs(
          section('What the user has decided', bullets(this.decisions)),
          section('How the last builder described its work', this.submission?.summary ?? ''),
        ),
      review,
      retries,
      failedBefore: pastFailures(this.assignment) >= MAX_ATTEMPTS,
      onModel: (name) => {
        this.model = name;
      },
      afterCommand: () => this.head.assertUnmoved(),
    }).catch((error: unknown) => {
      if (!ending) throw error;
    });
    if (!ending) throw new Error('A task was accepted without a record.');
    return ending;
  }

  private async judgeAndCommit(
    submission: Submission,
    reformats = 0,
    rewritten?: readonly string[],
  ): Promise<SubmissionResult> {
    const { run, step, missingWork, acceptsFailure, needsProof } = this.assignment;
    [this.submission, this.judged] = [submission, undefined];
    const wasBuilt = await this.wasBuiltBefore();
    const stray = missingWork?.() ?? (await strayChanges(this.assignment, this.edits, submission));
    const keepsRewriting = reformats === MAX_REFORMATS && rewritten !== undefined;
    const said = [...this.decisions, ...this.hints, ...run.inbox.readBy(step, 'task')];
    const mayChangeNothing = this.decisions.length > 0 || wasBuilt;
    const judged = stray ?? (await this.proof.judge(submission, { mayChangeNothing, said, rewritten, keepsRewriting }));
    if (typeof judged === 'string') return { fault: judged };
    const { verdict, reason, rules } = judged.evidence;
    const isUnproved = rules.some(({ rule, result }) => rule === 'red-green' && result === 'not-tried');
    if (needsProof && verdict === 'unverified' && isUnproved && judged.checks.every(wasRun)) return { fault: reason };
    if (judged.feedback === undefined) {
      const next = await this.commit(submission, judged);
      const isChanged = 'fault' in next && next.needsChecksAgain && reformats < MAX_REFORMATS;
      return isChanged
        ? this.judgeAndCommit({ ...submission, contest: undefined }, reformats + 1, next.rewritten)
        : next;
    }
    this.judged = judged;
    run.steps.show(step, { type: 'evidence', evidence: judged.evidence });
    if (acceptsFailure?.() && judged.checks.some(({ outcome }) => outcome === 'failed')) {
      const paths = this.changedFiles();
      if (paths.length > 0) run.steps.show(step, { type: 'changes', paths });
      return { finished: recordOf(this.assignment, this.edits, this.outcomeOf(submission, judged), paths) };
    }
    const impasse = this.assignment.origin && (this.disputeIn(submission) ?? judged.unrunnable);
    return impasse ? { impasse } : (this.blockedBySurroundings(judged, submission) ?? { fault: judged.feedback });
  }

  /** A taken port or a missing program costs no attempt. The builder gets one chance to install the program. */
  private blockedBySurroundings(
    { failed, runs, feedback = '' }: Judged,
    submission: Submission,
  ): SubmissionResult | undefined {
    const { origin, journal, key, fingerprint, item } = this.assignment;
    const check = failed.find(({ command }) => runs.get(command)?.obstacle);
    const { obstacle, output } = runs.get(check?.command ?? '') ?? {};
    const isOwn =
      check?.source === 'proposed' || item.verification.checks.some(({ command }) => command === check?.command);
    if (!check || !obstacle || !isOwn) return undefined;
    if (obstacle.kind === 'program') {
      // The work itself has called the program, if the check could run before or is the builder's own.
      if (check.source === 'proposed' || this.observer.baseline.of(check)?.outcome === 'passed') return undefined;
      if (!this.wasToldOfMissingProgram && !this.observer.leftOut) {
        this.wasToldOfMissingProgram = true;
        return { fault: paragraphs(feedback, obstacle.reason), costsNoAttempt: true };
      }
    }
    if (origin)
      journal.update(({ disputes }) => {
        disputes[key] = { fingerprint, submission };
      });
    return { impasse: { kind: 'blocked', reason: obstacle.reason, check: check.command, output } };
  }

  /** A dispute counts only if a check fails. It is journalled, so that a later run can ask without a model call. */
  private disputeIn(submission: Submission): Impasse | undefined {
    const { journal, key, fingerprint } = this.assignment;
    const { dispute } = submission;
    const failed = dispute && this.failedCheck(dispute.check);
    if (!dispute || !failed?.check) return undefined;
    journal.update(({ disputes }) => {
      disputes[key] = { fingerprint, submission };
    });
    return { kind: 'disputed', reason: dispute.reason, correction: dispute.correction?.trim() || undefined, ...failed };
  }

  /** The failed check that is most like `named`, or else the first. The model's own proposals need no dispute. */
  private failedCheck(named = ''): Pick<Impasse, 'check' | 'output'> {
    const failed = this.judged?.failed.filter(({ source }) => source !== 'proposed') ?? [];
    const check =
      failed.find(({ command }) => command === named.trim()) ??
      failed.find(({ command }) => named.includes(command)) ??
      failed[0];
    const result = check && this.judged?.runs.get(check.command);
    return { check: check?.command, output: result && paragraphs(result.output.trim(), result.note) };
  }

  private async resolveImpasse(stuck: Impasse): Promise<SubmissionResult> {
    const { run, journal, key, origin, step } = this.assignment;
    const circumstances = this.circumstances(stuck);
    const canAsk = origin && !run.memory.setsPlansAside;
    const choice = canAsk ? await askForResolution(run.ask, stuck, circumstances) : ({ way: 'stop' } as const);
    if (choice.way === 'stop') throw await giveUp(this.assignment, this.edits, stuck, circumstances);
    if (choice.hint) this.hints.push(choice.hint);
    journal.update(({ disputes }) => delete disputes[key]);
    if (choice.way === 'skip') return this.skip(stuck);
    const { submission, judged } = this;
    if (choice.way === 'unverified' && submission && judged) {
      const reason = `The user chose to commit it without proof. ${judged.evidence.reason}`;
      return this.commit(
        submission,
        { ...judged, evidence: { ...judged.evidence, verdict: 'unverified', reason } },
        false,
      );
    }
    if (choice.way === 'unverified' && stuck.check) this.observer.baseline.waived.add(stuck.check);
    const { fingerprint } = this.assignment;
    if (choice.way === 'correct' && stuck.check && choice.command.trim() !== stuck.check) {
      await origin?.correct(stuck.check, choice.command.trim(), step);
      run.steps.mark(step, 'running');
      run.steps.notice(step, `The check is now: ${oneLine(choice.command)}`);
      this.corrections.push({
        was: stuck.check,
        now: choice.command.trim(),
        why: oneLine(stuck.reason.split('\n', 1)[0] ?? '', 400),
      });
    }
    // The user may also have edited the plan, and committed that, while the question was open.
    await this.head.followPlanningCommits();
    const revision = this.reloadTask();
    const rerunsOnly = stuck.kind === 'blocked' && !choice.hint;
    if (choice.way === 'retry' && !rerunsOnly && fingerprint === this.assignment.fingerprint)
      return { fault: judged?.feedback ?? describeImpasse(stuck, circumstances) };
    return submission && !revision ? this.judgeAndCommit({ ...submission, dispute: undefined }) : this.start();
  }

  private circumstances({ check }: Impasse): Circumstances {
    const { label, item, origin } = this.assignment;
    const changedFiles = this.changedFiles();
    const unverified = this.judged && changedFiles.length > 0 ? 'commit' : this.submission ? undefined : 'build';
    return {
      label,
      name: item.name,
      place: check && origin?.placeOf(check),
      changedFiles,
      unverified,
      // Another agent's edits cannot be told from the user's, so they are not ours to take out.
      canSkip: origin?.canSkip === true && !this.observer.leftOut,
    };
  }

  private async skip({ reason }: Impasse): Promise<SubmissionResult> {
    const { run, repository, journal, key, step } = this.assignment;
    const dir = await parkEdits(this.assignment, this.edits);
    if (dir) run.steps.notice(step, `The task's edits were taken out, and are kept in ${dir}.`);
    const submission = { summary: `The user skipped this task. ${oneLine(reason.split('\n', 1)[0] ?? '', 400)}` };
    const record = {
      ...recordOf(this.assignment, this.edits, this.outcomeOf(submission), []),
      skipped: true,
      parent: await repository.resolve(),
    };
    journal.update(({ tasks }) => {
      tasks[key] = record;
    });
    return { finished: record };
  }

  /** Reloads the task from the plan. Returns a message for the builder if the task's instructions changed. */
  private reloadTask(): string | undefined {
    const old = this.assignment;
    this.assignment = { ...old, ...old.origin?.current() };
    const { run, step, item, fingerprint } = this.assignment;
    if (fingerprint !== old.fingerprint && this.corrections.length === 0)
      run.steps.notice(step, 'The task was edited in the plan, and is taken as it now stands.');
    if (!item.task || instructionsOf(item.text) === instructionsOf(old.item.text)) return undefined;
    return `The user has edited the task. Bring your work in line with it, and submit again.\n\n${unescapeTags(item.text)}`;
  }

  /** Whether an earlier wording of the task was committed and nothing has changed since. It may need no more work. */
  private async wasBuiltBefore(): Promise<boolean> {
    const { journal, repository, key } = this.assignment;
    return this.changedFiles().length === 0 && (await finishedTask(journal, repository, key))?.commit !== undefined;
  }

  private brief(files: string): string {
    const { item, brief } = this.assignment;
    return brief({ item, leftovers: this.changedFiles(), files, checks: checksNote(this.assignment, this.observer) });
  }

  private hintsNote(): string {
    return section('Hints from the user', bullets(this.hints));
  }

  private async commit(submission: Submission, judged: Judged, isExact = true): ReturnType<typeof commitWork> {
    const { run, step, journal, key } = this.assignment;
    const outcome = this.outcomeOf(submission, judged);
    const release = await resumableWait(
      this.assignment,
      submission,
      holdCommit(this.assignment, this.edits, submission.summary),
    );
    const free = { costsNoAttempt: true };
    if (release.way === 'edited')
      return { ...free, fault: 'The user edited your files. Submit again.', needsChecksAgain: true };
    if (release.way === 'change') {
      this.hints.push(release.request);
      journal.update((data) => {
        data.changeRequests[key] = [...(data.changeRequests[key] ?? []), release.request];
      });
      return { ...free, fault: `The user saw the diff, and asks for a change: ${release.request}` };
    }
    // A message may have come while the checks ran. Another agent's task has no builder to read it.
    if (!this.observer.leftOut && run.inbox.hasUnread(step, 'task')) return { ...free, fault: UNREAD_MESSAGE };
    const wasChecked =
      isExact && judged.evidence.rules.some(({ rule, result }) => rule === 'self-contained' && result === 'held');
    const checked = wasChecked ? judged.candidate.changes.map(({ entry }) => entry) : undefined;
    return commitWork(this.assignment, this.edits, outcome, this.head, checked);
  }

  private outcomeOf(submission: Submission, judged?: Judged): Outcome {
    const { decisions, model, corrections, hints, proof, observer } = this;
    const allowed = [...proof.outsideChanges.allowed.keys()];
    const notes = [
      ...hints.map((hint) => `A hint from the user: ${hint}`),
      ...(allowed.length > 0 ? [`Changed outside the task, with the user's leave: ${listed(allowed, 20)}.`] : []),
    ];
    return {
      submission,
      checks: judged?.checks ?? [],
      evidence: judged?.evidence,
      decisions,
      model,
      corrections,
      notes,
      proposed: observer.proposals.current,
      formerFaults: proof.objections.history.filter(
        ({ quote }) => !judged?.evidence.faults?.some((fault) => fault.quote === quote),
      ),
    };
  }

  private async askUser(question: string): Promise<string> {
    const { values } = await this.assignment.run.ask({
      kind: 'decision',
      title: `A decision is needed: ${this.assignment.item.name}`,
      parts: [
        { type: 'text', text: question },
        { type: 'input', id: 'answer', label: 'Your answer', lines: 3, required: true },
      ],
      actions: [{ id: 'answer', label: 'Answer' }],
    });
    this.decisions.push(`${oneLine(question, 400)} Answer: ${oneLine(values.answer ?? '', 1000)}`);
    return `The user answers: ${values.answer}\n\nGo on with the task, and submit again.`;
  }
}
