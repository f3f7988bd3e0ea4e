import type { GitSetup } from '../git/git';
import { Repository } from '../git/repository';
import { activeScope } from '../planning/project/next-action';
import { readProjectAt } from '../system/disk-source';
import { Checkout } from './checkout';

/** A run's checkouts: the user's own, and each worktree. */
export class Checkouts {
  private readonly byRoot = new Map<string, Checkout>();

  constructor(private readonly projectRoot: string) {}

  of(repository: Repository): Checkout {
    const { projectRoot, byRoot } = this;
    const { root } = repository;
    const checkout =
      byRoot.get(root) ??
      new Checkout(repository, {
        subRepos: activeScope(readProjectAt(projectRoot)).config.subRepos,
        isWorktree: root !== projectRoot,
      });
    byRoot.set(root, checkout);
    return checkout;
  }

  /** Undefined for a folder that is in no repository. */
  async at(git: GitSetup): Promise<Checkout | undefined> {
    const repository = this.byRoot.get(git.dir)?.repository ?? (await Repository.find(git));
    return repository && this.of(repository);
  }

  close(): void {
    for (const { store } of this.byRoot.values()) store.close();
  }
}
