import * as vscode from 'vscode';
import type { FromPanel, OpenQuestion } from '../../../webview-ui/messages';
import { type Answer, changeAction, defaultValues, flatten, isLarge } from '../../frontend/questions';
import { paragraphs } from '../../text/template';
import { oneLine } from '../../text/words';
import { plainNotice } from '../notices';
import { wantsNews } from '../notifications';
import { openNamedFile } from '../open-file';
import type { Runs } from '../runs';
import { showFile } from './diffs';
import { Tab } from './webview';

/** What the questions need of the run view. */
interface View {
  readonly isVisible: boolean;
  /** The user has just acted, or is idle in the view, so a form may take the focus. */
  readonly hasAttention: boolean;
  /** Shows it in one of the run's pages, so that there is one form to type in. */
  postQuestion(open: OpenQuestion | undefined): void;
  show(takesFocus: boolean): void;
}

/** Puts each question where it fits: in its step, or in an editor tab. Closing either is no answer. */
export class Questions {
  private readonly tab: Tab;
  private dismissNotice?: () => void;

  constructor(
    context: vscode.ExtensionContext,
    private readonly runs: Runs,
    private readonly view: View,
  ) {
    this.tab = new Tab(context, 'form');
    context.subscriptions.push(
      runs.onDidChangeQuestion(() => this.announce()),
      { dispose: () => this.markSeen() },
    );
  }

  post(): void {
    const open = this.runs.question;
    const message = open && {
      ...open,
      draft: this.runs.memory.draftOf(open.question),
      isInTab: isLarge(open.question),
    };
    this.view.postQuestion(message);
    if (message?.isInTab) this.tab.post({ type: 'question', open: message });
  }

  showForm(preserveFocus = false): void {
    const question = this.runs.question?.question;
    if (question && isLarge(question))
      this.tab.show(oneLine(question.title, 40), (message) => this.receiveFromTab(message), preserveFocus);
  }

  /** The question is in sight, so a notification would only cover it. */
  markSeen(): void {
    this.dismissNotice?.();
  }

  receive(message: FromPanel): unknown {
    const open = this.runs.question;
    if (!open) return undefined;
    if (message.type === 'copy') return vscode.env.clipboard.writeText(message.text);
    if (message.type === 'draft' && open.id === message.id)
      return this.runs.memory.keepDraft(open.question, message.values);
    if (message.type === 'edit') {
      const diffs = flatten(open.question.parts).filter((part) => part.type === 'diff');
      const dir = diffs.find(({ path }) => path === message.path)?.editableIn;
      return dir && showFile(dir, message.path, undefined);
    }
    return message.type === 'answer' && this.answer(message.id, message);
  }

  /** A message that is sent while work waits for a yes is the request for a change. Returns whether it was taken so. */
  askForChange(text: string): boolean {
    const open = this.runs.question;
    const { id: action = '', needs } = (open && changeAction(open.question)) ?? {};
    if (!open || !needs) return false;
    const values = { ...defaultValues(open.question), ...this.runs.memory.draftOf(open.question) };
    return this.answer(open.id, { action, values: { ...values, [needs]: paragraphs(values[needs], text) } });
  }

  private answer(id: number, answer: Answer): boolean {
    const question = this.runs.question?.question;
    if (!question || !this.runs.answer(id, answer)) return false;
    if (!question.actions.find((action) => action.id === answer.action)?.leaves)
      void this.runs.memory.keepDraft(question, undefined);
    return true;
  }

  private receiveFromTab(message: FromPanel): unknown {
    const root = this.runs.request?.root;
    if (message.type === 'ready') return this.post();
    if (message.type === 'open') return root && openNamedFile(root, message, vscode.ViewColumn.Beside);
    this.receive(message);
    // The tab has closed, and the run goes on in the view.
    return message.type === 'answer' && !this.tab.isOpen && this.view.show(true);
  }

  private announce(): void {
    const question = this.runs.question?.question;
    const { hasAttention } = this.view;
    this.markSeen();
    if (!question) this.tab.close();
    else if (isLarge(question)) this.showForm(!hasAttention);
    else if (hasAttention && (question.kind !== 'command' || this.runs.isQuiet))
      this.view.show(question.kind !== 'command');
    else if (!this.view.isVisible && wantsNews('needsYou')) this.notify(question.title);
    this.post();
  }

  /** A notification with progress is the only kind that an extension can take down again. */
  private notify(title: string): void {
    const text = `Waiting for you: ${plainNotice(title)} [Show](command:towpath.showRun)`;
    const seen = new Promise<void>((resolve) => {
      this.dismissNotice = resolve;
    });
    void vscode.window.withProgress({ location: vscode.ProgressLocation.Notification, title: text }, () => seen);
  }
}
