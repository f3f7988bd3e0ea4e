import { join } from 'node:path';
import type { Job } from '../../agent/loop';
import type { Tool } from '../../agent/tool';
import { codeTools } from '../../agent/tools/code';
import type { Finder } from '../../agent/tools/reading';
import { readingTools } from '../../agent/tools/reading';
import type { GitSetup } from '../../git/git';
import { recoverRepository } from '../../git/recovery';
import { Repository } from '../../git/repository';
import { listFiles, searchFiles } from '../../git/search';
import { openProject, readProjectAt } from '../../host/disk-source';
import type { Step, StepEntry, StepState } from '../../host/events';
import type { Host } from '../../host/host';
import { valuesOf } from '../../host/host';
import { RunError, stopped } from '../../host/run-error';
import { type UnfinishedRun, unfinishedRun } from '../../host/run-files';
import type { Secrets } from '../../host/secrets';
import { userDirFor } from '../../host/stored-json';
import { projectLayer } from '../../planning/preferences/resolve';
import { activeScope } from '../../planning/project/next-action';
import type { Phase, Project } from '../../planning/project/project';
import { dispatch } from '../jobs/dispatch';
import type { TaskFacts } from '../jobs/route';
import { PlanningWriter } from '../saving/planning-writer';
import type { Approvals } from './approvals';
import { acquireLock, type Lock } from './lock';
import { Supervisor } from './supervisor';

interface Shared {
  supervisor: Supervisor;
  lock?: Lock;
  isResumable: boolean;
  stages: number;
  phase?: string;
}

/** One workflow within another, such as Plan within Auto. Its steps are shown under its title. */
interface Stage {
  prefix: string;
  title: string;
  phase?: string;
}

/** What every workflow works with, from its start to its end. */
export class Run {
  readonly git: GitSetup;

  private constructor(
    private readonly shared: Shared,
    readonly host: Host,
    private readonly stage?: Stage,
  ) {
    this.git = {
      binary: host.gitBinary,
      dir: host.root,
      env: this.secrets.childEnvironment(),
      commitSeconds: host.settings.commandTimeoutSeconds,
    };
  }

  static start(door: Host, id: string): Run {
    const supervisor = new Supervisor(door, id);
    return new Run({ supervisor, isResumable: false, stages: 0 }, supervisor.host);
  }

  /** The same run, at work in a worktree. Planning files are still those of the user's checkout. */
  inWorktree(root: string): Run {
    return new Run(this.shared, { ...this.host, root, buffers: undefined, code: undefined }, this.stage);
  }

  /** The same run, for writing down how it ended: Stop does not stop that. */
  forRecord(): Run {
    return new Run(this.shared, { ...this.host, signal: new AbortController().signal }, this.stage);
  }

  nextStage(): Run {
    return new Run(this.shared, this.host, { prefix: `${++this.shared.stages}/`, title: '' });
  }

  get root(): string {
    return this.host.root;
  }

  get projectRoot(): string {
    return this.supervisor.host.root;
  }

  get supervisor(): Supervisor {
    return this.shared.supervisor;
  }

  get secrets(): Secrets {
    return this.supervisor.secrets;
  }

  get approvals(): Approvals {
    return this.supervisor.approvals;
  }

  /** The project as it is on disk now. */
  project(): Project {
    return openProject(this.projectRoot);
  }

  /** For work that needs no project. */
  projectOrEmpty(): Project {
    return readProjectAt(this.projectRoot);
  }

  async lockFile(): Promise<string> {
    return join((await Repository.find(this.git))?.ownDir ?? userDirFor(this.root), 'lock');
  }

  /** Takes the project's lock until the run ends, and finishes what a run that died left half done. */
  async lock(): Promise<Repository | undefined> {
    const repository = await Repository.find(this.git);
    if (this.shared.lock) return repository;
    this.shared.lock = acquireLock(await this.lockFile());
    if (repository) await recoverRepository(repository, this.shared.lock.ownerDiedAt);
    if (repository) await PlanningWriter.finishInterrupted(this, repository);
    return repository;
  }

