import type { Checkout } from '../../checkout/checkout';
import { type Checkpoint, type FileState, isIgnoredIn, stateIn, type UncommittedFile } from '../../checkout/checkpoint';
import { normalized } from '../../git/nested-repositories';
import type { Repository } from '../../git/repository';
import type { FileToCommit } from '../../git/staging';
import type { Change } from '../../git/status';
import { isPlanning } from '../../proof/file-kinds';
import type { Activity } from '../../proof/ignored-files';
import type { Claim, Journal, OwnedFile } from '../journal/journal';
import { ByProducts } from '../workspace/by-products';
import type { Owner, Watched } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';
import { explains, type Writer } from '../workspace/writer';
import { changesWithoutUsersWork, claimFile } from './claims';

/** What of a task decides which changes are its own. */
export interface EditingTask {
  workspace: Workspace;
  repository: Repository;
  journal: Journal;
  key: string;
  subRepos: readonly string[];
  names(path: string): boolean;
  forbids?(path: string): unknown;
}

/** A task's edits in one nested repository, by their paths from its root. `shared` also hold the user's work. */
export interface NestedChange {
  dir: string;
  repository: Repository;
  own: string[];
  shared: string[];
}

/**
 * The uncommitted files that are one task's. A file becomes the task's when its tools write it, or when it changes
 * during one of its commands. Any other change is the user's.
 */
export class TaskEdits implements Owner {
  readonly checkout: Checkout;
  readonly byProducts: ByProducts;
  /** The nested repositories in which the project's config lets tasks work. */
  readonly subRepos: string[];
  /** Files that changed during a command that does not name them. The command or the user may have done it. */
  readonly unexplained = new Set<string>();
  readonly ignoredWrites = new Set<string>();
  /** The ignored files that the running app has changed, such as its database, each as it was before. */
  readonly appWrites = new Map<string, FileState | undefined>();
  private readonly owned = new Map<string, OwnedFile>();
  /** By path: the hash of each file that the task's tools wrote, or an earlier run left. */
  private readonly written = new Map<string, string | undefined>();
  /** The task's files that the user has edited since. The next write to one needs permission. */
  private readonly edited = new Set<string>();
  /** By path: the hash of each file that a command changed, and that is left out of the commit. */
  private readonly excluded = new Map<string, string | undefined>();
  private readonly changedInChecks = new Set<string>();
  private readonly commands: Activity['commands'][number][] = [];
  private now: Checkpoint;

  constructor(readonly task: EditingTask) {
    this.checkout = task.workspace.checkouts.of(task.repository);
    this.byProducts = new ByProducts(task.repository);
    this.subRepos = task.subRepos.map(normalized).filter(Boolean);
    this.now = this.checkout.latest;
  }

  /** The task's uncommitted files in the project's own repository. */
  get changes(): Map<string, Change> {
    return new Map(this.filesIn().map(([path, { change }]) => [path, change]));
  }

  /** A hash of each of the task's uncommitted files. */
  get hashes(): Map<string, string> {
    return new Map(this.filesIn().map(([path, { hash }]) => [path, hash]));
  }

  get uncommittedClaims(): [string, Claim][] {
    const { changes } = this;
    return [...this.owned].filter(([path]) => changes.has(path));
  }

  /** What the task's commit would have of each of its files. */
  withoutUsersWork(): Promise<FileToCommit[]> {
    return changesWithoutUsersWork(this.task.repository, this.uncommittedClaims);
  }

  pathsThatAre(wanted: Change): string[] {
    return [...this.changes].flatMap(([path, change]) => (change === wanted ? path : []));
  }

  get nestedChanges(): NestedChange[] {
    return [...this.checkout.nested].flatMap(([dir, repository]) => {
      const paths = this.filesIn(dir).map(([path]) => path);
      const those = (areMixed: boolean): string[] =>
        paths.flatMap((path) => (Boolean(this.owned.get(path)?.mixed) === areMixed ? path.slice(dir.length + 1) : []));
      return paths.length > 0 ? { dir, repository, own: those(false), shared: those(true) } : [];
    });
  }

  /** The task's files in nested repositories, committed there or not. */
  get nestedPaths(): string[] {
    return [...this.owned.keys()].filter((path) => this.checkout.holderOf(path).dir);
  }

  /** The files that changed during the task's commands, and that are left out of its commit. */
  get strayFiles(): string[] {
    return [...this.excluded].flatMap(([path, hash]) =>
      !this.owned.has(path) && this.now.uncommitted.get(path)?.hash === hash ? path : [],
    );
  }

  /** The committed files that changed during this task's checks, and that are not the task's. */
  get changedByChecks(): string[] {
    return [...this.changedInChecks].filter(
      (path) => this.isByProduct(path) && this.now.uncommitted.get(path)?.change !== 'new',
    );
  }

  /** The uncommitted files that may be the user's own, less planning files. */
  get usersFiles(): string[] {
    const { now, byProducts, strayFiles } = this;
    return [...now.uncommitted].flatMap(([path, { change, nestedIn }]) => {
      const isOutput = change === 'new' ? byProducts.has(path, now) : byProducts.isRegenerated(path, now);
      return nestedIn || isOutput || this.owned.has(path) || isPlanning(path) || strayFiles.includes(path) ? [] : path;
    });
  }

