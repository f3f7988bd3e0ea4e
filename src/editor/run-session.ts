// The one owner of a window's run: its state, its open question and its messages. It knows nothing of the editor.

import type { AddedWorkflow } from '../api';
import type { RunEnd, RunEvent } from '../frontend/events';
import { type Frontend, PAUSED } from '../frontend/frontend';
import { type Answer, isComplete, type Question } from '../frontend/questions';
import { asEnded, NO_RUN, type RunState, reduce } from '../frontend/run-state';
import { type Message, queuedMessage, sendToRun } from '../store/run-files';
import { isEvent, type RunRecord } from '../store/run-history';
import { isKeptForWork } from '../store/unfinished-work';
import { messageOf, stopped } from '../system/run-error';
import type { WorkflowArgs } from '../workflows/arguments';

export interface OwnRequest {
  root: string;
  name: string;
  args: WorkflowArgs;
}

export type Request = OwnRequest | { root: string; added: AddedWorkflow };

export interface StartOptions {
  /** Messages for the run's first request. */
  opening?: Steer[];
  /** The caller shows how the run goes, as the Test Explorer does. */
  isShownElsewhere?: boolean;
  /** The run only says how the one before it ended, as Pause does. */
  amendsEnding?: boolean;
}

export type Steer = Pick<Message, 'text' | 'keep' | 'images'>;

export interface OpenQuestion {
  id: number;
  question: Question;
}

/** What a run is given, to reach its session. */
export type Link = Pick<Frontend, 'signal' | 'ask' | 'emit'>;

/** The same request, carrying on from its saved answers without asking. */
export function resumed(request: Request): Request {
  return 'added' in request ? request : { ...request, args: { ...request.args, resume: true } };
}

export abstract class RunSession {
  state: RunState = NO_RUN;
  request?: Request;
  question?: OpenQuestion;
  /** A `restored` run is from before a reload, so the files may have moved on. `other` is another process's. */
  origin: 'own' | 'restored' | 'other' = 'own';
  /** The title of the question that another process's run waits on. */
  otherQuestion?: string;
  /** True for a short workflow, which does not replace the transcript if it succeeds. */
  isQuiet = false;
  /** Takes the project's secrets out of what the user has typed, before that is stored. */
  hide = <T>(value: T): T => value;
  private resolveAnswer?: (answer: Answer) => void;
  /** It starts from the clock, so that no id is given again after a reload. */
  private lastQuestionId = Date.now();
  private active?: { stop(reason?: string): void; isPausing?: boolean; ended: Deferred<RunEnd | undefined> };
  /** The messages that came before the run could read any. */
  private early?: Steer[];
  private readonly sent = new Map<number, Steer>();
  private earlier?: Pick<RunSession, 'state' | 'request' | 'origin'> & StartOptions;

  /** Runs the request to its `end` event. */
  protected abstract execute(request: Request, link: Link): Promise<void>;

  abstract hidingIn(root: string): Promise<RunSession['hide']>;

  /** `replaced` says that the whole state is another. */
  protected abstract tell(change: RunEvent | 'question' | 'replaced'): void;

  get isRunning(): boolean {
    return this.active !== undefined;
  }

  get isAsking(): boolean {
    return (this.question ?? this.otherQuestion) !== undefined;
  }

  /** Another process's run holds up only its own folder. */
  isBusyFor(root: string): boolean {
    return this.isRunning && (this.origin === 'own' || this.request?.root === root);
  }

  /** Resolves to how the run ended, or to undefined if another is in its way. */
  async start(request: Request, options: StartOptions = {}): Promise<RunEnd | undefined> {
    if (this.isBusyFor(request.root)) return undefined;
    const { state, origin } = this;
    const controller = new AbortController();
    const ended = deferred<RunEnd | undefined>();
    this.earlier =
      state.end && state.steps.length > 0 ? { ...options, state, origin, request: this.request } : undefined;
    this.early = [...this.leftBehind(request), ...(options.opening ?? [])];
    this.active?.ended.resolve(undefined);
    this.active = { stop: (reason) => controller.abort(reason), ended };
    this.sent.clear();
    this.request = request;
    this.origin = 'own';
    this.otherQuestion = undefined;
    this.isQuiet = false;
    const { signal } = controller;
    const ask: Link['ask'] = (question, questionSignal = signal) => this.ask(question, questionSignal);
    this.execute(request, { signal, ask, emit: (event) => this.emit(event) }).catch((error: unknown) => {
      this.emit({ type: 'start', title: 'Towpath' });
      this.sendEarly();
      this.emit({ type: 'end', outcome: 'failed', message: messageOf(error) });
    });
    return ended.promise;
  }

  async stop(): Promise<void> {
    const { active } = this;
    active?.stop();
    await active?.ended.promise;
  }

  /** Resolves to whether work is left to pause: not if the run has ended by itself, nor for a second click. */
  async pause(): Promise<boolean> {
    const { active } = this;
    if (!active || active.isPausing || this.earlier?.amendsEnding) return false;
    active.isPausing = true;
    active.stop(PAUSED);
    return (await active.ended.promise)?.outcome === 'stopped';
  }

