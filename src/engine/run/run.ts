import { basename, join } from 'node:path';
import type { Settings } from '../../frontend/frontend';
import { PLANNING_DIR } from '../../planning/source';
import { hasProject } from '../../system/disk-source';
import { statsOf, writeAtomically } from '../../system/files';
import { findBash } from '../../system/programs';
import { userDirFor } from '../../system/user-dirs';
import type { Jobs } from '../jobs/jobs';
import { PlanningFiles } from '../saving/planning-files';
import type { Ui } from '../ui/ui';
import type { Workspace } from '../workspace/workspace';
import type { ResumeNote } from './resume-note';

/** One execution of a workflow. Only a workflow gets all its services: each lower part names those that it needs. */
export interface Run {
  /** The workspace's root. */
  readonly root: string;
  /** The user's settings, with the project's and then the call's on top. */
  readonly settings: Settings;
  readonly ui: Ui;
  readonly workspace: Workspace;
  readonly planning: PlanningFiles;
  readonly jobs: Jobs;
  readonly resumeNote: ResumeNote;
}

export function runIn(workspace: Workspace, { jobs, resumeNote }: Pick<Run, 'jobs' | 'resumeNote'>): Run {
  const { root, settings, ui } = workspace;
  return {
    root,
    settings,
    ui,
    workspace,
    planning: new PlanningFiles(workspace),
    jobs: jobs.in(workspace),
    resumeNote,
  };
}

function withUi(run: Run, ui: Ui): Run {
  return runIn({ ...run.workspace, ui }, run);
}

/** The same run, at work in a worktree. Planning files are still those of the user's checkout. */
export function inWorktree(run: Run, root: string): Run {
  const { git, projectRoot } = run.workspace;
  // No file of a worktree is open in the editor, but its settings apply.
  const buffers = { isUnsaved: () => false, savedSince: () => false, formatOf: run.ui.frontend.buffers?.formatOf };
  const ui = run.ui.with({ root, projectRoot, buffers, code: undefined });
  return runIn({ ...run.workspace, root, ui, git: { ...git, dir: root } }, run);
}

/** The same run, which keeps its planning files in the user's state folder. They then leave no trace in the project. */
export function withPrivatePlanning(run: Run): Run {
  const planningRoot = join(userDirFor(run.root), 'planning', basename(run.root));
  const config = join(planningRoot, PLANNING_DIR, 'config.json');
  if (!statsOf(config)) writeAtomically(config, '{ "version": 2, "commit_docs": false }\n');
  return runIn({ ...run.workspace, planningRoot }, run);
}

/** The same run, with planning files that can be read, whether or not the project has any. */
export function withAnyPlanning(run: Run): Run {
  return hasProject(run.root) ? run : withPrivatePlanning(run);
}

/** The same run, whose questions are shown in this step. Plans that are built side by side need that. */
export function askingInStep(run: Run, id: string): Run {
  return withUi(run, run.ui.at(id));
}

/** The same run with a signal that never aborts, for saves that must happen even after Stop. */
export function ignoringStop(run: Run): Run {
  return withUi(run, run.ui.with({ signal: new AbortController().signal }));
}

/** The same run, for a workflow within another, such as Plan within Auto. */
export function nextStage(run: Run): Run {
  return withUi(run, run.ui.nextStage());
}

/** The same run, with nobody watching it. */
export function unattended(run: Run): Run {
  return withUi(run, run.ui.with({}, { isUnattended: true }));
}

/** For work that runs commands. Without bash, the requests made before the first one would be paid for in vain. */
export async function requireModelAndShell({ ui, jobs }: Run): Promise<void> {
  findBash(ui.frontend);
  await jobs.requireModel();
}
