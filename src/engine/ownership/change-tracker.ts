import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Denied } from '../../agent/tool';
import type { Repository } from '../../git/repository';
import { saveUsersVersions } from '../../git/saved-versions';
import { type Snapshot, takeSnapshot } from '../../git/snapshot';
import type { Change } from '../../git/status';
import { baseName } from '../../planning/source';
import { isPlanning } from '../../proof/file-kinds';
import type { Activity } from '../../proof/ignored-files';
import { RunError } from '../../system/run-error';
import { listed } from '../../text/words';
import type { Journal, OwnedFile } from '../journal/journal';
import { untilSaved } from '../run/preconditions';
import type { Run } from '../run/run';
import { type Claim, claimFile } from './claims';
import { NestedEdits } from './nested-edits';
import { confirmAdoption, confirmOverwrite, mayChange, settleCommandChange } from './users-work';
import { watchChanges } from './watch';

// File timestamps are coarser than `Date.now()`.
const CLOCK_SLACK_MS = 20;
const MAX_BY_PRODUCTS = 2000;
const BEING_WRITTEN = 'being-written';

/**
 * Tells one task's changes from the user's. What changes while a tool of the task runs is the task's;
 * what was uncommitted before, or changes in between, is the user's.
 */
export class ChangeTracker {
  private readonly owned = new Map<string, OwnedFile>();
  /** Hashes of files that checks and hooks wrote. These are neither committed nor treated as the user's. */
  private readonly byProducts: Map<string, string>;
  private readonly newByProducts = new Set<string>();
  private readonly written = new Set<string>();
  /** The task's files that the user has edited since. The next write to one needs permission. */
  private readonly edited = new Set<string>();
  /** Files that changed during a command that does not name them. The command or the user may have done it. */
  readonly unexplained = new Set<string>();
  private readonly strays = new Set<string>();
  readonly ignoredWrites = new Set<string>();
  private readonly commands: Activity['commands'][number][] = [];
  private snapshot: Snapshot = new Map();
  readonly nested: NestedEdits;

  constructor(
    private readonly run: Run,
    private readonly repository: Repository,
    private readonly journal: Journal,
    private readonly key: string,
    subRepos: readonly string[],
  ) {
    this.nested = new NestedEdits(run, journal, key, subRepos);
    this.byProducts = new Map(Object.entries(journal.read().byProducts));
  }

  /** The task's uncommitted files. */
  get changes(): Map<string, Change> {
    return new Map(
      [...this.snapshot].filter(([path]) => this.owned.has(path)).map(([path, { change }]) => [path, change]),
    );
  }

  /** A hash of each of the task's uncommitted files. */
  get hashes(): Map<string, string | undefined> {
    return new Map([...this.changes.keys()].map((path) => [path, this.snapshot.get(path)?.hash]));
  }

  /** The files that the task's commands made, and that are left out of its commit. */
  get strayFiles(): string[] {
    return [...this.strays].filter((path) => this.isByProduct(path));
  }

  /** The committed files that this task's checks have changed, and that are not the task's. */
  get changedByChecks(): string[] {
    return [...this.newByProducts].filter(
      (path) => this.isByProduct(path) && this.snapshot.get(path)?.change !== 'new',
    );
  }

  /** The uncommitted files that are the user's own, less planning files. */
  get usersFiles(): string[] {
    return [...this.snapshot.keys()].filter(
      (path) => !this.owned.has(path) && !isPlanning(path) && this.isUsers(path, this.snapshot),
    );
  }

  get activity(): Activity {
    return { written: [...this.written], commands: this.commands };
  }

  get uncommittedClaims(): [string, Claim][] {
    return [...this.owned].filter(([path]) => this.snapshot.has(path));
  }

  /** Takes a new snapshot, and returns every file that the task has claimed. */
  async ownedFiles(): Promise<Map<string, OwnedFile>> {
    await this.refresh();
    return new Map(this.owned);
  }

  isUncommitted(path: string): boolean {
    return this.snapshot.has(path);
  }

  /** Whether a file tool or an earlier run wrote the file, as opposed to one of this run's commands. */
  wasWritten(path: string): boolean {
    return this.written.has(path);
  }

