import type { Frontend } from '../../frontend/frontend';
import type { JobKind } from '../../planning/preferences/jobs';
import { inboxOf, type Message, queuedMessage, type WorkflowCall } from '../../store/run-files';
import { latestWork, unfinishedWork, type Work } from '../../store/unfinished-work';
import { orUndefined } from '../../system/run-error';

const POLL_MS = 500;

export interface InboxOwner extends Pick<Frontend, 'root' | 'emit'> {
  id: string;
  /** What the run is about, until it says so itself. */
  subject: string;
  /** How another window can carry the run on. */
  call?: WorkflowCall;
  takesNoMessages?: boolean;
  holdsLock(): boolean;
  onPause(): void;
}

/**
 * Steer and Pause reach a run through a file, so that they work from another window or terminal too. A message holds
 * until its work is done: the run that carries that work on gets it again.
 */
export class Inbox {
  private readonly started: number;
  private readonly poll: NodeJS.Timeout;
  private readonly subjects: { run: string; stage?: string };
  /** All that the run has been about. */
  private readonly pastSubjects = new Set<string>();
  private readonly inherited = new Set<number>();
  private readonly given: Work['given'] = {};
  private readonly shown = new Map<number, 'queued' | 'read'>();
  /** What is sent to this folder is meant for another run, unless this one comes to hold the lock. */
  private readonly isBeside: boolean;
  private saved = '';

  constructor(private readonly owner: InboxOwner) {
    // A message's time is its id, and so may be ahead of the clock.
    this.started = Math.max(Date.now(), (this.all().at(-1)?.time ?? 0) + 1);
    this.subjects = { run: owner.subject };
    this.pastSubjects.add(owner.subject);
    this.isBeside = owner.takesNoMessages === true || latestWork(owner.root).runId !== undefined;
    const isPaused = (): boolean => this.heard().some(({ kind, time }) => kind === 'pause' && time >= this.started);
    this.poll = setInterval(() => (isPaused() ? owner.onPause() : this.announce()), POLL_MS).unref();
  }

  /** Says what the run, or its current stage, is about. */
  setSubject(of: 'run' | 'stage', subject: string): void {
    this.subjects[of] = subject;
    this.pastSubjects.add(subject);
    this.announce();
  }

  /** A new conversation has read nothing, so it is given every correction of this work. */
  startConversation(step: string, job: JobKind): void {
    this.save();
    delete this.given[`${step} ${job}`];
  }

  /** The corrections that this job has yet to be given. `isNew` is false if another job of this run has read one. */
  take(step: string, job: JobKind): (Message & { isNew: boolean })[] {
    const fresh = this.unreadBy(step, job).map((each) => ({ ...each, isNew: this.shown.get(each.time) !== 'read' }));
    for (const { time } of fresh) this.shown.set(time, 'read');
    if (fresh.length > 0) this.given[`${step} ${job}`] = this.steers().map(({ time }) => time);
    return fresh;
  }

  hasUnread(step: string, job: JobKind): boolean {
    this.save();
    return this.unreadBy(step, job).length > 0;
  }

  readBy(step: string, job: JobKind): string[] {
    return this.steers().flatMap(({ time, text }) => (this.given[`${step} ${job}`]?.includes(time) ? text : []));
  }

  /** The corrections, of earlier runs too, that are yet to be saved as decisions. */
  get steersToKeep(): Message[] {
    return this.all().filter(({ keep }) => keep);
  }

  /** The planning files that the user has added beside a run, such as a todo. */
  get addedFiles(): string[] {
    return this.contents().added ?? [];
  }

  close(isDone: boolean): void {
    clearInterval(this.poll);
    this.announce();
    this.save(isDone ? 'done' : 'unfinished');
  }

  private announce(): void {
    this.save();
    const read = new Set(Object.values(this.given).flat());
    for (const message of this.steers().filter(({ time }) => !this.shown.has(time) && !read.has(time))) {
      this.shown.set(message.time, 'queued');
      this.owner.emit({ type: 'queued', message: queuedMessage(message) });
    }
  }

  /** Takes over what earlier runs left of this work, and writes down what this one would leave. */
  private save(ending?: 'done' | 'unfinished'): void {
    const { id, call, root, holdsLock } = this.owner;
    const state = (): string => JSON.stringify([this.subjects, this.given, ending]);
    if (!holdsLock() || state() === this.saved) return;
    // A damaged file must not end the run, which then has only its own messages.
    orUndefined(() =>
      unfinishedWork(root).update((data) => {
        const earlier = data.work.filter(({ run }) => run?.id !== id).map((work) => this.withoutRun(work));
        const others = earlier.filter((work) => work.messages.length > 0 && !this.inherits(work));
        const own = {
          subjects: Object.values(this.subjects),
          messages: this.steers().map(({ time }) => time),
          given: this.given,
          run: ending ? undefined : { id, since: this.started },
          call,
        };
        data.work = ending === 'done' ? others : [...others, own];
      }),
    );
    this.saved = state();
  }

  /** A run that died gets the messages that were sent to it. Those that the inbox has dropped are forgotten. */
  private withoutRun({ run, call: _, ...work }: Work): Work {
    const isIts = (time: number): boolean =>
      work.messages.includes(time) || (run !== undefined && time >= run.since && time < this.started);
    return { ...work, messages: this.all().flatMap(({ kind, time }) => (kind === 'steer' && isIts(time) ? time : [])) };
  }

  private inherits({ subjects, messages, given }: Work): boolean {
    if (!subjects.some((subject) => this.pastSubjects.has(subject))) return false;
    for (const message of messages) this.inherited.add(message);
    for (const [job, ids] of Object.entries(given)) this.given[job] = [...(this.given[job] ?? []), ...ids];
    return true;
  }

  private unreadBy(step: string, job: JobKind): Message[] {
    return this.steers().filter(({ time }) => !this.given[`${step} ${job}`]?.includes(time));
  }

  private steers(): Message[] {
    return this.heard().filter(
      ({ kind, time }) => kind === 'steer' && (time >= this.started || this.inherited.has(time)),
    );
  }

  private heard(): Message[] {
    return this.isBeside && !this.owner.holdsLock() ? [] : this.all();
  }

  private all(): Message[] {
    return this.contents().messages;
  }

  private contents(): { messages: Message[]; added?: string[] } {
    // A corrupt inbox is reported to its next writer, and need not end this run.
    return orUndefined(() => inboxOf(this.owner.root).read()) ?? { messages: [] };
  }
}
