import { selectRequirement } from '../../engine/jobs/select-requirement';
import { forgetTasks, openJournal, taskKey } from '../../engine/journal/journal';
import { type PlanCommit, planCommits } from '../../engine/journal/plan-commits';
import { type Run, withPrivatePlanning } from '../../engine/run/run';
import { assertNotArchived, refreshed, selectPhase, selectPlan, selectQuickTask } from '../../engine/run/select';
import { NESTED_COMMIT_MARK } from '../../engine/task/nested-commits';
import { untilSaved } from '../../engine/workspace/preconditions';
import { openRepository } from '../../engine/workspace/project-lock';
import { moveBranch, pathsBetween, snapshotRef } from '../../git/move';
import type { Repository } from '../../git/repository';
import { untickEdits } from '../../planning/edit/roadmap-edits';
import { unpadded } from '../../planning/names';
import { dirOf } from '../../planning/project/layout';
import { activeScope } from '../../planning/project/next-action';
import { withChanges } from '../../planning/project/overlay';
import { pausedWork } from '../../planning/project/paused-work';
import { entryIn, type Phase, type PlanFile, type Project } from '../../planning/project/project';
import { isUndone } from '../../planning/project/quick-task';
import { quickTasks } from '../../planning/project/side-work';
import { dirName } from '../../planning/source';
import { followingAuto } from '../../store/auto-worktree';
import { forgetTaskResults } from '../../store/task-results';
import { hasProject } from '../../system/disk-source';
import { isRunError, RunError } from '../../system/run-error';
import { frontmatterValue } from '../../text/frontmatter-block';
import { applyEdits } from '../../text/spans';
import { count, listed } from '../../text/words';
import { internalText, option, optional } from '../arguments';
import { inScratchWorktree } from '../branches/scratch-worktree';
import { onTreeRow } from '../editor-command';
import { confirmChange } from '../forms';
import { plannedRequirements, requirementsOf } from '../phase-work';
import { recordQuickUndo } from '../quick/quick-undo';
import { reopenedProject } from '../review/project-update';
import { withTicks } from '../review/verification';
import { type ArgsOf, defineWorkflow } from '../workflow';
import { takeOutEdits, unfinishedTasks } from './unfinished-edits';

