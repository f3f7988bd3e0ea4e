// Commands on what earlier runs left behind: their accounts, and the copies that they saved.
import { join } from 'node:path';
import * as vscode from 'vscode';
import { accountOf } from '../../store/account';
import { usersCheckout } from '../../store/auto-worktree';
import { pastRuns } from '../../store/run-history';
import { listed } from '../../text/words';
import { openRepository } from '../git-extension';
import { plainLabel, plainNotice } from '../notices';
import type { RunView } from '../panels/run-view';
import { pickAction, pickAlways } from '../pickers';
import type { Runs } from '../runs';

export function pickPastRun(root: string, view: RunView): Promise<unknown> {
  const items = pastRuns(root).map(({ id, title, time, message }) => ({
    label: plainLabel(title),
    description: new Date(time).toLocaleString(),
    detail: plainLabel(message) || 'It has not ended, or it died.',
    take: () => view.showAccount(root, accountOf(root, id)),
  }));
  return pickAction(items, 'History', items.length > 0 ? 'Which run?' : 'No run is on record for this folder.');
}

export async function saveAccount(root: string, run: string | undefined, runs: Runs): Promise<void> {
  const defaultUri = vscode.Uri.file(join(usersCheckout(root), '..', 'towpath-run.txt'));
  const file = await vscode.window.showSaveDialog({ title: 'Save the account for a bug report', defaultUri });
  const end = file && (await runs.startBeside({ root, name: 'history', args: { run, save: file.fsPath } }));
  if (end) void vscode.window.showInformationMessage(plainNotice(end.message));
  if (file && end?.outcome === 'done') await vscode.window.showTextDocument(file);
}

/** The id of the saved copy that the user chooses. */
export async function pickCopy(root: string): Promise<string | undefined> {
  const { listCopies } = await import('../../workflows/execute');
  const items = listCopies(root, await openRepository(root)).map(({ id, files, time, about }) => ({
    value: id,
    label: plainLabel(listed(files, 3)),
    description: `${new Date(time).toLocaleString()} · ${id}`,
    detail: plainLabel(about),
  }));
  const placeHolder = 'What it replaces is saved too, so you can take this back.';
  const options = { title: 'Restore which copy?', placeHolder, matchOnDetail: true };
  return pickAlways(options, 'Towpath has saved no copies of this project.', items);
}
