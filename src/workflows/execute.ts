import type { AddedWorkflow } from '../api';
import { commitAddedFiles, saveHookReports } from '../engine/run/leftovers';
import type { Run } from '../engine/run/run';
import { closeRun, type Services, startRun } from '../engine/run/start-run';
import { keepingHistory } from '../engine/ui/history';
import { assertWritable } from '../engine/workspace/preconditions';
import type { Ending, RunEnd } from '../frontend/events';
import type { Frontend } from '../frontend/frontend';
import { accountOf } from '../store/account';
import { followingAuto, usersCheckout } from '../store/auto-worktree';
import { pausedCallAt } from '../store/interrupted-work';
import type { WorkflowCall } from '../store/run-files';
import { newRunId } from '../store/run-history';
import { latestWork, unfinishedWork } from '../store/unfinished-work';
import { statsOf } from '../system/files';
import { isRunError, messageOf, orUndefined, RunError } from '../system/run-error';
import { sha256 } from '../system/sha256';
import { makeUserDirPrivate } from '../system/user-dirs';
import { runAddedWorkflow } from './added-workflow';
import type { WorkflowArgs } from './arguments';
import { saveKeptSteers } from './capture/commitments';
import { pausably } from './handoff';
import { COMMAND_GROUPS, findWorkflow, WORKFLOWS, workflowNamed } from './list';
import type { Workflow } from './workflow';

// The frontends load this module on demand, and need these too.
export { taskVerdicts } from '../engine/plan/task-verdicts';
export { secretsOf } from '../engine/run/start-run';
export { forgetApprovals } from '../engine/workspace/approvals';
export { Repository } from '../git/repository';
export { createSample } from '../git/sample';
export { connect, lacksKey } from '../models/providers/connect';
export { listCopies } from './doctor/copies';
export { COMMAND_GROUPS, findWorkflow, WORKFLOWS, workflowNamed };

type CallAt = WorkflowCall & { root: string };

/** The others are ids, paths and commands, which must stay as they are to work. */
const PROSE_ARGUMENTS = ['text', 'name', 'goal', 'trigger', 'dispute'];

/** Runs a workflow to its `end` event. It never throws. */
export function execute(caller: Frontend, called: string, given: WorkflowArgs, services?: Services): Promise<void> {
  const paused = pausedCallAt(caller.root);
  const resumed = callToResume(caller.root, called, paused);
  const name = resumed?.name ?? called;
  const args: WorkflowArgs = resumed ? { ...resumed.args, resume: true } : given;
  const work = async (run: Run): Promise<Ending> => {
    const workflow = workflowNamed(name);
    if (!workflow.worksReadOnly) prepareToWrite(run);
    // Hidden before a slug is made of the text, or it is cut, as a secret would then no longer be recognised.
    const texts = Object.entries(args).filter(([name]) => PROSE_ARGUMENTS.includes(name));
    const hidden = { ...args, ...run.workspace.secrets.redactAll(Object.fromEntries(texts)) };
    return pausably(run, workflow, hidden, paused);
  };
  const { title = name, isAside, worksWithoutProject, followsAuto, place } = findWorkflow(name) ?? {};
  const usualStart = (followsAuto ?? !(worksWithoutProject || place)) ? followingAuto : place && usersCheckout;
  const start = resumed ? () => resumed.root : usualStart;
  const ownPlace = place && ((run: Run) => place(run, args));
  return perform(caller, { title, call: { name, args }, isAside, start, place: ownPlace }, work, services);
}

/**
 * What Resume or Continue stands for, where that is a call to be made again. Failing these, the two workflows finish
 * the long run of `unfinishedRun`, or else take the next action.
 */
function callToResume(root: string, called: string, paused?: CallAt): CallAt | undefined {
  if (called === 'resume') return cutOffCallAt(root) ?? paused;
  return called === 'continue' ? paused : undefined;
}

/** Work outside the phases that was stopped, failed or died. No next action would lead back to it. */
function cutOffCallAt(root: string): CallAt | undefined {
  const lastRan = (dir: string): number => statsOf(unfinishedWork(dir).file)?.mtimeMs ?? 0;
  const dir = lastRan(followingAuto(root)) > lastRan(usersCheckout(root)) ? followingAuto(root) : usersCheckout(root);
  const { call, runId } = latestWork(dir);
  return call && !runId && findWorkflow(call.name)?.isResumedAsCalled ? { ...call, root: dir } : undefined;
}

export function executeAdded(frontend: Frontend, workflow: AddedWorkflow): Promise<void> {
  return perform(frontend, workflow, (run) => {
    prepareToWrite(run);
    return runAddedWorkflow(run, workflow);
  });
}

function prepareToWrite({ root }: Run): void {
  assertWritable(root);
  makeUserDirPrivate();
}

interface Call extends Pick<Workflow, 'title' | 'isAside'> {
  call?: WorkflowCall;
  /** The root in which the run starts, given the caller's, and then the one in which it works. */
  start?(root: string): string;
  place?(run: Run): Promise<string>;
}

/** The editor's unsaved text and language services are those of the caller's own folder. */
function movedTo(frontend: Frontend, root: string): Frontend {
  return root === frontend.root ? frontend : { ...frontend, root, buffers: undefined, code: undefined };
}

async function perform(
  caller: Frontend,
  { title, call, isAside, start, place }: Call,
  work: (run: Run) => Promise<Ending>,
  services?: Services,
): Promise<void> {
  const id = newRunId();
  const frontend = isAside ? caller : keepingHistory(caller, id);
  const identity = { id, call, takesNoMessages: isAside, subject: sha256(`${title} ${call?.args.text}`) };
  let run: Run | undefined;
  frontend.emit({ type: 'start', title });
  let end: RunEnd;
  try {
    run = startRun(movedTo(frontend, start?.(frontend.root) ?? frontend.root), identity, services);
    const root = (await place?.(run)) ?? run.root;
    if (root !== run.root) {
      await closeRun(run, 'done');
      run = startRun(movedTo(frontend, root), identity, services);
    }
    if (root !== frontend.root) frontend.emit({ type: 'moved', root });
    const started = run;
    const ending = await work(run).finally(() =>
      saveHookReports(started)
        .then(() => saveKeptSteers(started))
        .then(() => commitAddedFiles(started)),
    );
    const unplayed = run.jobs.playback?.left();
    if (unplayed)
      throw new RunError('bad-input', `The replay diverges: the run ended with ${unplayed} recorded replies left.`);
    end = typeof ending === 'string' ? { outcome: 'done', message: ending } : ending;
  } catch (error) {
    end = { outcome: isRunError(error) ? error.kind : 'failed', message: messageOf(error) };
  }
  const closed = run && (await closeRun(run, end.outcome));
  const account = run?.resumeNote.name === 'auto' ? orUndefined(() => accountOf(frontend.root, id, end)) : undefined;
  (run?.ui.frontend ?? frontend).emit({ type: 'end', ...end, ...(account && { account }) });
  await closed?.cleanUp;
}
