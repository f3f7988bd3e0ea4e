import * as vscode from 'vscode';
import type { FromPanel } from '../../../webview-ui/messages';
import type { RunEvent } from '../../host/events';
import { entryOf } from '../../workflows/catalog';
import { nextOffer, type Offer } from '../next-offer';
import { plainLabel, plainNotice } from '../notices';
import { openFile } from '../open-file';
import type { Projects } from '../projects';
import type { Request, Runs } from '../runs';
import type { Diffs } from './diffs';
import { PanelMemory } from './panel-memory';
import { Webview } from './webview';

/** Shows the run and its questions. Closing it answers nothing: the run goes on, or waits. */
export class RunPanel implements vscode.Disposable {
  private readonly view: Webview;
  private readonly memory: PanelMemory;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    context: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly runs: Runs,
    private readonly diffs: Diffs,
  ) {
    this.view = new Webview(context.extensionUri, 'towpath.run', (message) => this.receive(message));
    this.memory = new PanelMemory(context);
    this.subscriptions = [
      this.view,
      runs.onEvent((event) => this.forward(event)),
      runs.onDidChangeQuestion(() => this.announceQuestion()),
      projects.onDidChange(() => this.postOffer()),
      vscode.window.registerWebviewPanelSerializer('towpath.run', {
        deserializeWebviewPanel: async (panel) => this.restore(panel),
      }),
    ];
  }

  show(): void {
    this.view.show('Towpath');
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  /** After a reload, a workflow that was waiting replays to its question. Anything else waits for Continue. */
  private restore(panel: vscode.WebviewPanel): void {
    const interrupted = this.memory.interrupted();
    if (!interrupted || this.runs.request) return void panel.dispose();
    this.view.adopt(panel);
    const { request, title, waiting } = interrupted;
    if (waiting && entryOf(request.name).replays) void this.runs.start(resumed(request));
    else this.runs.showInterrupted(request, title);
  }

  private rememberRun(): void {
    const { request, isRunning, isClosing, question, state } = this.runs;
    if (!isClosing)
      this.memory.keepRun(
        request && 'name' in request && isRunning
          ? { request, title: state.title, waiting: question !== undefined }
          : undefined,
      );
  }

  private offer(): Offer | undefined {
    const live = this.projects.at(this.runs.request?.root ?? '');
    return live && nextOffer(live);
  }

  private postOffer(): void {
    this.view.post({ type: 'offer', label: this.offer()?.label });
  }

  private forward(event: RunEvent): void {
    const { request } = this.runs;
    const isQuiet = request && 'name' in request && entryOf(request.name).quiet;
    if (event.type === 'start' && !isQuiet) this.show();
    if (event.type === 'start' || event.type === 'title' || event.type === 'end') {
      this.rememberRun();
      this.projects.rescan();
      this.postOffer();
    }
    this.view.post({ type: 'event', event });
    if (event.type === 'end' && event.outcome === 'done' && isQuiet)
      vscode.window.setStatusBarMessage(plainLabel(event.message), 8000);
    else if (event.type === 'end' && event.outcome !== 'stopped')
      void this.notifyIfHidden(event.message, event.outcome !== 'done');
  }

  private announceQuestion(): void {
    this.rememberRun();
    this.postQuestion();
    const open = this.runs.question;
    if (open) void this.notifyIfHidden(`Waiting for you: ${open.question.title}`, false);
  }

  private postQuestion(): void {
    const open = this.runs.question;
    this.view.post({ type: 'question', open: open && { ...open, draft: this.memory.draftOf(open.question) } });
  }

  private async notifyIfHidden(message: string, isProblem: boolean): Promise<void> {
    if (this.view.visible && vscode.window.state.focused) return;
    const notify = isProblem ? vscode.window.showWarningMessage : vscode.window.showInformationMessage;
    if (await notify(plainNotice(message), 'Show')) this.show();
  }

  /** In a window of its own, where the editor's merge tools find the conflict. */
  private openWorktree(dir: string): unknown {
    const isOurs = this.runs.state.steps.some(({ entries }) =>
      entries.some((entry) => entry.type === 'worktree' && entry.dir === dir),
    );
    return (
      isOurs && vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(dir), { forceNewWindow: true })
    );
  }

  private debugCheck(command: string): unknown {
    const { request, state } = this.runs;
    const checks = state.steps.flatMap(({ entries }) =>
      entries.flatMap((entry) => (entry.type === 'check' ? entry.result : [])),
    );
    const failed = checks.findLast((check) => check.command === command);
    return (
      request &&
      failed &&
      this.runs.start({ root: request.root, name: 'debug', args: { check: command, selection: failed.output } })
    );
  }

  private receive(message: FromPanel): unknown {
    const { runs } = this;
    const { request, question: open } = runs;
    switch (message.type) {
      case 'ready':
        this.view.post({ type: 'run', state: runs.state });
        this.postOffer();
        return this.postQuestion();
      case 'draft':
        return open?.id === message.id && this.memory.keepDraft(open.question, message.values);
      case 'answer':
        runs.answer(message.id, message);
        return (
          open &&
          runs.question?.id !== open.id &&
          !open.question.actions.find(({ id }) => id === message.action)?.leaves &&
          this.memory.keepDraft(open.question, undefined)
        );
      case 'copy':
        return vscode.env.clipboard.writeText(open?.question.plainText ?? '');
      case 'stop':
        return runs.stop();
      case 'pause':
        return vscode.commands.executeCommand('towpath.pause');
      case 'steer':
        return runs.steer(message.text);
      case 'worktree':
        return this.openWorktree(message.dir);
      case 'debug':
        return this.debugCheck(message.command);
      case 'again':
        return request && runs.start(resumed(request));
      case 'set-key':
        return vscode.commands.executeCommand('towpath.setApiKey');
      case 'choose-model':
        return vscode.commands.executeCommand('towpath.chooseModel');
      case 'diff':
        return request && this.diffs.show(request.root, message.path, message.commit);
      case 'open':
        return request && openFile(request.root, message.path, message.line, { viewColumn: vscode.ViewColumn.Beside });
      case 'next':
        return this.offer()?.take();
    }
  }
}

function resumed(request: Request): Request {
  return 'added' in request ? request : { ...request, args: { ...request.args, resume: true } };
}
