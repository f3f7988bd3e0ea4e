// A copy outside the project, in which checks are tried on other versions of a task's files.

import { copyFileSync, existsSync, mkdirSync, renameSync, symlinkSync } from 'node:fs';
import { basename, delimiter, dirname, join } from 'node:path';
import { copyIgnoredFiles, ignoredFilesWorthCopying, installedFiles, isInstalled } from '../git/ignored-copies';
import type { Repository } from '../git/repository';
import type { FileToSave } from '../git/saved-copies';
import { stageTree } from '../git/staging';
import { isTestPath } from '../planning/verify/test-paths';
import { retryWhileBusy } from '../system/busy-files';
import { editableInstallsOf, isPythonPackage } from '../system/editable-installs';
import { copyTree, removeLargeTree, removeTree } from '../system/file-trees';
import { hasRoomFor, realLocation, statsOf } from '../system/files';
import { UnfaithfulCopy } from '../system/mirror';
import { sha256 } from '../system/sha256';
import { changeText } from '../system/text-files';
import { userDirFor } from '../system/user-dirs';
import type { Base, Version } from './candidate';

const RUST_CACHE = 'cargo-target';

function scratchAreaOf(projectRoot: string): string {
  return realLocation(join(userDirFor(projectRoot), 'scratch'));
}

/** The folders outside the project in which a check may write. */
export function scratchDirsOf(projectRoot: string): string[] {
  return [scratchAreaOf(projectRoot), join(userDirFor(projectRoot), RUST_CACHE)];
}

/** For the end of a run. The copies are moved aside at once, so the next run need not wait for their removal. */
export async function discardScratchCopies(projectRoot: string): Promise<void> {
  const area = scratchAreaOf(projectRoot);
  if (!existsSync(area)) return;
  const bin = `${area}-old`;
  moveFolder(area, join(bin, String(Date.now())));
  await removeLargeTree(bin);
}

export class ScratchCopy {
  /** The project's folder in the copy. */
  readonly root: string;
  private readonly top: string;
  /** Where the copied packages wait between uses, so that a run copies them only once. */
  private readonly shelf: string;
  private readonly rustCache: string;
  private readonly repository: Repository;
  /** The version's own index. It is kept out of a check's reach, as our git reads it. */
  private readonly index: string;
  private installed: string[] = [];
  private importRoots?: string[];

  /** The copy has the ignored files that are older than `since`, and none of the `builders`, even among the packages. */
  constructor(
    private readonly base: Base,
    projectRoot: string,
    private readonly outside: { builders: readonly string[]; since: number; earlier?: readonly FileToSave[] },
  ) {
    const { repository } = base;
    this.repository = repository;
    this.index = join(repository.ownDir, 'scratch-index');
    // A fixed path per checkout keeps compiler caches valid, and lets the next run clear what a crash left.
    const name = sha256(repository.root).slice(0, 8);
    this.top = join(scratchAreaOf(projectRoot), name, basename(repository.topDir));
    this.shelf = `${dirname(this.top)}-packages`;
    this.rustCache = join(userDirFor(projectRoot), RUST_CACHE);
    this.root = join(this.top, repository.toGit('.'));
  }

  /** Puts the copy first on PYTHONPATH. An editable install would otherwise import the checkout's code. */
  get env(): Record<string, string> {
    if (!this.importRoots) {
      const packages = this.base.pathsIn(new Map()).filter(isPythonPackage);
      const editable = packages.length > 0 ? editableInstallsOf(this.repository.topDir) : [];
      this.importRoots = [
        ...editable.map((path) => join(this.top, path)),
        ...packages
          .filter((path) => !isTestPath(path))
          .flatMap((path) => ['src', '.'].map((dir) => join(this.root, dirname(path), dir))),
      ];
    }
    const paths = this.importRoots.filter((dir) => existsSync(dir) && !existsSync(join(dir, '__init__.py')));
    if (paths.length === 0) return {};
    return { PYTHONPATH: [...paths, process.env.PYTHONPATH].filter(Boolean).join(delimiter) };
  }

