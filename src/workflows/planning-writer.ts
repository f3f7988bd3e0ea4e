import { join } from 'node:path';
import { commitFiles, type FileToCommit, withoutUsersWork } from '../git/commit';
import type { Repository } from '../git/repository';
import { changeText, pathWithin, readBytes, realLocation } from '../host/files';
import { RunError } from '../host/run-error';
import { roadmapEdits } from '../planning/edit/roadmap-edits';
import { positionEdits } from '../planning/edit/state-edits';
import type { Phase } from '../planning/project/project';
import { PLANNING_DIR } from '../planning/source';
import { applyEdits } from '../planning/text/spans';
import { listed } from '../planning/text/words';
import type { Run } from './run';
import { refreshed } from './select';

/** Writes planning files, then commits what it wrote and nothing of the user's. */
export class PlanningWriter {
  /** Each file that was written, with the user's uncommitted version of it, if there was one. */
  private readonly written = new Map<string, string | undefined>();

  constructor(
    private readonly run: Run,
    private readonly repository: Repository | undefined,
  ) {}

  /** `change` gets the file as it is at the moment of writing. */
  async edit(path: string, change: (text: string) => string): Promise<void> {
    const { run, repository } = this;
    const file = realLocation(join(run.root, path));
    if (pathWithin(realLocation(join(run.root, PLANNING_DIR)), file) === undefined) {
      throw new RunError('failed', `${path} links to a place outside ${PLANNING_DIR}, so it was not written.`);
    }
    await run.untilSaved(path);
    if (repository && !this.written.has(path)) {
      const users = (await repository.uncommitted([path])).has(path) ? readBytes(file) : undefined;
      this.written.set(path, users && (await repository.storeBlob(path, users)));
    }
    changeText(file, (text = '') => change(text));
  }

  write(path: string, text: string): Promise<void> {
    return this.edit(path, () => this.run.secrets.redact(text));
  }

  /** Brings the roadmap and STATE.md up to date with the phase's files. */
  async recordProgress(phase: Phase, activity: string): Promise<void> {
    const { roadmapPath, statePath } = phase.scope;
    const time = new Date();
    const current = (): Phase => refreshed(this.run.project(), phase);
    if (roadmapPath) await this.edit(roadmapPath, (text) => applyEdits(text, roadmapEdits(current(), time)));
    if (statePath)
      await this.edit(statePath, (text) => applyEdits(text, positionEdits(text, current(), { time, text: activity })));
  }

  async commit(step: string, subject: string, enabled: boolean): Promise<void> {
    const { run, repository } = this;
    if (!repository || !enabled || this.written.size === 0) return;
    const files: FileToCommit[] = [];
    const mixed: string[] = [];
    // Ignored and unchanged files are not among the uncommitted ones.
    for (const path of (await repository.uncommitted([...this.written.keys()])).keys()) {
      const users = this.written.get(path);
      const blob = users && (await withoutUsersWork(repository, path, users));
      if (users && !blob) mixed.push(path);
      else if (!blob || blob !== (await repository.resolve(`HEAD:${repository.toGit(path)}`)))
        files.push({ path, blob });
    }
    if (mixed.length > 0)
      run.show(step, {
        type: 'notice',
        text: `Updated but not committed, as your own changes are in there too: ${listed(mixed)}.`,
      });
    this.written.clear();
    if (files.length === 0) return;
    const result = await commitFiles(repository, files, `${subject}\n`);
    const paths = files.map(({ path }) => path);
    if ('rejected' in result)
      throw new RunError(
        'failed',
        `Git refused to commit ${listed(paths)}. They are written; commit them yourself.\n\n${result.rejected}`,
      );
    run.show(step, { type: 'changes', commit: result.commit, paths });
  }
}
