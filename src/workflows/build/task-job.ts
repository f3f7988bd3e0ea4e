import { z } from 'zod';
import system from '../../../prompts/task.md';
import { gitWriteIn } from '../../agent/command-policy';
import { writingTools } from '../../agent/tools/writing';
import { commitFiles } from '../../git/commit';
import type { Repository } from '../../git/repository';
import type { CheckResult } from '../../host/events';
import { isRunError, RunError, stopped } from '../../host/run-error';
import { describeEnding, runInShell } from '../../host/shell';
import { planField } from '../../planning/plan/plan';
import type { WorkItem } from '../../planning/plan/work-items';
import { textOf } from '../../planning/text/frontmatter';
import { fenced } from '../../planning/text/template';
import { clip, count, listed, oneLine } from '../../planning/text/words';
import { describeFailures, isVerified, ownResults, projectChecks, runChecks } from '../checking';
import type { Run } from '../run';
import { ChangeTracker } from './change-tracker';
import { type FinishedTask, type Journal, type TaskRecord, trailerOf } from './journal';
import { Proposals, proposedChecks } from './proposals';
import { strayChanges } from './stray-changes';
import { type TaskSetting, taskBrief } from './task-brief';

const submission = z.object({
  summary: z.string().min(1).describe('What you did, in a few sentences, for the commit and for later tasks'),
  deviations: z.array(z.string()).optional(),
  deferred: z.array(z.string()).optional(),
  checks: proposedChecks
    .optional()
    .describe('Commands that show the task is done, where it names none. They run in the project root'),
  question: z
    .string()
    .optional()
    .describe('What the user must decide before you can go on, with the options that you see'),
});

type Submission = z.infer<typeof submission>;

export interface Assignment {
  run: Run;
  repository: Repository;
  journal: Journal;
  setting: TaskSetting;
  item: WorkItem;
  /** Names the task in the journal and in its commit. */
  key: string;
  fingerprint: string;
  step: string;
  /** The type of its commit, where the plan's own does not fit. */
  commitType?: string;
}

const MAX_ATTEMPTS = 3;
const MAX_ATTEMPTS_IN_ALL_RUNS = 9;
const KEPT_OUTPUT = 1500;
const MAX_QUESTIONS = 5;
const COMMIT_TYPES: Record<string, string> = {
  fix: 'fix',
  bugfix: 'fix',
  refactor: 'refactor',
  test: 'test',
  docs: 'docs',
  config: 'chore',
};

/** Takes one task from its brief to its commit. */
export class TaskJob {
  private readonly tracker: ChangeTracker;
  private readonly decisions: string[] = [];
  private readonly proposals: Proposals;
  private position = '';
  private attempts = 0;
  private finished?: FinishedTask;

  constructor(private readonly assignment: Assignment) {
    const { run, repository, journal, key } = assignment;
    this.tracker = new ChangeTracker(run, repository, journal, key);
    this.proposals = new Proposals(run, assignment.step);
  }

