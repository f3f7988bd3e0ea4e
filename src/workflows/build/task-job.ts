import taskPrompt from '../../../prompts/task.md';
import { writingTools } from '../../agent/tools/writing';
import { commitFiles } from '../../git/commit';
import type { CheckResult } from '../../host/events';
import { isRunError, RunError, stopped } from '../../host/run-error';
import { fenced } from '../../planning/text/template';
import { clip, count, listed, oneLine } from '../../planning/text/words';
import type { TaskFacts } from '../jobs/route';
import { describeFailures, isVerified, ownResults, runChecks } from '../shell/checking';
import { runModelCommand, withoutEdits } from '../shell/model-commands';
import { type Assignment, type Submission, submission } from './assignment';
import { ChangeTracker } from './change-tracker';
import { classOf } from './estimate';
import { filesToCommit } from './files-to-commit';
import { type FinishedTask, type TaskRecord, trailerOf } from './journal';
import { Proposals } from './proposals';
import { adoptGenerated, strayChanges } from './stray-changes';

const MAX_ATTEMPTS = 3;
const MAX_ATTEMPTS_IN_ALL_RUNS = 9;
const KEPT_OUTPUT = 1500;
const MAX_QUESTIONS = 5;

/** Takes one task from its brief to its commit. */
export class TaskJob {
  private readonly tracker: ChangeTracker;
  private readonly decisions: string[] = [];
  private readonly proposals: Proposals;
  private position = '';
  private attempts = 0;
  private model?: string;
  private finished?: FinishedTask;

  constructor(readonly assignment: Assignment) {
    const { run, repository, journal, key } = assignment;
    this.tracker = new ChangeTracker(run, repository, journal, key);
    this.proposals = new Proposals(run, assignment.step);
  }

  get isOutOfAttempts(): boolean {
    return this.attempts >= MAX_ATTEMPTS;
  }

  changedFiles(): string[] {
    return [...this.tracker.changes.keys()];
  }

  async build(): Promise<FinishedTask> {
    const { run, repository, step, brief, system = taskPrompt, tools = [] } = this.assignment;
    await repository.assertCanCommit();
    this.position = await repository.position();
    await this.confirmAnotherTry();
    await this.tracker.adoptLeftovers();
    const { item, journal, id } = this.assignment;
    const facts: TaskFacts = {
      id,
      class: classOf(item),
      failedBefore: (journal.read().failures[this.failureKey] ?? 0) >= MAX_ATTEMPTS,
      changedFiles: () => this.changedFiles(),
      onModel: (name) => {
        this.model = name;
      },
    };
    const workbench = { write: this.write.bind(this), execute: this.execute.bind(this) };
    try {
      await run.job(
        step,
        {
          kind: 'task',
          system,
          brief: brief(this.changedFiles()),
          tools: [...run.readingTools(), ...writingTools(run.root, workbench), ...tools],
          result: submission,
          review: (result, caveats = []) =>
            this.review({ ...result, deviations: [...(result.deviations ?? []), ...caveats] }),
          maxSubmissions: 2 * MAX_ATTEMPTS + MAX_QUESTIONS,
          // The model gets one try at its own mistake; the last attempt is a stronger model's.
          wantsStrongerModel: () => this.attempts === MAX_ATTEMPTS - 1,
        },
        facts,
      );
    } catch (error) {
      const paths = this.changedFiles();
      if (paths.length === 0 || !isRunError(error)) throw error;
      run.show(step, { type: 'changes', paths });
      throw new RunError(
        error.kind,
        `${error.message}\n\nThe task's edits are uncommitted, and the next build takes them up: ${listed(paths)}.`,
      );
    }
    if (!this.finished) throw new Error('A task was accepted without a record.');
    return this.finished;
  }

