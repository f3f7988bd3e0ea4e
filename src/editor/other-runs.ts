import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '../store/account';
import { recordsFrom } from '../store/run-history';
import { latestWork, type Work } from '../store/unfinished-work';
import type { RunSession } from './run-session';

const DIED = 'The process of this run has ended. Its finished work is kept.';

/** Shows a run that another window or a terminal has under way in one of `roots`, from the records that it writes. */
export function followOtherRuns(session: RunSession, roots: () => string[], pollMs = 500): { dispose(): void } {
  let isDisposed = false;
  const pause = (): Promise<void> => sleep(pollMs, undefined, { ref: false });

  const follow = async (root: string, id: string, call: Work['call']): Promise<void> => {
    let [records, next] = await recordsFrom(root, id, 0);
    // A run with no model is over in a moment, and would only take the transcript away.
    const isWorthShowing = records.some(({ type }) => type === 'model') && records.at(-1)?.type !== 'end';
    if (!isWorthShowing) return;
    const hide = await session.hidingIn(root);
    if (session.isRunning) return;
    session.hide = hide;
    const take = session.follow({ root, name: 'resume', args: {}, ...call }, records);
    for (let isAlive = true; isAlive && !isDisposed && session.isRunning && session.origin === 'other'; ) {
      await pause();
      isAlive = isRunning(id, new Date(records[0]?.time ?? Date.now()));
      [records, next] = await recordsFrom(root, id, next);
      records.forEach(take);
    }
    take({ type: 'end', outcome: 'waiting', message: DIED, time: Date.now() });
  };

  const watch = async (): Promise<void> => {
    for (await pause(); !isDisposed; await pause())
      for (const root of session.isRunning ? [] : new Set(roots())) {
        const { runId, call } = latestWork(root);
        if (runId) await follow(root, runId, call).catch(() => {});
      }
  };
  void watch();
  return {
    dispose() {
      isDisposed = true;
    },
  };
}
