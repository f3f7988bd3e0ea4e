// Runs the builder, the model that does a task, with its brief, its tools and the review of its submissions.

import smallChangePrompt from '../../../prompts/small-change.md';
import taskPrompt from '../../../prompts/task.md';
import type { Job } from '../../agent/job';
import { MAX_BUILDER_SUBMISSIONS } from '../../agent/retries';
import { Denied } from '../../agent/tool';
import { DamageGuard } from '../../agent/tools/damage';
import { placeToWrite } from '../../agent/tools/paths';
import { type CommandCall, type FileEdit, writingTools } from '../../agent/tools/writing';
import type { Verdict } from '../../agent/verdict';
import { classifyTask } from '../../models/routing';
import { isBrowserCheck } from '../../planning/verify/browser-steps';
import { listed } from '../../text/words';
import { readOnlyTools } from '../jobs/project-tools';
import type { TaskFacts } from '../jobs/route';
import { plannedSubmission, type Submission, unplannedSubmission } from '../journal/submission';
import { guarded } from '../ownership/guard';
import type { TaskEdits } from '../ownership/task-edits';
import { writeWithConsent } from '../ownership/write-file';
import { AppSession } from '../shell/app-tools';
import { approveOutsideEdits, mayChangeWhatRuns } from '../shell/hook-approval';
import { runModelCommand } from '../shell/model-commands';
import type { Assignment } from './assignment';
import { placeholderMayBeSecret } from './secret-guard';
import { whyNotCheckedOut } from './sparse-checkout';
import { unexplainedAmong } from './unexplained-changes';

/** A longer file that a command made is likely a copy of someone's work. */
const MAX_SCAFFOLD_LENGTH = 2000;

export interface BuilderOptions extends Pick<TaskFacts, 'failedBefore' | 'retries' | 'onModel'> {
  brief: string;
  filesInBrief: readonly [path: string, text: string][];
  /** Accepting a result ends the model's job. */
  review(result: Submission): Promise<Verdict>;
  afterCommand(): Promise<void>;
  carried(): string;
}

export async function runBuilder(assignment: Assignment, edits: TaskEdits, options: BuilderOptions): Promise<void> {
  const { workspace, jobs, repository, step, id, item, forbids, isUnplanned, tools = [] } = assignment;
  const { system = isUnplanned ? smallChangePrompt : taskPrompt } = assignment;
  const { brief, filesInBrief, review, afterCommand, carried, ...facts } = options;
  const { checkout } = edits;
  const app = new AppSession(workspace, step, edits);
  const write = async (edit: FileEdit): Promise<void> => {
    const refusal = forbids?.(edit.path) ?? (await whyNotCheckedOut(checkout, (path) => path === edit.path));
    if (refusal) throw new Error(refusal);
    const { repository: holder, path } = checkout.holderOf(edit.path);
    if (!(await mayChangeWhatRuns(workspace, holder, { ...edit, path })))
      throw new Denied(
        `The user does not allow this change to ${edit.path}, which would be run without their approval. Leave the file as it is.`,
      );
    workspace.approvals.noteModelCode();
    app.noteChange();
    await writeWithConsent(workspace, edits, edit);
    workspace.ui.frontend.onEdit?.({ ...edit, dir: workspace.root });
  };
  const hiding = {
    get secrets(): readonly string[] {
      return workspace.secrets.hidden;
    },
    refusesPlaceholders: () => placeholderMayBeSecret(workspace.secrets, item.text),
  };
  /** A change that nobody approved may still need a yes, if git would run it. Returns what the model should know. */
  const afterChanges = async (changed: readonly string[], isUnapproved: boolean): Promise<string> => {
    await afterCommand();
    const { hashes } = edits;
    const own = changed.filter((path) => hashes.has(path));
    if (own.length > 0) app.noteChange();
    for (const path of own.slice(-1)) workspace.ui.frontend.onEdit?.({ dir: workspace.root, path });
    if (own.length > 0 && isUnapproved) {
      workspace.approvals.noteModelCode();
      await approveOutsideEdits(workspace, repository, own);
    }
    const unexplained = unexplainedAmong(assignment, edits, own);
    return unexplained.length > 0
      ? `These changed meanwhile: ${listed(unexplained, 20)}. Name each that belongs to your work in deviations; for new files their folder will do. The user may have made the others.`
      : '';
  };
  const commands = workspace.commands(edits);
  const execute = (call: CommandCall): Promise<string> =>
    runModelCommand(workspace, commands, call, ({ changed }, isConfined) => afterChanges(changed, isConfined));
  /** The files that the agent's own tools asked to change. */
  const requested = new Set<string>();
  const ownWrites: Job<Submission>['ownWrites'] = {
    async allows(paths) {
      try {
        const places = paths.map((path) => placeToWrite(workspace.root, path, edits.subRepos));
        // Our own tools ask before they change an ignored file, which git could not bring back.
        const hidden = await Promise.all(places.map(({ path }) => repository.hidesChangesTo(path)));
        for (const { path } of places) requested.add(path);
        return !hidden.includes(true) && !places.some(({ path }) => forbids?.(path));
      } catch {
        return false;
      }
    },
    async watch(work) {
      const writer = { kind: 'command', name: 'a tool' } as const;
      const { result, changed, restored } = await guarded(workspace, checkout, writer, edits, work);
      for (const path of requested) edits.unexplained.delete(path);
      await afterChanges(changed, true);
      if (restored.length > 0)
        workspace.ui.notice(step, `A tool's changes to these files were undone: ${listed(restored)}.`);
      return result;
    },
  };
  const hasBrowserCheck = item.verification.checks.some(({ command }) => isBrowserCheck(command));
  const guard = new DamageGuard(
    (path, text) =>
      // An earlier release let the model replace such a file, so its recordings do.
      jobs.playback?.isOutdated === true ||
      (text.length <= MAX_SCAFFOLD_LENGTH &&
        edits.isAllItsOwn(path) &&
        unexplainedAmong(assignment, edits, [path]).length === 0),
  );
  const job = jobs.run<Submission>(
    step,
    {
      kind: 'task',
      system,
      brief,
      files: [...item.files, ...filesInBrief.map(([path]) => path), ...edits.changes.keys()],
      knowsItsFiles: item.files.some((path) => repository.hasFile(path)),
      tools: [
        ...readOnlyTools(workspace, {
          onRead: (path, text, lines) => guard.noteRead(path, text, lines),
          whyMissing: (missing) => whyNotCheckedOut(checkout, (path) => path === missing),
        }),
        ...writingTools(workspace.root, {
          write,
          execute,
          hiding,
          guard,
          forbids,
          subRepos: edits.subRepos,
          editor: workspace.ui.frontend.buffers,
        }),
        ...app.processTools(),
        ...app.browserTools(hasBrowserCheck),
        ...tools,
      ],
      ownWrites,
      onRequest: () => guard.noteRequest(),
      carried() {
        // Each conversation starts from the brief, and has read nothing else.
        guard.startOver(filesInBrief);
        return carried();
      },
      result: isUnplanned ? unplannedSubmission : plannedSubmission,
      async review(result, caveats = []) {
        // A check must not pass on a server that the commit would not start.
        if (!result.question?.trim()) await app.stop();
        return review({ ...result, deviations: [...(result.deviations ?? []), ...caveats] });
      },
      maxSubmissions: MAX_BUILDER_SUBMISSIONS,
    },
    { ...facts, id, class: classifyTask({ ...item, isUnplanned }), changedFiles: () => [...edits.changes.keys()] },
  );
  await app.during(job);
}
