// Sets the context keys for the manifest's `when` clauses, so that the palette shows only the commands that apply.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { featureFolders } from '../../planning/features/feature-folder';
import { isOtherToolsFolder } from '../../planning/gsd/folder';
import { openMilestone } from '../../planning/project/milestone';
import { activeScope } from '../../planning/project/next-action';
import {
  hasBeenBuilt,
  hasUnbuiltPlans,
  isFinished,
  isLive,
  isReadOnly,
  type Phase,
  type Project,
} from '../../planning/project/project';
import { notes, quickTasks, todos } from '../../planning/project/side-work';
import { usersCheckout } from '../../store/auto-worktree';
import { ledgerFile } from '../../store/ledger';
import { DiskSource } from '../../system/disk-source';
import { frontmatterValue } from '../../text/frontmatter-block';
import { type Projects, workspaceRoots } from '../projects';
import type { Runs } from '../runs';

const inSomePhase = (fits: (phase: Phase) => boolean) => (project: Project) => project.phases.filter(isLive).some(fits);

const KEYS: Record<string, (project: Project, root: string) => boolean> = {
  hasProject: () => true,
  hasRoadmap: ({ scopes }) =>
    scopes.some(({ roadmapPath, phases }) => roadmapPath || phases.some(({ shipped }) => shipped)),
  hasOpenPhase: inSomePhase((phase) => !isFinished(phase)),
  hasUnbuiltPlans: inSomePhase(hasUnbuiltPlans),
  hasBuiltPhase: inSomePhase(hasBeenBuilt),
  hasGaps: inSomePhase(({ status }) => status === 'needs-fixes'),
  hasOpenMilestone: (project) => openMilestone(project, activeScope(project)) !== undefined,
  canCompleteMilestone: (project) => openMilestone(project, activeScope(project))?.phases.every(isFinished) === true,
  hasAuditGaps: (project) =>
    frontmatterValue(project.documents.text(openMilestone(project, activeScope(project))?.auditPath), 'status') ===
    'gaps_found',
  hasWorkBranches: (project, root) =>
    project.scopes.some(({ config }) => config.git.branching !== 'none' || config.git.mainBranch) ||
    existsSync(join(usersCheckout(root), '.git', 'towpath', 'branches.json')),
  hasUsedModel: (_, root) => existsSync(ledgerFile(root)),
  hasWorkToUndo: (project, root) =>
    existsSync(ledgerFile(root)) ||
    project.scopes.some((scope) => quickTasks(project, scope).length > 0) ||
    inSomePhase(({ summaries }) => summaries.length > 0)(project),
  hasTodos: (project) => project.scopes.some((scope) => todos(project, scope).some(({ open }) => open)),
  hasNotes: (project) => project.scopes.some((scope) => notes(project, scope).some(({ open }) => open)),
};

export function followContextKeys(projects: Projects, runs: Runs): vscode.Disposable {
  const update = (): void => {
    const writable = projects.all.filter(({ project }) => !isReadOnly(project));
    const withoutProject = workspaceRoots()
      .filter((root) => !projects.at(root))
      .map((root) => new DiskSource(root));
    const set = (key: string, value: boolean): unknown =>
      vscode.commands.executeCommand('setContext', `towpath.${key}`, value);
    for (const [key, holds] of Object.entries(KEYS))
      set(
        key,
        writable.some(({ project, root }) => holds(project, root)),
      );
    set('canShowStatus', projects.all.length > 0);
    set('canConvert', writable.length < projects.all.length);
    set('hasOtherGsd', withoutProject.some(isOtherToolsFolder));
    set('hasFeatureFolders', withoutProject.flatMap((source) => featureFolders(source)).length > 0);
  };
  return vscode.Disposable.from(
    projects.follow(update),
    vscode.workspace.onDidChangeWorkspaceFolders(update),
    runs.onEvent(({ type }) => type === 'end' && update()),
  );
}
