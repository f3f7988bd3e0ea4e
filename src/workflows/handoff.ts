// `.continue-here.md`: how Towpath, Towline and GSD leave paused work for each other.

import { setTimeout as sleep } from 'node:timers/promises';
import template from '../../templates/handoff.md';
import { quotedFile } from '../engine/jobs/phase-brief';
import { finishedTask, openJournal, taskKey } from '../engine/journal/journal';
import { worktreesOf } from '../engine/plan/worktree-records';
import { ResumeNote } from '../engine/run/resume-note';
import type { Run } from '../engine/run/run';
import { refreshed } from '../engine/run/select';
import { gate } from '../engine/ui/choices';
import { lockFileOf, lockProject } from '../engine/workspace/project-lock';
import type { Ending } from '../frontend/events';
import { PAUSED } from '../frontend/frontend';
import { readPlan } from '../planning/plan/plan';
import { workItems } from '../planning/plan/work-items';
import { dirOf } from '../planning/project/layout';
import { findPhasesByName } from '../planning/project/lookup';
import { frontPhase } from '../planning/project/next-action';
import { pausedWork } from '../planning/project/paused-work';
import { isFinished } from '../planning/project/project';
import { baseName } from '../planning/source';
import { followingAuto } from '../store/auto-worktree';
import { type PausedCall, sendToRun, unfinishedRun } from '../store/run-files';
import { lockOwner } from '../system/lock';
import { isRunError, RunError } from '../system/run-error';
import { withFrontmatter } from '../text/frontmatter';
import { render, section } from '../text/template';
import { bullets, oneLine } from '../text/words';
import { internalText, optional, required, toggle, type WorkflowArgs } from './arguments';
import { inViewMenu } from './editor-command';
import { card, code } from './forms';
import { defineWorkflow, type Workflow } from './workflow';

const MAX_HANDOFF = 12_000;
const WAIT_FOR_STOP_MS = 30_000;

/** Shows any handoff notes, passes them to every job, and removes them once `work` is done. */
export async function withHandoffs<T>(run: Run, work: () => Promise<T>): Promise<T> {
  const project = run.planning.project();
  const paths = pausedWork(project).map(({ path }) => path);
  if (paths.length === 0) return work();
  const parts = [
    'The work goes on from where the files stand. Each job is given this note, which is then removed.',
    ...paths.map((path) => card(path, [code(project.documents.text(path))])),
  ];
  const { action } = await run.ui.ask(gate('Resume the paused work?', parts, { resume: 'Resume', cancel: 'Not now' }));
  if (action === 'cancel') throw new RunError('stopped', 'The work stays paused.');
  run.jobs.notes.push(
    `Work was paused with this note. It may be out of date: trust the code over it.\n\n${paths.map((path) => quotedFile(project, path, MAX_HANDOFF)).join('\n\n')}`,
  );
  const message = await work();
  const saving = { subject: 'docs: resume the paused work', scope: project.scopes[0].config, step: 'handoff' };
  await run.planning.save(saving, (writer) => writer.apply(new Map(paths.map((path) => [path, null]))));
  return message;
}

/**
 * Performs a workflow, and notes it for Resume if it is paused. The note of an `earlier` pause lasts until that work is
 * done or cancelled, or the user has moved on to a phase.
 */
export function pausably(
  run: Run,
  workflow: Workflow,
  args: WorkflowArgs,
  earlier?: PausedCall & { root: string },
): Promise<Ending> {
  const { name, editor } = workflow;
  const { ui, resumeNote } = run;
  const { signal } = ui.frontend;
  const isSame =
    earlier?.name === name &&
    Boolean(args.resume || args.text || args.phase) &&
    earlier.args.text === args.text &&
    earlier.args.phase === args.phase;
  const note = isSame ? earlier.note : undefined;
  if (note) run.jobs.notes.push(`The user paused this work with a note: ${note}`);
  const forget = (hasMovedOn = false): void => {
    if (earlier && (hasMovedOn || isSame || earlier.title === ui.title))
      new ResumeNote(earlier.root).setPaused(undefined);
  };
  const perform = async (): Promise<Ending> => {
    try {
      const ending = await workflow.perform(run, args);
      forget(args.phase !== undefined && !editor?.quiet);
      return ending;
    } catch (error) {
      const kind = isRunError(error) && error.kind;
      if (kind === 'bad-input' || (kind === 'stopped' && !signal.aborted)) forget();
      else if (signal.reason === PAUSED && !resumeNote.name && !editor?.stopsRun) {
        const title = ui.title || workflow.title;
        resumeNote.setPaused({ name, args: run.workspace.secrets.redactAll(args), title, note });
      }
      throw error;
    }
  };
  const mayHaveHandoff = args.resume && (name === 'build' || name === 'review' || (isSame && args.phase));
  return mayHaveHandoff ? withHandoffs(run, perform) : perform();
}