  async build(): Promise<FinishedTask> {
    const { run, repository, setting, item, step } = this.assignment;
    await repository.assertCanCommit();
    this.position = await repository.position();
    await this.confirmAnotherTry();
    await this.tracker.adoptLeftovers();
    const workbench = { write: this.tracker.write.bind(this.tracker), execute: this.execute.bind(this) };
    try {
      await run.job(step, {
        system,
        brief: taskBrief(run, setting, item, [...this.tracker.changes.keys()]),
        tools: [...run.readingTools(), ...writingTools(run.root, workbench)],
        result: submission,
        review: (result) => this.review(result),
        maxSubmissions: 2 * MAX_ATTEMPTS + MAX_QUESTIONS,
      });
    } catch (error) {
      const paths = [...this.tracker.changes.keys()];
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

  private async execute(command: string): Promise<string> {
    const { run } = this.assignment;
    const gitWrite = gitWriteIn(command);
    if (gitWrite)
      throw new Error(
        `Refused: ${gitWrite} could change the repository, which only Towpath does. To move or delete a file, use mv or rm.`,
      );
    if (!(await run.approvals.allows(command, 'work')))
      throw new Error('The user denied this command. Find another way, or ask with `question`.');
    const { result, restored } = await this.tracker.command(() => runInShell(run.host, run.secrets, command));
    await this.assertHeadUnmoved();
    const undone =
      restored.length > 0
        ? `\nIts changes to these files were undone, as they hold the user's work: ${listed(restored)}.`
        : '';
    const report = `${describeEnding(result, run.host.settings.commandTimeoutSeconds)}${undone}\n${result.output}`;
    if (result.exitCode !== 0) throw new Error(report);
    return report;
  }

  private async review(result: Submission): Promise<string | undefined> {
    if (result.question?.trim()) return this.consult(result.question);
    const fault = await this.verifyAndCommit(result);
    if (fault === undefined) return undefined;
    const { item, setting, journal } = this.assignment;
    journal.update(({ failures }) => {
      failures[this.failureKey] = (failures[this.failureKey] ?? 0) + 1;
    });
    if (++this.attempts < MAX_ATTEMPTS)
      return `${fault}\n\nYou have ${count(MAX_ATTEMPTS - this.attempts, 'attempt')} left.`;
    throw new RunError(
      'failed',
      `Task ${item.number} of ${setting.plan.id} failed ${MAX_ATTEMPTS} times, so nothing of it was committed.\n\n${fault}`,
    );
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
    const { run, repository, item, step, setting } = this.assignment;
    const stray = await strayChanges(run, repository, this.tracker, item, setting.content);
    if (stray) return stray;
    const planned = [...item.verification.checks, ...projectChecks(setting.phase.scope.config)];
    const checks = await this.tracker.aside(async () => [
      ...(await runChecks(run, step, planned)),
      ...(await this.proposals.run(result.checks, planned)),
    ]);
    if (checks.some(({ outcome }) => outcome === 'failed'))
      return `These checks failed:\n\n${describeFailures(checks)}`;
    // Checks of the model's own choosing cannot show that the work was done before it began.
    const shownByPlan = checks.some(({ source, outcome }) => source === 'plan' && outcome === 'passed');
    if (this.tracker.changes.size === 0 && !shownByPlan && this.decisions.length === 0) {
      return "No file has changed, and none of the plan's checks shows that the task was done already. Do the work; if none is needed, say why in `question`.";
    }
    return this.commit(result, checks);
  }

  private async commit(result: Submission, checks: CheckResult[]): Promise<string | undefined> {
    const { run, repository, journal, key, fingerprint, item, step } = this.assignment;
    const files = await this.tracker.filesToCommit();
    await this.assertHeadUnmoved();
    await repository.assertCanCommit();
    const paths = files.map(({ path }) => path);
    const { changes, ignoredWrites } = this.tracker;
    const notes =
      ignoredWrites.size > 0 ? [`Written but not committed, as git ignores it: ${listed([...ignoredWrites])}.`] : [];
    for (const note of notes) run.notice(step, note);
    notes.push(...run.supervisor.corrections.map((text) => `Steered by the user: ${text}`));
    const record: TaskRecord = {
      name: item.name,
      fingerprint,
      outcome: isVerified(ownResults(checks)) ? 'verified' : 'unverified',
      summary: run.secrets.redact(result.summary),
      checks: checks.map((check) => ({ ...check, output: clip(check.output, KEPT_OUTPUT) })),
      created: paths.filter((path) => changes.get(path) === 'new'),
      modified: paths.filter((path) => changes.get(path) !== 'new'),
      deviations: [...(result.deviations ?? []), ...notes].map((text) => run.secrets.redact(text)),
      deferred: result.deferred ?? [],
      decisions: this.decisions,
      parent: await repository.resolve(),
    };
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

  private message({ name, summary, outcome, fingerprint }: TaskRecord): string {
    const { setting, key, commitType } = this.assignment;
    const type = commitType ?? COMMIT_TYPES[textOf(planField(setting.content, 'type')?.value)] ?? 'feat';
    const evidence = outcome === 'verified' ? '' : '\n\nUnverified: no check showed that this works.';
    return `${type}(${setting.plan.id}): ${oneLine(name, 100)}\n\n${oneLine(summary, 2000)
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