  /** Takes over what an earlier run of this task left behind. */
  async adoptLeftovers(): Promise<void> {
    if (this.key in this.journal.read().edits) this.repository.watchForCaseRenames();
    const now = await this.refresh();
    const { edits, commands } = this.journal.read();
    const left = new Map(Object.entries(edits[this.key] ?? {}).filter(([path]) => now.has(path)));
    // A command that a crash cut off may have written any of the files that were clean before it.
    const beforeCommand = commands[this.key];
    for (const path of now.keys())
      if (beforeCommand && !beforeCommand.includes(path) && !isPlanning(path)) left.set(path, { hash: '' });
    const edited = [...left]
      .filter(([path, { hash }]) => hash !== BEING_WRITTEN && now.get(path)?.hash !== hash)
      .map(([path]) => path);
    const inWorktree = this.run.root !== this.run.projectRoot;
    const adoptsEdited = edited.length > 0 && (inWorktree || (await confirmAdoption(this.run, edited)));
    for (const [path, file] of left) {
      if (adoptsEdited || !edited.includes(path)) this.owned.set(path, { ...file, hash: now.get(path)?.hash ?? '' });
    }
    for (const path of this.owned.keys()) this.written.add(path);
    if (beforeCommand) this.save();
  }

  async adopt(paths: readonly string[]): Promise<void> {
    const now = await this.refresh();
    for (const path of paths) this.owned.set(path, { hash: now.get(path)?.hash ?? '' });
  }

  /** Claims the by-products for which `belongs` is true. Returns whether there were any. */
  async adoptByProducts(belongs: (path: string) => boolean): Promise<boolean> {
    const paths = [...this.snapshot.keys()].filter((path) => this.isByProduct(path) && belongs(path));
    if (paths.length === 0) return false;
    await this.adopt(paths);
    this.save();
    return true;
  }

  /** Leaves files out of the commit, without making them the user's. */
  leaveOut(paths: readonly string[]): void {
    for (const path of paths) {
      this.byProducts.set(path, this.snapshot.get(path)?.hash ?? '');
      this.strays.add(path);
    }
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
    for (const path of paths) this.owned.delete(path);
    this.save();
  }

  /** Drops the task's claims from the journal, for files whose later edits Towpath cannot track. */
  forget(): void {
    this.journal.update(({ edits }) => delete edits[this.key]);
  }

  async write(path: string, change: () => void): Promise<void> {
    await untilSaved(this.run, path);
    const holder = await this.nested.holderOf(path);
    if (holder) {
      await this.guardIgnoredFile(path, holder.repository, path.slice(holder.dir.length + 1));
      return this.nested.watch(async () => change());
    }
    const hasUsersWork = this.isUsers(path, await this.refresh());
    if (hasUsersWork && !(await mayChange(this.run, path)))
      throw new Denied(`The user has uncommitted work in ${path}, and does not want it changed.`);
    if (!this.snapshot.has(path)) await this.guardIgnoredFile(path, this.repository, path);
    // The user may have gone on working while the question was open.
    await untilSaved(this.run, path);
    const before = hasUsersWork ? await this.refresh() : this.snapshot;
    if (hasUsersWork) saveUsersVersions(this.repository, [path], before);
    await this.claim(path, before);
    this.written.add(path);
    this.unexplained.delete(path);
    // Journalled before the write, so that after a crash the file is not mistaken for the user's.
    this.owned.set(path, { ...this.owned.get(path), hash: BEING_WRITTEN });
    this.save();
    try {
      change();
    } finally {
      await this.rehash([path]);
    }
  }

  /** Git cannot bring back a file that it ignores, so the user is asked first. `pathThere` is from `holder`'s root. */
  private async guardIgnoredFile(path: string, holder: Repository, pathThere: string): Promise<void> {
    if (this.ignoredWrites.has(path) || !(await holder.hidesChangesTo(pathThere))) return;
    if (existsSync(join(this.run.root, path)) && !(await confirmOverwrite(this.run, path)))
      throw new Denied(`The user does not want ${path} changed.`);
    this.ignoredWrites.add(path);
  }

  /** Runs one of the model's commands. Returns its result, and the user's files that had to be put back. */
  async command<T>(text: string, work: () => Promise<T>): Promise<{ result: T; restored: string[] }> {
    const restored: string[] = [];
    if (/\b(?:mv|move|ren|rename)/i.test(text)) this.repository.watchForCaseRenames();
    const journalledWork = (): Promise<T> => {
      this.save([...this.snapshot.keys()]);
      const start = Date.now();
      return this.nested.watch(work).finally(() => this.commands.push({ text, start, end: Date.now() }));
    };
    const result = await this.observe(journalledWork, async (changed, before, started) => {
      const users = changed.filter((path) => this.isUsers(path, before));
      // A file of the user's stays theirs when it is moved, and when git merely stops ignoring it.
      const moved = changed.filter(
        (path) => !before.has(path) && users.some((old) => before.get(old)?.hash === this.snapshot.get(path)?.hash),
      );
      const rulesChanged = changed.some((path) => baseName(path) === '.gitignore');
      const wasIgnored = (path: string): boolean =>
        rulesChanged && !before.has(path) && (this.snapshot.get(path)?.changedAt ?? started) < started - CLOCK_SLACK_MS;
      const own = changed.filter((path) => !users.includes(path) && !moved.includes(path) && !wasIgnored(path));
      for (const path of own) {
        if (!this.owned.has(path) && !text.includes(baseName(path))) this.unexplained.add(path);
        await this.claim(path, before);
      }
      this.recordHashes(own);
      if (users.length === 0) return;
      const undone = await settleCommandChange(this.run, this.repository, users, before);
      if (undone) return void restored.push(...undone);
      for (const path of users) await this.claim(path, before);
      for (const path of moved) this.owned.set(path, { hash: '', mixed: true });
      await this.rehash([...users, ...moved]);
    });
    return { result, restored };
  }

