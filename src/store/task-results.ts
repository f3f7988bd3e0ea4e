// How tasks ended in plans that have no summary yet. No planning file says so.

import type { RunState } from '../frontend/run-state';
import { Figures, type TaskResult } from '../planning/project/figures';
import { fingerprintOf } from '../planning/project/fingerprints';
import { isLive, type PlanFile, type Project } from '../planning/project/project';
import { taskOutline, unverifiedTasks } from '../planning/project/unverified';
import { realLocation } from '../system/files';
import { orUndefined } from '../system/run-error';
import { userFileFor } from '../system/user-dirs';
import { groupBy } from '../text/words';
import { StoredJson } from './stored-json';

/** A committed task counts while its own text has its `fingerprint`, and any other while the plan's text has the plan's. */
type StoredTask = Pick<TaskResult, 'task' | 'name' | 'state'> & { fingerprint?: string };

interface Stored {
  version: 1;
  /** By the plan's path. */
  plans: Record<string, { fingerprint: string; tasks: StoredTask[] }>;
}

export function taskResultsFile(root: string): string {
  return userFileFor('setbacks', realLocation(root));
}

/** Checked by hand, as `towpath status` reads this file and starts without libraries. */
function storeFor(root: string): StoredJson<Stored> {
  const parse = (data: unknown): Stored => {
    const { version, plans } = data as Stored;
    if (version !== 1 || !Object.values(plans).every(({ tasks }) => tasks.every(({ task }) => task > 0)))
      throw new Error('Not version 1.');
    return { version, plans };
  };
  return new StoredJson(taskResultsFile(root), { parse }, { version: 1, plans: {} });
}

/** The project's figures, by its planning files and by how its last builds went on this machine. */
export function figuresOf(root: string, project: Project): Figures {
  const { documents, phases } = project;
  const open = phases.filter(isLive).flatMap(({ plans }) => plans.filter(({ done }) => !done));
  // The status can do without a damaged file.
  const stored = open.length > 0 ? orUndefined(() => storeFor(root).read().plans) : undefined;
  const results = open.flatMap(({ id, path }) =>
    (stored?.[path]?.tasks ?? []).flatMap(({ fingerprint, ...task }) => {
      const isCurrent = fingerprint
        ? fingerprint === documents.parse(taskOutline, path)[task.task - 1]?.fingerprint
        : stored?.[path]?.fingerprint === documents.parse(fingerprintOf, path);
      return isCurrent ? { plan: id, path, ...task } : [];
    }),
  );
  return new Figures(project, results);
}

/** Records where the run has got to in each plan that it has worked on. */
export function recordTaskResults(root: string, { steps }: RunState, textOf: (path: string) => string): void {
  const worked = steps.filter(({ plan, state }) => plan && state !== 'waiting');
  if (worked.length === 0) return;
  update(root, (plans) => {
    for (const [path, own] of groupBy(worked, ({ plan = '' }) => plan)) {
      const hasSummary = own.findLast(({ task }) => !task)?.state === 'done';
      const tasks = new Map(plans[path]?.tasks.flatMap((old) => (old.fingerprint ? [[old.task, old]] : [])));
      delete plans[path];
      if (hasSummary) continue;
      const text = textOf(path);
      const outline = taskOutline(text);
      for (const { task, title: name, state } of own) {
        if (!task) continue;
        if (state === 'running' || state === 'waiting') tasks.delete(task);
        else if (state === 'failed') tasks.set(task, { task, name, state });
        else tasks.set(task, { task, name, state, fingerprint: outline[task - 1]?.fingerprint });
      }
      if (tasks.size > 0) plans[path] = { fingerprint: fingerprintOf(text), tasks: [...tasks.values()] };
    }
  });
}

/** Forgets these plans' tasks, or only one. Their other tasks then stay committed, though a summary goes. */
export function forgetTaskResults(root: string, { documents }: Project, undone: PlanFile[], only?: number): void {
  update(root, (plans) => {
    for (const plan of undone) {
      const unverified = unverifiedTasks(documents, plan);
      const summarised = documents.parse(taskOutline, plan.path).map(({ name, fingerprint }, at): StoredTask => {
        const state = unverified.some(({ task }) => task === at + 1) ? 'unverified' : 'done';
        return { task: at + 1, name, state, fingerprint };
      });
      const known = plan.done ? summarised : (plans[plan.path]?.tasks ?? []);
      const tasks = known.filter(({ task, fingerprint }) => only && task !== only && fingerprint);
      if (tasks.length > 0) plans[plan.path] = { fingerprint: '', tasks };
      else delete plans[plan.path];
    }
  });
}

function update(root: string, change: (plans: Stored['plans']) => void): void {
  const store = storeFor(root);
  const data = store.read();
  change(data.plans);
  store.writeIfChanged(data);
}
