import { existsSync, readdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { HeadMoved } from '../../git/commit';
import type { Position, Repository } from '../../git/repository';
import { type FileToSave, SavedCopies, type SavedCopy } from '../../git/saved-copies';
import { type EditedTask, editedChecks } from '../../planning/edit/check-edits';
import { roadmapEdits } from '../../planning/edit/roadmap-edits';
import { type Change, updatedState } from '../../planning/edit/state-update';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { dirOf } from '../../planning/project/layout';
import type { FileChanges } from '../../planning/project/overlay';
import type { Phase, Project } from '../../planning/project/project';
import { dirName, PLANNING_DIR } from '../../planning/source';
import { DiskSource, openProject, readProjectAt } from '../../system/disk-source';
import { copyFile, removeFile } from '../../system/file-trees';
import { pathWithin, realLocation, writeAtomically } from '../../system/files';
import { readBytes } from '../../system/read-file';
import { messageOf, RunError } from '../../system/run-error';
import { changeText, decodePlanningFile } from '../../system/text-files';
import { conflictMarkers } from '../../text/conflict-markers';
import { applyEdits } from '../../text/spans';
import { listed } from '../../text/words';
import { changesWithoutUsersWork, claimFile } from '../ownership/claims';
import { untilSaved } from '../workspace/preconditions';
import type { Workspace } from '../workspace/workspace';
import { askAboutRefusedFiles, commitInProjectStyle, MAX_REFORMATS } from './committing';
import { type Batch, type Pending, pendingIn } from './pending-save';

/** Resolves a planning file for writing. Refuses links out of `.planning`, and waits for unsaved editor changes. */
export async function planningFile(workspace: Workspace, path: string): Promise<string> {
  const file = realLocation(join(workspace.root, path));
  const problem = new DiskSource(workspace.root).linkProblem(PLANNING_DIR);
  if (problem) throw new RunError('bad-input', problem);
  if (pathWithin(realLocation(join(workspace.root, PLANNING_DIR)), file) === undefined)
    throw new RunError('failed', `${path} links to a place outside ${PLANNING_DIR}, so it was not written.`);
  await untilSaved(workspace.ui, path);
  return file;
}

/** A plan or a summary may quote a conflict. The files that every branch updates have real ones. */
function isConflicted(path: string, text: string): boolean {
  return (
    /\/(?:ROADMAP|STATE|REQUIREMENTS|MILESTONES|CONTEXT|KNOWLEDGE)\.md$/i.test(path) && conflictMarkers(text).length > 0
  );
}

/** Writes planning files, then commits what it wrote and nothing of the user's. */
export class PlanningWriter {
  private readonly copies: SavedCopy[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly repository: Repository | undefined,
    private readonly state: Pending,
    /** Each scope as the save found it. That is not known after a crash. */
    private readonly before?: readonly Change['before'][],
  ) {}

  /** `change` gets the file as it is at the moment of writing. */
  async edit(path: string, change: (text: string) => string): Promise<void> {
    changeText(await this.prepare(path), (text = '') => {
      const changed = this.workspace.secrets.redactAdded(text, change(text));
      if (changed !== text && [text, changed].every((each) => isConflicted(path, each)))
        throw new RunError('bad-input', `${path} has a merge conflict. Resolve it, and try again.`);
      this.journalWrite(path, text, changed);
      return changed;
    });
  }

  write(path: string, text: string): Promise<void> {
    return this.edit(path, () => text);
  }

  /** Replaces or removes whole files, and keeps a copy of each. */
  async apply(changes: FileChanges): Promise<void> {
    for (const path of changes.keys()) await this.prepare(path);
    this.keepCopy(...changes.keys());
    for (const [path, text] of changes) if (text !== null) await this.write(path, text);
    for (const [path, text] of changes) if (text === null) this.remove(path);
  }

  /** As `apply`, for one file. */
  replace(path: string, text: string | null): Promise<void> {
    return this.apply(new Map([[path, text]]));
  }

  /** As `apply`, followed by `edits`. After a crash, the next run makes all of these changes that are still to do. */
  async applyTogether(
    changes: FileChanges,
    edits: readonly [string | undefined, (text: string) => string][],
  ): Promise<void> {
    const all = [
      ...[...changes].flatMap(([path, text]) => (text === null ? [] : [[path, () => text] as const])),
      ...edits.flatMap(([path, edit]) => (path ? [[path, edit] as const] : [])),
    ];
    for (const path of [...changes.keys(), ...all.map(([path]) => path)]) await this.prepare(path);
    const removals = [...changes].flatMap(([path, text]) => (text === null ? path : []));
    this.keepCopy(...[...changes.keys()].filter((path) => !removals.includes(path)));
    const { documents } = openProject(this.workspace.projectRoot);
    const texts = all.map(([path, edit]) => {
      const old = documents.text(path);
      return { path, replaces: fingerprintOf(old), text: this.workspace.secrets.redactAdded(old, edit(old)) };
    });
    await this.carryOut({ copies: [], moves: [], texts, removals });
  }

  /** Journals the whole batch first. Each step is idempotent, so a later run can finish it after a crash. */
  async carryOut(batch: Batch): Promise<void> {
    const has = (path: string): boolean => existsSync(join(this.workspace.root, path));
    const bytesOf = (path: string): Buffer | undefined => readBytes(join(this.workspace.root, path));
    this.state.batch = batch;
    this.journalWrite('');
    for (const [from, to] of batch.copies) if (!has(to)) await this.copy(from, to);
    for (const [from, to] of batch.moves) {
      if (!has(from)) continue;
      await this.prepare(from);
      if (!has(to)) await this.move(from, to);
      else if (bytesOf(from)?.equals(bytesOf(to) ?? Buffer.alloc(0))) this.remove(from);
    }
    for (const { path, replaces, text } of batch.texts)
      await this.edit(path, (now) => (fingerprintOf(now) === replaces ? text : now));
    // They are copied only now, as the user may have edited them since a crash.
    await this.apply(new Map(batch.removals?.filter(has).map((path) => [path, null])));
  }

  /** Moves a file with its bytes as they are. */
  async move(from: string, to: string): Promise<void> {
    await this.copy(from, to);
    this.remove(from);
    if (this.state.files[from]?.users) delete this.state.files[from];
  }

  private async copy(from: string, to: string): Promise<void> {
    const [source, target] = [await this.prepare(from), await this.prepare(to)];
    if (existsSync(target)) throw new RunError('failed', `${to} already exists.`);
    const bytes = readBytes(source) ?? Buffer.alloc(0);
    // The user's uncommitted or ignored content is not committed under its new name either.
    if (this.state.files[from]?.users || (await this.repository?.isIgnored(from))) delete this.state.files[to];
    this.journalWrite(to, '', decodePlanningFile(target, bytes).text);
    writeAtomically(target, bytes);
  }

  /** Claims a file that this run wrote directly, so that it is committed as Towpath's. */
  adopt(path: string): void {
    this.state.files[path] = { ours: [] };
    this.journalWrite(path, openProject(this.workspace.projectRoot).documents.text(path));
  }

  /** Claims those of the files that git does not have yet: Towpath wrote them, and left them for this commit. */
  async adoptNew(paths: readonly string[]): Promise<void> {
    for (const [path, change] of (paths.length > 0 && (await this.repository?.uncommitted(paths))) || [])
      if (change === 'new') this.adopt(path);
  }

  /** Claims the checks that the user has corrected by hand in a plan. Their other edits to it stay uncommitted. */
  async adoptChecks(path: string): Promise<EditedTask[]> {
    const { workspace, repository, state } = this;
    if (!repository || !state.commits) return [];
    const file = join(workspace.root, path);
    const [committed] = (await repository.readBlobs([`HEAD:${repository.toGit(path)}`])).values();
    const bytes = readBytes(file);
    if (!committed || !bytes) return [];
    const { text } = decodePlanningFile(file, bytes);
    const { tasks, reverted } = editedChecks(decodePlanningFile(file, committed).text, text);
    // A file in another encoding could not be told from the user's version of it.
    const isPlain = bytes.equals(Buffer.from(text));
    if (tasks.length === 0 || !isPlain || workspace.secrets.isAdded(reverted, text)) return [];
    state.files[path] = { users: await repository.storeBlob(path, Buffer.from(reverted)), ours: [] };
    this.journalWrite(path, text);
    return tasks;
  }

  keepCopy(...paths: string[]): void {
    const { root } = this.workspace;
    const files = paths.flatMap((path): FileToSave[] => {
      const file = realLocation(join(root, path));
      return readBytes(file)?.length ? [[path, (target) => copyFile(file, target)]] : [];
    });
    const copy = new SavedCopies(root, this.repository).save('replaced', 'before Towpath replaced it', files);
    if (copy) this.copies.push(copy);
  }

  /** The caller prepares the file before it copies it. To wait for a save here would delete what the user had saved. */
  private remove(path: string): void {
    const { root } = this.workspace;
    this.journalWrite(path, '');
    removeFile(join(root, path));
    const isEmpty = (dir: string): boolean => existsSync(join(root, dir)) && readdirSync(join(root, dir)).length === 0;
    for (let dir = dirName(path); dir !== PLANNING_DIR && isEmpty(dir); dir = dirName(dir)) rmdirSync(join(root, dir));
  }

  private async prepare(path: string): Promise<string> {
    const { workspace, repository, state } = this;
    const file = await planningFile(workspace, path);
    if (repository && !state.files[path]) {
      const bytes = readBytes(file);
      const isUsers = bytes && (await repository.uncommitted([path])).has(path);
      const { usersBlob } = await claimFile(repository, path, isUsers ? { bytes } : undefined);
      state.files[path] = { users: usersBlob, ours: [] };
    }
    return file;
  }

  private journalWrite(path: string, ...texts: string[]): void {
    this.state.files[path]?.ours.push(...texts.map(fingerprintOf));
    if (this.repository) pendingIn(this.repository).write(this.state);
  }

  async finish(step: string): Promise<void> {
    const { workspace, repository, state } = this;
    await this.recordProgress();
    for (const { dir } of this.copies) workspace.ui.notice(step, `What was replaced is kept in ${dir}.`);
    const obstacle = repository
      ? await repository.assertCanCommit().catch(messageOf)
      : 'This folder is not in a git repository.';
    if (obstacle && state.commits) workspace.ui.notice(step, `Written, but not committed. ${obstacle}`);
    if (!repository) return;
    const refusal = state.commits && !obstacle ? await this.commit(repository, step) : undefined;
    const tag = state.batch?.tag;
    if (tag && !refusal && !(await repository.resolve(`refs/tags/${tag.name}`)))
      await repository.run(['tag', '--annotate', '--file=-', '--', tag.name], { input: tag.message });
    pendingIn(repository).remove();
    if (refusal) throw new RunError('failed', refusal + (tag ? `\n\nThen tag that commit ${tag.name}.` : ''));
  }

  /** The one place where STATE.md's position, totals and milestone are written. */
  private async recordProgress(): Promise<void> {
    const { progress, milestone } = this.state;
    const worked = ({ phases }: Project): Phase | undefined => phases.find((phase) => dirOf(phase) === progress?.dir);
    // A save that is finished after a crash must write the same text, or it would make a second commit.
    const time = new Date((progress ?? milestone)?.time ?? Date.now());
    let project = readProjectAt(this.workspace.projectRoot);
    const roadmapPath = progress?.activity && worked(project)?.scope.roadmapPath;
    if (roadmapPath) {
      await this.edit(roadmapPath, (text) => {
        const phase = worked(readProjectAt(this.workspace.projectRoot));
        return phase ? applyEdits(text, roadmapEdits(text, phase, time)) : text;
      });
      project = readProjectAt(this.workspace.projectRoot);
    }
    for (const scope of project.scopes) {
      const { statePath, dir } = scope;
      const text = project.documents.text(statePath);
      const phase = worked(project)?.scope === scope ? worked(project) : undefined;
      const own = milestone?.dir === dir ? milestone : undefined;
      const activity = phase ? progress?.activity : own?.activity;
      const change: Change = {
        before: this.before?.find((old) => old.text && old.scope.dir === dir) ?? { scope, text },
        phase,
        milestone: own?.title,
        activity: activity ? { time, text: activity } : undefined,
      };
      const updated = (now: string): string => updatedState(now, project, scope, change);
      if (statePath && updated(text) !== text) await this.edit(statePath, updated);
    }
  }

  /** A summary must not be committed on a branch that lacks the work. */
  private async belongsOn(repository: Repository, now: Position): Promise<boolean> {
    const { head, branch } = this.state.begunOn ?? now;
    return branch === now.branch || (head !== undefined && (await repository.isAncestor(head, 'HEAD')));
  }

  /** Returns git's refusal, if there is one. */
  private async commit(repository: Repository, step: string, retries = 0): Promise<string | undefined> {
    const { workspace, state } = this;
    const written = Object.keys(state.files);
    // Ignored and unchanged files are not among the uncommitted ones.
    if (written.length === 0) return undefined;
    const { changes, head, branch } = await repository.status(written);
    const changed = [...changes.keys()];
    if (changed.length > 0 && !(await this.belongsOn(repository, { head, branch }))) {
      return `The branch has changed since ${listed(changed)} was written, so that was not committed. Switch back, and commit it.`;
    }
    const parts = await changesWithoutUsersWork(
      repository,
      changed.map((path) => [path, { usersBlob: state.files[path]?.users }]),
    );
    const files = parts.filter((file) => !file.mixed);
    const mixed = parts.flatMap((file) => (file.mixed ? file.path : []));
    if (mixed.length > 0)
      workspace.ui.notice(step, `Updated but not committed, as your own changes are in there too: ${listed(mixed)}.`);
    if (files.length === 0) return undefined;
    const mayRetry = retries < MAX_REFORMATS;
    const text = { header: state.subject };
    const committing = commitInProjectStyle(workspace, repository, files, text, { on: { head, branch } });
    const result = await committing.catch((error: unknown) => {
      // Planning files go as well on top of what the user has just committed.
      if (!(error instanceof HeadMoved && mayRetry)) throw error;
    });
    if (!result || ('rejected' in result && result.cause === 'reformatted' && mayRetry))
      return this.commit(repository, step, retries + 1);
    const paths = files.map(({ path }) => path);
    if ('rejected' in result) {
      const output = result.rejected;
      const choice = await askAboutRefusedFiles(workspace.ui, paths, output);
      if (choice === 'retry') return this.commit(repository, step);
      const refusal = `Git refused to commit ${listed(paths)}. They are written; commit them yourself.`;
      // A tag must not be made without its commit.
      if (choice !== 'leave' || state.batch?.tag) return `${refusal}\n\n${output}`;
      workspace.ui.notice(step, refusal);
      return undefined;
    }
    workspace.ui.show(step, { type: 'changes', commit: result.commit, paths });
    return undefined;
  }
}
