import * as vscode from 'vscode';
import type { FromPanel, OpenQuestion, ToPanel } from '../../../webview-ui/messages';
import type { Account, RunEvent } from '../../frontend/events';
import { newsIn } from '../../frontend/news';
import { lastReportOf } from '../../frontend/run-state';
import { paragraphs } from '../../text/template';
import { type Attachment, currentAttachment } from '../attachments';
import type { Conversation } from '../conversation';
import { followsBuilder } from '../follow-builder';
import { plainLabel, plainNotice } from '../notices';
import { wantsNews } from '../notifications';
import type { Projects } from '../projects';
import type { Steer } from '../run-session';
import type { Runs } from '../runs';
import { sendMessage } from './message-box';
import { Questions } from './questions';
import { showReport } from './report-tab';
import { offersOf, type RunParts, takeAction } from './run-actions';
import { keepRuns, restoreRun } from './run-keeper';
import { mountPage, Tab } from './webview';

const VIEW_ID = 'towpath.runView';
/** For this long after a click, the user is taken to be waiting for what it brings. */
const ATTENTION_MS = 4000;

type Page = 'view' | 'tab';

/** Shows the run under the tree, and in an editor tab. Hiding either neither stops the run nor answers a question. */
export class RunView implements vscode.WebviewViewProvider {
  private view?: vscode.WebviewView;
  private readonly tab: Tab;
  private readonly report: Tab;
  private readonly questions: Questions;
  private readonly focus: Record<Page, 'away' | 'idle' | 'typing'> = { view: 'away', tab: 'away' };
  private lastAction = 0;
  private lastMessageId?: string;
  private hasOpenedForSample = false;
  /** What the message box shows as attached. */
  private attachment?: Attachment;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly runs: Runs,
    private readonly conversation: Conversation,
  ) {
    this.questions = new Questions(context, runs, this);
    this.report = new Tab(context, 'report');
    this.tab = new Tab(context, 'run');
    this.tab.onDidChangeVisibility = () => this.noteVisibility('tab', this.tab.isVisible);
    context.subscriptions.push(
      keepRuns(runs),
      runs.onEvent((event) => this.forward(event)),
      runs.onDidReplace(() => this.post({ type: 'run', state: runs.state })),
      runs.onDidChangeQuestion(() => this.postOffers()),
      projects.onDidChange(() => this.postOffers()),
      conversation.onDidChange(() => this.postThread()),
      vscode.window.onDidChangeActiveTextEditor(() => this.postThread()),
      vscode.window.onDidChangeTextEditorSelection(() => this.postAttachment()),
      vscode.workspace.onDidChangeConfiguration(() => this.postOffers()),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (document === vscode.window.activeTextEditor?.document && document.isDirty) this.lastAction = 0;
      }),
      vscode.window.registerWebviewViewProvider(VIEW_ID, this, { webviewOptions: { retainContextWhenHidden: true } }),
      vscode.window.registerWebviewPanelSerializer('towpath.run', {
        deserializeWebviewPanel: async (panel) => this.tab.adopt(panel, (message) => this.receive('tab', message)),
      }),
    );
    restoreRun(runs).catch(() => {});
  }

  get isVisible(): boolean {
    return this.view?.visible === true || this.tab.isVisible;
  }

  get hasAttention(): boolean {
    const states = Object.values(this.focus);
    return !states.includes('typing') && (states.includes('idle') || Date.now() - this.lastAction < ATTENTION_MS);
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    this.view = view;
    mountPage(view.webview, this.context.extensionUri, 'view', (message) => this.receive('view', message));
    view.onDidChangeVisibility(() => this.noteVisibility('view', view.visible));
    view.onDidDispose(() => {
      this.view = undefined;
    });
    this.questions.markSeen();
  }

  show(takesFocus: boolean): void {
    if (this.tab.isVisible) return void (takesFocus && this.openTab());
    if (this.view) this.view.show(!takesFocus);
    else void vscode.commands.executeCommand(`${VIEW_ID}.focus`, { preserveFocus: !takesFocus });
  }

  openTab(): void {
    this.tab.show('Run', (message) => this.receive('tab', message));
  }

  showAccount(root: string, account: Account): void {
    showReport(this.report, root, account);
  }

  /** Brings up the run, and the form that it waits for. */
  reveal(): void {
    this.show(true);
    this.questions.showForm();
  }

  /** Returns false if there is no run to take it. An image or a decision needs the inbox, which a form cannot reach. */
  steer(message: Steer): boolean {
    const isPlain = !message.keep && !message.images?.length;
    if (isPlain && this.questions.askForChange(message.text)) return true;
    const isTaken = this.runs.steer(message);
    if (isTaken && !isPlain) this.questions.askForChange('Do what my message says.');
    return isTaken;
  }

  /** Puts words that found no run into the message box. */
  offerInBox(text: string): void {
    const { memory } = this.runs;
    void memory.keepUnsent({ text: paragraphs(memory.unsent().text, text) });
    this.post({ type: 'unsent', ...memory.unsent() });
    this.show(true);
  }

  postQuestion(open: OpenQuestion | undefined): void {
    const inTab = this.tab.isVisible;
    this.post({ type: 'question', open: inTab ? open && { ...open, isInTab: true } : open }, 'view');
    this.post({ type: 'question', open: inTab ? open : undefined }, 'tab');
  }

  postOffers(): void {
    if (this.isOpen) this.post({ type: 'offers', offers: offersOf(this.parts, followsBuilder(this.context)) });
  }

  private get isOpen(): boolean {
    return this.view !== undefined || this.tab.isOpen;
  }

  private get parts(): RunParts {
    const { runs, conversation, projects, report } = this;
    return { runs, conversation, report, project: runs.request ? projects.at(runs.request.root) : projects.nearest };
  }

  private post(message: ToPanel, only?: Page): void {
    if (only !== 'tab') void this.view?.webview.postMessage(message);
    if (only !== 'view') this.tab.post(message);
  }

  private noteVisibility(page: Page, isVisible: boolean): void {
    if (isVisible) this.questions.markSeen();
    else this.focus[page] = 'away';
    this.questions.post();
  }

  private postThread(): void {
    if (!this.isOpen) return;
    this.post({ type: 'thread', thread: this.conversation.view });
    this.postOffers();
    this.postAttachment();
  }

  private postAttachment(): void {
    const { root } = this.conversation;
    this.attachment = root && this.isOpen ? currentAttachment(root) : undefined;
    const { label, isSelection = false } = this.attachment ?? {};
    this.post({ type: 'attachment', label, isSelection });
  }

  private forward(event: RunEvent): void {
    const { runs } = this;
    this.post({ type: 'event', event });
    if (event.type === 'end') this.projects.rescan();
    if (event.type === 'start' || event.type === 'end') this.postOffers();
    if (runs.origin !== 'own') return;
    if (event.type === 'start') {
      this.lastAction = Date.now();
      if (!runs.isQuiet) this.show(false);
    }
    const buildsSample =
      event.type === 'steps' &&
      event.steps.some(({ plan }) => plan) &&
      this.parts.project?.project.scopes[0].config.sample;
    if (buildsSample && !this.hasOpenedForSample && !runs.isQuiet) {
      this.hasOpenedForSample = true;
      this.openTab();
    }
    if (event.type === 'end' && !runs.isClosing) void this.announceEnd(event);
  }

  private async announceEnd(end: Extract<RunEvent, { type: 'end' }>): Promise<void> {
    const { outcome, message, account } = end;
    const news = newsIn(end);
    const { isQuiet, request, state } = this.runs;
    const last = account ?? lastReportOf({ steps: state.steps.slice(-1) });
    if (last && request) showReport(this.report, request.root, last, request, !this.hasAttention);
    if (outcome === 'done' && isQuiet) vscode.window.setStatusBarMessage(plainLabel(message), 8000);
    else if (news && wantsNews(news.kind) && !this.isVisible && !this.runs.isShownElsewhere) {
      const notify = outcome === 'done' ? vscode.window.showInformationMessage : vscode.window.showWarningMessage;
      if (await notify(plainNotice(message), 'Show')) this.show(true);
    }
  }

  private receive(page: Page, message: FromPanel): unknown {
    const { runs, conversation } = this;
    const reply = (answer: ToPanel): void => this.post(answer, page);
    switch (message.type) {
      case 'ready':
        reply({ type: 'run', state: runs.state });
        this.postThread();
        return this.questions.post();
      case 'focus':
        this.focus[page] = message.state;
        return undefined;
      case 'answer':
        this.lastAction = Date.now();
        return this.questions.receive(message);
      case 'draft':
      case 'copy':
        return this.questions.receive(message);
      case 'show-form':
        return this.reveal();
      case 'unsent': {
        const saved = runs.memory.keepUnsent(message);
        // With neither part, the page asks for what is stored.
        const to = message.text === undefined && !message.images ? page : page === 'tab' ? 'view' : 'tab';
        if (to === 'view' || this.tab.isOpen) this.post({ type: 'unsent', ...runs.memory.unsent() }, to);
        return saved;
      }
      case 'message': {
        const { id, attaches } = message;
        if (id === this.lastMessageId) return undefined;
        const parts = { runs, conversation, steer: (steer: Steer) => this.steer(steer) };
        const isTaken = sendMessage(parts, message, attaches ? this.attachment : undefined);
        if (isTaken) this.lastMessageId = id;
        return reply({ type: 'receipt', id, isTaken });
      }
      default:
        return takeAction(this.parts, message, reply);
    }
  }
}
