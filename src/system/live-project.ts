import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import type { Project } from '../planning/project/project';
import { readProject } from '../planning/project/read-project';
import { type DirEntry, Documents, MAX_FILE_BYTES, PLANNING_DIR, type SourceText } from '../planning/source';
import { DiskSource, planningSource, readOnlyFolderIn, TOO_LARGE } from './disk-source';
import { orUndefined } from './run-error';
import { proofResultsFile } from './user-dirs';

/** Remembers what it read, so that a change can be found by stat: file watchers miss events. */
class StampedSource extends DiskSource {
  readonly buffers = new Map<string, string>();
  readonly stamps = new Map<string, string>();
  readonly listings = new Map<string, DirEntry[]>();

  override list(dir: string): DirEntry[] {
    const entries = this.listings.get(dir) ?? super.list(dir);
    this.listings.set(dir, entries);
    return entries;
  }

  override read(path: string): SourceText | undefined {
    const text = this.buffers.get(path);
    if (text !== undefined) return text.length > MAX_FILE_BYTES ? TOO_LARGE : { text };
    return super.read(path);
  }

  protected override use(path: string): string {
    this.stamp(path);
    return super.use(path);
  }

  override proofResults(): string {
    this.stamp(proofResultsFile(this.root));
    return super.proofResults();
  }

  /** Forgets, and returns, the files and folders that are no longer as they were read. */
  takeChanged(): string[] {
    const names = (entries: DirEntry[]): string =>
      entries.map(({ name, isDirectory }) => name + Number(isDirectory)).join('/');
    const files = [...this.stamps.keys()].filter((path) => this.stampOf(path) !== this.stamps.get(path));
    const dirs = [...this.listings].filter(([dir, old]) => names(super.list(dir)) !== names(old)).map(([dir]) => dir);
    for (const path of files) this.stamps.delete(path);
    for (const dir of dirs) this.listings.delete(dir);
    return [...files, ...dirs];
  }

  private stamp(path: string): void {
    if (!this.stamps.has(path)) this.stamps.set(path, this.stampOf(path));
  }

  private stampOf(path: string): string {
    const stats = orUndefined(() => statSync(resolve(this.root, path)));
    return stats ? `${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
  }
}

/** A project that stays open, and parses again only what changed. */
export class LiveProject {
  private readonly source: StampedSource;
  private documents: Documents;
  private index?: Project;

  constructor(readonly root: string) {
    this.source = new StampedSource(root);
    this.documents = new Documents(planningSource(root, this.source));
  }

  get project(): Project {
    this.index ??= readProject(this.documents, basename(this.root));
    return this.index;
  }

  /** Returns the paths that changed on disk. */
  rescan(): string[] {
    const changed = this.source.takeChanged();
    for (const path of changed) this.documents.forget(path);
    const { translation } = this.documents.source;
    const hasMoved = translation?.dir !== readOnlyFolderIn(this.root, this.source);
    if (hasMoved || (translation && changed.length > 0))
      this.documents = new Documents(planningSource(this.root, this.source));
    if (hasMoved) changed.push(PLANNING_DIR);
    if (changed.length > 0) this.index = undefined;
    return changed;
  }

  /** Overrides a file with an editor's text, or clears the override. The index does not depend on a plan's text. */
  setBuffer(path: string, text: string | undefined, isPlan: boolean): void {
    if (text === undefined) this.source.buffers.delete(path);
    else this.source.buffers.set(path, text);
    this.documents.forget(path);
    if (!isPlan) this.index = undefined;
  }
}
