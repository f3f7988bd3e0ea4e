// Workflows for an outside agent, which makes the edits while Towpath runs the checks and commits.

import { posix } from 'node:path';
import { withBeforeHooks } from '../../engine/jobs/hooks';
import { sharedSystemPrompt } from '../../engine/jobs/preparation';
import { type FinishedTask, openJournal } from '../../engine/journal/journal';
import { PlanBuild } from '../../engine/plan/build-plan';
import { loadPlanToBuild, recordPlan } from '../../engine/plan/plan-record';
import { resultOf } from '../../engine/plan/summary';
import { worktreesOf } from '../../engine/plan/worktree-records';
import type { Run } from '../../engine/run/run';
import { selectPlan } from '../../engine/run/select';
import type { TaskJob } from '../../engine/task/task-job';
import { openRepository } from '../../engine/workspace/project-lock';
import type { RunEnd } from '../../frontend/events';
import { RunError } from '../../system/run-error';
import { fitBrief } from '../../text/excerpt';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import { option, required } from '../arguments';
import { switchToWorkBranch } from '../branches/work-branch';
import { defineWorkflow } from '../workflow';
import { assertBuildable } from './build';

const MAX_BRIEF = 60_000;
const HOW_TO_SUBMIT =
  'To submit, call commit_task. Its `check` takes one command of your own, in place of `checks`. With `dispute`, that command is your correction of a wrong check. `dispute` also contests an objection of the inspector.';

class UnbuiltTaskReached extends Error {
  constructor(readonly job: TaskJob) {
    super('The next task is not built.');
  }
}

/**
 * Steps through the plan as a build does. Returns the first unfinished task for which `handle` returns undefined. If
 * there is none, records the plan as built.
 */
async function advance(
  run: Run,
  name: string | undefined,
  handle: (job: TaskJob) => Promise<FinishedTask | undefined>,
): Promise<TaskJob | undefined> {
  const repository = await openRepository(run.workspace);
  const project = run.planning.project();
  const { plan, phase } = selectPlan(project.phases, name ?? '');
  const journal = openJournal(repository);
  if (plan.done || phase.archive) throw new RunError('bad-input', `Plan ${plan.id} is already built.`);
  if (worktreesOf(repository, journal).has(plan.path))
    throw new RunError('bad-input', `Plan ${plan.id} has work in a worktree. Finish it with build.`);
  assertBuildable(project, phase, [plan]);
  run.ui.setTitle(`Plan ${plan.id}, built by another agent`, phase);
  await switchToWorkBranch(run, repository, phase, project.name);
  const setting = loadPlanToBuild(run, plan.path);
  try {
    const work = async (job: TaskJob): Promise<FinishedTask> =>
      (await handle(job)) ?? Promise.reject(new UnbuiltTaskReached(job));
    const tasks = await new PlanBuild(run, repository, journal, setting, { work }).build();
    await recordPlan(run, repository, setting, tasks);
    return undefined;
  } catch (error) {
    if (!(error instanceof UnbuiltTaskReached)) throw error;
    run.ui.mark(error.job.assignment.step, 'waiting');
    return error.job;
  }
}

export const startTask = defineWorkflow({
  name: 'start-task',
  followsAuto: false,
  title: 'Start a task',
  about: "Print the brief of a plan's next task, for another agent to build",
  args: { plan: required() },
  hiddenFromMcp: true,
  async perform(run, args): Promise<RunEnd> {
    const job = await advance(run, args.plan, async () => undefined);
    if (!job) return { outcome: 'done', message: 'Every task was done, and the plan is now recorded.' };
    const { item, label } = job.assignment;
    const { approvals, secrets } = run.workspace;
    // start-task asks for no approvals. An unapproved check gets its baseline later, on a copy of HEAD.
    const own = await job.handOut(
      ({ command }) => run.ui.frontend.approvesCommands === true || approvals.usesSandbox || approvals.covers(command),
    );
    const system = sharedSystemPrompt(run.workspace).text;
    const brief = paragraphs(system, withBeforeHooks(run.workspace, 'task', own), HOW_TO_SUBMIT);
    const text = secrets.redact(fitBrief(brief, MAX_BRIEF));
    return {
      outcome: 'done',
      message: `${label} is next.`,
      report: { text, json: { task: item.number, brief: text } },
    };
  },
});

export const commitTask = defineWorkflow({
  name: 'commit-task',
  followsAuto: false,
  title: 'Commit a task',
  about: "Run a task's checks on another agent's edits, and commit them",
  args: {
    plan: required(),
    task: required(),
    text: required(),
    files: option('A,B', 'Changed files that the task does not name'),
    check: option('COMMAND', 'A command that fails without the work, and must pass with it'),
    dispute: option('REASON', "Why the plan's check or the inspector is wrong. --check is then the corrected check"),
  },
  hiddenFromMcp: true,
  async perform(run, args): Promise<string> {
    const { plan, task, text = '', files = '', check, dispute } = args;
    if (!text.trim()) throw new RunError('bad-input', 'Say what was done.');
    const more = files
      .split(',')
      .filter((path) => path.trim())
      .map((path) => posix.normalize(path.trim().replaceAll('\\', '/')));
    const submission = {
      summary: text,
      deviations: more.map((path) => `The agent also changed ${path}.`),
      ...(dispute
        ? { dispute: { check: '', reason: dispute, correction: check }, contest: dispute }
        : { checks: check ? [{ command: check }] : [] }),
    };
    let result = '';
    const next = await advance(run, plan, async (job) => {
      if (result || String(job.assignment.item.number) !== task) return undefined;
      const { task: done, unclaimed } = await job.handIn(submission, more);
      let rest = unclaimed.length > 0 ? ` Not named, and so left uncommitted: ${listed(unclaimed, 20)}.` : '';
      if (run.settings.hooks.after?.some(({ jobs }) => jobs.includes('task')))
        rest += " The project's after hooks were not run, as they need Towpath's own model.";
      const why = done.evidence?.reason ? ` ${done.evidence.reason}` : '';
      result = `Task ${task} is ${resultOf(done)}${done.commit ? `, and committed as ${done.commit.slice(0, 7)}` : ''}.${why}${rest}`;
      return done;
    });
    if (!result && next)
      throw new RunError('bad-input', `Task ${task} is not the next one: ${next.assignment.label} is.`);
    return `${result} ${next ? `${next.assignment.label} is next.` : 'The plan is built.'}`.trim();
  },
});
