import { join } from 'node:path';
import { z } from 'zod';
import { evidence, fault } from '../../frontend/evidence-schema';
import type { Repository } from '../../git/repository';
import { checkResult } from '../../proof/check-run';
import { inspection } from '../../proof/inspection';
import { StoredJson } from '../../store/stored-json';
import { proposedChecks, submission } from './submission';
import { commitOfTask } from './trailers';

const taskRecord = z.object({
  name: z.string(),
  /** A hash of the task's text, so that an edited task is built again. */
  fingerprint: z.string(),
  /** `confirmed` is a checkpoint that a person answered. */
  outcome: z.enum(['verified', 'unverified', 'confirmed']),
  summary: z.string(),
  checks: z.array(checkResult),
  created: z.array(z.string()),
  modified: z.array(z.string()),
  deviations: z.array(z.string()),
  deferred: z.array(z.string()),
  decisions: z.array(z.string()),
  blockers: z.array(z.string()).optional(),
  model: z.string().optional(),
  /** HEAD just before the task's commit. The commit is found by its trailer, so a crash cannot orphan it. */
  parent: z.string().optional(),
  /** For a checkpoint: a fingerprint of the changes that came before it. */
  saw: z.string().optional(),
  evidence: evidence.optional(),
  /** The builder's own checks, which later tasks must keep passing. */
  proposed: proposedChecks.optional(),
  /** The checks that the user had corrected during this task. */
  corrections: z.array(z.object({ was: z.string(), now: z.string(), why: z.string() })).optional(),
  /** The task's fingerprint after one of its checks was corrected during a later task. */
  correctedTo: z.string().optional(),
  skipped: z.boolean().optional(),
  /** Why the builder of unplanned work did not start on it. */
  tooLarge: z.string().optional(),
  /** It is unverified until the tests have run at the plan's end. */
  isPending: z.boolean().optional(),
  /** What the inspector found in earlier submissions, and no longer finds. */
  formerFaults: z.array(fault).optional(),
});

const claim = z.object({
  /** The user's uncommitted version, as a git blob. Absent if the file held no work of theirs. */
  usersBlob: z.string().optional(),
  /** The file also holds the user's changes, which cannot be separated from Towpath's. */
  mixed: z.boolean().optional(),
});

const ownedFile = claim.extend({
  /** A hash of the file as the task left it. */
  hash: z.string(),
  /** Set during a write, when `hash` is not yet known. */
  isBeingWritten: z.boolean().optional(),
});

const worktreeRecord = z.object({
  dir: z.string(),
  branch: z.string(),
  base: z.string(),
  /** False while the worktree is being created or removed, when it holds no work. */
  inUse: z.boolean(),
  /** The project's folder in the repository, which may hold several. Earlier releases did not note it. */
  prefix: z.string().optional(),
});

const schema = z.object({
  version: z.literal(1),
  /** By task key: the latest finished tasks. */
  tasks: z.record(z.string(), taskRecord),
  /** By task key and path: the uncommitted edits of unfinished tasks. */
  edits: z.record(z.string(), z.record(z.string(), ownedFile)),
  /** By task key, while a command of the model's runs: the paths that were uncommitted before it. */
  commands: z.record(z.string(), z.array(z.string())),
  /** By task key and fingerprint: failed attempts, over all runs. */
  failures: z.record(z.string(), z.number()),
  /** By path: the hash of what a check or a hook wrote, which is not the user's work. */
  byProducts: z.record(z.string(), z.string()),
  /** The by-products that a check is known to write. */
  regenerated: z.array(z.string()).default([]),
  /** By task key, for a task that another agent builds: the paths that were uncommitted when it began. */
  started: z.record(z.string(), z.array(z.string())).default({}),
  startedAt: z.record(z.string(), z.number()).default({}),
  /** By task key: a submission that waits for the user, to settle a dispute or a refused commit. */
  disputes: z.record(z.string(), z.object({ fingerprint: z.string(), submission })).default({}),
  /** By task key: what the user asked to have changed when its commit was held. */
  changeRequests: z.record(z.string(), z.array(z.string())).default({}),
  /** By task key: the latest inspection of an unfinished task, a hash of what it read, and all faults found so far. */
  inspections: z
    .record(z.string(), z.object({ of: z.string(), inspection, wasContested: z.boolean(), history: z.array(fault) }))
    .default({}),
  /** By task key: edits that were taken out of the checkout, and the commit that they were made on. */
  parked: z
    .record(z.string(), z.object({ dir: z.string(), head: z.string().optional(), paths: z.array(z.string()) }))
    .default({}),
  /** By the plan's path in the repository. */
  worktrees: z.record(z.string(), worktreeRecord),
});

