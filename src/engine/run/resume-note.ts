import type { RunEnd } from '../../frontend/events';
import { type PausedCall, type UnfinishedRun, unfinishedRun } from '../../store/run-files';

/** These are short, and say what to do when they fail. Only one that is killed is left for Resume. */
const SHORT: UnfinishedRun['name'][] = ['undo', 'merge', 'complete-milestone'];

/** Says on disk what Resume should run if this run does not finish. */
export class ResumeNote {
  /** What this run is, once it has said so. */
  name?: UnfinishedRun['name'];

  constructor(private readonly root: string) {}

  /** Only the first call counts, so Auto wins over its builds. */
  write(call: Omit<UnfinishedRun, 'pid'>): void {
    if (this.name) return;
    this.name = call.name;
    unfinishedRun(this.root).update((data) => {
      data.run = { ...call, pid: process.pid };
      data.paused = undefined;
    });
  }

  /** For a workflow that writes no note of its own. */
  setPaused(call: PausedCall | undefined): void {
    unfinishedRun(this.root).update((data) => {
      data.paused = call;
    });
  }

  /** Removes the note if the run finished. Otherwise clears its pid, so that the run is not mistaken for a crash. */
  close(outcome: RunEnd['outcome']): void {
    if (!this.name) return;
    const isFinished = outcome === 'done' || outcome === 'bad-input';
    try {
      unfinishedRun(this.root).update((data) => {
        data.run =
          isFinished || !data.run || SHORT.includes(data.run.name)
            ? undefined
            : { ...data.run, pid: undefined, wasStopped: outcome === 'stopped' };
      });
    } catch {
      // At worst, Resume is offered once too often.
    }
  }
}
