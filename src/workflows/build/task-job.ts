import { z } from 'zod';
import system from '../../../prompts/task.md';
import { gitWriteIn } from '../../agent/command-policy';
import { writingTools } from '../../agent/tools/writing';
import { commitFiles } from '../../git/commit';
import { literal } from '../../git/git';
import type { Repository } from '../../git/repository';
import type { CheckResult } from '../../host/events';
import { isRunError, RunError } from '../../host/run-error';
import { describeEnding, runInShell } from '../../host/shell';
import { coversPath, planField } from '../../planning/plan/plan';
import type { WorkItem } from '../../planning/plan/work-items';
import { textOf } from '../../planning/text/frontmatter';
import { fenced } from '../../planning/text/template';
import { count, listed, oneLine } from '../../planning/text/words';
import type { Check } from '../../planning/verify/checks';
import { describeFailures, isVerified, runChecks } from '../checking';
import type { Run } from '../run';
import { ChangeTracker } from './change-tracker';
import { type FinishedTask, type Journal, type TaskRecord, trailerOf } from './journal';
import { type TaskSetting, taskBrief } from './task-brief';
import { confirmDeletions } from './users-work';

const submission = z.object({
  summary: z.string().min(1).describe('What you did, in a few sentences, for the commit and for later tasks'),
  deviations: z.array(z.string()).optional(),
  deferred: z.array(z.string()).optional(),
  checks: z
    .array(
      z.object({
        command: z.string().min(1),
        exit_code: z.int().optional().describe('The one that passes; 0 by default'),
        output_contains: z.string().optional(),
      }),
    )
    .max(10)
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
const MAX_QUESTIONS = 5;
const MAX_NEW_FILES = 200;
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
  private proposed: Check[] = [];
  private position = '';
  private attempts = 0;
  private finished?: FinishedTask;

  constructor(private readonly assignment: Assignment) {
    const { run, repository, journal, key } = assignment;
    this.tracker = new ChangeTracker(run, repository, journal, key);
  }

  async build(): Promise<FinishedTask> {
    const { run, repository, setting, item, step } = this.assignment;
    await repository.assertCanCommit();
    this.position = await repository.position();
    await this.tracker.adoptLeftovers();
    const workbench = { write: this.tracker.write.bind(this.tracker), execute: this.execute.bind(this) };
    try {
      await run.job(step, {
        system,
        brief: taskBrief(setting, item, [...this.tracker.changes.keys()]),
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
    const { item, setting } = this.assignment;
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
    const { run, item, step } = this.assignment;
    // A proposed check that failed is not got rid of by leaving it out.
    if (result.checks?.length)
      this.proposed = result.checks.map(({ command, exit_code, output_contains }) => ({
        command,
        expect: { exit: exit_code, contains: output_contains },
      }));
    const planned = item.verification.checks;
    const extra = this.proposed.filter(({ command }) => !planned.some((check) => check.command === command));
    const stray = await this.strayChanges();
    if (stray) return stray;
    const checks = await this.tracker.aside(() => runChecks(run, step, [...planned, ...extra]));
    if (checks.some(({ outcome }) => outcome === 'failed'))
      return `These checks failed:\n\n${describeFailures(checks)}`;
    // Checks of the model's own choosing cannot show that the work was done before it began.
    const shownByPlan = checks.some(({ source, outcome }) => source === 'plan' && outcome === 'passed');
    if (this.tracker.changes.size === 0 && !shownByPlan && this.decisions.length === 0) {
      return "No file has changed, and none of the plan's checks shows that the task was done already. Do the work; if none is needed, say why in `question`.";
    }
    return this.commit(result, checks);
  }

  private async strayChanges(): Promise<string | undefined> {
    const { run, repository, item, setting } = this.assignment;
    const changes = [...this.tracker.changes];
    const named = [...item.files, ...setting.content.filesModified.map(({ text }) => text)];
    const unnamed = changes.filter(
      ([path]) => !named.some((entry) => coversPath(entry, path)) && !item.text.includes(path),
    );
    const created = unnamed.filter(([, change]) => change === 'new').map(([path]) => path);
    if (created.length > MAX_NEW_FILES) {
      return `${created.length} new files would be committed that the plan does not name, such as ${listed(created, 3)}. Add generated files to .gitignore, or remove them.`;
    }
    const deleted = unnamed.filter(([, change]) => change === 'deleted').map(([path]) => path);
    if (deleted.length === 0 || (await confirmDeletions(run, deleted))) return undefined;
    const input = deleted.map((path) => `${literal(repository.toGit(path))}\0`).join('');
    await this.tracker.aside(() =>
      repository.run(['restore', '--worktree', '--pathspec-from-file=-', '--pathspec-file-nul'], { input }),
    );
    return `The user had these files put back: ${listed(deleted, 20)}. Finish the task without deleting them.`;
  }

  private async commit(result: Submission, checks: CheckResult[]): Promise<string | undefined> {
    const { run, repository, journal, key, fingerprint, item, step } = this.assignment;
    const files = await this.tracker.filesToCommit();
    await this.assertHeadUnmoved();
    await repository.assertCanCommit();
    const paths = files.map(({ path }) => path);
    const { changes } = this.tracker;
    const record: TaskRecord = {
      name: item.name,
      fingerprint,
      outcome: isVerified(checks) ? 'verified' : 'unverified',
      summary: run.secrets.redact(result.summary),
      checks,
      created: paths.filter((path) => changes.get(path) === 'new'),
      modified: paths.filter((path) => changes.get(path) !== 'new'),
      deviations: result.deviations ?? [],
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
      run.show(step, { type: 'notice', text: `Git refused the commit: ${outcome.rejected}` });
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
