// What the manifest's `when` clauses test, so that the palette shows what applies now.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { ledgerFile } from '../../host/ledger';
import { openMilestone } from '../../planning/project/milestone';
import { activeScope } from '../../planning/project/next-action';
import {
  hasBeenBuilt,
  hasUnbuiltPlans,
  isFinished,
  isLive,
  type Phase,
  type Project,
} from '../../planning/project/project';
import { notes, todos } from '../../planning/project/side-work';
import { frontmatterValue } from '../../planning/text/frontmatter-block';
import type { Projects } from '../projects';
import type { Runs } from '../runs';

const inSomePhase = (fits: (phase: Phase) => boolean) => (project: Project) => project.phases.filter(isLive).some(fits);

const KEYS: Record<string, (project: Project, root: string) => boolean> = {
  hasProject: () => true,
  hasRoadmap: ({ scopes }) => scopes.some(({ roadmapPath }) => roadmapPath),
  hasPlans: inSomePhase(({ plans }) => plans.length > 0),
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
    project.scopes.some(({ config }) => config.git.branching !== 'none') ||
    existsSync(join(root, '.git', 'towpath', 'branches.json')),
  hasUsedModel: (_, root) => existsSync(ledgerFile(root)),
  hasWorkToUndo: (project, root) =>
    existsSync(ledgerFile(root)) || inSomePhase(({ summaries }) => summaries.length > 0)(project),
  hasTodos: (project) => project.scopes.some((scope) => todos(project, scope).some(({ open }) => open)),
  hasNotes: (project) => project.scopes.some((scope) => notes(project, scope).some(({ open }) => open)),
};

export function followContextKeys(projects: Projects, runs: Runs): vscode.Disposable {
  const update = (): void => {
    for (const [key, holds] of Object.entries(KEYS))
      void vscode.commands.executeCommand(
        'setContext',
        `towpath.${key}`,
        projects.all.some(({ project, root }) => holds(project, root)),
      );
  };
  update();
  return vscode.Disposable.from(
    projects.onDidChange(update),
    runs.onEvent(({ type }) => type === 'end' && update()),
  );
}
