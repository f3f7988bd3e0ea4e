// The editor's own comments on a plan's lines. The threads are drawn from the store, which outlasts the window.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { phaseContaining, planAt } from '../../planning/project/lookup';
import { type PlanComment, planComments } from '../../store/plan-comments';
import type { LiveProject } from '../../system/live-project';
import { orUndefined } from '../../system/run-error';
import { count } from '../../text/words';
import { plainNotice } from '../notices';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import { CommentSender } from './comment-sender';
import { linesIn, withoutSecrets } from './comment-text';
import { PLAN_FILES, planOf, verdictsOf } from './open-plan';

export type Note = vscode.Comment & { id: string };

interface Shown {
  live: LiveProject;
  comment: PlanComment;
  thread: vscode.CommentThread;
}

export class PlanReview {
  private readonly controller = vscode.comments.createCommentController('towpath', 'Towpath');
  private readonly shown = new Map<string, Shown>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly sender: CommentSender;

  constructor(
    { subscriptions }: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly runs: Runs,
  ) {
    this.sender = new CommentSender(runs);
    this.controller.options = { prompt: 'Comment for the planner', placeHolder: 'What should change here?' };
    this.controller.commentingRangeProvider = {
      provideCommentingRanges: ({ uri, lineCount }) => {
        const phase = planOf(projects, uri)?.phase;
        return phase && !phase.archive ? [new vscode.Range(0, 0, lineCount - 1, 0)] : [];
      },
    };
    subscriptions.push(
      this.controller,
      runs.onEvent(({ type }) => type === 'end' && this.sender.underWay.clear()),
      projects.follow(() => this.draw()),
      projects.onDidSuspectChange(() => this.draw()),
      vscode.languages.registerCodeLensProvider(PLAN_FILES, {
        onDidChangeCodeLenses: this.changed.event,
        provideCodeLenses: ({ uri }) => this.sendLens(uri),
      }),
    );
  }

  async add({ thread, text }: vscode.CommentReply): Promise<void> {
    const found = planOf(this.projects, thread.uri);
    if (!found || !text.trim()) return;
    const { live, plan } = found;
    const hide = await this.runs.hidingIn(live.root);
    // A second click comes with the same thread.
    if ([...this.shown.values()].some((each) => each.thread === thread)) return;
    const { start, end } = thread.range ?? new vscode.Range(0, 0, 0, 0);
    const planText = this.textOf(live, plan.path, thread.uri);
    const typed: PlanComment = { id: randomUUID(), path: plan.path, text, planText, lines: [start.line, end.line] };
    const comment = withoutSecrets(typed, hide);
    planComments(live.root).update(({ comments }) => comments.push(comment));
    this.shown.set(comment.id, { live, comment, thread });
    this.draw();
  }

  /** Leaving the edit puts back the stored text. */
  setEditing({ id }: Note, isEditing: boolean): void {
    const shown = this.shown.get(id);
    if (shown) shown.thread.comments = [this.noteOf(shown.comment, isEditing)];
  }

  /** The planner has not read the new words, so it is a new comment to the sender. */
  async save(note: Note): Promise<void> {
    const text = typeof note.body === 'string' ? note.body : note.body.value;
    const shown = this.shown.get(note.id);
    if (shown && text.trim() && text !== shown.comment.text) {
      const hide = await this.runs.hidingIn(shown.live.root);
      this.sender.underWay.delete(note.id);
      this.replace(note.id, (old) => [withoutSecrets({ ...old, text, sentAs: undefined }, hide)]);
    }
    this.setEditing(note, false);
  }

  remove({ id }: { id: string }): void {
    this.replace(id, () => []);
  }