  /** Takes the lock, and makes sure that a commit can be made. */
  async openRepository(): Promise<Repository> {
    const repository = await this.lock();
    if (!repository)
      throw new RunError('failed', 'This folder is not in a git repository. Run `git init`, and try again.');
    await repository.assertCanCommit();
    return repository;
  }

  /** Notes what Resume should run, should this run not finish. The outermost workflow's word stands. */
  resumeWith(run: Omit<UnfinishedRun, 'pid'>): void {
    if (this.shared.isResumable) return;
    this.shared.isResumable = true;
    unfinishedRun(this.projectRoot).update((data) => {
      data.run = { ...run, pid: process.pid };
    });
  }

  /** The defaults must not stand in for what a broken file says, such as "commit_docs": false. */
  assertConfigReadable(project = this.projectOrEmpty()): void {
    const broken = project.scopes.find(({ config, configPath }) => configPath && config.problem);
    if (broken)
      throw new RunError(
        'bad-input',
        `Mend ${broken.configPath}, and try again. It is not valid JSON: ${broken.config.problem}`,
      );
  }

  /** Fails early, and says what to do, if there is no way to a model. */
  async requireModel(): Promise<void> {
    const project = this.projectOrEmpty();
    this.assertConfigReadable(project);
    const { config, configPath = 'config.json' } = activeScope(project);
    valuesOf(projectLayer(config.data), configPath);
    await this.supervisor.models.connect();
  }

  async job<T>(step: string, job: Job<T>, task?: TaskFacts): Promise<T> {
    await this.requireModel();
    return dispatch(this, step, job, task);
  }

  readingTools(): Tool[] {
    const finder: Finder = {
      projectRoot: this.projectRoot,
      list: (path) => listFiles(this.git, path),
      search: (pattern, path) => searchFiles(this.git, pattern, path),
    };
    return [...readingTools(this.root, finder), ...(this.host.code ? codeTools(this.root, this.host.code) : [])];
  }

  /** The phase that the ledger books this work to. */
  get phase(): string | undefined {
    return (this.stage ?? this.shared).phase;
  }

  setTitle(title: string, phase?: Phase): void {
    (this.stage ?? this.shared).phase = phase?.number;
    if (this.stage) this.stage.title = title;
    else this.host.emit({ type: 'title', title });
  }

  async step<T>(id: string, title: string, work: () => Promise<T>): Promise<T> {
    this.announce([{ id, title }]);
    this.mark(id, 'running');
    const result = await work();
    this.mark(id, 'done');
    return result;
  }

  announce(steps: Step[]): void {
    this.host.emit({
      type: 'steps',
      steps: steps.map((step) => ({ ...step, id: this.idOf(step.id), group: step.group ?? this.stage?.title })),
    });
  }

  mark(id: string, state: StepState): void {
    if (state === 'running' && this.host.signal.aborted) throw stopped();
    this.host.emit({ type: 'step', id: this.idOf(id), state });
  }

  show(step: string, entry: StepEntry): void {
    this.host.emit({ type: 'entry', step: this.idOf(step), entry });
  }

  notice(step: string, text: string): void {
    this.show(step, { type: 'notice', text });
  }

  /** Waits until the editor holds no unsaved text for the file. */
  async untilSaved(path: string): Promise<void> {
    while (this.host.buffers?.isUnsaved(path)) {
      await this.host.ask({
        kind: 'decision',
        title: `${path} has unsaved changes`,
        parts: [
          { type: 'text', text: 'Towpath needs this file as it is on disk. Save it or revert it, then continue.' },
        ],
        actions: [{ id: 'continue', label: 'Continue' }],
      });
    }
  }

  close(finished: boolean): void {
    this.supervisor.close();
    try {
      if (!this.shared.isResumable) return;
      unfinishedRun(this.projectRoot).update((data) => {
        data.run = finished || !data.run ? undefined : { ...data.run, pid: undefined };
      });
    } catch {
      // With the note as it was, Resume is offered once too often, and no more.
    } finally {
      this.shared.lock?.release();
    }
  }

  private idOf(step: string): string {
    return (this.stage?.prefix ?? '') + step;
  }
}
