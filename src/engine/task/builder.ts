// Runs the builder, the model that does a task, with its brief, its tools and the review of its submissions.

import taskPrompt from '../../../prompts/task.md';
import type { Job } from '../../agent/job';
import { MAX_BUILDER_SUBMISSIONS } from '../../agent/retries';
import { Denied } from '../../agent/tool';
import { DamageGuard } from '../../agent/tools/damage';
import { placeToWrite } from '../../agent/tools/paths';
import { type CommandCall, type FileEdit, writingTools } from '../../agent/tools/writing';
import type { Verdict } from '../../agent/verdict';
import { isBrowserCheck } from '../../planning/verify/browser-steps';
import { listed } from '../../text/words';
import { runJob } from '../jobs/dispatch';
import { readOnlyTools } from '../jobs/project-tools';
import type { TaskFacts } from '../jobs/route';
import { type Submission, submission } from '../journal/submission';
import type { ChangeTracker } from '../ownership/change-tracker';
import { protectingFiles } from '../ownership/protected-files';
import { AppSession } from '../shell/app-tools';
import { approveOutsideEdits, mayChangeWhatRuns } from '../shell/hook-approval';
import { runModelCommand } from '../shell/model-commands';
import type { Assignment } from './assignment';
import { classOf } from './estimate';
import { placeholderMayBeSecret } from './secret-guard';

export interface BuilderOptions extends Pick<TaskFacts, 'failedBefore' | 'retries' | 'onModel'> {
  brief: string;
  /** Accepting a result ends the model's job. */
  review(result: Submission): Promise<Verdict>;
  afterCommand(): Promise<void>;
  carried(): string;
}

export async function runBuilder(
  assignment: Assignment,
  tracker: ChangeTracker,
  options: BuilderOptions,
): Promise<void> {
  const { run, repository, step, id, item, forbids, system = taskPrompt, tools = [] } = assignment;
  const { brief, review, afterCommand, carried, ...facts } = options;
  const app = new AppSession(run, step, (start) => tracker.untracked(start));
  const write = async (edit: FileEdit): Promise<void> => {
    const refusal = forbids?.(edit.path);
    if (refusal) throw new Error(refusal);
    const nested = await tracker.nested.holderOf(edit.path);
    const path = nested ? edit.path.slice(nested.dir.length + 1) : edit.path;
    if (!(await mayChangeWhatRuns(run, nested?.repository ?? repository, { ...edit, path })))
      throw new Denied(
        `The user does not allow this change to ${edit.path}, which would be run without their approval. Leave the file as it is.`,
      );
    run.memory.modelHasWritten = true;
    app.noteChange();
    await tracker.write(edit.path, edit.apply);
  };
  const hiding = {
    get secrets(): readonly string[] {
      return run.secrets.hidden;
    },
    refusesPlaceholders: () => placeholderMayBeSecret(run.secrets, item.text),
  };
  /** A change that nobody approved may still need a yes, if git would run it. */
  const tracked = async <T>(
    command: string,
    start: () => Promise<T>,
    isUnapproved: boolean,
  ): Promise<{ result: T; restored: string[] }> => {
    const before = tracker.hashes;
    const guarded = async (): Promise<{ result: T; restored: string[] }> =>
      forbids ? protectingFiles(run, repository, forbids, start) : { result: await start(), restored: [] };
    const { result, restored } = await tracker.command(command, guarded);
    await afterCommand();
    const changed = [...tracker.hashes].flatMap(([path, hash]) =>
      before.has(path) && before.get(path) === hash ? [] : path,
    );
    if (changed.length > 0) app.noteChange();
    if (changed.length > 0 && isUnapproved) await approveOutsideEdits(assignment, changed);
    return { result: result.result, restored: [...result.restored, ...restored] };
  };
  const execute = (call: CommandCall): Promise<string> =>
    runModelCommand(run, step, call, (start, command, isUnapproved) => tracked(command, start, isUnapproved));
  const ownWrites: Job<Submission>['ownWrites'] = {
    async allows(paths) {
      try {
        const places = paths.map((path) => placeToWrite(run.root, path, tracker.nested.allowed));
        // Our own tools ask before they change an ignored file, which git could not bring back.
        const hidden = await Promise.all(places.map(({ path }) => repository.hidesChangesTo(path)));
        return !hidden.includes(true) && !places.some(({ path }) => forbids?.(path));
      } catch {
        return false;
      }
    },
    async watch(work) {
      const { result, restored } = await tracked('', work, true);
      if (restored.length > 0)
        run.steps.notice(step, `A tool's changes to these files were undone: ${listed(restored)}.`);
      return result;
    },
  };
  const hasBrowserCheck = item.verification.checks.some(({ command }) => isBrowserCheck(command));
  const guard = new DamageGuard();
  const job = runJob(
    run,
    step,
    {
      kind: 'task',
      system,
      brief,
      tools: [
        ...readOnlyTools(run, (path, text) => guard.noteRead(path, text)),
        ...writingTools(run.root, { write, execute, hiding, guard, subRepos: tracker.nested.allowed }),
        ...app.processTools(),
        ...app.browserTools(hasBrowserCheck),
        ...tools,
      ],
      ownWrites,
      carried,
      result: submission,
      async review(result, caveats = []) {
        // A check must not pass on a server that the commit would not start.
        if (!result.question?.trim()) await app.stop();
        return review({ ...result, deviations: [...(result.deviations ?? []), ...caveats] });
      },
      maxSubmissions: MAX_BUILDER_SUBMISSIONS,
    },
    { ...facts, id, class: classOf(item), changedFiles: () => [...tracker.changes.keys()] },
  );
  await app.during(job);
}