  /** Runs checks or hooks. Their changes to the task's files stay the task's; other output becomes a by-product. */
  untracked<T>(work: () => Promise<T>): Promise<T> {
    return this.observe(work, async (changed, before) => {
      const users = changed.filter((path) => this.isUsers(path, before));
      for (const path of changed) {
        const hash = this.snapshot.get(path)?.hash;
        if (!hash || this.owned.has(path) || users.includes(path)) continue;
        this.byProducts.set(path, hash);
        this.newByProducts.add(path);
      }
      if (changed.length > 0) this.recordHashes(changed);
      if (users.length > 0) await settleCommandChange(this.run, this.repository, users, before);
    });
  }

  private async observe<T>(
    work: () => Promise<T>,
    attribute: (changed: string[], before: Snapshot, started: number) => Promise<void>,
  ): Promise<T> {
    const { buffers } = this.run.frontend;
    const { outcome, started, before, after, changed } = await watchChanges(
      this.repository,
      buffers,
      await this.refresh(),
      work,
    );
    this.snapshot = after;
    await attribute(
      changed.filter((path) => !isPlanning(path)),
      before,
      started,
    );
    if (outcome.status === 'rejected') throw outcome.reason;
    const planning = changed.filter((path) => isPlanning(path) && !this.run.inbox.addedFiles.includes(path));
    if (planning.length > 0) {
      throw new RunError(
        'failed',
        `${listed(planning)} changed while a command ran. Only Towpath writes planning files: look at the change, then build again.`,
      );
    }
    return outcome.value;
  }

  /** Takes a snapshot, and notes the task's files that someone else has edited since. */
  private async refresh(): Promise<Snapshot> {
    this.snapshot = await takeSnapshot(this.repository, this.snapshot);
    for (const [path, file] of this.owned) {
      const hash = this.snapshot.get(path)?.hash;
      if (hash === undefined && !file.usersBlob) this.owned.delete(path);
      else if (hash !== undefined && hash !== file.hash) {
        this.owned.set(path, { ...file, hash, mixed: true });
        this.edited.add(path);
      }
    }
    return this.snapshot;
  }

  private isUsers(path: string, snapshot: Snapshot): boolean {
    if (!snapshot.has(path)) return false;
    return this.owned.has(path) ? this.edited.has(path) : this.byProducts.get(path) !== snapshot.get(path)?.hash;
  }

  private isByProduct(path: string): boolean {
    return this.snapshot.has(path) && !this.owned.has(path) && !this.isUsers(path, this.snapshot);
  }

  private async claim(path: string, before: Snapshot): Promise<void> {
    this.edited.delete(path);
    if (this.owned.has(path)) return;
    const users = this.isUsers(path, before) ? before.get(path) : undefined;
    this.owned.set(path, { hash: users?.hash ?? '', ...(await claimFile(this.repository, path, users)) });
  }

  /** Records the files' current content as the task's version. */
  private async rehash(paths: readonly string[]): Promise<void> {
    this.snapshot = await takeSnapshot(this.repository, this.snapshot);
    this.recordHashes(paths);
  }

  private recordHashes(paths: readonly string[]): void {
    for (const path of paths) {
      const file = this.owned.get(path);
      if (file) file.hash = this.snapshot.get(path)?.hash ?? '';
    }
    this.save();
  }

  /** `beforeCommand` is given while one of the model's commands runs. */
  private save(beforeCommand?: string[]): void {
    this.journal.update((data) => {
      data.edits[this.key] = Object.fromEntries(this.owned);
      if (beforeCommand) data.commands[this.key] = beforeCommand;
      else delete data.commands[this.key];
      data.byProducts = Object.fromEntries(
        Object.entries({ ...data.byProducts, ...Object.fromEntries(this.byProducts) }).slice(-MAX_BY_PRODUCTS),
      );
    });
  }
}
