import { Queue } from './queue';

/** Lets the commands of parallel plans run side by side, and one of them run alone when that is asked for. */
export class CommandGate {
  private readonly turns = new Queue();
  private readonly running = new Set<Promise<unknown>>();
  private started = 0;

  async beside<T>(work: () => Promise<T>): Promise<{ result: T; wasAlone: boolean }> {
    // The promise is wrapped so that the queue does not wait for it.
    const { promise, number, hadCompany } = await this.turns.add(async () => {
      const turn = { hadCompany: this.running.size > 0, number: ++this.started, promise: work() };
      this.running.add(turn.promise);
      return turn;
    });
    const result = await promise.finally(() => this.running.delete(promise));
    return { result, wasAlone: !hadCompany && number === this.started };
  }

  alone<T>(work: () => Promise<T>): Promise<T> {
    return this.turns.add(async () => {
      await Promise.allSettled(this.running);
      return work();
    });
  }
}