/** Earlier releases kept the hashes of edits in nested repositories in a table of their own. */
const migrated = schema
  .extend({ nestedEdits: z.record(z.string(), z.record(z.string(), z.string())).default({}) })
  .transform(({ nestedEdits, ...data }) => {
    for (const [key, hashes] of Object.entries(nestedEdits))
      for (const [path, hash] of Object.entries(hashes)) data.edits[key] = { ...data.edits[key], [path]: { hash } };
    return data;
  });

export type TaskRecord = z.infer<typeof taskRecord>;
export type WorktreeRecord = z.infer<typeof worktreeRecord>;
export type Claim = z.infer<typeof claim>;
export type OwnedFile = z.infer<typeof ownedFile>;
type Tables = Omit<z.infer<typeof schema>, 'version' | 'regenerated'>;

const REQUIRED_TABLES = { tasks: {}, edits: {}, commands: {}, failures: {}, byProducts: {}, worktrees: {} };
const EMPTY = schema.parse({ version: 1, ...REQUIRED_TABLES });

export class Journal extends StoredJson<z.infer<typeof schema>> {
  set<Table extends keyof Tables>(table: Table, key: string, value: Tables[Table][string]): void {
    this.update((data) => Object.assign(data[table], { [key]: value }));
  }

  drop(key: string, ...tables: (keyof Tables)[]): void {
    this.update((data) => {
      for (const table of tables) delete data[table][key];
    });
  }
}

export function openJournal(repository: Repository): Journal {
  return new Journal(join(repository.ownDir, 'journal.json'), migrated, EMPTY);
}

export function taskKey(repository: Repository, planPath: string, number: number | string): string {
  return `${repository.toGit(planPath)}#${number}`;
}

export function isRecordOf(record: TaskRecord | undefined, fingerprint: string): boolean {
  return record?.fingerprint === fingerprint || record?.correctedTo === fingerprint;
}

/** `number` is the task's position in its plan. A checkpoint fix has its checkpoint's number. */
export type FinishedTask = TaskRecord & { commit?: string; number?: number; isFix?: boolean };

/**
 * The task's record, if its commit is in this branch's history and is not reverted. For a task that made no commit, the
 * commit that it ran on must be in the history.
 */
export async function finishedTask(
  journal: Journal,
  repository: Repository,
  key: string,
  fingerprint?: string,
): Promise<FinishedTask | undefined> {
  const record = journal.read().tasks[key];
  if (!record || (fingerprint && !isRecordOf(record, fingerprint))) return undefined;
  if (filesOf(record).length === 0)
    return !record.parent || (await repository.isAncestor(record.parent, 'HEAD')) ? record : undefined;
  const commit = await commitOfTask(repository, key, record.fingerprint, record.parent);
  return commit && { ...record, commit: commit.id };
}

export function filesOf({ created, modified }: TaskRecord): string[] {
  return [...created, ...modified];
}

export function hasEditsOf(journal: Journal, repository: Repository, planPath: string): boolean {
  const { edits, commands, parked } = journal.read();
  return [edits, commands, parked]
    .flatMap(Object.keys)
    .some((key) => key.startsWith(taskKey(repository, planPath, '')));
}

const TASKS_KEPT = 100;

/** Clears a recorded plan's working state. Finished tasks are kept, so undoing one does not rebuild the others. */
export function settlePlan(journal: Journal, repository: Repository, planPath: string): void {
  journal.update(
    ({ version: _version, byProducts: _hashes, regenerated: _paths, worktrees: _records, tasks, ...byTask }) => {
      for (const table of Object.values(byTask))
        for (const key of Object.keys(table)) if (key.startsWith(taskKey(repository, planPath, ''))) delete table[key];
      for (const key of Object.keys(tasks).slice(0, -TASKS_KEPT)) delete tasks[key];
    },
  );
}

/** Forgets one task, or all of a plan's. Its checkpoints and skipped tasks go too, as they relied on that work. */
export function forgetTasks(journal: Journal, planKey: string, number: string | undefined): void {
  journal.update(({ tasks }) => {
    for (const [key, { outcome, skipped }] of Object.entries(tasks)) {
      if (key.startsWith(planKey) && (!number || key === planKey + number || outcome === 'confirmed' || skipped))
        delete tasks[key];
    }
  });
}
