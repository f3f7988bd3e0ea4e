// Holds the planner to an imported task list: every open task, in its order, with its links to requirements.

import template from '../../../prompts/import-tasks.md';
import type { ListedTask } from '../../planning/features/task-list';
import { render } from '../../text/template';
import { bullets, escapeRegExp, listed, oneLine } from '../../text/words';
import type { PlanData } from './plan-data';
import { type RenderedPlan, waitsFor } from './render-plans';

const MAX_FAULTS = 10;

function idsOf(tasks: readonly ListedTask[], limit = 40): string {
  const ids = tasks.map(({ id }) => id);
  return listed(ids, limit);
}

export function taskListBrief(tasks: readonly ListedTask[]): string {
  const open = tasks.filter(({ done }) => !done);
  if (open.length === 0) return '';
  const line = ({ id, title, isParallel, isOptional }: ListedTask): string =>
    `${id}${isParallel ? ' (parallel)' : ''}${isOptional ? ' (optional)' : ''}: ${oneLine(title.replace(/^[[(]P[\])] /, ''), 100)}`;
  const done = tasks.filter((task) => task.done);
  const note = `These are ticked or built: ${idsOf(done, 300)}. Take their work as done, and do not plan it.`;
  const example = idsOf(open.slice(0, 2));
  return render(template, { example, tasks: bullets(open.map(line)), done: done.length > 0 ? note : '' });
}

/** The listed tasks that a planned task or a plan names on its `Covers:` lines. `T004-T007` names all four. */
export function coveredBy(text: string, tasks: readonly ListedTask[]): ListedTask[] {
  const lines = [...text.matchAll(/^\W*covers\b(.*)/gim)];
  const line = lines.map(([, ids = '']) => ids.split(/\. (?=[A-Z][a-z])/, 1)[0]).join('\n');
  const token = (id: string): string => String.raw`(?<![\w.])${escapeRegExp(id)}(?!\w|\.\d)`;
  const named = tasks.flatMap(({ id }, index) => (new RegExp(token(id)).test(line) ? index : []));
  const inRanges = named.flatMap((first, at) => {
    const last = named[at + 1] ?? first;
    const range = new RegExp(`${token(tasks[first]?.id ?? '')} ?(?:[-–]|to|through) ?${token(tasks[last]?.id ?? '')}`);
    return range.test(line) ? tasks.slice(first, last).filter(({ done }) => !done) : [];
  });
  return tasks.filter((task, index) => named.includes(index) || inRanges.includes(task));
}

/**
 * The plans, with the requirement links of the tasks that they cover. `ids` has the project's id for each link, and
 * `renumbered` for each that a planner may have copied from the document.
 */
export function withLinks(
  plans: readonly PlanData[],
  tasks: readonly ListedTask[],
  ids: ReadonlyMap<string, string>,
  renumbered: ReadonlyMap<string, string>,
): PlanData[] {
  const linksOf = (action: string): string[] => [
    ...new Set(coveredBy(action, tasks).flatMap(({ requirements }) => requirements)),
  ];
  // Kiro's `2.1` is the first criterion of its Requirement 2.
  const idOf = (link: string): string => (/^\d/.test(link) ? `REQ-${Number.parseInt(link, 10)}` : link);
  const knownIn = ({ tasks: own }: PlanData): string[] =>
    own.flatMap(({ action }) => linksOf(action)).flatMap((link) => ids.get(idOf(link)) ?? []);
  return plans.map((plan) => ({
    ...plan,
    requirements: [...new Set([...plan.requirements.map((id) => renumbered.get(id) ?? id), ...knownIn(plan)])],
    tasks: plan.tasks.map((task) => {
      const links = linksOf(task.action).map((link) => ids.get(link) ?? link);
      const line = `Serves these requirements of the imported document: ${links.join(', ')}.`;
      return links.length > 0 && !task.action.includes(line)
        ? { ...task, action: `${task.action.trim()}\n\n${line}` }
        : task;
    }),
  }));
}

export function taskListFaults(plans: readonly RenderedPlan[], tasks: readonly ListedTask[]): string[] {
  const places = new Map<ListedTask, { plan: RenderedPlan; index: number }>();
  for (const plan of plans)
    for (const [index, { action }] of plan.data.tasks.entries())
      for (const task of coveredBy(action, tasks)) if (!places.has(task)) places.set(task, { plan, index });
  const missing = idsOf(tasks.filter((task) => !task.done && !task.isOptional && !places.has(task)));
  const redone = idsOf(tasks.filter((task) => task.done && places.has(task)));
  const graph = new Map(plans.map(({ id, dependsOn }) => [id, dependsOn]));
  const placed = tasks.filter((task) => !task.done && places.has(task));
  const misordered = placed.flatMap((task, at) => {
    const own = places.get(task);
    const before = mustPrecede(placed, at).find((earlier) => {
      const other = places.get(earlier);
      if (!own || !other) return false;
      return own.plan === other.plan ? other.index > own.index : !waitsFor(graph, own.plan.id, other.plan.id);
    });
    return before
      ? `${task.id} (in ${own?.plan.id}) must come after ${before.id} (in ${places.get(before)?.plan.id}): later in the same plan, or in a plan that depends on that one.`
      : [];
  });
  return [
    missing && `No task covers ${missing}. Name each on the "Covers:" line of the task that does its work.`,
    redone && `${redone} is ticked or built, so its work is done. Leave it out.`,
    ...misordered.slice(0, MAX_FAULTS),
  ].filter(Boolean);
}

/** The step before a task's own. Parallel tasks that follow each other under one heading are one step. */
function mustPrecede(tasks: readonly ListedTask[], at: number): ListedTask[] {
  const stepStart = (index: number): number => {
    const [task, before] = [tasks[index], tasks[index - 1]];
    return task?.isParallel && before?.isParallel && task.group === before.group ? stepStart(index - 1) : index;
  };
  const start = stepStart(at);
  return start === 0 ? [] : tasks.slice(stepStart(start - 1), start);
}
