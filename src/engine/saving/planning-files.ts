import type { Repository } from '../../git/repository';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { dirOf } from '../../planning/project/layout';
import { scopeContaining } from '../../planning/project/lookup';
import type { Phase, Project, Scope } from '../../planning/project/project';
import { filesUnder, PLANNING_DIR, type SourceText } from '../../planning/source';
import { DiskSource, openProject, readProjectAt } from '../../system/disk-source';
import { isRunError, messageOf, RunError } from '../../system/run-error';
import { assertConfigReadable, assertNoConflicts, untilSaved } from '../workspace/preconditions';
import { lockProject } from '../workspace/project-lock';
import type { Workspace } from '../workspace/workspace';
import { isUnfinished, type Pending, pendingIn } from './pending-save';
import { PlanningWriter } from './planning-writer';

export interface Saving {
  subject: string;
  scope: Pick<Scope['config'], 'commitDocs'>;
  /** The phase that was worked on. STATE.md moves to it, and with an `activity` the roadmap is brought up to date. */
  progress?: { phase: Phase; activity?: string };
  /** The milestone that starts or ships in the scope at `dir`, for STATE.md to name. */
  milestone?: { dir: string; title: string; activity: string };
  /** The id of an existing step to report under. */
  step?: string;
}

class FirstReadings extends DiskSource {
  private readonly kept = new Map<string, SourceText | undefined>();
  /** In lower case, as a file system may ignore case. */
  private readonly existing = new Set(filesUnder(this, PLANNING_DIR).map((path) => path.toLowerCase()));

  override read(path: string): SourceText | undefined {
    if (!this.kept.has(path)) {
      const found = super.read(path);
      const isNew = path.startsWith(`${PLANNING_DIR}/`) && !this.existing.has(path.toLowerCase());
      this.kept.set(path, isNew && !found?.problem ? undefined : found);
    }
    return this.kept.get(path);
  }
}

/** The project's `.planning` folder. It is never that of a worktree. */
export class PlanningFiles {
  constructor(private readonly workspace: Workspace) {}

  /** Reads the files as they are on disk now. It fails if there is no `.planning` folder. */
  project(): Project {
    return openProject(this.workspace.planningRoot ?? this.workspace.projectRoot);
  }

  /**
   * As `project`, for work that saves after a wait. Each file stays as it was first read, and one that is made later
   * stays absent. `paths` are read at once.
   */
  snapshot(...paths: string[]): Project {
    const project = openProject(this.workspace.planningRoot ?? this.workspace.projectRoot, undefined, FirstReadings);
    for (const path of paths) project.documents.text(path);
    return project;
  }

  /** Fails if one of the files is no longer as the snapshot has it. An edit may still be in an unsaved buffer. */
  async assertUnedited(snapshot: Project, paths: readonly string[]): Promise<void> {
    for (const path of paths) await untilSaved(this.workspace.ui, path);
    const { documents } = this.project();
    const edited = paths.find((path) => documents.text(path) !== snapshot.documents.text(path));
    if (edited) throw new RunError('failed', `${edited} was edited meanwhile. Run this again.`);
  }

  /** Runs `write`, brings STATE.md up to date, and commits. If git cannot commit at the moment, the files are still written. */
  async save<T>(
    { subject, scope, progress, milestone, step = 'save' }: Saving,
    write: (writer: PlanningWriter) => Promise<T>,
  ): Promise<T> {
    const { planningRoot: root } = this.workspace;
    const workspace = root ? { ...this.workspace, root, projectRoot: root } : this.workspace;
    const project = readProjectAt(workspace.projectRoot);
    assertConfigReadable(project);
    if (progress) assertNoConflicts(project, scopeContaining(project, dirOf(progress.phase)));
    const locked = await lockProject(this.workspace);
    const repository = root ? undefined : locked;
    return workspace.ui.perform(step, 'Save', async () => {
      const state: Pending = {
        version: 1,
        subject: workspace.secrets.redact(subject),
        commits: scope.commitDocs,
        prefix: repository?.prefix,
        begunOn: await repository?.position(),
        files: {},
        progress: progress && { dir: dirOf(progress.phase), activity: progress.activity, time: Date.now() },
        milestone: milestone && { ...milestone, time: Date.now() },
      };
      const before = project.scopes.map((each) => ({ scope: each, text: project.documents.text(each.statePath) }));
      const writer = new PlanningWriter(workspace, repository, state, before);
      try {
        const result = await write(writer);
        await writer.finish(step);
        return result;
      } catch (error) {
        if (!repository || !isUnfinished(pendingIn(repository).read())) throw error;
        throw new RunError(
          isRunError(error) ? error.kind : 'failed',
          `${messageOf(error)}\n\nThe planning files are half saved. The doctor's fix, or the next command that writes, finishes that.`,
        );
      }
    });
  }

  /** Completes a save that a crash cut short. A file that has been edited since is the user's again. */
  async finishInterruptedSave(repository: Repository): Promise<void> {
    const { workspace } = this;
    const state = pendingIn(repository).read();
    if (!isUnfinished(state)) return;
    const { documents } = this.project();
    const untouched = Object.entries(state.files).filter(([path, { ours }]) =>
      ours.includes(fingerprintOf(documents.text(path))),
    );
    const writer = new PlanningWriter(workspace, repository, { ...state, files: Object.fromEntries(untouched) });
    await workspace.ui.perform('recover', 'Finish an interrupted save', async () => {
      if (state.batch) await writer.carryOut(state.batch);
      await writer.finish('recover');
    });
  }
}
