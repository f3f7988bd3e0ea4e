// Stands around whatever may write to a checkout. The user's files are on disk before it starts, and afterwards each
// change is traced to the editor, put to the user, or handed to the task.

import { writeFileSync } from 'node:fs';
import type { Checkout, Version } from '../../checkout/checkout';
import { type Checkpoint, stateIn } from '../../checkout/checkpoint';
import { type FileToSave, howToRestore } from '../../git/saved-copies';
import { isPlanning } from '../../proof/file-kinds';
import { listed } from '../../text/words';
import { ByProducts } from '../workspace/by-products';
import { learnSecretsIn } from '../workspace/env-files';
import type { Owner } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';
import { namesFile, type Writer } from '../workspace/writer';
import { type Settled, settleChanges } from './settling';
import { keepIgnored, keepStaged } from './unasked-copies';

export interface Guarded<T> {
  result: T;
  changed: string[];
  /** The files whose change was undone. */
  restored: string[];
}

export async function guarded<T>(
  workspace: Workspace,
  checkout: Checkout | undefined,
  writer: Writer,
  owner: Owner,
  work: () => Promise<T>,
): Promise<Guarded<T>> {
  if (!checkout) return { result: await work(), changed: [], restored: [] };
  const watch = await Watch.begin(workspace, checkout, writer, owner);
  const [outcome] = await Promise.allSettled([work()]);
  const ending = await watch.end();
  if (outcome.status === 'rejected') throw outcome.reason;
  return { result: outcome.value, ...ending };
}

export class Watch {
  private readonly started = Date.now();
  private readonly byProducts: ByProducts;
  private readonly users: Set<string>;
  private readonly release: () => void;

  static async begin(workspace: Workspace, checkout: Checkout, writer: Writer, owner: Owner): Promise<Watch> {
    return new Watch(workspace, checkout, writer, owner, await checkout.checkpoint());
  }

  private constructor(
    private readonly workspace: Workspace,
    private readonly checkout: Checkout,
    private readonly writer: Writer,
    private readonly owner: Owner,
    private readonly before: Checkpoint,
  ) {
    this.byProducts = owner.byProducts ?? new ByProducts(checkout.repository, workspace.lock.held !== undefined);
    learnSecretsIn(workspace, before.uncommitted.keys(), before.ignored.keys());
    owner.begin?.(writer, before);
    const users = [...before.uncommitted].filter(([path]) => this.isUsers(path));
    this.users = new Set(users.map(([path]) => path));
    const { prefix } = checkout.repository;
    this.release = checkout.store.begin({ name: writer.name, prefix, users, ignored: [...before.ignored] });
  }

  /** If this throws before the copies are saved, the next run finds the checkpoint and takes it up. */
  async end(): Promise<Omit<Guarded<unknown>, 'result'>> {
    const { workspace, checkout, writer, owner, before } = this;
    const after = await checkout.checkpoint();
    learnSecretsIn(workspace, after.uncommitted.keys(), after.ignored.keys());
    const added = workspace.ui.inbox.addedFiles;
    const all = checkout.changes(before, after).filter((path) => !added.includes(path));
    const groups: Record<Group, string[]> = { changed: [], ignored: [], disputed: [], shared: [], unrelated: [] };
    for (const path of all) groups[this.groupOf(path, after)].push(path);
    const when = `before ${writer.name} ran`;
    const unsure = [...groups.changed, ...groups.shared].filter((path) => !owner.wroteAllOf?.(path, before));
    checkout.keep('changed', when, this.versionsOf(unsure));
    this.keepSaves([...groups.shared, ...groups.disputed, ...groups.ignored]);
    const span = { ...groups, writer, before, after };
    await keepStaged(checkout, span);
    const news = keepIgnored(checkout, span);
    if (news.length > 0) workspace.ui.noticeHere(news.join(' '), { lasts: writer.kind === 'command' });
    const versions = this.versionsOf(groups.disputed);
    const copy = checkout.keep('yours', when, versions);
    // After a switch of branch, the earlier versions no longer belong in these places.
    const isOnlyNamed = writer.kind === 'background' || before.branch !== after.branch;
    if (isOnlyNamed && copy)
      workspace.ui.noticeHere(
        `${listed(groups.disputed, 20)} changed while ${writer.name} ran. ${howToRestore('What was there before is', copy)}`,
      );
    const isAlone = groups.disputed.length === 1 && groups.changed.length + groups.shared.length === 0;
    let settled: Settled = { restored: [], kept: [] };
    try {
      if (!isOnlyNamed) settled = await settleChanges({ workspace, checkout, writer, owner, versions, copy, isAlone });
    } finally {
      this.release();
      if (writer.kind !== 'command') this.noteByProducts([...groups.changed, ...settled.kept], after);
      await owner.account?.({ ...span, kept: settled.kept });
    }
    return { changed: all.filter((path) => !groups.unrelated.includes(path)), restored: settled.restored };
  }

