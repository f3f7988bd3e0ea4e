import * as vscode from 'vscode';
import type { FromPanel } from '../../webview-ui/messages';
import type { RunEvent } from '../host/events';
import type { Diffs } from './diffs';
import { Drafts } from './drafts';
import { plainNotice } from './notices';
import { openFile } from './open-file';
import type { Runs } from './runs';
import { Webview } from './webview';

/** Shows the run and its questions. Closing it answers nothing: the run goes on, or waits. */
export class RunPanel implements vscode.Disposable {
  private readonly view: Webview;
  private readonly drafts: Drafts;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    context: vscode.ExtensionContext,
    private readonly runs: Runs,
    private readonly diffs: Diffs,
  ) {
    this.view = new Webview(context.extensionUri, 'towpath.run', (message) => this.receive(message));
    this.drafts = new Drafts(context.workspaceState);
    this.subscriptions = [
      this.view,
      runs.onEvent((event) => this.forward(event)),
      runs.onDidChangeQuestion(() => this.announceQuestion()),
    ];
  }

  show(): void {
    this.view.show('Towpath');
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private forward(event: RunEvent): void {
    if (event.type === 'start') this.show();
    this.view.post({ type: 'event', event });
    if (event.type === 'end' && event.outcome !== 'stopped')
      void this.notifyIfHidden(event.message, event.outcome !== 'done');
  }

  private announceQuestion(): void {
    this.postQuestion();
    const open = this.runs.question;
    if (open) void this.notifyIfHidden(`Waiting for you: ${open.question.title}`, false);
  }

  private postQuestion(): void {
    const open = this.runs.question;
    this.view.post({ type: 'question', open: open && { ...open, draft: this.drafts.get(open.question) } });
  }

  private async notifyIfHidden(message: string, isProblem: boolean): Promise<void> {
    if (this.view.visible) return;
    const notify = isProblem ? vscode.window.showWarningMessage : vscode.window.showInformationMessage;
    if (await notify(plainNotice(message), 'Show')) this.show();
  }

  private receive(message: FromPanel): unknown {
    const { runs } = this;
    const { request, question: open } = runs;
    switch (message.type) {
      case 'ready':
        this.view.post({ type: 'run', state: runs.state });
        return this.postQuestion();
      case 'draft':
        return open?.id === message.id && this.drafts.set(open.question, message.values);
      case 'answer':
        runs.answer(message.id, message);
        return (
          open &&
          runs.question?.id !== open.id &&
          !open.question.actions.find(({ id }) => id === message.action)?.leaves &&
          this.drafts.set(open.question, undefined)
        );
      case 'copy':
        return vscode.env.clipboard.writeText(open?.question.plainText ?? '');
      case 'stop':
        return runs.stop();
      case 'again':
        return request && runs.start(request);
      case 'set-key':
        return vscode.commands.executeCommand('towpath.setApiKey');
      case 'diff':
        return request && this.diffs.show(request.root, message.path, message.commit);
      case 'open':
        return request && openFile(request.root, message.path, message.line, { viewColumn: vscode.ViewColumn.Beside });
      case 'next':
        return undefined;
    }
  }
}