  /** Checks and commits edits that were made elsewhere. `paths` are uncommitted, and known to be the task's. */
  async handIn(summary: string, paths: readonly string[]): Promise<FinishedTask> {
    this.position = await this.assignment.repository.position();
    await this.tracker.adopt(paths);
    const fault = await this.verifyAndCommit({ summary }).finally(() => this.tracker.forget());
    if (fault || !this.finished) throw new RunError('failed', `Nothing was committed. ${fault}`);
    return this.finished;
  }

  /** Counted over all runs, so that a script which builds again and again cannot spend without end. */
  private async confirmAnotherTry(): Promise<void> {
    const { run, journal, item } = this.assignment;
    const failures = journal.read().failures[this.failureKey] ?? 0;
    if (failures < MAX_ATTEMPTS_IN_ALL_RUNS) return;
    const { action } = await run.host.ask({
      kind: 'decision',
      title: `"${item.name}" has failed ${failures} times`,
      parts: [{ type: 'text', text: 'The task or its check may be wrong. Editing the task starts the count again.' }],
      actions: [
        { id: 'again', label: 'Try again' },
        { id: 'stop', label: 'Stop' },
      ],
    });
    if (action === 'stop') throw stopped();
  }

  private get failureKey(): string {
    return `${this.assignment.key} ${this.assignment.fingerprint}`;
  }

  private write(path: string, change: () => void): Promise<void> {
    const refusal = this.assignment.forbids?.(path);
    return refusal ? Promise.reject(new Error(refusal)) : this.tracker.write(path, change);
  }

  private execute(command: string): Promise<string> {
    const { run, repository, forbids } = this.assignment;
    return runModelCommand(run, command, async (start) => {
      const guarded = async (): ReturnType<typeof withoutEdits> =>
        forbids ? withoutEdits(run, repository, forbids, start) : { result: await start(), restored: [] };
      const { result, restored } = await this.tracker.command(command, guarded);
      await this.assertHeadUnmoved();
      return { result: result.result, restored: [...result.restored, ...restored] };
    });
  }

  private async review(result: Submission): Promise<string | undefined> {
    if (result.question?.trim()) return this.consult(result.question);
    const fault = await this.verifyAndCommit(result);
    if (fault === undefined) return undefined;
    const { label, journal } = this.assignment;
    journal.update(({ failures }) => {
      failures[this.failureKey] = (failures[this.failureKey] ?? 0) + 1;
    });
    if (++this.attempts < MAX_ATTEMPTS)
      return `${fault}\n\nYou have ${count(MAX_ATTEMPTS - this.attempts, 'attempt')} left.`;
    throw new RunError('failed', `${label} failed ${MAX_ATTEMPTS} times, so nothing of it was committed.\n\n${fault}`);
  }

