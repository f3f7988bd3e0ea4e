import { type Check, checkKey } from '../../planning/verify/check';
import type { Baseline } from '../../proof/baseline';
import type { CheckRun } from '../../proof/check-run';
import { isDocument } from '../../proof/file-kinds';
import { section } from '../../text/template';
import { bullets, clip, listed, oneLine } from '../../text/words';
import type { TaskRecord } from '../journal/journal';
import { Proposals } from '../journal/proposals';
import type { Submission } from '../journal/submission';
import { TaskEdits } from '../ownership/task-edits';
import { type Assignment, instructionsOf, isNamedBy } from './assignment';
import { PinnedHead } from './pinned-head';
import type { Judged } from './states';

const KEPT_OUTPUT = 1500;

/** What a task has gathered so far, which all its states share. */
export class ActiveTask {
  readonly edits: TaskEdits;
  readonly head: PinnedHead;
  readonly createdAt = Date.now();
  readonly proposals = new Proposals();
  /** How the task's checks did before the work. */
  baseline: Baseline = new Map();
  /** The commands of the checks that the user chose to go on without. */
  readonly skippedChecks = new Set<string>();
  /** The suites that cover the files that the task lists. */
  suites: Check[] = [];
  /** The files outside the task whose change the user has allowed, each with the text that they saw. */
  readonly allowedChanges = new Map<string, string | undefined>();
  /** What the user has answered to the builder's questions. */
  readonly decisions: string[] = [];
  /** The hints that a builder has been given. */
  readonly hints: string[];
  readonly unreadHints: string[] = [];
  readonly corrections: NonNullable<TaskRecord['corrections']> = [];
  builder: 'own' | 'outside' = 'own';
  /** The files that an outside agent changed, and did not name for the commit. */
  unclaimed: readonly string[] = [];
  model?: string;
  /** The latest submission, with its evidence if the checks or the proof rules rejected it. */
  latest?: { submission: Submission; rejection?: Judged };
  wasToldOfMissingProgram = false;

  /** `assignment` is replaced when the plan file is edited during the task. */
  constructor(public assignment: Assignment) {
    const { workspace, repository, journal, key, config, forbids } = assignment;
    const names = (path: string): boolean => isNamedBy(this.assignment, path);
    this.edits = new TaskEdits({ workspace, repository, journal, key, subRepos: config.subRepos, names, forbids });
    this.hints = [...(journal.read().changeRequests[key] ?? [])];
    this.head = new PinnedHead(repository);
  }

  get changedFiles(): string[] {
    return [...this.edits.changes.keys()];
  }

  /** The user's uncommitted files that could bear on a check. */
  get usersSource(): string[] {
    return this.edits.usersFiles.filter((path) => !isDocument(path) && !this.unclaimed.includes(path));
  }

  resultBefore(check: Check): CheckRun | undefined {
    return this.baseline.get(checkKey(check));
  }

  /** For the builder. From now on these hints count as given, in a later run too. */
  giveHints(): string {
    const { journal, key } = this.assignment;
    const added = this.unreadHints.splice(0);
    this.hints.push(...added);
    if (added.length > 0) journal.set('changeRequests', key, this.hints);
    return section('Hints from the user', bullets(this.hints));
  }

  /** Reads the task from its plan again. Returns whether its instructions, and not only its checks, have changed. */
  reload(): boolean {
    const old = this.assignment;
    this.assignment = { ...old, ...old.origin?.current() };
    const { workspace, step, item, fingerprint } = this.assignment;
    if (fingerprint !== old.fingerprint && this.corrections.length === 0)
      workspace.ui.notice(step, 'The task was edited in the plan, and is taken as it now stands.');
    return item.task !== undefined && instructionsOf(item.text) !== instructionsOf(old.item.text);
  }

  /** The next run takes up this submission without asking the model again. */
  keepForNextRun(submission: Submission): void {
    const { journal, key, fingerprint } = this.assignment;
    journal.set('disputes', key, { fingerprint, submission });
  }

  forgetAttempts(): void {
    this.assignment.journal.drop(this.assignment.key, 'disputes', 'changeRequests', 'inspections');
  }

  /** For a step that may end the run while it waits for the user. */
  resumable<T>(submission: Submission, waiting: Promise<T>): Promise<T> {
    return waiting.catch((error: unknown) => {
      this.keepForNextRun({ ...submission, dispute: undefined });
      throw error;
    });
  }

  /** What the journal keeps of the task. `notes` join the builder's deviations. */
  record(submission: Submission, judged?: Judged, paths: readonly string[] = [], notes: string[] = []): TaskRecord {
    const { item, fingerprint, workspace, step, journal, key } = this.assignment;
    const { evidence, checks = [] } = judged ?? {};
    const { changes } = this.edits;
    const allowed = [...this.allowedChanges.keys()];
    const found = journal.read().inspections[key]?.history ?? [];
    return {
      name: submission.subject ? oneLine(submission.subject, 100) : item.name,
      fingerprint,
      model: this.model,
      outcome: evidence?.verdict === 'verified' ? 'verified' : 'unverified',
      evidence,
      isPending: evidence?.pending,
      summary: submission.summary,
      checks: checks.map((check) => ({ ...check, output: clip(check.output, KEPT_OUTPUT) })),
      proposed: this.proposals.current,
      corrections: this.corrections,
      formerFaults: found.filter(({ quote }) => !evidence?.faults?.some((fault) => fault.quote === quote)),
      created: paths.filter((path) => changes.get(path) === 'new'),
      modified: paths.filter((path) => changes.get(path) !== 'new'),
      deviations: [
        ...(submission.deviations ?? []),
        ...notes,
        ...this.hints.map((hint) => `A hint from the user: ${hint}`),
        ...(allowed.length > 0 ? [`Changed outside the task, with the user's consent: ${listed(allowed, 20)}.`] : []),
        ...workspace.ui.inbox.readBy(step, 'task').map((text) => `Steered by the user: ${text}`),
      ],
      deferred: submission.deferred ?? [],
      decisions: [...this.decisions, ...(submission.decisions ?? [])],
      blockers: submission.blockers,
    };
  }
}
