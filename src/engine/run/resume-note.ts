import type { RunEnd } from '../../frontend/events';
import { type UnfinishedRun, unfinishedRun } from '../../store/run-files';
import type { Run } from './run';

type Resumable = Pick<Run, 'projectRoot' | 'memory'>;

/** These are short, and say what to do when they fail. Only one that is killed is left for Resume. */
const SHORT: UnfinishedRun['name'][] = ['undo', 'merge', 'complete-milestone'];

/** Notes what Resume should run if this run does not finish. Only the first call counts, so Auto wins over its builds. */
export function resumeWith({ projectRoot, memory }: Resumable, call: Omit<UnfinishedRun, 'pid'>): void {
  if (memory.isResumable) return;
  memory.isResumable = true;
  unfinishedRun(projectRoot).update((data) => {
    data.run = { ...call, pid: process.pid };
  });
}

/** Removes the note if the run finished. Otherwise clears its pid, so that the run is not mistaken for a crash. */
export function closeResumeNote({ projectRoot, memory }: Resumable, outcome: RunEnd['outcome']): void {
  if (!memory.isResumable) return;
  const isFinished = outcome === 'done' || outcome === 'bad-input';
  try {
    unfinishedRun(projectRoot).update((data) => {
      data.run =
        isFinished || !data.run || SHORT.includes(data.run.name)
          ? undefined
          : { ...data.run, pid: undefined, wasStopped: outcome === 'stopped' };
    });
  } catch {
    // At worst, Resume is offered once too often.
  }
}