/** Undoes a task, a plan or a phase by revert, so that no history is lost. The planning files follow. */
export const undo = defineWorkflow({
  name: 'undo',
  title: 'Undo',
  about: 'Revert a phase, a plan, a task or a quick task',
  args: {
    phase: optional(),
    plan: option('ID', 'Only this plan, or a quick task such as quick-001'),
    task: option('NUMBER', 'Only this task of the plan'),
    /** Only these plans of the phase: their paths, one on each line. */
    plans: internalText(),
  },
  worksWithoutProject: true,
  takesWholeRepository: true,
  place: async ({ root }, { plan = '' }) => (/(?:^|\/)quick[-/]/.test(plan) ? root : followingAuto(root)),
  editor: {
    title: 'Undo…',
    when: 'towpath.hasWorkToUndo',
    menus: [onTreeRow(/checkable|built-quick|is-(building|built|needs-|verified)/, '3_undo@1')],
    completeArgs: async (given, prompts) => (given.phase || given.plan ? given : prompts.builtWork('Undo what?')),
  },
  async perform(given, wanted): Promise<string> {
    const { run, args } = inQuickTasksPlanning(given, wanted);
    run.planning.project();
    const repository = await openRepository(run.workspace);
    const project = run.planning.project();
    if (!args.plan && (!args.phase || args.task))
      throw new RunError('bad-input', 'Name a phase, or a plan with --plan; --task needs --plan.');
    const named = args.phase ? selectPhase(project, args.phase) : undefined;
    const quick = named || !args.plan ? undefined : selectQuickTask(project, args.plan);
    const single = args.plan
      ? selectPlan(quick ? [quick.phase] : named ? [named] : project.phases, quick?.phase.plans[0]?.path ?? args.plan)
      : undefined;
    const phase = (single?.phase ?? named) as Phase;
    assertNotArchived(phase, ', and could not be built again. Use `git revert`');
    const plans = single
      ? [single.plan]
      : phase.plans.filter(({ path }) => args.plans?.split('\n').includes(path) ?? true);
    const isWholePhase = !single && plans.length === phase.plans.length;
    const subject = single
      ? `${args.task ? `task ${args.task} of ` : ''}${quick ? `quick task ${quick.place.id}` : `plan ${single.plan.id}`}`
      : isWholePhase
        ? `phase ${unpadded(phase.number)}`
        : `plans ${listed(plans.map(({ id }) => id))}`;
    const ids = isWholePhase ? requirementsOf(project, phase) : plannedRequirements(project, plans);
    // The wrong one of two must not be opened again.
    for (const id of ids) selectRequirement(project, phase.scope, id);
    run.ui.setTitle(`Undo ${subject}`);
    const all = (await planCommits(repository, project, plans)).filter(
      ({ task, isBySubject, isMixed }) => !isBySubject && (!args.task || task === args.task || isMixed),
    );
    const commits: PlanCommit[] = [];
    for (const commit of all) if (!(await repository.isReverted(commit.id))) commits.push(commit);
    const nested = nestedCommitsNote(project, plans);
    // The commits may be reverted while the plan still reads as built: by hand, or by an Undo that was killed.
    const isRecordedAsBuilt = all.length > 0 && plans.some(({ done }) => done) && !isRecordedAsUndone(project, plans);
    const unfinished = unfinishedTasks(repository, plans);
    if (commits.length + unfinished.length === 0 && !isRecordedAsBuilt) {
      if (args.resume) return `Undid ${subject}.`;
      throw new RunError('bad-input', `No commit of ${subject} is left to undo.${nested}`);
    }
    const mixed = commits.find(({ isMixed }) => isMixed);
    if (mixed)
      throw new RunError(
        'bad-input',
        `Nothing was undone. ${mixed.id.slice(0, 7)} ("${mixed.subject}") holds other work beside that of ${subject}, as a squashed or amended commit does. Take the plan's part out of it yourself.`,
      );
    if (!args.resume) await confirm(run, subject, commits, quick !== undefined);
    run.resumeNote.write({
      name: 'undo',
      args: { phase: args.phase, plan: args.plan, task: args.task, plans: args.plans },
      title: `Undo ${subject}`,
    });

    const leftovers = await run.ui.perform('revert', 'Revert', () =>
      revert(run, repository, commits, () => takeOutEdits(run, repository, phase, unfinished)),
    );
    const paths = plans.map(({ path }) => path);
    for (const path of paths) forgetTasks(openJournal(repository), taskKey(repository, path, ''), args.task);
    forgetTaskResults(run.root, project, plans, Number(args.task));
    const undone = `Undid ${subject}: ${count(commits.length, 'commit')} reverted.${leftovers}${nested}`;
    if (quick) {
      await recordQuickUndo(run, quick, subject, args.task === undefined);
      return undone;
    }
    const handoffs = pausedWork(project).flatMap(({ path }) => (dirName(path) === dirOf(phase) ? path : []));
    const { config, requirementsPath, roadmapPath } = phase.scope;
    const outdated = [...plans.map(({ summaryPath }) => summaryPath), phase.verificationPath, ...handoffs];
    const removals = new Map(outdated.filter((path) => path !== undefined).map((path) => [path, null]));
    const unbuilt = (): Phase => refreshed(withChanges(run.planning.project(), removals), phase);
    const progress = { phase, activity: `Undid ${subject}` };
    await run.planning.save({ subject: `docs: undo ${subject}`, scope: config, progress }, (writer) =>
      writer.applyTogether(removals, [
        [roadmapPath, (text) => applyEdits(text, untickEdits(unbuilt(), plans))],
        [requirementsPath, (text) => withTicks(text, new Map(ids.map((id) => [id, false])))],
        [entryIn(project.scopes[0], 'PROJECT.md'), (text) => reopenedProject(text, project, phase, ids)],
      ]),
    );
    return undone;
  },
});

