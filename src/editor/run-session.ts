// The one owner of a window's run: its state, its open question and its messages. It knows nothing of the editor.

import { EventEmitter, once } from 'node:events';
import type { AddedWorkflow } from '../api';
import type { RunEnd, RunEvent } from '../frontend/events';
import { type Frontend, PAUSED } from '../frontend/frontend';
import { type OpenQuestion, QuestionSlot } from '../frontend/question-slot';
import type { Answer } from '../frontend/questions';
import { asEnded, NO_RUN, type RunState, reduce } from '../frontend/run-state';
import { type Message, queuedMessage, sendToRun } from '../store/run-files';
import { isEvent, type RunRecord } from '../store/run-history';
import { isKeptForWork } from '../store/unfinished-work';
import { messageOf } from '../system/run-error';
import type { WorkflowArgs } from '../workflows/arguments';

export interface OwnRequest {
  root: string;
  name: string;
  args: WorkflowArgs;
}

export type Request = OwnRequest | { root: string; added: AddedWorkflow; name?: undefined; args?: undefined };

/** The others are ids, paths and commands, which must stay as they are for the request to be tried again. */
const TYPED_ARGUMENTS = ['text', 'selection', 'name', 'goal', 'trigger', 'revise', 'task'];

export interface StartOptions {
  /** Messages for the run's first request. */
  opening?: Steer[];
  /** The caller shows how the run goes, as the Test Explorer does. */
  isShownElsewhere?: boolean;
  /** The run only says how the one before it ended, as Pause does. */
  amendsEnding?: boolean;
}

export type Steer = Pick<Message, 'text' | 'keep' | 'images'>;

/** What a run is given, to reach its session. */
export type Link = Pick<Frontend, 'signal' | 'ask' | 'emit'>;

/** The same request, carrying on from its saved answers without asking. */
export function resumed(request: Request): Request {
  return 'added' in request ? request : { ...request, args: { ...request.args, resume: true } };
}

export abstract class RunSession {
  state: RunState = NO_RUN;
  request?: Request;
  /** A `restored` run is from before a reload, so the files may have moved on. `other` is another process's. */
  origin: 'own' | 'restored' | 'other' = 'own';
  /** The title of the question that another process's run waits on. */
  otherQuestion?: string;
  /** True for a short workflow, which does not replace the transcript if it succeeds. */
  isQuiet = false;
  /** Takes the project's secrets out of what the user has typed, before that is stored. */
  hide = <T>(value: T): T => value;
  /** Its ids start from the clock, so that none is given again after a reload. */
  private readonly slot = new QuestionSlot(Date.now(), () => this.tell('question'));
  private readonly endings = new EventEmitter();
  private active?: { stop(reason?: string): void; isPausing?: boolean; ended: Promise<RunEnd | undefined> };
  /** The messages that came before the run could read any. */
  private early?: Steer[];
  private readonly sent = new Map<number, Steer>();
  private earlier?: Pick<RunSession, 'state' | 'request' | 'origin'> & StartOptions;

  /** Runs the request to its `end` event. */
  protected abstract execute(request: Request, link: Link): Promise<void>;

  abstract hidingIn(root: string): Promise<RunSession['hide']>;

  /** `replaced` says that the whole state is another. */
  protected abstract tell(change: RunEvent | 'question' | 'replaced'): void;

  get question(): OpenQuestion | undefined {
    return this.slot.open;
  }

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
    this.earlier =
      state.end && state.steps.length > 0 ? { ...options, state, origin, request: this.request } : undefined;
    this.early = [...this.leftBehind(request), ...(options.opening ?? [])];
    const { ended } = this.activate((reason) => controller.abort(reason));
    this.sent.clear();
    this.request = request;
    this.origin = 'own';
    const { signal } = controller;
    const ask: Link['ask'] = (question, questionSignal = signal) => this.slot.ask(question, questionSignal);
    this.execute(request, { signal, ask, emit: (event) => this.emit(event) }).catch((error: unknown) => {
      this.emit({ type: 'start', title: 'Towpath' });
      this.sendEarly();
      this.emit({ type: 'end', outcome: 'failed', message: messageOf(error) });
    });
    return ended;
  }

  async stop(): Promise<void> {
    const { active } = this;
    active?.stop();
    await active?.ended;
  }

  /** Resolves to whether work is left to pause: not if the run has ended by itself, nor for a second click. */
  async pause(): Promise<boolean> {
    const { active } = this;
    if (!active || active.isPausing || this.earlier?.amendsEnding) return false;
    active.isPausing = true;
    active.stop(PAUSED);
    return (await active.ended)?.outcome === 'stopped';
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

  answer(id: number, answer: Answer): boolean {
    return this.slot.answer(id, answer);
  }

  /** Shows the run that this window had before a reload. */
  restore(request: Request, state: RunState): void {
    const ended = asEnded(state, 'The window closed during this run. Its finished work is kept.');
    this.replace({ request, state: ended, origin: 'restored' });
  }

  /** Shows a run of another window or a terminal. Returns what takes its further records, while it is shown. */
  follow(request: OwnRequest, records: readonly RunRecord[]): (record: RunRecord) => void {
    const active = this.activate(() => sendToRun(request.root, { kind: 'pause', text: '' }));
    const questionIn = (record?: RunRecord): string | undefined =>
      record?.type === 'asked' ? record.title : undefined;
    this.earlier = undefined;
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

  /** The request is stored with the run, and shown, so it loses the secrets that the user typed. */
  protected hideWith(hide: RunSession['hide']): void {
    const { request } = this;
    this.hide = hide;
    const typed = Object.entries(request?.args ?? {}).filter(
      ([name, value]) => value && TYPED_ARGUMENTS.includes(name),
    );
    if (request?.args && typed.length > 0)
      this.request = { ...request, args: { ...request.args, ...hide(Object.fromEntries(typed)) } };
  }

  /** Whoever waits on another process's run, which this one replaces, is let go with no ending. */
  private activate(stop: (reason?: string) => void): NonNullable<RunSession['active']> {
    this.endings.emit('end');
    this.otherQuestion = undefined;
    this.isQuiet = false;
    this.active = { stop, ended: once(this.endings, 'end').then(([end]) => end) };
    return this.active;
  }

  /** A run keeps its messages for the next, unless it ended before it had taken up any work. */
  private leftBehind(next: Request): Steer[] {
    const { request, state } = this;
    const continues = next.args && (next.args.resume || ['resume', 'continue'].includes(next.name));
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
    this.endings.emit('end', end);
    this.slot.close();
    this.tell(end);
    // A run that was cancelled before it did anything, or that has nothing to show, gives the view back.
    const isCancelled = end.outcome === 'stopped' && !active?.isPausing && !this.request?.args?.text;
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
}
