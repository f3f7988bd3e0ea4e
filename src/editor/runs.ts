import { join } from 'node:path';
import * as vscode from 'vscode';
import type { AddedWorkflow } from '../api';
import type { RunEvent } from '../host/events';
import type { Buffers, Host } from '../host/host';
import { type Answer, isComplete, type Question } from '../host/questions';
import { messageOf, stopped } from '../host/run-error';
import { tellRun } from '../host/run-files';
import { NO_RUN, type RunState, reduce } from '../host/run-state';
import type { WorkflowArgs, WorkflowName } from '../workflows/catalog';
import { Additions } from './extension-api';
import type { Projects } from './projects';
import { codeIntelligence } from './services/code-intelligence';
import { editorModels } from './services/language-models';
import { RunTerminal } from './services/terminal';
import { gitBinary, KEY_ADVICE, readSettings } from './settings';

export interface OwnRequest {
  root: string;
  name: WorkflowName;
  args: WorkflowArgs;
}

export type Request = OwnRequest | { root: string; added: AddedWorkflow };

export interface OpenQuestion {
  id: number;
  question: Question;
}

/** The window's one run: it starts it, stops it, and holds what it has shown and asked. */
export class Runs implements vscode.Disposable {
  state: RunState = NO_RUN;
  request?: Request;
  /** The window is going away, so a run that ends now was interrupted, not finished. */
  isClosing = false;
  readonly additions = new Additions();
  private readonly events = new vscode.EventEmitter<RunEvent>();
  private readonly questions = new vscode.EventEmitter<void>();
  readonly onEvent = this.events.event;
  readonly onDidChangeQuestion = this.questions.event;
  private readonly terminal = new RunTerminal();
  private readonly saves = new Map<string, number>();
  private readonly watchingSaves = vscode.workspace.onDidSaveTextDocument(({ uri }) =>
    this.saves.set(uri.fsPath, Date.now()),
  );
  private waiting?: OpenQuestion & { resolve(answer: Answer): void };
  private asked = 0;
  private active?: { controller: AbortController; ended: Thenable<void> };

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly projects: Projects,
  ) {}

  get isRunning(): boolean {
    return this.active !== undefined;
  }

  get question(): OpenQuestion | undefined {
    return this.waiting && { id: this.waiting.id, question: this.waiting.question };
  }

  async start(request: Request): Promise<RunState['end']> {
    if (!vscode.workspace.isTrusted) {
      const manage = await vscode.window.showWarningMessage(
        'Towpath only reads in Restricted Mode. Trust this folder to go on.',
        'Manage Trust',
      );
      if (manage) await vscode.commands.executeCommand('workbench.trust.manage');
      return undefined;
    }
    if (this.active)
      return void vscode.window.showInformationMessage(
        `"${this.state.title}" is still running. Stop it, or wait for it.`,
      );
    const controller = new AbortController();
    this.request = request;
    this.terminal.beginRun();
    const ended = vscode.window.withProgress({ location: { viewId: 'towpath.project' } }, () =>
      this.execute(request, controller.signal),
    );
    this.active = { controller, ended };
    void vscode.commands.executeCommand('setContext', 'towpath.running', true);
    await ended;
    return this.state.end;
  }

  async stop(): Promise<void> {
    this.active?.controller.abort();
    await this.active?.ended;
  }

  steer(text: string): void {
    if (this.request && this.isRunning && text.trim()) tellRun(this.request.root, 'steer', text);
  }

  close(): Promise<void> {
    this.isClosing = true;
    return this.stop();
  }

  showInterrupted(request: Request, title: string): void {
    this.request = request;
    this.emit({ type: 'start', title });
    this.emit({
      type: 'end',
      outcome: 'waiting',
      message: 'The window closed during this run. Its finished work is kept.',
    });
  }

  /** An answer to an earlier question, or one that leaves a required field empty, changes nothing. */
  answer(id: number, answer: Answer): void {
    const open = this.waiting;
    if (open?.id !== id || !isComplete(open.question, answer)) return;
    this.waiting = undefined;
    this.questions.fire();
    open.resolve(answer);
  }

  dispose(): void {
    for (const part of [this.terminal, this.events, this.questions, this.watchingSaves]) part.dispose();
  }

  private async execute(request: Request, signal: AbortSignal): Promise<void> {
    const { root } = request;
    try {
      const [{ execute, executeAdded }, settings, binary] = await Promise.all([
        import('../workflows/execute'),
        readSettings(this.context.secrets),
        gitBinary(),
      ]);
      const host: Host = {
        root,
        settings,
        signal,
        gitBinary: binary,
        keyAdvice: KEY_ADVICE,
        editorModels,
        extensions: this.additions,
        code: codeIntelligence(root),
        terminal: this.terminal,
        buffers: this.buffersIn(root),
        ask: (question, own = signal) => this.ask(question, own),
        emit: (event) => this.emit(event),
      };
      await ('added' in request ? executeAdded(host, request.added) : execute(host, request.name, request.args));
    } catch (error) {
      this.emit({ type: 'start', title: 'Towpath' });
      this.emit({ type: 'end', outcome: 'failed', message: messageOf(error) });
    }
  }

  private emit(event: RunEvent): void {
    this.state = reduce(this.state, event);
    if (event.type === 'end') {
      this.active = undefined;
      this.waiting = undefined;
      this.questions.fire();
      void vscode.commands.executeCommand('setContext', 'towpath.running', false);
    }
    if (event.type === 'step' || event.type === 'end') this.projects.rescanSoon();
    this.events.fire(event);
  }

  private ask(question: Question, signal: AbortSignal): Promise<Answer> {
    if (signal.aborted) return Promise.reject(stopped());
    let abandon = (): void => {};
    return new Promise<Answer>((resolve, reject) => {
      abandon = () => reject(stopped());
      signal.addEventListener('abort', abandon);
      this.waiting = { id: ++this.asked, question, resolve };
      this.questions.fire();
    }).finally(() => signal.removeEventListener('abort', abandon));
  }

  private buffersIn(root: string): Buffers {
    const fileOf = (path: string): string => vscode.Uri.file(join(root, path)).fsPath;
    return {
      isUnsaved: (path) =>
        vscode.workspace.textDocuments.some(({ uri, isDirty }) => isDirty && uri.fsPath === fileOf(path)),
      savedSince: (path, time) => (this.saves.get(fileOf(path)) ?? 0) >= time,
    };
  }
}
