import { HeadMoved } from '../../git/commit';
import { pathsBetween } from '../../git/move';
import type { Position, Repository } from '../../git/repository';
import { Base } from '../../proof/candidate';
import { isPlanning } from '../../proof/file-kinds';

/** The branch and commit that a task began on. Its changes and its proof are relative to them. */
export class PinnedHead {
  position: Position = {};
  private files?: Base;

  constructor(private readonly repository: Repository) {}

  /** Undefined before the repository's first commit. */
  get commit(): string | undefined {
    return this.position.head;
  }

  /** The project's files at that commit. */
  async base(): Promise<Base> {
    if (!this.files || this.files.commit !== this.commit) this.files = await Base.read(this.repository, this.commit);
    return this.files;
  }

  async pin(): Promise<void> {
    this.position = await this.repository.position();
  }

  /** Moves the pin past commits that change only planning files, such as a corrected check. */
  async followPlanningCommits(): Promise<void> {
    const now = await this.repository.position();
    if (now.head === this.commit || now.branch !== this.position.branch) return;
    const paths = await pathsBetween(this.repository, this.commit ?? '', now.head ?? '').catch(() => undefined);
    if (paths?.every(isPlanning)) this.position = now;
  }

  async assertUnmoved(): Promise<void> {
    const { head, branch } = await this.repository.position();
    if (head !== this.commit || branch !== this.position.branch) throw new HeadMoved();
  }
}