  private async consult(question: string): Promise<string> {
    const { values } = await this.assignment.run.host.ask({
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

  /** Returns why the task is not done, if it is not. */
  private async verifyAndCommit(result: Submission): Promise<string | undefined> {
    const { run, item, step, moreChecks, lacks, acceptsFailure } = this.assignment;
    const fault = lacks?.() ?? (await strayChanges(this.assignment, this.tracker));
    if (fault) return fault;
    const planned = [...item.verification.checks, ...moreChecks()];
    const checks = await this.tracker.aside(async () => [
      ...(await runChecks(run, step, planned)),
      ...(await this.proposals.run(result.checks, planned)),
    ]);
    if (checks.some(({ outcome }) => outcome === 'failed'))
      return acceptsFailure?.()
        ? this.leaveUncommitted(result, checks)
        : `These checks failed:\n\n${describeFailures(checks)}`;
    const generatedFault = await adoptGenerated(this.assignment, this.tracker);
    if (generatedFault) return generatedFault;
    // Checks of the model's own choosing cannot show that the work was done before it began.
    const shownByPlan = checks.some(({ source, outcome }) => source === 'plan' && outcome === 'passed');
    if (this.tracker.changes.size === 0 && !shownByPlan && this.decisions.length === 0) {
      return "No file has changed, and none of the plan's checks shows that the task was done already. Do the work; if none is needed, say why in `question`.";
    }
    return this.commit(result, checks);
  }

  private async commit(result: Submission, checks: CheckResult[]): Promise<string | undefined> {
    const { run, repository, journal, key, step } = this.assignment;
    const files = await filesToCommit(run, repository, this.tracker);
    await this.assertHeadUnmoved();
    await repository.assertCanCommit();
    const paths = files.map(({ path }) => path);
    const left = {
      'Written but not committed, as git ignores it': [...this.tracker.ignoredWrites],
      'Changed while a check ran but not committed, as the task does not name it': this.tracker.changedByChecks,
    };
    const notes = Object.entries(left).flatMap(([why, names]) => (names.length > 0 ? `${why}: ${listed(names)}.` : []));
    for (const note of notes) run.notice(step, note);
    notes.push(...run.supervisor.corrections.map((text) => `Steered by the user: ${text}`));
    const record = { ...this.recordOf(result, checks, paths, notes), parent: await repository.resolve() };
    journal.update(({ tasks }) => {
      tasks[key] = record;
    });
    const outcome =
      files.length > 0
        ? await this.tracker.aside(() => commitFiles(repository, files, this.message(record)))
        : undefined;
    if (outcome && 'rejected' in outcome) {
      run.notice(step, `Git refused the commit: ${outcome.rejected}`);
      return `The checks passed, but git or one of its hooks refused the commit:\n\n${fenced(outcome.rejected)}`;
    }
    journal.update(({ edits }) => delete edits[key]);
    run.show(
      step,
      outcome
        ? { type: 'changes', commit: outcome.commit, paths }
        : { type: 'notice', text: 'Nothing needed to change, so there is no commit.' },
    );
    this.finished = { ...record, commit: outcome?.commit };
    return undefined;
  }

  private leaveUncommitted(result: Submission, checks: CheckResult[]): undefined {
    const { run, step } = this.assignment;
    const paths = this.changedFiles();
    if (paths.length > 0) run.show(step, { type: 'changes', paths });
    this.finished = this.recordOf(result, checks, paths, []);
  }

  private recordOf(result: Submission, checks: CheckResult[], paths: string[], notes: string[]): TaskRecord {
    const { run, item, fingerprint } = this.assignment;
    const { changes } = this.tracker;
    return {
      name: item.name,
      fingerprint,
      outcome: isVerified(ownResults(checks)) ? 'verified' : 'unverified',
      summary: run.secrets.redact(result.summary),
      checks: checks.map((check) => ({ ...check, output: clip(check.output, KEPT_OUTPUT) })),
      created: paths.filter((path) => changes.get(path) === 'new'),
      modified: paths.filter((path) => changes.get(path) !== 'new'),
      deviations: [...(result.deviations ?? []), ...notes].map((text) => run.secrets.redact(text)),
      deferred: result.deferred ?? [],
      decisions: [...this.decisions, ...(result.decisions ?? [])],
      blockers: result.blockers,
      model: this.model,
    };
  }

  private message({ name, summary, outcome, fingerprint }: TaskRecord): string {
    const { key, commitPrefix } = this.assignment;
    const evidence = outcome === 'verified' ? '' : '\n\nUnverified: no check showed that this works.';
    return `${commitPrefix}: ${oneLine(name, 100)}\n\n${oneLine(summary, 2000)
      .replace(/(.{1,72})(?: |$)/g, '$1\n')
      .trim()}${evidence}\n\n${trailerOf(key, fingerprint)}\n`;
  }

  private async assertHeadUnmoved(): Promise<void> {
    if ((await this.assignment.repository.position()) === this.position) return;
    throw new RunError(
      'failed',
      'HEAD moved while the task ran: something other than Towpath made a commit or changed the branch. Look at `git log`, then build again.',
    );
  }
}
