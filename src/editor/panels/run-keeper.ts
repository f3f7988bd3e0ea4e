import * as vscode from 'vscode';
import { usersCheckout } from '../../store/auto-worktree';
import { orUndefined } from '../../system/run-error';
import { withUpperCaseDrive, workspaceRoots } from '../projects';
import { resumed } from '../run-session';
import type { Runs } from '../runs';
import { delayed } from '../timing';

const SAVE_DELAY_MS = 2000;
/** After longer than this, the window was closed and not reloaded, and nothing should start by itself. */
const RELOAD_MS = 10 * 60_000;

/** Saves the run as it goes, so that its transcript survives a reload. */
export function keepRuns(runs: Runs): vscode.Disposable {
  const save = (): void => {
    saveSoon.dispose();
    const { request, state, question, isClosing } = runs;
    if (!request?.args || isClosing || runs.origin === 'other') return;
    // The run matters more than its transcript.
    orUndefined(() => runs.memory.keepRun({ request, state, waiting: question !== undefined, time: Date.now() }));
  };
  const saveSoon = delayed(SAVE_DELAY_MS, save);
  return vscode.Disposable.from(
    saveSoon,
    runs.onEvent(({ type }) => (type === 'start' || type === 'end' ? save() : saveSoon())),
    runs.onDidChangeQuestion(save),
    runs.onWillClose(() => runs.isRunning && save()),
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
