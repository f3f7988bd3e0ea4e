import { join, resolve } from 'node:path';
import { readPlan } from '../../planning/plan/plan';
import { proofsOf } from '../../planning/project/built-proofs';
import type { PlanFile, Project } from '../../planning/project/project';
import { isPlanning } from '../../proof/file-kinds';
import { pathWithin, statsOf } from '../../system/files';
import { argumentsOf, parseShell } from '../../text/shell-syntax';
import { summaryFiles } from '../journal/plan-commits';

const MAX_FILES = 200;

/** The files that these plans changed or list, and those that their checks name. */
export function filesOfPlans(
  root: string,
  project: Project,
  plans: readonly PlanFile[],
  more: readonly string[] = [],
): string[] {
  const named = plans.flatMap((plan) => {
    const { filesModified, tasks } = readPlan(project.documents, plan.path);
    return [
      ...(summaryFiles(project, plan) ?? []),
      ...[...filesModified, ...tasks.flatMap(({ files }) => files)].map(({ text }) => text),
      ...proofsOf(project, plan).flatMap(({ check }) => parseShell(check.command).commands.flatMap(argumentsOf)),
    ];
  });
  const paths = [...more, ...named].flatMap((path) => pathWithin(root, resolve(root, path)) || []);
  return [...new Set(paths)]
    .filter((path) => !isPlanning(path) && statsOf(join(root, path))?.isFile())
    .slice(0, MAX_FILES)
    .sort();
}
