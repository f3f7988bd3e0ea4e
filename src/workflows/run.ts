import { join } from 'node:path';
import sampleReplies from '../../templates/sample-replies.json';
import { type Agent, type Job, runJob } from '../agent/loop';
import { Meter } from '../agent/meter';
import type { Model } from '../agent/model';
import { scriptedModel } from '../agent/scripted';
import type { Tool } from '../agent/tool';
import { readingTools } from '../agent/tools/reading';
import type { GitSetup } from '../git/git';
import { Repository } from '../git/repository';
import { listFiles, searchFiles } from '../git/search';
import { hasProject, openProject } from '../host/disk-source';
import type { Step, StepEntry, StepState } from '../host/events';
import type { Host } from '../host/host';
import { RunError, stopped } from '../host/run-error';
import { Secrets } from '../host/secrets';
import { userDirFor } from '../host/stored-json';
import type { Project } from '../planning/project/project';
import { Approvals } from './approvals';
import { acquireLock } from './lock';

/** What every workflow works with, from its start to its end. */
export class Run {
  readonly secrets: Secrets;
  readonly approvals: Approvals;
  readonly git: GitSetup;
  private readonly meter: Meter;
  private model?: Model;
  private unlock?: () => void;

  constructor(readonly host: Host) {
    this.secrets = new Secrets(host.settings.apiKey);
    this.approvals = new Approvals(host);
    this.git = { binary: host.gitBinary, dir: host.root, env: this.secrets.childEnvironment() };
    this.meter = new Meter(host.settings, (spending) => host.emit({ type: 'spending', spending }));
  }

  get root(): string {
    return this.host.root;
  }

  /** The project as it is on disk now. */
  project(): Project {
    return openProject(this.root);
  }

  /** Takes the project's lock until the run ends. Returns its repository, if it is in one. */
  async lock(): Promise<Repository | undefined> {
    const repository = await Repository.find(this.git);
    this.unlock ??= acquireLock(join(repository?.ownDir ?? userDirFor(this.root), 'lock'));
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

  async loadModel(): Promise<Model> {
    if (this.model) return this.model;
    const { settings, keyAdvice } = this.host;
    if (settings.apiKey) {
      const { anthropicModel } = await import('../agent/anthropic');
      this.model = anthropicModel({ ...settings, apiKey: settings.apiKey, keyAdvice });
    } else if (hasProject(this.root) && this.project().scopes[0].config.sample)
      this.model = scriptedModel(sampleReplies);
    else throw new RunError('no-key', `This needs an Anthropic API key. ${keyAdvice}`);
    this.host.emit({ type: 'model', name: this.model.name, scripted: this.model.scripted });
    return this.model;
  }

  async job<T>(step: string, job: Job<T>): Promise<T> {
    const agent: Agent = {
      model: await this.loadModel(),
      meter: this.meter,
      signal: this.host.signal,
      redact: (text) => this.secrets.redact(text),
      show: (entry) => this.show(step, entry),
    };
    return runJob(agent, job);
  }

  readingTools(): Tool[] {
    return readingTools(this.root, {
      list: (path) => listFiles(this.git, path),
      search: (pattern, path) => searchFiles(this.git, pattern, path),
    });
  }

  async step<T>(id: string, title: string, work: () => Promise<T>): Promise<T> {
    this.announce([{ id, title }]);
    this.mark(id, 'running');
    const result = await work();
    this.mark(id, 'done');
    return result;
  }

  announce(steps: Step[]): void {
    this.host.emit({ type: 'steps', steps });
  }

  mark(id: string, state: StepState): void {
    if (state === 'running' && this.host.signal.aborted) throw stopped();
    this.host.emit({ type: 'step', id, state });
  }

  show(step: string, entry: StepEntry): void {
    this.host.emit({ type: 'entry', step, entry });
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

  close(): void {
    this.unlock?.();
  }
}