  /** Sends those of one phase: that of the given thread or plan, or of the open plan, or else of the first comment. */
  async send(from?: { uri?: vscode.Uri }): Promise<void> {
    const { projects, runs } = this;
    const all = [...this.shown.values()];
    const uri = from?.uri ?? vscode.window.activeTextEditor?.document.uri;
    const { live, comment } = (uri && this.ofPhaseAt(uri)[0]) ?? all[0] ?? {};
    if (!live || !comment) return;
    // The planner reads the files.
    for (const document of vscode.workspace.textDocuments)
      if (document.isDirty && planOf(projects, document.uri)?.live === live) await document.save();
    projects.rescan();
    const { root, project } = live;
    const builtTasks = async (path: string): Promise<number[]> => {
      const plan = planAt(project, path)?.plan;
      const verdicts = plan ? await verdictsOf(live, plan, project.documents.text(path)) : [];
      return verdicts.flatMap(({ item, isBuilt }) => (isBuilt ? item.number : []));
    };
    const isRunHere = projects.at(runs.request?.root ?? '') === live;
    const typed = runs.question && runs.memory.draftOf(runs.question.question)?.request;
    const { refused, notice } = await this.sender.send({ root, project, builtTasks, isRunHere, typed }, comment.path);
    this.draw();
    if (notice) void vscode.window.showInformationMessage(plainNotice(notice));
    if (refused.length === 0) return;
    const reasons = [...new Set(refused.map(({ why }) => why))].join(' ');
    const amount = count(refused.length, 'comment');
    if (await vscode.window.showWarningMessage(plainNotice(`${amount} not sent. ${reasons}`, 500), `Delete ${amount}`))
      for (const { comment: each } of refused) this.remove(each);
  }

  private replace(id: string, change: (old: PlanComment) => PlanComment[]): void {
    const shown = this.shown.get(id);
    if (!shown) return;
    planComments(shown.live.root).update((data) => {
      const kept = data.comments.filter((each) => each.id !== id);
      data.comments = [...kept, ...change(shown.comment)];
    });
    this.draw();
  }

  private ofPhaseAt(uri: vscode.Uri): Shown[] {
    const phase = planOf(this.projects, uri)?.phase;
    return [...this.shown.values()].filter(
      ({ live, comment }) => phase && phaseContaining(live.project, comment.path) === phase,
    );
  }

  private sendLens(uri: vscode.Uri): vscode.CodeLens[] {
    const all = this.ofPhaseAt(uri);
    const unsent = all.filter(({ comment }) => !this.sender.underWay.has(comment.id)).length;
    // It stays in its place once clicked, or a double click would land on the lens beside it.
    const title =
      unsent > 0 ? `Send ${count(unsent, 'comment')} to the planner` : 'The planner is reading the comments';
    const command = { title, command: unsent > 0 ? 'towpath.sendComments' : '', arguments: [{ uri }] };
    return all.length > 0 ? [new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), command)] : [];
  }

  private textOf({ project }: LiveProject, path: string, { fsPath }: vscode.Uri): string {
    const open = vscode.workspace.textDocuments.find(({ uri }) => uri.scheme === 'file' && uri.fsPath === fsPath);
    return open?.isDirty ? open.getText() : project.documents.text(path);
  }

  private noteOf({ id, text }: PlanComment, isEditing = false): Note {
    const mode = isEditing ? vscode.CommentMode.Editing : vscode.CommentMode.Preview;
    return { id, body: text, mode, author: { name: 'You' }, label: this.sender.underWay.has(id) ? 'Sent' : 'Pending' };
  }

  private draw(): void {
    const { shown } = this;
    // A damaged store is reported to whoever next writes a comment.
    const stored = this.projects.all.flatMap((live) =>
      (orUndefined(() => planComments(live.root).read().comments) ?? []).map((comment) => ({ live, comment })),
    );
    if (stored.length + shown.size === 0) return;
    for (const [id, { thread }] of shown) {
      const isBeingEdited = thread.comments[0]?.mode === vscode.CommentMode.Editing;
      if (isBeingEdited || stored.some(({ comment }) => comment.id === id)) continue;
      thread.dispose();
      shown.delete(id);
    }
    for (const { live, comment } of stored) {
      const uri = shown.get(comment.id)?.thread.uri ?? vscode.Uri.file(join(live.root, comment.path));
      const [first, last] = linesIn(this.textOf(live, comment.path, uri), comment);
      const range = new vscode.Range(first, 0, last, 0);
      const thread = shown.get(comment.id)?.thread ?? this.controller.createCommentThread(uri, range, []);
      const [old, note] = [thread.comments[0], this.noteOf(comment)];
      if (thread.range?.start.line !== first || thread.range.end.line !== last) thread.range = range;
      if (!old)
        Object.assign(thread, {
          canReply: false,
          label: 'For the planner',
          collapsibleState: vscode.CommentThreadCollapsibleState.Expanded,
        });
      if (old?.mode !== vscode.CommentMode.Editing && (old?.body !== note.body || old.label !== note.label))
        thread.comments = [note];
      shown.set(comment.id, { live, comment, thread });
    }
    void vscode.commands.executeCommand('setContext', 'towpath.hasComments', shown.size > 0);
    this.changed.fire();
  }
}
