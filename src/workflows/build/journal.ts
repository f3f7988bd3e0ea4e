import { join } from 'node:path';
import { z } from 'zod';
import type { Repository } from '../../git/repository';
import { StoredJson } from '../../host/stored-json';

const checkResult = z.object({
  command: z.string(),
  source: z.enum(['plan', 'proposed']),
  outcome: z.enum(['passed', 'failed', 'unverified']),
  exitCode: z.number().nullable(),
  note: z.string(),
  output: z.string(),
});

const taskRecord = z.object({
  name: z.string(),
  /** Of the task's text, so that an edited task is built again. */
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
  /** HEAD before the task's commit. The commit itself is found by its trailer, so a crash cannot orphan it. */
  parent: z.string().optional(),
});

const ownedFile = z.object({
  /** Of the content that the task left. */
  hash: z.string(),
  /** The user's uncommitted version, as a git blob. */
  usersBlob: z.string().optional(),
  /** The user's work is in the file, and cannot be taken out again. */
  mixed: z.boolean().optional(),
});

const schema = z.object({
  version: z.literal(1),
  /** By task key: finished tasks of plans that have no summary yet. */
  tasks: z.record(z.string(), taskRecord),
  /** By task key and path: the uncommitted edits of unfinished tasks. */
  edits: z.record(z.string(), z.record(z.string(), ownedFile)),
});

export type TaskRecord = z.infer<typeof taskRecord>;
export type OwnedFile = z.infer<typeof ownedFile>;
export type Journal = StoredJson<z.infer<typeof schema>>;

export function openJournal(repository: Repository): Journal {
  return new StoredJson(join(repository.ownDir, 'journal.json'), schema, { version: 1, tasks: {}, edits: {} });
}

export function taskKey(repository: Repository, planPath: string, number: number | string): string {
  return `${repository.toGit(planPath)}#${number}`;
}

export function trailerOf(key: string, fingerprint: string): string {
  return `Towpath-Task: ${key} ${fingerprint}`;
}

export type FinishedTask = TaskRecord & { commit?: string };

/** A task counts as finished only while its commit is in this branch's history. */
export async function finishedTask(
  journal: Journal,
  repository: Repository,
  key: string,
  fingerprint?: string,
): Promise<FinishedTask | undefined> {
  const record = journal.read().tasks[key];
  if (!record || (fingerprint && record.fingerprint !== fingerprint)) return undefined;
  if (record.created.length + record.modified.length === 0) return record;
  const commit = await repository.findCommit(trailerOf(key, record.fingerprint), record.parent);
  return commit ? { ...record, commit } : undefined;
}

export function forgetPlan(journal: Journal, repository: Repository, planPath: string): void {
  journal.update((data) => {
    for (const table of [data.tasks, data.edits]) {
      for (const key of Object.keys(table)) if (key.startsWith(taskKey(repository, planPath, ''))) delete table[key];
    }
  });
}
