import { stopped } from '../system/run-error';
import { type Answer, isComplete, type Question } from './questions';

export interface OpenQuestion {
  id: number;
  question: Question;
}

/** Holds the question that a run waits on, for a frontend whose answer comes in a later call. */
export class QuestionSlot {
  open?: OpenQuestion;
  private resolve?: (answer: Answer) => void;

  constructor(
    private lastId: number,
    private readonly onChange: () => void,
  ) {}

  async ask(question: Question, signal: AbortSignal): Promise<Answer> {
    if (signal.aborted) throw stopped();
    const id = ++this.lastId;
    let abandon = (): void => {};
    return new Promise<Answer>((resolve, reject) => {
      abandon = () => {
        // The question may have been answered in a chat, while the run goes on.
        if (this.open?.id === id) this.close();
        reject(stopped());
      };
      signal.addEventListener('abort', abandon);
      this.resolve = resolve;
      this.open = { id, question };
      this.onChange();
    }).finally(() => signal.removeEventListener('abort', abandon));
  }

  /** Returns false, and changes nothing, for an answer to an earlier question or one that leaves a field empty. */
  answer(id: number, answer: Answer): boolean {
    if (this.open?.id !== id || !isComplete(this.open.question, answer)) return false;
    this.resolve?.(answer);
    this.close();
    return true;
  }

  close(): void {
    this.open = undefined;
    this.onChange();
  }
}
