import type { Frontend } from '../../frontend/frontend';
import type { JobKind } from '../../planning/preferences/jobs';
import { inboxOf, type Message, queuedMessage } from '../../store/run-files';

const POLL_MS = 500;

/** Steer and Pause reach a run through a file, so that they work from another window or terminal too. */
export class Inbox {
  private readonly started = Date.now();
  private readonly poll: NodeJS.Timeout;
  /** How many corrections each job's current conversation has been given. */
  private readonly given = new Map<string, number>();
  private announced = 0;
  private read = 0;

  constructor(
    private readonly frontend: Pick<Frontend, 'root' | 'emit'>,
    onPause: () => void,
  ) {
    this.poll = setInterval(() => (this.messages('pause').length > 0 ? onPause() : this.announce()), POLL_MS).unref();
  }

  /** A new conversation has read nothing, so it is given every correction since the run began. */
  startConversation(step: string, job: JobKind): void {
    this.given.delete(`${step} ${job}`);
  }

  /** The corrections that this job has yet to be given. `isNew` is false if another job has read one before. */
  take(step: string, job: JobKind): (Message & { isNew: boolean })[] {
    const all = this.messages('steer').map((message, index) => ({ ...message, isNew: index >= this.read }));
    const fresh = all.slice(this.given.get(`${step} ${job}`));
    this.given.set(`${step} ${job}`, all.length);
    this.read = all.length;
    return fresh;
  }

  hasUnread(step: string, job: JobKind): boolean {
    return this.messages('steer').length > (this.given.get(`${step} ${job}`) ?? 0);
  }

  readBy(step: string, job: JobKind): string[] {
    return this.messages('steer')
      .slice(0, this.given.get(`${step} ${job}`) ?? 0)
      .map(({ text }) => text);
  }

  /** The corrections, of earlier runs too, that are yet to be saved as decisions. */
  get steersToKeep(): Message[] {
    return this.messages('steer', 0).filter(({ keep }) => keep);
  }

  /** The planning files that the user has added beside a run, such as a todo. */
  get addedFiles(): string[] {
    return this.contents().added ?? [];
  }

  stopWatching(): void {
    clearInterval(this.poll);
    this.announce();
  }

  private announce(): void {
    const all = this.messages('steer');
    for (const message of all.slice(this.announced))
      this.frontend.emit({ type: 'queued', message: queuedMessage(message) });
    this.announced = all.length;
  }

  private messages(kind: Message['kind'], since = this.started): Message[] {
    return this.contents().messages.filter((message) => message.kind === kind && message.time >= since);
  }

  private contents(): { messages: Message[]; added?: string[] } {
    try {
      return inboxOf(this.frontend.root).read();
    } catch {
      // A corrupt inbox is reported to its next writer, and need not end this run.
      return { messages: [] };
    }
  }
}
