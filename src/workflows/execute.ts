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
import { newRunId } from '../store/run-history';
import { isRunError, messageOf, orUndefined, RunError } from '../system/run-error';
import { makeUserDirPrivate } from '../system/user-dirs';
import { runAddedWorkflow } from './added-workflow';
import type { WorkflowArgs } from './arguments';
import { saveKeptSteers } from './capture/commitments';
import { findWorkflow, WORKFLOWS, workflowNamed } from './list';
import type { Workflow } from './workflow';

// The frontends load this module on demand, and need these too.
export { taskVerdicts } from '../engine/plan/task-verdicts';
export { forgetApprovals } from '../engine/workspace/approvals';
export { Repository } from '../git/repository';
export { createSample } from '../git/sample';
export { connect, lacksKey } from '../models/providers/connect';
export { listCopies } from './doctor/copies';
export { findWorkflow, WORKFLOWS, workflowNamed };

/** The others are ids, paths and commands, which must stay as they are to work. */
const PROSE_ARGUMENTS = ['text', 'name', 'goal', 'trigger', 'dispute'];

/** Runs a workflow to its `end` event. It never throws. */
export function execute(frontend: Frontend, name: string, args: WorkflowArgs, services?: Services): Promise<void> {
  const work = (run: Run): Promise<Ending> => {
    const workflow = workflowNamed(name);
    if (!workflow.worksReadOnly) prepareToWrite(run);
    // Hidden before a slug is made of the text, or it is cut, as a secret would then no longer be recognised.
    const texts = Object.entries(args).filter(([name]) => PROSE_ARGUMENTS.includes(name));
    return workflow.perform(run, { ...args, ...run.workspace.secrets.redactAll(Object.fromEntries(texts)) });
  };
  const { title = name, isLeftOutOfHistory, worksWithoutProject, followsAuto, place } = findWorkflow(name) ?? {};
  const start = (followsAuto ?? !(worksWithoutProject || place)) ? followingAuto : place && usersCheckout;
  const ownPlace = place && ((run: Run) => place(run, args));
  return perform(frontend, { title, isLeftOutOfHistory, start, place: ownPlace }, work, services);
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

interface Call extends Pick<Workflow, 'title' | 'isLeftOutOfHistory'> {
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
  { title, isLeftOutOfHistory, start, place }: Call,
  work: (run: Run) => Promise<Ending>,
  services?: Services,
): Promise<void> {
  const id = newRunId();
  const frontend = isLeftOutOfHistory ? caller : keepingHistory(caller, id);
  let run: Run | undefined;
  frontend.emit({ type: 'start', title });
  let end: RunEnd;
  try {
    run = startRun(movedTo(frontend, start?.(frontend.root) ?? frontend.root), id, services);
    const root = (await place?.(run)) ?? run.root;
    if (root !== run.root) {
      await closeRun(run, 'done');
      run = startRun(movedTo(frontend, root), id, services);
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
  if (run) await closeRun(run, end.outcome);
  const account = run?.resumeNote.name === 'auto' ? orUndefined(() => accountOf(frontend.root, id, end)) : undefined;
  (run?.ui.frontend ?? frontend).emit({ type: 'end', ...end, ...(account && { account }) });
}