  private groupOf(path: string, after: Checkpoint): Group {
    const { writer, owner, before } = this;
    const { buffers } = this.workspace.ui.frontend;
    const isNamed = Boolean(owner.names?.(path) || namesFile(writer.text ?? '', path));
    const isSaved = buffers?.savedSince(path, this.started);
    if (isSaved && !(buffers?.writtenElsewhereSince?.(path, this.started) ?? isNamed)) return 'unrelated';
    const now = after.uncommitted.get(path);
    // The task's own tools and commands have written this meanwhile, or the writer could not have.
    if (
      writer.kind === 'background' ? owner.isEditedByUser?.(path) !== undefined : writer.isConfined && isPlanning(path)
    )
      return 'unrelated';
    if (isPlanning(path)) return owner.commits?.(path) ? 'changed' : 'disputed';
    if (before.ignored.has(path) || !(now || before.uncommitted.has(path))) return 'ignored';
    if (isSaved) return 'shared';
    if (this.users.has(path) && !isNamed && this.isOnlyAppendedTo(path, after)) return 'unrelated';
    const existed = before.uncommitted.has(path) || now?.change !== 'new';
    return this.users.has(path) || (existed && owner.protects?.(path)) ? 'disputed' : 'changed';
  }

  private isUsers(path: string): boolean {
    const { writer, before, byProducts } = this;
    // A command that names a by-product does more than run the check again.
    const isOutput = namesFile(writer.kind === 'command' ? (writer.text ?? '') : '', path)
      ? byProducts.isRegenerated(path, before)
      : byProducts.has(path, before);
    return this.owner.isEditedByUser?.(path) ?? !isOutput;
  }

  private noteByProducts(changed: readonly string[], after: Checkpoint): void {
    const { before, byProducts, owner } = this;
    const rewritten = [...after.uncommitted].flatMap(([path, { stamp }]) =>
      byProducts.has(path, before) && byProducts.has(path, after) && before.uncommitted.get(path)?.stamp !== stamp
        ? path
        : [],
    );
    const isNobodys = (path: string): boolean =>
      after.uncommitted.has(path) && !isPlanning(path) && owner.isEditedByUser?.(path) === undefined;
    const written = [...changed, ...rewritten].filter(isNobodys);
    byProducts.add(written, after, before, this.writer.text);
    owner.noteByProducts?.(written);
  }

  /** What the user saved in the editor while the writer ran may have been overwritten since. */
  private keepSaves(paths: readonly string[]): void {
    const { buffers } = this.workspace.ui.frontend;
    const saves = paths.flatMap((path): FileToSave[] => {
      const bytes = buffers?.savedSince(path, this.started) && buffers.lastSaved?.(path);
      return bytes ? [[path, (target) => writeFileSync(target, bytes)]] : [];
    });
    this.checkout.copies.save('yours', `as you saved it while ${this.writer.name} ran`, saves);
  }

  /** As a log is. Nothing is lost, so unless the writer names the file, it stays the user's with no question. */
  private isOnlyAppendedTo(path: string, after: Checkpoint): boolean {
    const [old, now] = [this.before, after].map(({ uncommitted }) => {
      const state = uncommitted.get(path);
      return state && this.checkout.store.bytesOf(state);
    });
    return old !== undefined && now?.subarray(0, old.length).equals(old) === true;
  }

  private versionsOf(paths: readonly string[]): Version[] {
    return paths.map((path) => [path, stateIn(this.before, path)]);
  }
}

/** `unrelated` is not the writer's doing, or harms nothing, and `shared` has both the user's save and the writer's change. */
type Group = 'changed' | 'ignored' | 'disputed' | 'shared' | 'unrelated';
