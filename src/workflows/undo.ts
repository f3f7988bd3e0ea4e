import { moveBranch, pathsBetween, snapshotRef } from '../git/move';
import type { Repository } from '../git/repository';
import { RunError } from '../host/run-error';
import { readPlan } from '../planning/plan/plan';
import type { Phase, PlanFile, Project } from '../planning/project/project';
import { phaseRequirements } from '../planning/project/requirement-index';
import { fieldOf, itemsOf, parseFrontmatter } from '../planning/text/frontmatter';
import { count, listed } from '../planning/text/words';
import { inScratchWorktree } from './branches/scratch-worktree';
import { forgetTasks, openJournal, taskKey, trailerOf } from './build/journal';
import type { WorkflowArgs } from './catalog';
import { withTicks } from './review/verification';
import type { Run } from './run/run';
import { assertNotArchived, selectPhase, selectPlan } from './run/select';
import { CANCEL } from './run/session';
import { PlanningWriter } from './saving/planning-writer';

interface Commit {
  id: string;
  subject: string;
}

/** Undoes a task, a plan or a phase by revert, so that no history is lost. The planning files follow. */
export async function undo(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  if (!args.plan && (!args.phase || args.task))
    throw new RunError('bad-input', 'Name a phase, or a plan with --plan; --task needs --plan.');
  const named = args.phase ? selectPhase(project, args.phase) : undefined;
  const single = args.plan ? selectPlan(named ? [named] : project.phases, args.plan) : undefined;
  const phase = (single?.phase ?? named) as Phase;
  assertNotArchived(phase, ', and could not be built again. Use `git revert`');
  const plans = single ? [single.plan] : phase.plans;
  const subject = single
    ? `${args.task ? `task ${args.task} of ` : ''}plan ${single.plan.id}`
    : `phase ${phase.number}`;
  run.setTitle(`Undo ${subject}`);
  const repository = await run.openRepository();
  const commits = await commitsOf(repository, project, plans, args.task);
  if (commits.length === 0) throw new RunError('bad-input', `No commit of ${subject} is left to undo.`);
  const { action } = await run.host.ask({
    kind: 'gate',
    title: `Undo ${subject}?`,
    parts: [
      { type: 'text', text: 'Each of these is reverted by a new commit. The plans stay, and can be built again.' },
      { type: 'list', items: commits.map(({ id, subject: line }) => `${id.slice(0, 7)} ${line}`) },
    ],
    actions: [{ id: 'undo', label: 'Undo' }, CANCEL],
  });
  if (action === CANCEL.id) throw new RunError('stopped', 'Cancelled. Nothing was changed.');

  await run.step('revert', 'Revert', () => revert(run, repository, commits));
  for (const { path } of plans) forgetTasks(openJournal(repository), taskKey(repository, path, ''), args.task);
  const { config, requirementsPath } = phase.scope;
  await PlanningWriter.save(
    run,
    { subject: `docs: undo ${subject}`, scope: config, progress: { phase, activity: `Undid ${subject}` } },
    async (writer) => {
      const outdated = [...plans.map(({ summaryPath }) => summaryPath), phase.verificationPath].filter(
        (path) => path !== undefined,
      );
      await writer.apply(new Map(outdated.map((path) => [path, null])));
      const ids = [
        ...plans.flatMap(({ path }) => readPlan(project.documents, path).requirements),
        ...(single ? [] : phaseRequirements(phase)),
      ];
      if (requirementsPath)
        await writer.edit(requirementsPath, (text) => withTicks(text, new Map(ids.map((id) => [id.text, false]))));
    },
  );
  return `Undid ${subject}: ${count(commits.length, 'commit')} reverted.`;
}

/** Newest first. Our commits have a trailer; those of other tools, and squashed ones, are named in their summary. */
async function commitsOf(
  repository: Repository,
  { documents }: Project,
  plans: readonly PlanFile[],
  task: string | undefined,
): Promise<Commit[]> {
  const inSummaries = plans.flatMap(({ summaryPath }) => {
    const text = documents.text(summaryPath);
    const own = itemsOf(fieldOf(parseFrontmatter(text)?.fields, 'commits')?.value).map((item) => item.text);
    return (own.length > 0 ? own.join(' ') : text).match(/\b[0-9a-f]{7,40}\b/g) ?? [];
  });
  const named = (await Promise.all(inSummaries.map((id) => repository.resolve(`${id}^{commit}`)))).filter(
    (id) => id !== undefined,
  );
  const scopes = plans.map(({ id }) => `--grep=(${id})`);
  const log = await repository.run([
    'log',
    '--topo-order',
    '--no-merges',
    '--fixed-strings',
    ...scopes,
    '--format=%H%x00%s%x00%b%x01',
    'HEAD',
    ...named,
    '--',
  ]);
  const commits: Commit[] = [];
  for (const [id = '', subject = '', body = ''] of log.split('\x01').map((entry) => entry.trim().split('\0'))) {
    const isOurs = plans.some(({ path }) =>
      body.includes(trailerOf(taskKey(repository, path, task ?? ''), '').slice(0, task ? undefined : -1)),
    );
    const isTheirs = !task && named.includes(id) && !subject.startsWith('docs(');
    if ((isOurs || isTheirs) && !(await repository.isReverted(id))) commits.push({ id, subject });
  }
  return commits;
}

async function revert(run: Run, repository: Repository, commits: readonly Commit[]): Promise<void> {
  const head = (await repository.resolve()) ?? '';
  await inScratchWorktree(repository, head, async (worktree) => {
    for (const { id, subject } of commits) {
      const { exitCode, stderr } = await worktree.attempt(['revert', '--no-edit', id]);
      if (exitCode === 0) continue;
      const conflicts = (await worktree.run(['diff', '--name-only', '--diff-filter=U'])).split('\n').filter(Boolean);
      const cause =
        conflicts.length > 0
          ? `later work changed the same lines of ${listed(conflicts)}. Undo that first`
          : stderr.trim() || 'its changes are already gone';
      throw new RunError('failed', `Nothing was undone. "${subject}" cannot be reverted: ${cause}.`);
    }
    const reverted = (await worktree.resolve()) ?? '';
    for (const path of await pathsBetween(repository, head, reverted)) await run.untilSaved(path);
    await snapshotRef(repository, head);
    await moveBranch(repository, head, reverted, 'undo');
  });
}
