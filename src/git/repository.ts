import { existsSync, mkdirSync, statSync } from 'node:fs';
import { join, posix, resolve } from 'node:path';
import { realLocation } from '../host/files';
import { RunError } from '../host/run-error';
import { type GitCall, type GitResult, type GitSetup, git, literal, splitNul, tryGit } from './git';

const OPERATIONS = {
  'rebase-merge': 'rebase',
  'rebase-apply': 'rebase',
  MERGE_HEAD: 'merge',
  CHERRY_PICK_HEAD: 'cherry-pick',
  REVERT_HEAD: 'revert',
  BISECT_LOG: 'bisect',
};

export type Change = 'new' | 'changed' | 'deleted';

/** The repository that holds a project, which may be one of its subfolders. Paths are from the project root. */
export class Repository {
  private constructor(
    private readonly top: GitSetup,
    readonly root: string,
    readonly gitDir: string,
    /** What all worktrees share. */
    readonly commonDir: string,
    private readonly prefix: string,
  ) {}

  static async find(setup: GitSetup): Promise<Repository | undefined> {
    const found = await tryGit(setup, [
      'rev-parse',
      '--show-toplevel',
      '--absolute-git-dir',
      '--git-common-dir',
      '--show-prefix',
    ]);
    if (/dubious ownership/.test(found.stderr)) throw new RunError('failed', found.stderr.trim());
    const [dir = '', gitDir = '', common = '', prefix = ''] = found.stdout.split('\n');
    return found.exitCode === 0
      ? new Repository({ ...setup, dir }, setup.dir, gitDir, resolve(realLocation(setup.dir), common), prefix)
      : undefined;
  }

  /** Our own files go where git never shows them. */
  get ownDir(): string {
    return join(this.gitDir, 'towpath');
  }

  get topDir(): string {
    return this.top.dir;
  }

  /** The same project in another worktree, where its folder may not exist yet. */
  twinIn(worktree: string): Promise<Repository | undefined> {
    const dir = resolve(worktree, this.prefix);
    mkdirSync(dir, { recursive: true });
    return Repository.find({ ...this.top, dir });
  }

  hasFile(path: string): boolean {
    return existsSync(join(this.root, path)) && !statSync(join(this.root, path)).isDirectory();
  }

  run(args: string[], call?: GitCall): Promise<string> {
    return git(this.top, args, call);
  }

  attempt(args: string[], call?: GitCall): Promise<GitResult> {
    return tryGit(this.top, args, call);
  }

  toGit(path: string): string {
    return posix.join(this.prefix, path);
  }

  fromGit(path: string): string {
    return posix.relative(`/${this.prefix}`, `/${path}`);
  }

  async assertCanCommit(): Promise<void> {
    const operation = Object.entries(OPERATIONS).find(([marker]) => existsSync(join(this.gitDir, marker)))?.[1];
    if (operation) throw new RunError('failed', `A git ${operation} is under way. Finish or abort it, and try again.`);
    if (await this.run(['ls-files', '--unmerged']))
      throw new RunError('failed', 'Some files have merge conflicts. Resolve them, and try again.');
    const identities = await Promise.all(
      ['GIT_AUTHOR_IDENT', 'GIT_COMMITTER_IDENT'].map((name) => this.attempt(['var', name])),
    );
    if (identities.some(({ exitCode }) => exitCode !== 0)) {
      throw new RunError(
        'failed',
        'Git has no identity to commit with. Set user.name and user.email with `git config --global`, and try again.',
      );
    }
  }

  /** Undefined before the first commit, or when the revision does not exist. */
  async resolve(revision = 'HEAD'): Promise<string | undefined> {
    return (await this.attempt(['rev-parse', '--quiet', '--verify', revision])).stdout.trim() || undefined;
  }

  /** The branch and its commit: this changes when anything moves HEAD. */
  async position(): Promise<string> {
    return (await this.attempt(['rev-parse', 'HEAD', '--symbolic-full-name', 'HEAD'])).stdout;
  }

  async branch(): Promise<string | undefined> {
    return (await this.run(['branch', '--show-current'])) || undefined;
  }

  /** Returns a check that fails once another branch is checked out. */
  async pinBranch(): Promise<() => Promise<void>> {
    const pinned = await this.branch();
    return async () => {
      const now = await this.branch();
      if (now === pinned) return;
      const [from, to] = [pinned, now].map((name) => name ?? 'a detached HEAD');
      throw new RunError(
        'failed',
        `The checkout went from ${from} to ${to} during the run. Finished work is kept: switch back, and try again.`,
      );
    };
  }

  async isAncestor(commit: string, of: string): Promise<boolean> {
    return (await this.attempt(['merge-base', '--is-ancestor', commit, of])).exitCode === 0;
  }

  /** Reverted, and that revert not reverted in turn. */
  async isReverted(commit: string): Promise<boolean> {
    const revert = await this.findCommit(`This reverts commit ${commit}`, commit);
    return revert !== undefined && !(await this.isReverted(revert));
  }

  /** Every staged, unstaged and untracked path, or those of them in `only`. */
  async uncommitted(only?: readonly string[]): Promise<Map<string, Change>> {
    const limit = only?.map((path) => literal(this.toGit(path))) ?? [];
    const status = await this.run([
      'status',
      '--porcelain',
      '-z',
      '--no-renames',
      '--untracked-files=all',
      '--ignore-submodules=dirty',
      '--',
      ...limit,
    ]);
    const changeOf = (row: string): Change => (/^[?A]/.test(row) ? 'new' : /^.?D/.test(row) ? 'deleted' : 'changed');
    return new Map(splitNul(status).map((row) => [this.fromGit(row.slice(3)), changeOf(row)]));
  }

  async isIgnored(path: string): Promise<boolean> {
    return (await this.attempt(['check-ignore', '--quiet', '--', `./${this.toGit(path)}`])).exitCode === 0;
  }

  /** The files on disk whose changes git is told to overlook, by skip-worktree or assume-unchanged. */
  async overlooked(only?: string): Promise<string[]> {
    const rows = await this.run(['ls-files', '-v', '-z', '--', ...(only ? [literal(this.toGit(only))] : [])]);
    return splitNul(rows)
      .filter((row) => /^[Sa-z]/.test(row))
      .map((row) => this.fromGit(row.slice(2)))
      .filter((path) => this.hasFile(path));
  }

  /** Stores content as git would store it at that path, and returns its id. */
  storeBlob(path: string, content: Buffer): Promise<string> {
    return this.run(['hash-object', '-w', '--stdin', `--path=${this.toGit(path)}`], { input: content });
  }

  /** The file's text at a revision; empty where it does not exist. */
  async textAt(revision: string, path: string): Promise<string> {
    return (await this.attempt(['cat-file', 'blob', `${revision}:${this.toGit(path)}`])).stdout;
  }

  /** The newest commit after `since` whose message holds the text. */
  async findCommit(text: string, since: string | undefined): Promise<string | undefined> {
    const range = since ? `${since}..HEAD` : 'HEAD';
    return (
      (await this.attempt(['rev-list', '-1', '--fixed-strings', `--grep=${text}`, range, '--'])).stdout.trim() ||
      undefined
    );
  }
}
