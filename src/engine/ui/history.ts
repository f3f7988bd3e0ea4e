import type { Frontend } from '../../frontend/frontend';
import { NO_RUN, reduce } from '../../frontend/run-state';
import { keepRun } from '../../store/run-history';
import { recordTaskFailures } from '../../store/task-failures';
import { DiskSource } from '../../system/disk-source';

const SAVE_EVERY_MS = 5000;

/** Saves what the run shows as it goes, so that a run which dies leaves its transcript too. */
export function keepingHistory(frontend: Frontend, id: string): Frontend {
  const time = new Date().toISOString();
  let state = NO_RUN;
  let saved = 0;
  return {
    ...frontend,
    emit(event) {
      state = reduce(state, event);
      // A run that ends before its first step is left out of the history.
      if (
        state.steps.length > 0 &&
        (event.type === 'end' || (event.type === 'step' && Date.now() - saved > SAVE_EVERY_MS))
      ) {
        saved = Date.now();
        try {
          keepRun(frontend.root, id, time, state);
          if (event.type === 'end')
            recordTaskFailures(frontend.root, state, (path) => new DiskSource(frontend.root).read(path)?.text ?? '');
        } catch {
          // The run matters more than its transcript.
        }
      }
      frontend.emit(event);
    },
  };
}
