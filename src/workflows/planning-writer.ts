import { readdirSync, rmdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { commitFiles, type FileToCommit, withoutUsersWork } from '../git/commit';
import type { Repository } from '../git/repository';
import { changeText, pathWithin, readBytes, realLocation, writeAtomically } from '../host/files';
import { messageOf, RunError } from '../host/run-error';
import { userDirFor } from '../host/stored-json';
import { roadmapEdits } from '../planning/edit/roadmap-edits';
import { positionEdits } from '../planning/edit/state-edits';
import { stateDrift } from '../planning/project/drift';
import { scopeHolding } from '../planning/project/lookup';
import type { FileChanges } from '../planning/project/overlay';
import type { Phase, Scope } from '../planning/project/project';
import { dirName, PLANNING_DIR } from '../planning/source';
import { applyEdits } from '../planning/text/spans';
import { listed } from '../planning/text/words';
import type { Run } from './run';
import { refreshed } from './select';

const SAVE = 'save';

/** Writes planning files, then commits what it wrote and nothing of the user's. */
export class PlanningWriter {
  /** Each file that was written, with the user's uncommitted version of it, if there was one. */
  private readonly written = new Map<string, string | undefined>();
  private readonly copies: string;
  private copied = false;

  constructor(
    private readonly run: Run,
    private readonly repository: Repository | undefined,
  ) {
    this.copies = join(
      repository?.ownDir ?? userDirFor(run.root),
      'replaced',
      new Date().toISOString().replaceAll(':', '-'),
    );
  }

  /** A workflow's last step. Where git cannot commit just now, the files are still written. */
  static save(
    run: Run,
    subject: string,
    commitDocs: boolean,
    write: (writer: PlanningWriter) => Promise<void>,
  ): Promise<void> {
    return run.step(SAVE, 'Save', async () => {
      const repository = await run.lock();
      const writer = new PlanningWriter(run, repository);
      await write(writer);
      if (writer.copied) run.show(SAVE, { type: 'notice', text: `What was replaced is kept in ${writer.copies}.` });
      const obstacle = repository
        ? await repository.assertCanCommit().catch(messageOf)
        : 'This folder is not in a git repository.';
      if (obstacle && commitDocs) run.show(SAVE, { type: 'notice', text: `Written, but not committed. ${obstacle}` });
      await writer.commit(SAVE, subject, commitDocs && !obstacle);
    });
  }

  /** `change` gets the file as it is at the moment of writing. */
  async edit(path: string, change: (text: string) => string): Promise<void> {
    changeText(await this.prepare(path), (text = '') => change(text));
  }

  /** Replaces or removes whole files, and keeps a copy of each. */
  async apply(changes: FileChanges): Promise<void> {
    for (const path of changes.keys()) await this.prepare(path);
    for (const [path, text] of changes) {
      this.keepCopy(path);
      if (text !== null) await this.write(path, text);
    }
    for (const [path, text] of changes) if (text === null) this.remove(path);
  }

  keepCopy(path: string): void {
    const bytes = readBytes(join(this.run.root, path));
    if (!bytes?.length) return;
    writeAtomically(join(this.copies, path), bytes);
    this.copied = true;
  }

  /** Mends STATE.md where it no longer agrees with the files. */
  async reconcileState({ statePath }: Scope): Promise<void> {
    if (!statePath) return;
    await this.edit(statePath, (text) => {
      const project = this.run.project();
      return applyEdits(text, stateDrift(project, scopeHolding(project, statePath))[0]?.edits?.() ?? []);
    });
  }

  private remove(path: string): void {
    rmSync(join(this.run.root, path), { force: true });
    for (
      let dir = dirName(path);
      dir !== PLANNING_DIR && readdirSync(join(this.run.root, dir)).length === 0;
      dir = dirName(dir)
    )
      rmdirSync(join(this.run.root, dir));
  }

  private async prepare(path: string): Promise<string> {
    const { run, repository } = this;
    const file = realLocation(join(run.root, path));
    if (pathWithin(realLocation(join(run.root, PLANNING_DIR)), file) === undefined) {
      throw new RunError('failed', `${path} links to a place outside ${PLANNING_DIR}, so it was not written.`);
    }
    await run.untilSaved(path);
    if (repository && !this.written.has(path)) {
      const bytes = readBytes(file);
      const isUsers = bytes && (await repository.uncommitted([path])).has(path);
      this.written.set(path, isUsers ? await repository.storeBlob(path, bytes) : undefined);
    }
    return file;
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
