import type * as vscode from 'vscode';
import type { TaskVerdict } from '../../engine/plan/task-verdicts';
import { parsePlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { phaseContaining, planAt, scopeContaining } from '../../planning/project/lookup';
import type { Phase, PlanFile } from '../../planning/project/project';
import { quickTasks } from '../../planning/project/side-work';
import { PLANNING_DIR } from '../../planning/source';
import type { LiveProject } from '../../system/live-project';
import { openRepository } from '../git-extension';
import type { Projects } from '../projects';

export const PLAN_FILES: vscode.DocumentSelector = { scheme: 'file', pattern: `**/${PLANNING_DIR}/**/*.{md,MD}` };

type OpenPlan = { live: LiveProject; plan: PlanFile; phase?: Phase };

/** The plan that a document shows, of a phase or a quick task. */
export function planOf(projects: Projects, uri: vscode.Uri): OpenPlan | undefined {
  const at = uri.path.lastIndexOf(`/${PLANNING_DIR}/`);
  const live = uri.scheme === 'file' && at >= 0 ? projects.holding(uri.fsPath) : undefined;
  if (!live) return undefined;
  const [{ project }, path] = [live, uri.path.slice(at + 1)];
  const plan =
    planAt(project, path)?.plan ??
    quickTasks(project, scopeContaining(project, path))
      .flatMap(({ plans }) => plans)
      .find((each) => each.path === path);
  return plan && { live, plan, phase: phaseContaining(project, path) };
}

export async function verdictsOf(live: LiveProject, plan: PlanFile, text: string): Promise<TaskVerdict[]> {
  const { taskVerdicts } = await import('../../workflows/execute');
  return taskVerdicts(live, plan, workItems(parsePlan(text)), plan.done ? undefined : await openRepository(live.root));
}
