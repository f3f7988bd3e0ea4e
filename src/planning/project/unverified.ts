import { findFrontmatter } from '../../text/frontmatter-block';
import { unprovedTasks } from '../documents/outcomes';
import { scanTasks } from '../plan/task';
import type { Documents } from '../source';
import { fingerprintOf } from './fingerprints';
import type { PlanFile } from './project';

export interface UnverifiedTask {
  task: number;
  name: string;
  skipped: boolean;
}

const WHOLE_PLAN = 'The whole plan';

/** The plan's unverified tasks. Empty if the plan is verified, or if its summary does not list them. */
export function unverifiedTasks(documents: Documents, { path, summaryPath, outcome }: PlanFile): UnverifiedTask[] {
  if (outcome !== 'unverified') return [];
  const { unverified, skipped } = documents.parse(unprovedTasks, summaryPath);
  const tasks = documents.parse(taskOutline, path);
  return unverified.map((task) => ({
    task,
    name: tasks[task - 1]?.name ?? WHOLE_PLAN,
    skipped: skipped.includes(task),
  }));
}

/** A plan with no task tags is one task. Reading it whole would load the YAML parser, which `status` must start without. */
export function taskOutline(text: string): { name: string; fingerprint: string; isDone?: boolean }[] {
  const { tasks } = scanTasks(text, findFrontmatter(text)?.end ?? 0);
  if (tasks.length === 0) return [{ name: WHOLE_PLAN, fingerprint: fingerprintOf(text) }];
  return tasks.map(({ name, isDone, start, end }) => ({
    name,
    isDone,
    fingerprint: fingerprintOf(text.slice(start, end)),
  }));
}
