// Lists the proofs of built work.

import { fieldOf, itemTexts, itemValues, parseFrontmatter, partOf, textOf } from '../../text/frontmatter';
import { unprovedTasks } from '../documents/outcomes';
import { readPlan } from '../plan/plan';
import { isRetired } from '../plan/retired';
import { workItems } from '../plan/work-items';
import { type Check, distinct, mustKeepPassing } from '../verify/check';
import type { Phase, PlanFile, Project } from './project';
import { quickPhase } from './quick-task';
import { quickTasks } from './side-work';

export interface Proof {
  plan: PlanFile;
  task: number;
  name: string;
  check: Check;
  /** The tests that went from red to green when it was built. Unknown for the summaries of other tools and releases. */
  tests?: string[];
  /** The check is the whole suite, so only those tests speak for the task. */
  isSuite?: boolean;
}

/** Every phase and quick task that has a built plan. */
export function builtWork(project: Project): Phase[] {
  const quick = project.scopes.flatMap((scope) =>
    quickTasks(project, scope).map((task) => quickPhase(project, scope, task, task.title)),
  );
  return [...project.phases, ...quick].filter(({ backlog, plans }) => !backlog && plans.some(({ done }) => done));
}

/** Each task's checks, with the tests, suites and proposed checks that its summary names as proofs. */
export function proofsOf({ documents }: Project, plan: PlanFile): Proof[] {
  const summary = plan.done ? documents.text(plan.summaryPath) : '';
  const recorded = itemValues(fieldOf(parseFrontmatter(summary)?.fields, 'proofs')?.value).map((value) => {
    const [task, source, command = ''] = ['task', 'source', 'command'].map((key) => textOf(partOf(value, key)));
    return { task: Number(task), source, command, tests: itemTexts(partOf(value, 'tests')) };
  });
  const { skipped } = unprovedTasks(summary);
  const content = readPlan(documents, plan.path);
  return workItems(content).flatMap(({ number, name, task, verification }) => {
    if (task?.checkpoint || skipped.includes(number)) return [];
    const own = recorded.filter((each) => each.task === number);
    const planned = distinct(verification.checks).map((check) => ({
      check,
      tests: own.find(({ command }) => command === check.command)?.tests,
    }));
    const others = own.flatMap(({ source, command, tests }) =>
      source === 'plan' || planned.some(({ check }) => check.command === command)
        ? []
        : { check: { command, expect: {} }, tests, isSuite: source === 'suite' },
    );
    return [...planned, ...others]
      .filter(({ check }) => !isRetired(content, check.command))
      .map((proof) => ({ ...proof, plan, task: number, name }));
  });
}

/** Those that must pass from now on. A shipped milestone's searches go out of date, so only its tests count. */
export function lastingProofs(project: Project, { plans, shipped }: Pick<Phase, 'plans' | 'shipped'>): Proof[] {
  return plans
    .flatMap((plan) => (plan.done ? proofsOf(project, plan) : []))
    .filter(({ check, tests }) => mustKeepPassing(check) && (!shipped || tests?.length));
}
