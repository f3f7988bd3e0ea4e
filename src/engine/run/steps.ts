import type { Step, StepEntry, StepState } from '../../frontend/events';
import type { Frontend } from '../../frontend/frontend';
import type { Phase } from '../../planning/project/project';
import { stopped } from '../../system/run-error';

type Display = Pick<Frontend, 'emit' | 'signal'>;

/** A workflow within another, such as Plan within Auto, or the run itself. */
interface Stage {
  /** Keeps the stage's step ids unique. Empty for the run itself. */
  prefix: string;
  /** The heading over its steps. */
  title?: string;
  phase?: string;
}

/** Shows a run's progress: a list of steps, each with a state and with entries such as tool calls and notices. */
export class Steps {
  constructor(
    private readonly display: Display,
    private readonly stage: Stage = { prefix: '' },
    /** `running` is the full id of the step that began last. Notices that come before any step wait in `early`. */
    private readonly shared = { stages: 0, running: '', early: [] as string[] },
    private readonly ownStep?: string,
  ) {}

  nextStage(): Steps {
    return new Steps(this.display, { prefix: `${++this.shared.stages}/`, title: '' }, this.shared);
  }

  shownOn(display: Display): Steps {
    return new Steps(display, this.stage, this.shared, this.ownStep);
  }

  /** For work in one step while others run beside it. */
  at(id: string): Steps {
    return new Steps(this.display, this.stage, this.shared, this.fullId(id));
  }

  /** The number of the phase that the work is about, to which its cost is booked. */
  get phase(): string | undefined {
    return this.stage.phase;
  }

  /** A step's id as events have it. */
  fullId(id: string): string {
    return this.stage.prefix + id;
  }

  setTitle(title: string, phase?: Phase): void {
    this.stage.phase = phase?.number;
    if (this.stage.prefix) this.stage.title = title;
    else this.display.emit({ type: 'title', title });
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
    const { prefix, title } = this.stage;
    this.display.emit({
      type: 'steps',
      steps: steps.map((step) => ({ ...step, id: prefix + step.id, group: step.group ?? title })),
    });
  }

  /** Sets a step's state. Throws if a step would start after Stop. */
  mark(id: string, state: StepState): void {
    if (state === 'running' && this.display.signal.aborted) throw stopped();
    this.display.emit({ type: 'step', id: this.fullId(id), state });
    if (state !== 'running') return;
    this.shared.running = this.fullId(id);
    for (const text of this.shared.early.splice(0)) this.notice(id, text);
  }

  show(step: string, entry: StepEntry): void {
    this.display.emit({ type: 'entry', step: this.fullId(step), entry });
  }

  notice(step: string, text: string): void {
    this.show(step, { type: 'notice', text });
  }

  /** A notice in whichever step is running. */
  noticeHere(text: string, { lasts }: { lasts?: boolean } = {}): void {
    const step = this.ownStep ?? this.shared.running;
    if (step) this.display.emit({ type: 'entry', step, entry: { type: 'notice', text, ...(lasts && { lasts }) } });
    else this.shared.early.push(text);
  }
}
