import * as vscode from 'vscode';
import type { RunEnd, RunEvent } from '../frontend/events';
import type { Frontend, LandedEdit } from '../frontend/frontend';
import type { Question } from '../frontend/questions';
import { orUndefined, RunError } from '../system/run-error';
import type { Secrets } from '../system/secrets';
import { userDir } from '../system/user-dirs';
import { Additions } from './additions';
import { EditorBuffers } from './buffers';
import { gitBinary, pushWithEditor, refreshSourceControl } from './git-extension';
import { plainNotice } from './notices';
import { openInBrowser } from './open-file';
import { PanelMemory } from './panel-memory';
import { type Projects, withUpperCaseDrive, workspaceRoots } from './projects';
import { type Link, type OwnRequest, type Request, RunSession, type StartOptions } from './run-session';
import { codeIntelligence } from './services/code-intelligence';
import { editorModels } from './services/language-models';
import { RunTerminal } from './services/terminal';
import { KEY_ADVICE, readSettings } from './settings';
import { terminalVariables } from './terminal-variables';

/** Runs workflows with the editor's services, and tells the views of each change to the window's run. */
export class Runs extends RunSession {
  /** The window is going away, so a run that ends now was interrupted, not finished. */
  isClosing = false;
  isShownElsewhere = false;
  readonly additions = new Additions();
  private readonly events = new vscode.EventEmitter<RunEvent>();
  private readonly questions = new vscode.EventEmitter<void>();
  private readonly replaced = new vscode.EventEmitter<void>();
  private readonly edits = new vscode.EventEmitter<LandedEdit>();
  private readonly closing = new vscode.EventEmitter<void>();
  readonly onEvent = this.events.event;
  readonly onDidChangeQuestion = this.questions.event;
  readonly onDidReplace = this.replaced.event;
  readonly onDidEdit = this.edits.event;
  readonly onWillClose = this.closing.event;
  readonly terminal = new RunTerminal();
  readonly memory: PanelMemory;
  private readonly buffers = new EditorBuffers(() => this.isRunning);

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly projects: Projects,
  ) {
    super();
    const { storageUri, globalStorageUri } = context;
    this.memory = new PanelMemory((storageUri ?? globalStorageUri).fsPath, () => this.allSecrets());
    context.subscriptions.push(this.terminal, this.buffers.listeners);
  }

  override async start(given: Request, options: StartOptions = {}): Promise<RunEnd | undefined> {
    if (!vscode.workspace.isTrusted) {
      const manage = await vscode.window.showWarningMessage(
        'Towpath only reads in Restricted Mode. Trust this folder to go on.',
        'Manage Trust',
      );
      if (manage) await vscode.commands.executeCommand('workbench.trust.manage');
      return undefined;
    }
    const root = withUpperCaseDrive(given.root);
    if (this.isBusyFor(root))
      return void vscode.window.showInformationMessage(
        plainNotice(`"${this.state.title}" is still running. Stop it, or wait for it.`),
      );
    this.isShownElsewhere = options.isShownElsewhere === true;
    const ended = super.start({ ...given, root }, options);
    this.setContext();
    return vscode.window.withProgress({ location: { viewId: 'towpath.project' } }, () => ended);
  }

  /** Runs a short workflow that asks nothing, beside the current run. Resolves to how it ended. */
  async startBeside(
    { root, name, args }: OwnRequest,
    signal = new AbortController().signal,
    onEvent?: (event: RunEvent) => void,
  ): Promise<RunEnd | undefined> {
    let end: RunEnd | undefined;
    const emit = (event: RunEvent): void => {
      if (event.type === 'end') end = event;
      onEvent?.(event);
    };
    const ask = ({ title }: Question): Promise<never> =>
      Promise.reject(new RunError('waiting', `That needs an answer first, and cannot ask for it here: ${title}`));
    const frontend = await this.frontendFor(withUpperCaseDrive(root), { signal, emit, ask });
    await (await import('../workflows/execute')).execute(frontend, name, args);
    this.projects.rescanSoon();
    return end;
  }

  async hidingIn(root: string): Promise<RunSession['hide']> {
    const secretsIn = await this.secretFinder();
    // They are looked up each time, as the user may only just have put one in a file.
    return (value) => orUndefined(() => secretsIn(root).redactAll(value)) ?? value;
  }

  async close(): Promise<void> {
    this.closing.fire();
    this.isClosing = true;
    if (this.origin === 'own') await this.stop();
  }

  protected async execute(request: Request, link: Link): Promise<void> {
    const { execute, executeAdded, findWorkflow } = await import('../workflows/execute');
    const frontend = await this.frontendFor(request.root, link);
    this.hideWith(await this.hidingIn(request.root));
    this.isQuiet = this.isShownElsewhere || findWorkflow(request.name ?? '')?.editor?.quiet === true;
    await ('added' in request ? executeAdded(frontend, request.added) : execute(frontend, request.name, request.args));
  }

  protected tell(change: RunEvent | 'question' | 'replaced'): void {
    if (change === 'replaced') this.replaced.fire();
    if (typeof change === 'string') {
      this.setContext();
      this.questions.fire();
      return;
    }
    const isCommit = change.type === 'entry' && change.entry.type === 'changes' && change.entry.commit;
    if (isCommit || change.type === 'end') void refreshSourceControl(this.request?.root ?? '');
    if (change.type === 'step' || change.type === 'end') this.projects.rescanSoon();
    this.events.fire(change);
  }

  /** Those of every folder, as a draft belongs to none yet. */
  private async allSecrets(): Promise<Secrets[]> {
    // With no folder open, the user's keys are still secrets.
    const roots = new Set([...workspaceRoots(), this.request?.root ?? workspaceRoots()[0] ?? userDir()]);
    return [...roots].map(await this.secretFinder());
  }

  private async secretFinder(): Promise<(root: string) => Secrets> {
    const { secretsOf } = await import('../workflows/execute');
    const settings = await readSettings(this.context.secrets);
    return (root) => secretsOf({ root, settings });
  }

  private setContext(): void {
    const isBusy = workspaceRoots().every((root) => this.isBusyFor(root));
    void vscode.commands.executeCommand('setContext', 'towpath.running', this.isRunning && isBusy);
  }

  private async frontendFor(root: string, link: Link): Promise<Frontend> {
    return {
      root,
      settings: await readSettings(this.context.secrets),
      ...link,
      gitBinary: await gitBinary(),
      terminalVariables: terminalVariables(root),
      keyAdvice: KEY_ADVICE,
      editorModels,
      extensions: this.additions,
      code: codeIntelligence(root),
      terminal: this.terminal,
      buffers: this.buffers.in(root),
      hasMergeEditor: true,
      openUrl: openInBrowser,
      push: (remote, branch) => pushWithEditor(root, remote, branch),
      onEdit: (edit) => this.edits.fire(edit),
    };
  }
}
