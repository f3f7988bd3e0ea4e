// What the manifest's `when` clauses test, so that the palette shows what applies now.
import * as vscode from 'vscode';
import { openMilestone } from '../../planning/project/milestone';
import { activeScope } from '../../planning/project/next-action';
import { hasUnbuiltPlans, isLive, type Phase, type Project } from '../../planning/project/project';
import { notes, todos } from '../../planning/project/side-work';
import type { Projects } from '../projects';

const inSomePhase = (fits: (phase: Phase) => boolean) => (project: Project) => project.phases.filter(isLive).some(fits);

const KEYS: Record<string, (project: Project) => boolean> = {
  hasProject: () => true,
  hasRoadmap: ({ scopes }) => scopes.some(({ roadmapPath }) => roadmapPath),
  hasPlans: inSomePhase(({ plans }) => plans.length > 0),
  hasOpenPhase: inSomePhase(
    (phase) => phase.status !== 'complete' && (phase.summaries.length === 0 || hasUnbuiltPlans(phase)),
  ),
  hasUnbuiltPlans: inSomePhase(hasUnbuiltPlans),
  hasBuiltPhase: inSomePhase((phase) => phase.plans.length > 0 && !hasUnbuiltPlans(phase)),
  hasGaps: inSomePhase(({ status }) => status === 'needs-fixes'),
  hasOpenMilestone: (project) => openMilestone(project, activeScope(project)) !== undefined,
  hasTodos: (project) => project.scopes.some((scope) => todos(project, scope).some(({ open }) => open)),
  hasNotes: (project) => project.scopes.some((scope) => notes(project, scope).some(({ open }) => open)),
};

export function followContextKeys(projects: Projects): vscode.Disposable {
  const update = (): void => {
    for (const [key, holds] of Object.entries(KEYS))
      void vscode.commands.executeCommand(
        'setContext',
        `towpath.${key}`,
        projects.all.some(({ project }) => holds(project)),
      );
  };
  update();
  return projects.onDidChange(update);
}
