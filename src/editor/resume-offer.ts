import * as vscode from 'vscode';
import { isAlive, unfinishedRun } from '../host/run-files';
import { plainNotice } from './notices';

/** After a crash or a loss of power. A run that was stopped, or that failed, has had its say. */
export async function offerResume(root: string): Promise<void> {
  const { run } = unfinishedRun(root).read();
  if (!run?.pid || isAlive(run.pid)) return;
  const choice = await vscode.window.showInformationMessage(
    plainNotice(`"${run.title}" was cut off. Its finished work is kept.`),
    'Resume',
  );
  if (choice) await vscode.commands.executeCommand('towpath.resume', { root });
}