/** A quick task that was made where there was no project has its planning files elsewhere. With no project, the latest is meant. */
function inQuickTasksPlanning(run: Run, args: ArgsOf<typeof undo>): { run: Run; args: ArgsOf<typeof undo> } {
  const isProject = hasProject(run.root);
  if (args.phase || (isProject && (!args.plan || selectQuickTask(run.planning.project(), args.plan))))
    return { run, args };
  const hidden = withPrivatePlanning(run);
  const project = hidden.planning.project();
  const plan = args.plan ?? quickTasks(project, activeScope(project)).findLast((task) => !isUndone(project, task))?.dir;
  if (plan && selectQuickTask(project, plan)) return { run: hidden, args: { ...args, plan } };
  if (isProject) return { run, args };
  throw new RunError('bad-input', `There is no quick task ${args.plan ? `"${args.plan}" ` : ''}to undo here.`);
}

async function confirm(run: Run, subject: string, commits: readonly PlanCommit[], isQuick: boolean): Promise<void> {
  const what =
    commits.length > 0
      ? 'Each of these is reverted by a new commit.'
      : 'No commit is left to revert. Unfinished edits are taken out, and the planning files are updated.';
  await confirmChange(run.ui, `Undo ${subject}?`, { undo: 'Undo' }, [
    `${what}${isQuick ? '' : ' The plans stay, and can be built again.'}`,
    commits.map(({ id, subject: line }) => `${id.slice(0, 7)} ${line}`),
  ]);
}

/** A quick task that is undone keeps a summary, which says so. */
function isRecordedAsUndone({ documents }: Project, plans: readonly PlanFile[]): boolean {
  return plans.every(({ summaryPath }) => frontmatterValue(documents.text(summaryPath), 'status') === 'undone');
}

/** The summaries name the commits that tasks made in nested repositories. */
function nestedCommitsNote({ documents }: Project, plans: readonly PlanFile[]): string {
  const pattern = new RegExp(`${NESTED_COMMIT_MARK}(.+?) as ([0-9a-f]{7}):`, 'g');
  const found = plans.flatMap(({ summaryPath }) => [...documents.text(summaryPath).matchAll(pattern)]);
  const commits = found.map(([, dir, id]) => `${id} in ${dir}`);
  return commits.length > 0 ? ` Commits in nested repositories are yours to revert: ${listed(commits, 20)}.` : '';
}

/** `clearWay` runs once the reverts are known to work. Returns its note. */
async function revert(
  run: Run,
  repository: Repository,
  commits: readonly PlanCommit[],
  clearWay: () => Promise<string>,
): Promise<string> {
  if (commits.length === 0) return clearWay();
  const position = await repository.position();
  const { head = '' } = position;
  return inScratchWorktree(repository, head, async (worktree) => {
    for (const { id, subject } of commits) {
      const { exitCode, stderr } = await worktree.attempt(['revert', '--no-edit', id]);
      if (exitCode === 0) continue;
      const conflicts = await worktree.conflictedFiles();
      const cause =
        conflicts.length > 0
          ? `later work changed the same lines of ${listed(conflicts)}. Undo that first`
          : stderr.trim() || 'its changes are already gone';
      throw new RunError('failed', `Nothing was undone. "${subject}" cannot be reverted: ${cause}.`);
    }
    const reverted = (await worktree.resolve()) ?? '';
    for (const path of await pathsBetween(repository, head, reverted)) await untilSaved(run.ui, path);
    await snapshotRef(repository, head);
    const note = await clearWay();
    await moveBranch(repository, position, reverted, 'undo').catch((error: unknown) => {
      throw isRunError(error) ? new RunError(error.kind, error.message + note) : error;
    });
    return note;
  });
}
