// Files that changed while a check or a hook ran. Most are its output, but the user may have saved one just then.
import type { Checkpoint } from '../../checkout/checkpoint';
import type { Repository } from '../../git/repository';
import { parseShell } from '../../text/shell-syntax';
import { type Journal, openJournal } from '../journal/journal';

const MAX_REMEMBERED = 2000;

export class ByProducts {
  private readonly journal: Journal;
  private readonly hashes: Map<string, string>;
  private readonly regenerated: Set<string>;

  /** Each worktree has its own, in its own journal. Only a run that holds the lock may write that. */
  constructor(
    repository: Repository,
    private readonly isStored = true,
  ) {
    this.journal = openJournal(repository);
    const { byProducts, regenerated } = this.journal.read();
    this.hashes = new Map(Object.entries(byProducts));
    this.regenerated = new Set(regenerated);
  }

  /** Whether the file is as a check left it. It is then not committed, and a check may write it again unasked. */
  has(path: string, { uncommitted }: Checkpoint): boolean {
    return uncommitted.has(path) && this.hashes.get(path) === uncommitted.get(path)?.hash;
  }

  /** Whether a check is what writes it: it was written during two of them, or one sends its output there. */
  isRegenerated(path: string, now: Checkpoint): boolean {
    return this.regenerated.has(path) && this.has(path, now);
  }

  /** `written` are the files that were written since `before`, even with the bytes that they had. */
  add(written: readonly string[], after: Checkpoint, before?: Checkpoint, command = ''): void {
    const { outputs } = parseShell(written.length > 0 ? command : '');
    for (const path of written) {
      if (outputs.includes(path) || (before && this.has(path, before))) this.regenerated.add(path);
      else this.regenerated.delete(path);
      this.hashes.set(path, after.uncommitted.get(path)?.hash ?? '');
    }
    if (written.length === 0 || !this.isStored) return;
    this.journal.update((data) => {
      const all = Object.entries({ ...data.byProducts, ...Object.fromEntries(this.hashes) });
      data.byProducts = Object.fromEntries(all.slice(-MAX_REMEMBERED));
      data.regenerated = [...this.regenerated].filter((path) => path in data.byProducts);
    });
  }
}