  get activity(): Activity {
    return { written: [...this.written.keys()], commands: this.commands };
  }

  /** Every file that the task has claimed, as it is now. */
  async ownedFiles(): Promise<Map<string, OwnedFile>> {
    await this.refresh();
    return new Map(this.owned);
  }

  isUncommitted(path: string): boolean {
    return this.now.uncommitted.has(path);
  }

  /** Whether a file tool or an earlier run wrote the file, as opposed to one of this run's commands. */
  wasWritten(path: string): boolean {
    return this.written.has(path);
  }

  /** Whether the task made the file, and nobody else has had a hand in it. */
  isAllItsOwn(path: string): boolean {
    const file = this.owned.get(path);
    const isAsLeft = file?.hash === this.checkout.stateOf(path).hash;
    return isAsLeft && !file.mixed && !file.usersBlob && this.now.uncommitted.get(path)?.change === 'new';
  }

  /** Claims a file that an earlier run of the task wrote. */
  inherit(path: string, { usersBlob, mixed }: Claim = {}): void {
    this.owned.set(path, { usersBlob, mixed, hash: this.now.uncommitted.get(path)?.hash ?? '' });
    this.written.set(path, undefined);
  }

  async adopt(paths: readonly string[], claim: Claim = {}): Promise<void> {
    const { uncommitted } = await this.refresh();
    for (const path of paths) this.owned.set(path, { ...claim, hash: uncommitted.get(path)?.hash ?? '' });
  }

  /** Claims the by-products and stray files for which `belongs` is true. Returns whether there were any. */
  async adoptOutput(belongs: (path: string, isOfThisTask: boolean) => boolean): Promise<boolean> {
    // A server may have ended since.
    if (this.now !== this.checkout.latest) await this.refresh();
    const { strayFiles } = this;
    const paths = [...this.now.uncommitted.keys()].filter(
      (path) =>
        (this.isByProduct(path) || strayFiles.includes(path)) &&
        belongs(path, this.excluded.has(path) || this.changedInChecks.has(path)),
    );
    if (paths.length === 0) return false;
    await this.adopt(paths);
    this.save();
    return true;
  }

  /** Leaves files out of the commit. The task's later commands may change them again. */
  leaveOut(paths: readonly string[]): void {
    for (const path of paths) this.excluded.set(path, this.now.uncommitted.get(path)?.hash);
    this.byProducts.add(paths, this.now);
    this.disown(paths);
  }

  /** The user has agreed that their edits to these files of the task go into its commit. */
  acceptEdits(paths: readonly string[]): void {
    for (const path of paths.filter((each) => this.edited.delete(each))) {
      const file = this.owned.get(path);
      if (file && !file.usersBlob) delete file.mixed;
    }
  }

  disown(paths: readonly string[]): void {
    for (const path of paths) for (const table of [this.owned, this.edited, this.unexplained]) table.delete(path);
    this.save();
  }

  /** Drops the task's claims from the journal, for files whose later edits Towpath cannot track. */
  forget(): void {
    this.task.journal.drop(this.task.key, 'edits');
  }

  /** Makes one of the task's own changes to a file. `before` is the checkpoint at which it was allowed. */
  async write(path: string, before: Checkpoint, change: () => void): Promise<void> {
    const earlier = this.owned.get(path);
    const isUsers = this.isUsers(path, before);
    const claim = earlier ?? (await this.claimFor(path, isUsers ? before.uncommitted.get(path) : undefined));
    // Journalled before the write, so that after a crash the file is not mistaken for the user's.
    this.owned.set(path, { hash: '', ...claim, isBeingWritten: true });
    this.save();
    try {
      // Nothing is awaited between these two, so the copy is of the very bytes that the write replaces.
      this.keepCopy(path, isUsers, before);
      change();
      const { hash } = this.checkout.stateOf(path);
      this.owned.set(path, { ...claim, hash });
      this.written.set(path, hash);
      for (const table of [this.edited, this.unexplained]) table.delete(path);
    } catch (error) {
      if (earlier) this.owned.set(path, earlier);
      else this.owned.delete(path);
      throw error;
    } finally {
      this.save();
    }
    await this.refresh();
  }

  isEditedByUser(path: string): boolean | undefined {
    return this.owned.has(path) ? this.edited.has(path) : undefined;
  }

  wroteAllOf(path: string, now: Checkpoint): boolean {
    return this.written.get(path) === now.uncommitted.get(path)?.hash;
  }

  protects(path: string): unknown {
    return this.task.forbids?.(path);
  }

  names(path: string): boolean {
    return this.owned.has(path) || this.task.names(path);
  }

  noteByProducts(paths: readonly string[]): void {
    for (const path of paths) this.changedInChecks.add(path);
  }

  begin(writer: Writer, before: Checkpoint): void {
    this.sync(before);
    if (writer.kind !== 'command') return;
    this.commands.push({ text: writer.text ?? '', start: Date.now(), end: Date.now() });
    this.save([...before.uncommitted.keys()]);
  }

