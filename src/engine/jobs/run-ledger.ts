import { addToLedger, type LedgerEntry, readLedger } from '../../store/ledger';

/** The project's record of model requests and their outcomes. It is read once, and this run's lines are added to it. */
export class RunLedger {
  private lines?: LedgerEntry[];

  constructor(
    private readonly root: string,
    private readonly runId: string,
  ) {}

  get entries(): LedgerEntry[] {
    this.lines ??= readLedger(this.root);
    return this.lines;
  }

  book(line: Omit<LedgerEntry, 'version' | 'time' | 'run'>): void {
    const { entries } = this;
    try {
      entries.push(addToLedger(this.root, { ...line, run: this.runId }));
    } catch {
      // A failure to write the ledger must not lose a reply that has been paid for.
    }
  }
}
