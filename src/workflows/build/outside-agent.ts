// For a model that lives in another agent: it makes the edits, and Towpath still runs the checks and commits.

import { posix } from 'node:path';
import type { RunEnd } from '../../host/events';
import { RunError } from '../../host/run-error';
import { coversPath } from '../../planning/plan/plan';
import { PLANNING_DIR } from '../../planning/source';
import { fitted } from '../../planning/text/excerpt';
import { paragraphs } from '../../planning/text/template';
import { listed } from '../../planning/text/words';
import { switchToWorkBranch } from '../branches/work-branch';
import type { WorkflowArgs } from '../catalog';
import { modified } from '../jobs/hooks';
import { standingText } from '../jobs/preparation';
import type { Run } from '../run/run';
import { selectPlan } from '../run/select';
import { assertBuildable } from './build';
import { PlanBuild } from './build-plan';
import { type FinishedTask, openJournal } from './journal';
import { recordPlan, settingOf } from './plan-record';
import type { TaskJob } from './task-job';

const MAX_BRIEF = 60_000;
const HOW_TO_SUBMIT = 'To submit, call commit_task. It runs only the checks that are listed here, and takes no others.';

class Reached extends Error {
  constructor(readonly job: TaskJob) {
    super('The next task is not built.');
  }
}

/** Goes through the plan as a build does. Returns the first task that `handle` leaves; with none left, it records the plan. */
async function advance(
  run: Run,
  name: string | undefined,
  handle: (job: TaskJob) => Promise<FinishedTask> | undefined,
): Promise<TaskJob | undefined> {
  const repository = await run.openRepository();
  const project = run.project();
  const { plan, phase } = selectPlan(project.phases, name ?? '');
  const journal = openJournal(repository);
  if (plan.done || phase.archive) throw new RunError('bad-input', `Plan ${plan.id} is already built.`);
  if (plan.path in journal.read().worktrees)
    throw new RunError('bad-input', `Plan ${plan.id} has work in a worktree. Finish it with build.`);
  assertBuildable(run, project, phase, [plan]);
  run.setTitle(`Plan ${plan.id}, built by another agent`, phase);
  await switchToWorkBranch(repository, phase, project.name);
  const setting = settingOf(run, plan.path);
  try {
    const tasks = await new PlanBuild(
      run,
      repository,
      journal,
      setting,
      (job) => handle(job) ?? Promise.reject(new Reached(job)),
    ).build();
    await recordPlan(run, repository, setting, tasks);
    return undefined;
  } catch (error) {
    if (!(error instanceof Reached)) throw error;
    run.mark(error.job.assignment.step, 'waiting');
    return error.job;
  }
}

/** Notes what is uncommitted now, as that is the user's. */
export async function startTask(run: Run, args: WorkflowArgs): Promise<RunEnd> {
  const job = await advance(run, args.plan, () => undefined);
  if (!job) return { outcome: 'done', message: 'Every task was done, and the plan is now recorded.' };
  const { repository, journal, key, item, label, brief } = job.assignment;
  const uncommitted = [...(await repository.uncommitted()).keys()];
  journal.update(({ started }) => {
    started[key] = uncommitted;
  });
  const text = run.secrets.redact(
    fitted(paragraphs(standingText(run).text, modified(run, 'task', brief([])), HOW_TO_SUBMIT), MAX_BRIEF),
  );
  return { outcome: 'done', message: `${label} is next.`, report: { text, json: { task: item.number, brief: text } } };
}

export async function commitTask(run: Run, { plan, task, text = '', files = '' }: WorkflowArgs): Promise<string> {
  if (!text.trim()) throw new RunError('bad-input', 'Say what was done.');
  const more = files
    .split(',')
    .filter((path) => path.trim())
    .map((path) => posix.normalize(path.trim().replaceAll('\\', '/')));
  let result = '';
  const next = await advance(run, plan, (job) => {
    if (result || String(job.assignment.item.number) !== task) return undefined;
    return (async () => {
      const { own, left } = await tasksFiles(job, more);
      const done = await job.handIn(text, own);
      let rest = left.length > 0 ? ` Not named, and so left uncommitted: ${listed(left, 20)}.` : '';
      if (run.host.settings.hooks.after?.some(({ jobs }) => jobs.includes('task')))
        rest += " The project's after hooks were not run, as they need Towpath's own model.";
      result = `Task ${task} is ${done.outcome}${done.commit ? `, and committed as ${done.commit.slice(0, 7)}` : ''}.${rest}`;
      return done;
    })();
  });
  if (!result && next)
    throw new RunError('bad-input', `Task ${task} is not the next one: ${next.assignment.label} is.`);
  return `${result} ${next ? `${next.assignment.label} is next.` : 'The plan is built.'}`.trim();
}

/** The changed files that the task or the agent names. The user decides on any that may hold their own work. */
async function tasksFiles(
  { assignment }: TaskJob,
  more: readonly string[],
): Promise<{ own: string[]; left: string[] }> {
  const { run, repository, journal, key, item, named } = assignment;
  const before = journal.read().started[key];
  const changed = [...(await repository.uncommitted()).keys()].filter((path) => !path.startsWith(`${PLANNING_DIR}/`));
  const own = changed.filter((path) =>
    [...(item.files.length > 0 ? item.files : named), ...more].some((entry) => coversPath(entry, path)),
  );
  const doubtful = own.filter((path) => !before || before.includes(path));
  if (doubtful.length > 0) {
    const { action } = await run.host.ask({
      kind: 'decision',
      title: 'Commit these files with the task?',
      parts: [
        {
          type: 'text',
          text: `${before ? 'They were already uncommitted when the task began' : 'The task was not begun with start-task'}, so they may hold your own work.`,
        },
        { type: 'list', items: doubtful },
      ],
      actions: [
        { id: 'commit', label: 'Commit them' },
        { id: 'stop', label: 'Stop without a commit' },
      ],
    });
    if (action === 'stop') throw new RunError('stopped', 'Stopped. The edits are in the working tree, uncommitted.');
  }
  return { own, left: changed.filter((path) => !own.includes(path) && !before?.includes(path)) };
}
