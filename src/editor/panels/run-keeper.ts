import * as vscode from 'vscode';
import { usersCheckout } from '../../store/auto-worktree';
import { withUpperCaseDrive, workspaceRoots } from '../projects';
import { resumed } from '../run-session';
import type { Runs } from '../runs';

const SAVE_DELAY_MS = 2000;
/** After longer than this, the window was closed and not reloaded, and nothing should start by itself. */
const RELOAD_MS = 10 * 60_000;

/** Saves the run as it goes, so that its transcript survives a reload. */
export function keepRuns(runs: Runs): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const save = (): void => {
    clearTimeout(timer);
    timer = undefined;
    const { request, state, question, isClosing } = runs;
    try {
      if (request && 'name' in request && !isClosing && runs.origin !== 'other')
        runs.memory.keepRun({ request, state, waiting: question !== undefined, time: Date.now() });
    } catch {
      // The run matters more than its transcript.
    }
  };
  return vscode.Disposable.from(
    runs.onEvent(({ type }) => {
      if (type === 'start' || type === 'end') save();
      else timer ??= setTimeout(save, SAVE_DELAY_MS);
    }),
    runs.onDidChangeQuestion(save),
    runs.onWillClose(() => runs.isRunning && save()),
    { dispose: () => clearTimeout(timer) },
  );
}

/** A workflow that was waiting replays to its question, at no cost. Anything else is shown, and waits for Continue. */
export async function restoreRun(runs: Runs): Promise<void> {
  const last = runs.memory.lastRun();
  if (!last || !workspaceRoots().includes(withUpperCaseDrive(usersCheckout(last.request.root)))) return;
  const { request, state, waiting, time } = last;
  const mayRerun = waiting && !state.end && Date.now() - time < RELOAD_MS && vscode.workspace.isTrusted;
  const reruns =
    mayRerun && (await import('../../workflows/execute')).findWorkflow(request.name)?.editor?.rerunsAfterReload;
  if (runs.request) return;
  if (reruns) return void runs.start(resumed(request));
  runs.restore({ ...request, root: withUpperCaseDrive(request.root) }, state);
}
