import { basename } from 'node:path';
import * as vscode from 'vscode';
import { isWanted, type NewsKind, newsIn } from '../frontend/news';
import { usersCheckout } from '../store/auto-worktree';
import { unfinishedRun } from '../store/run-files';
import { notifyDesktop } from '../system/desktop-notification';
import { isAlive } from '../system/processes';
import { oneLine } from '../text/words';
import { plainNotice } from './notices';
import type { Runs } from './runs';
import { runCommand } from './target';

export function wantsNews(kind: NewsKind): boolean {
  return isWanted({ notifications: vscode.workspace.getConfiguration('towpath').get('notifications') ?? {} }, kind);
}

/** Tells the desktop while the editor is not in front. The run view says the rest, where it is out of sight. */
export function notifyOfRuns(runs: Runs): vscode.Disposable {
  const tell = (kind: NewsKind, text: string): void => {
    if (vscode.window.state.focused || runs.isClosing || !wantsNews(kind)) return;
    notifyDesktop(`Towpath: ${basename(usersCheckout(runs.request?.root ?? ''))}`, oneLine(text, 200));
  };
  return vscode.Disposable.from(
    runs.onEvent((event) => {
      const news = runs.origin === 'own' ? newsIn(event) : undefined;
      if (news) tell(news.kind, news.text);
      if (news?.kind === 'nearBudget' && wantsNews(news.kind))
        void vscode.window.showWarningMessage(plainNotice(news.text));
    }),
    runs.onDidChangeQuestion(
      () => runs.question && tell('needsYou', `Waiting for you: ${runs.question.question.title}`),
    ),
  );
}

/** Offers Resume after a crash or power loss. A stopped or failed run has already reported how it ended. */
export async function offerResume(root: string): Promise<void> {
  const { run } = unfinishedRun(root).read();
  if (!run?.pid || isAlive(run.pid)) return;
  const choice = await vscode.window.showInformationMessage(
    plainNotice(`"${run.title}" was cut off. Its finished work is kept.`),
    'Resume',
  );
  if (choice) await runCommand('resume', { root });
}
