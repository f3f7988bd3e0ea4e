import { baseName, findEntry } from '../source';
import { slugOf } from '../text/words';
import type { Phase, Project, Scope } from './project';
import { quickTasks } from './side-work';
import { readWorkFolder, statusOf } from './work-folder';

export interface QuickPlace {
  id: string;
  dir: string;
  /** Before `PLAN.md` and the other names: the id and a dash, in a project that does so. */
  prefix: string;
}

const DATED = /^\d{6}-[a-z0-9]{3}$/;

/** Numbered as the project's latest quick task is: `001`, `1` or `260326-fkr`. */
export function newQuickPlace(project: Project, scope: Scope, title: string, time: Date): QuickPlace {
  const tasks = quickTasks(project, scope).filter(({ id }) => /^\d/.test(id));
  const counted = tasks.filter(({ id }) => /^\d{1,5}$/.test(id));
  const width = counted.length > 0 ? Math.min(...counted.map(({ id }) => id.length)) : 3;
  const next = String(Math.max(0, ...counted.map(({ id }) => Number(id))) + 1).padStart(width, '0');
  const isDated = tasks.some(({ id }) => DATED.test(id));
  let id = isDated ? datedId(time) : next;
  for (let later = 2000; isDated && tasks.some((task) => task.id === id); later += 2000)
    id = datedId(new Date(time.getTime() + later));
  const example = baseName(tasks.flatMap(({ plans }) => plans).at(-1)?.path ?? '');
  const parent = findEntry(scope.dir, scope.entries, 'quick') ?? `${scope.dir}/quick`;
  return { id, dir: `${parent}/${id}-${slugOf(title) || 'task'}`, prefix: /^\d/.test(example) ? `${id}-` : '' };
}

/** The day, then the time of day in steps of two seconds, in base 36. */
function datedId(time: Date): string {
  const day = [time.getFullYear() % 100, time.getMonth() + 1, time.getDate()]
    .map((part) => String(part).padStart(2, '0'))
    .join('');
  const steps = (time.getHours() * 3600 + time.getMinutes() * 60 + time.getSeconds()) >> 1;
  return `${day}-${steps.toString(36).padStart(3, '0')}`;
}

/** A quick task in the shape of a phase, so that it is built and reviewed as one. It is in no roadmap. */
export function quickPhase(project: Project, scope: Scope, { id, dir }: QuickPlace, name: string): Phase {
  const folder = readWorkFolder(project.documents, dir, id);
  const number = `quick-${id}`;
  const plans = folder.plans.map((plan, index) => ({ ...plan, id: index === 0 ? number : `${number}-${index + 1}` }));
  return { ...folder, plans, number, name, dir, status: statusOf(folder, false), backlog: false, scope };
}
