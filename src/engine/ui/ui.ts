import type { Step, StepEntry, StepState } from '../../frontend/events';
import type { Frontend } from '../../frontend/frontend';
import type { Answer, Question } from '../../frontend/questions';
import type { Phase } from '../../planning/project/project';
import { isRunError, stopped } from '../../system/run-error';
import { type Content, decision, type Labels } from './choices';
import type { Inbox } from './inbox';

/** A workflow within another, such as Plan within Auto, or the run itself. */
interface Stage {
  /** Keeps the stage's step ids unique. Empty for the run itself. */
  prefix: string;
  /** The heading over its steps. */
  title?: string;
  phase?: string;
}

/** Where in the run a `Ui` is used. */
interface Place {
  stage: Stage;
  /** The full id of the one step that it is for, while others run beside it. */
  step?: string;
  isUnattended?: boolean;
}

/**
 * The user's side of a run. It asks questions, and shows progress: a list of steps, each with a state and with entries
 * such as tool calls and notices.
 */
export class Ui {
  constructor(
    readonly frontend: Frontend,
    readonly inbox: Inbox,
    private readonly place: Place = { stage: { prefix: '' } },
    /** `running` is the full id of the step that began last. Notices that come before any step wait in `early`. */
    private readonly shared = {
      stages: 0,
      running: '',
      title: '',
      early: [] as string[],
      mentioned: new Set<string>(),
    },
  ) {}

  /** The same, with another frontend or in another place. */
  with(frontend: Partial<Frontend>, place?: Partial<Place>): Ui {
    return new Ui({ ...this.frontend, ...frontend }, this.inbox, { ...this.place, ...place }, this.shared);
  }

  nextStage(): Ui {
    return this.with({}, { stage: { prefix: `${++this.shared.stages}/`, title: '' }, step: undefined });
  }

  /** For work in one step while others run beside it. Its questions are shown there. */
  at(id: string): Ui {
    const step = this.fullId(id);
    return this.with({ ask: (question) => this.ask({ step, ...question }) }, { step });
  }

  /** Under Auto, a plan that needs the user's choice is left for later, and a provider is waited for all night. */
  get isUnattended(): boolean {
    return this.place.isUnattended === true;
  }

  /** Questions from parallel plans wait their turn. It throws `waiting` if nobody can answer. */
  ask(question: Question): Promise<Answer> {
    return this.frontend.ask(question);
  }

  /** Asks what only a person may decide, and resolves to the id of the action that they take. */
  async decide<Id extends string>(title: string, content: readonly Content[], labels: Labels<Id>): Promise<Id> {
    return (await this.ask(decision(title, content, labels))).action as Id;
  }

  /** Undefined if nobody can answer. */
  askIfPossible(question: Question): Promise<Answer | undefined> {
    return this.ask(question).catch((error: unknown) => {
      if (isRunError(error) && error.kind === 'waiting') return undefined;
      throw error;
    });
  }

  /** True once a run for each topic, for what must not be said twice. */
  isFirstMention(topic: string): boolean {
    return this.shared.mentioned.size < this.shared.mentioned.add(topic).size;
  }

  /** The number of the phase that the work is about, to which its cost is booked. */
  get phase(): string | undefined {
    return this.place.stage.phase;
  }

  /** A step's id as events have it. */
  fullId(id: string): string {
    return this.place.stage.prefix + id;
  }

  /** Two runs with the same `subject` are the same work, so the later one gets what was said to the earlier. */
  setTitle(title: string, phase?: Phase, subject = title): void {
    if (phase || !this.place.stage.prefix) this.inbox.setSubject(this.place.stage.prefix ? 'stage' : 'run', subject);
    this.place.stage.phase = phase?.number;
    if (this.place.stage.prefix) this.place.stage.title = title;
    else {
      this.shared.title = title;
      this.frontend.emit({ type: 'title', title });
    }
  }

  /** The run's title, if it has set one. */
  get title(): string {
    return this.shared.title;
  }

  /** Shows a step as running while `work` runs, and then as done. */
  async perform<T>(id: string, title: string, work: () => Promise<T>): Promise<T> {
    this.announce([{ id, title }]);
    this.mark(id, 'running');
    const result = await work();
    this.mark(id, 'done');
    return result;
  }

  /** Lists steps before they start. */
  announce(steps: Step[]): void {
    const { prefix, title } = this.place.stage;
    this.frontend.emit({
      type: 'steps',
      steps: steps.map((step) => ({ ...step, id: prefix + step.id, group: step.group ?? title })),
    });
  }

  /** Sets a step's state. Throws if a step would start after Stop. */
  mark(id: string, state: StepState): void {
    if (state === 'running' && this.frontend.signal.aborted) throw stopped();
    this.frontend.emit({ type: 'step', id: this.fullId(id), state });
    if (state !== 'running') return;
    this.shared.running = this.fullId(id);
    for (const text of this.shared.early.splice(0)) this.notice(id, text);
  }

  show(step: string, entry: StepEntry): void {
    this.frontend.emit({ type: 'entry', step: this.fullId(step), entry });
  }

  notice(step: string, text: string): void {
    this.show(step, { type: 'notice', text });
  }

  /** A notice in whichever step is running. */
  noticeHere(text: string, { lasts }: { lasts?: boolean } = {}): void {
    const step = this.place.step ?? this.shared.running;
    if (step) this.frontend.emit({ type: 'entry', step, entry: { type: 'notice', text, ...(lasts && { lasts }) } });
    else this.shared.early.push(text);
  }
}
