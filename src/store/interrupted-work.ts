import { findPhasesByName } from '../planning/project/lookup';
import { actionFor, currentPhase } from '../planning/project/next-action';
import { hasUnbuiltPlans, type Project } from '../planning/project/project';
import { isAlive } from '../system/processes';
import { orUndefined } from '../system/run-error';
import { followingAuto, usersCheckout } from './auto-worktree';
import { type PausedCall, type UnfinishedRun, unfinishedRun } from './run-files';

/** The run that ended before it was done, unless its work has been finished since. */
export function interruptedWork(root: string, project: Project): UnfinishedRun | undefined {
  const { run } = unfinishedRun(root).read();
  if (!run || (run.pid && isAlive(run.pid))) return undefined;
  // An Auto that ended by itself needs the user, and would only end there again.
  if (run.name === 'auto') return (run.pid || run.wasStopped) && project.scopes.some(currentPhase) ? run : undefined;
  if (run.name !== 'build' && run.name !== 'review') return run;
  const [phase] = findPhasesByName(project, run.args.phase ?? '');
  if (!phase || phase.archive) return undefined;
  if (run.name === 'review') return phase.status === 'built' || phase.status === 'needs-review' ? run : undefined;
  // A decision may have made the plans stale since.
  if (actionFor(project, phase).command === 'plan') return undefined;
  const { plan: named } = run.args;
  const plan = phase.plans.find(({ id, path }) => named === id || named === path);
  return (plan ? !plan.done : hasUnbuiltPlans(phase)) ? run : undefined;
}

/** A damaged note counts as none here. Resume itself reports it. */
export function pausedCallAt(root: string): (PausedCall & { root: string }) | undefined {
  return [followingAuto(root), usersCheckout(root)].flatMap((dir) => {
    const call = orUndefined(() => unfinishedRun(dir).read().paused);
    return call ? { ...call, root: dir } : [];
  })[0];
}