/** Stops the run that is under way, here or in another window, and writes where the work stands. */
export const pause = defineWorkflow({
  name: 'pause',
  title: 'Pause',
  about: 'Stop the run, and write a handoff note',
  args: {
    text: optional(),
    /** The root of the run that the editor has already stopped. */
    stoppedIn: internalText(),
  },
  takesWholeRepository: true,
  editor: {
    title: 'Pause',
    icon: 'debug-pause',
    when: 'towpath.hasOpenMilestone',
    menus: [inViewMenu('0_run@2')],
    stopsRun: true,
  },
  place: async (run, { stoppedIn }) => stoppedIn ?? whereRunning(run),
  async perform(run, { text }): Promise<string> {
    await stopOtherRun(run);
    const { paused, run: unfinished } = unfinishedRun(run.root).read();
    const handle = (paused ?? unfinished)?.args.phase;
    const named = handle
      ? findPhasesByName(run.planning.project(), String(handle)).find((each) => !isFinished(each))
      : undefined;
    // The handoff is an open phase's, and other work keeps its own record.
    if (paused && !named) {
      run.resumeNote.setPaused({ ...paused, note: text || paused.note });
      return `Paused "${paused.title}". Its work so far is kept, and Resume carries on.`;
    }
    run.planning.project();
    const repository = await lockProject(run.workspace);
    const project = run.planning.project();
    const phase = named ? refreshed(project, named) : frontPhase(project);
    if (!phase) throw new RunError('bad-input', 'No phase is under way, so there is nothing to pause.');
    const journal = repository && openJournal(repository);
    const tasks: { plan: string; number: number; done: boolean; line: string }[] = [];
    for (const plan of phase.plans) {
      for (const { number, name } of workItems(readPlan(project.documents, plan.path))) {
        const finished =
          repository && journal && (await finishedTask(journal, repository, taskKey(repository, plan.path, number)));
        const line = `${plan.id}, task ${number}: ${name}${finished?.commit ? ` (${finished.commit.slice(0, 10)})` : ''}`;
        tasks.push({ plan: plan.id, number, done: plan.done || finished !== undefined, line });
      }
    }
    const next = tasks.find(({ done }) => !done);
    const { edits = {} } = journal?.read() ?? {};
    const worktrees = repository && journal ? [...worktreesOf(repository, journal)] : [];
    const unmerged = [
      ...Object.values(edits).flatMap((files) => Object.keys(files).map((path) => `${path} has uncommitted edits`)),
      ...worktrees.map(([path, { branch }]) => `${baseName(path)} is being built on the branch ${branch}`),
    ];
    const path = `${dirOf(phase)}/.continue-here.md`;
    const earlierWords = /^Phase .{1,500}?\) is paused\. (.*)/m.exec(project.documents.text(path))?.[1];
    const body = render(template, {
      state: `Phase ${phase.number} (${phase.name}) is paused. ${oneLine(text || earlierWords || '', 5000)}`.trim(),
      completed: bullets(tasks.filter(({ done }) => done).map(({ line }) => line)) || 'Nothing yet.',
      remaining: bullets(tasks.filter(({ done }) => !done).map(({ line }) => line)) || 'No planned task.',
      unmerged: section('Work in progress', bullets(unmerged)),
      next: next?.line ?? "Take the project's next action.",
    });
    const position = next
      ? { plan: next.plan, task: next.number, total_tasks: tasks.filter(({ plan }) => plan === next.plan).length }
      : {};
    const note = withFrontmatter(
      { phase: baseName(dirOf(phase)), ...position, status: 'in_progress', last_updated: new Date().toISOString() },
      `\n${body}`,
    );
    const saving = { subject: `docs: pause phase ${phase.number}`, scope: phase.scope.config };
    await run.planning.save(saving, (writer) => writer.replace(path, note));
    return `Paused. The handoff is in ${path}.`;
  },
});

async function whereRunning(run: Run): Promise<string> {
  return lockOwner(await lockFileOf(run.workspace)) ? run.root : followingAuto(run.root);
}

async function stopOtherRun(run: Run): Promise<void> {
  const lock = await lockFileOf(run.workspace);
  if (!lockOwner(lock)) return;
  // This run would otherwise take the message as meant for itself.
  run.ui.inbox.close(false);
  sendToRun(run.root, { kind: 'pause', text: '' });
  for (const end = Date.now() + WAIT_FOR_STOP_MS; lockOwner(lock) && Date.now() < end; ) await sleep(100);
}

export const steer = defineWorkflow({
  name: 'steer',
  title: 'Steer',
  about: 'Send a correction to the run that is under way',
  args: { text: required(), keep: toggle('Also keep it as a decision for all later work') },
  takesWholeRepository: true,
  place: whereRunning,
  async perform(run, { text = '', keep }): Promise<string> {
    if (!text.trim()) throw new RunError('bad-input', 'Say what should be done differently.');
    if (!lockOwner(await lockFileOf(run.workspace)))
      throw new RunError('bad-input', 'No run is under way in this project.');
    sendToRun(run.root, { kind: 'steer', text, keep });
    return `The run gets this with its next request.${keep ? ' When the run ends, it is saved as a decision of the project.' : ''}`;
  },
});