  /**
   * Starts from a clean copy each time, so that what one run built cannot help the next. `extra` are files to take from
   * the checkout.
   */
  async arrange(version: Version, extra: readonly string[]): Promise<void> {
    this.remove();
    await this.checkOut(version);
    // Where the rest is too large, the packages alone may do.
    const ignored = [...(await ignoredFilesWorthCopying(this.repository)), ...this.base.submodules];
    await this.bringIn(ignored).catch(async (error: unknown) => {
      if (!(error instanceof UnfaithfulCopy)) throw error;
      this.shelve();
      await this.bringIn(await installedFiles(this.repository));
    });
    for (const [path, write] of this.outside.earlier ?? [])
      if (hasRoomFor(this.root, path)) write(join(this.root, path));
    for (const path of extra) this.take(path);
    this.shareRustCache();
  }

  private async bringIn(paths: readonly string[]): Promise<void> {
    const { repository, top } = this;
    const { builders, since } = this.outside;
    this.installed = paths.filter((path) => existsSync(dirname(join(top, path))));
    const isOld = (path: string): boolean => (statsOf(join(repository.topDir, path))?.birthtimeMs ?? 0) < since;
    // What a check made in the copy must not come back from the shelf.
    for (const path of this.installed.filter((each) => isOld(each) || isInstalled(repository, each)))
      moveFolder(join(this.shelf, path), join(top, path));
    const leftOut = builders.map((path) => repository.toGit(path));
    await copyIgnoredFiles(repository, top, this.installed, leftOut, since);
  }

  private shelve(): void {
    for (const path of this.installed.splice(0)) moveFolder(join(this.top, path), join(this.shelf, path));
  }

  remove(): void {
    this.shelve();
    for (const path of [dirname(this.top), this.index]) removeTree(path);
  }

  /** Whether a check has changed or made a file that git would commit. */
  async hasChanges(): Promise<boolean> {
    const newFiles = ['--others', '--exclude-standard', '--exclude=/target', '--directory', '--no-empty-directory'];
    const list = ['ls-files', '--modified', ...newFiles];
    const env = { GIT_DIR: this.repository.gitDir, GIT_WORK_TREE: this.top };
    return (await this.repository.attempt(list, { index: this.index, env })).stdout !== '';
  }

  private async checkOut(version: Version): Promise<void> {
    const { repository, base, index, top } = this;
    mkdirSync(dirname(index), { recursive: true });
    // The clone shares the objects. It is there for the tests and builds that ask git for a version or a list of files.
    await repository.attempt(['clone', '--quiet', '--shared', '--no-checkout', repository.topDir, top]);
    mkdirSync(this.root, { recursive: true });
    await stageTree(repository, index, base.treeish, version);
    await repository.run(['checkout-index', '--all', '--force', `--prefix=${top}/`], { index });
    if (!existsSync(join(top, '.git'))) return;
    copyFileSync(index, join(top, '.git', 'index'));
    // Without its remote, nothing that is run there can push to the user's repository.
    const config = join(top, '.git', 'config');
    changeText(config, (text = '') => text.replace(/^\[(?:remote|branch) .*\n(?:\t.*\n)*/gm, ''));
  }

  private take(path: string): void {
    const [source, target] = [join(this.repository.root, path), join(this.root, path)];
    // Skip a path under a symlink, as the write could land outside the copy.
    if (realLocation(dirname(target)) !== dirname(target)) return;
    removeTree(target);
    if (statsOf(source)) copyTree(source, target);
  }

  /** Without a cache that lasts, cargo would build every dependency again for each run. */
  private shareRustCache(): void {
    if (!this.repository.hasFile('Cargo.toml') || existsSync(join(this.root, 'target'))) return;
    // Parallel plans each have their own, as cargo would take one's build for another's.
    const isWorktree = realLocation(this.repository.gitDir) !== realLocation(this.repository.commonDir);
    const cache = isWorktree ? `${this.shelf}-cargo` : this.rustCache;
    mkdirSync(cache, { recursive: true });
    symlinkSync(cache, join(this.root, 'target'), 'junction');
  }
}

function moveFolder(from: string, to: string): void {
  if (!statsOf(from)?.isDirectory()) return;
  removeTree(to);
  mkdirSync(dirname(to), { recursive: true });
  retryWhileBusy(() => renameSync(from, to));
}