  /** Returns false if there is no run to take it. */
  steer(steer: Steer): boolean {
    if (!this.request || !this.isRunning || !steer.text.trim()) return false;
    if (this.early) return this.early.push(steer) > 0;
    const message = queuedMessage(sendToRun(this.request.root, { kind: 'steer', ...this.hide(steer) }));
    this.sent.set(message.id, steer);
    this.emit({ type: 'queued', message });
    return true;
  }

  /** Returns false, and changes nothing, for an answer to an earlier question or one that leaves a field empty. */
  answer(id: number, answer: Answer): boolean {
    const { question: open, resolveAnswer } = this;
    if (open?.id !== id || !isComplete(open.question, answer)) return false;
    this.setQuestion(undefined);
    resolveAnswer?.(answer);
    return true;
  }

  /** Shows the run that this window had before a reload. */
  restore(request: Request, state: RunState): void {
    const ended = asEnded(state, 'The window closed during this run. Its finished work is kept.');
    this.replace({ request, state: ended, origin: 'restored' });
  }

  /** Shows a run of another window or a terminal. Returns what takes its further records, while it is shown. */
  follow(request: OwnRequest, records: readonly RunRecord[]): (record: RunRecord) => void {
    const stop = (): unknown => sendToRun(request.root, { kind: 'pause', text: '' });
    const active = { stop, ended: deferred<RunEnd | undefined>() };
    const questionIn = (record?: RunRecord): string | undefined =>
      record?.type === 'asked' ? record.title : undefined;
    this.active = active;
    this.earlier = undefined;
    this.isQuiet = false;
    this.otherQuestion = questionIn(records.findLast((record) => !isEvent(record)));
    const state = records.filter(isEvent).reduce(reduce, NO_RUN);
    this.replace({ request, state, origin: 'other' });
    return (record) => {
      if (this.active !== active) return;
      if (isEvent(record)) this.emit(record);
      else {
        this.otherQuestion = questionIn(record);
        this.tell('question');
      }
    };
  }

  /** A run keeps its messages for the next, unless it ended before it had taken up any work. */
  private leftBehind(next: Request): Steer[] {
    const { request, state } = this;
    const continues = 'name' in next && (next.args.resume || ['resume', 'continue'].includes(next.name));
    if (!continues || request?.root !== next.root || state.end?.outcome === 'done') return [];
    return (state.unread ?? []).flatMap(({ id, text, images }) =>
      isKeptForWork(next.root, id) ? [] : { text, images },
    );
  }

  private sendEarly(): void {
    const { early = [] } = this;
    this.early = undefined;
    for (const steer of early) this.steer(steer);
  }

  private emit(event: RunEvent): void {
    if (event.type === 'end') this.sendEarly();
    const { unread = [] } = this.state;
    this.state = reduce(this.state, event);
    // A run reads only what is sent after it has started, which it does just after this event.
    if (event.type === 'start') queueMicrotask(() => this.sendEarly());
    if (event.type === 'end') this.end(event);
    else this.tell(event);
    if (event.type !== 'moved' || !this.request) return;
    this.request = { ...this.request, root: event.root };
    for (const steer of unread.flatMap(({ id }) => this.sent.get(id) ?? [])) this.steer(steer);
  }

  private end(end: RunEnd & { type: 'end' }): void {
    const { active, earlier, state } = this;
    this.active = undefined;
    this.otherQuestion = undefined;
    this.setQuestion(undefined);
    this.tell(end);
    active?.ended.resolve(end);
    // A run that was cancelled before it did anything, or that has nothing to show, gives the view back.
    const hasWords = this.request && 'args' in this.request && this.request.args.text;
    const isCancelled = end.outcome === 'stopped' && !active?.isPausing && !hasWords;
    const didNothing = isCancelled && state.steps.every(({ entries }) => entries.length === 0);
    const isAside =
      end.outcome === 'done' && !end.report && !earlier?.isShownElsewhere && (this.isQuiet || earlier?.amendsEnding);
    if (!earlier?.state.end || this.isRunning || state.unread?.length || !(didNothing || isAside)) return;
    const message = isAside && earlier.amendsEnding ? end.message : earlier.state.end.message;
    this.replace({ ...earlier, state: { ...earlier.state, end: { ...earlier.state.end, message } } });
  }

  private replace({ state, request, origin }: Pick<RunSession, 'state' | 'request' | 'origin'>): void {
    this.state = state;
    this.request = request;
    this.origin = origin;
    this.tell('replaced');
  }

  private setQuestion(question: Question | undefined): void {
    this.question = question && { id: ++this.lastQuestionId, question };
    this.tell('question');
  }

  private ask(question: Question, signal: AbortSignal): Promise<Answer> {
    if (signal.aborted) return Promise.reject(stopped());
    const { promise, resolve, reject } = deferred<Answer>();
    const abandon = (): void => {
      // The question may have been answered in a chat, while the run goes on.
      if (this.question?.question === question) this.setQuestion(undefined);
      reject(stopped());
    };
    signal.addEventListener('abort', abandon);
    this.resolveAnswer = resolve;
    this.setQuestion(question);
    return promise.finally(() => signal.removeEventListener('abort', abandon));
  }
}

interface Deferred<T> {
  promise: Promise<T>;
  resolve(value: T): void;
  reject(error: Error): void;
}

/** Node 20 has no `Promise.withResolvers`. */
function deferred<T>(): Deferred<T> {
  const parts: Partial<Deferred<T>> = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts as Deferred<T>;
}