  async account({ writer, before, after, changed, kept, shared, ignored, disputed }: Watched): Promise<void> {
    for (const path of ignored)
      if (writer.kind === 'command') this.appWrites.delete(path);
      else if (writer.kind === 'background' && !this.appWrites.has(path))
        this.appWrites.set(path, before.ignored.get(path));
    if (writer.kind === 'background') return;
    const isCommand = writer.kind === 'command';
    const hashIn = (checkpoint: Checkpoint, path: string): string | undefined => stateIn(checkpoint, path)?.hash;
    const usersHashes = new Map(
      [...before.uncommitted].flatMap(([path, { hash }]) =>
        this.isUsers(path, before) && hashIn(after, path) !== hash ? [[hash, path] as const] : [],
      ),
    );
    const regenerated: string[] = [];
    for (const path of changed) {
      const hash = hashIn(after, path) ?? '';
      const isNew = !before.uncommitted.has(path);
      // A file of the user's stays theirs when it is moved, and when git merely stops ignoring it.
      const movedFrom = isNew ? usersHashes.get(hash) : undefined;
      const file = this.owned.get(path);
      if (file) file.hash = hash;
      else if (!isCommand) continue;
      // The model has run the check itself.
      else if (this.byProducts.has(path, before) && !this.excluded.has(path) && !explains(writer, path)) {
        this.changedInChecks.add(path);
        regenerated.push(path);
      } else if (movedFrom) {
        if (kept.includes(movedFrom)) this.owned.set(path, { hash, mixed: true });
      } else if (!isNew || !isIgnoredIn(before, path)) {
        this.owned.set(path, { hash });
        if (!explains(writer, path)) this.unexplained.add(path);
      }
    }
    this.byProducts.add(regenerated, after, before);
    for (const path of [...kept, ...shared].filter((each) => isCommand || this.owned.has(each))) {
      const claim = this.owned.get(path) ?? (await this.claimFor(path, before.uncommitted.get(path)));
      const isShared = shared.includes(path);
      this.owned.set(path, { ...claim, ...(isShared && { mixed: true }), hash: hashIn(after, path) ?? '' });
      if (isShared) this.edited.add(path);
      else this.edited.delete(path);
    }
    const command = isCommand && this.commands.at(-1);
    if (command) command.end = Date.now();
    // A question was asked since `after`, so the files may differ from it.
    this.sync(disputed.length > 0 ? await this.checkout.checkpoint() : after);
    if (isCommand || changed.length + kept.length + shared.length > 0) this.save();
  }

  /** The task's uncommitted files in a nested repository, or else in the project's own. */
  private filesIn(dir?: string): [string, UncommittedFile][] {
    return [...this.now.uncommitted].filter(([path, { nestedIn }]) => nestedIn === dir && this.owned.has(path));
  }

  /** Saves what a write is about to replace, unless git has it or the task's own tools wrote it. */
  private keepCopy(path: string, isUsers: boolean, before: Checkpoint): void {
    const { checkout } = this;
    const { hash, changedAt = 0 } = checkout.stateOf(path);
    const isInGit = !stateIn(before, path) && !this.ignoredWrites.has(path) && changedAt < before.time;
    if (isInGit || hash === this.written.get(path)) return;
    checkout.copies.saveCurrent(isUsers ? 'yours' : 'changed', 'before a task wrote it', [path]);
  }

  /** Looks at the checkout again. */
  async refresh(): Promise<Checkpoint> {
    this.sync(await this.checkout.checkpoint());
    return this.now;
  }

  /** Notes the task's files that someone else has edited or committed. */
  private sync(now: Checkpoint): void {
    this.now = now;
    for (const [path, file] of this.owned) {
      const hash = now.uncommitted.get(path)?.hash;
      if (hash === undefined && !file.usersBlob && !this.checkout.holderOf(path).dir) this.owned.delete(path);
      else if (hash !== undefined && hash !== file.hash) {
        this.owned.set(path, { ...file, hash, mixed: true });
        this.edited.add(path);
      }
    }
  }

  isUsers(path: string, now: Checkpoint): boolean {
    return now.uncommitted.has(path) && (this.isEditedByUser(path) ?? !this.byProducts.isRegenerated(path, now));
  }

  private isByProduct(path: string): boolean {
    return !this.owned.has(path) && this.byProducts.has(path, this.now);
  }

  /** In a nested repository, a file that holds the user's work is never committed. */
  private async claimFor(path: string, users: UncommittedFile | undefined): Promise<Claim> {
    const bytes = users && !users.nestedIn ? this.checkout.store.bytesOf(users) : undefined;
    return claimFile(this.checkout.repository, path, users && { bytes });
  }

  /** `beforeCommand` is given while one of the model's commands runs. */
  save(beforeCommand?: string[]): void {
    const { journal, key } = this.task;
    journal.update((data) => {
      data.edits[key] = Object.fromEntries(this.owned);
      if (beforeCommand) data.commands[key] = beforeCommand;
      else delete data.commands[key];
    });
  }
}
