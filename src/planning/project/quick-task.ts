import { frontmatterValue } from '../../text/frontmatter-block';
import { slugOf } from '../../text/words';
import { baseName } from '../source';
import { type Phase, type Project, pathIn, type Scope } from './project';
import { quickTasks } from './side-work';
import { readWorkFolder, statusOf } from './work-folder';

export interface QuickPlace {
  id: string;
  dir: string;
  /** The prefix of the task's file names: `001-` if the project writes `001-PLAN.md`, otherwise empty. */
  prefix: string;
}

const DATED = /^\d{6}-[a-z0-9]{3}$/;

/** The id and folder of a new quick task, in the project's existing style: `001`, `1` or `260326-fkr`. */
export function newQuickPlace(
  project: Project,
  scope: Scope,
  title: string,
  time: Date,
  takenElsewhere: readonly number[] = [],
): QuickPlace {
  const tasks = quickTasks(project, scope).filter(({ id }) => /^\d/.test(id));
  const counted = tasks.filter(({ id }) => /^\d{1,5}$/.test(id));
  const width = counted.length > 0 ? Math.min(...counted.map(({ id }) => id.length)) : 3;
  const next = String(Math.max(0, ...takenElsewhere, ...counted.map(({ id }) => Number(id))) + 1).padStart(width, '0');
  const isDated = tasks.some(({ id }) => DATED.test(id));
  let id = isDated ? datedId(time) : next;
  for (let later = 2000; isDated && tasks.some((task) => task.id === id); later += 2000)
    id = datedId(new Date(time.getTime() + later));
  const example = baseName(tasks.flatMap(({ plans }) => plans).at(-1)?.path ?? '');
  const parent = pathIn(scope, 'quick');
  return { id, dir: `${parent}/${id}-${slugOf(title) || 'task'}`, prefix: /^\d/.test(example) ? `${id}-` : '' };
}

/** `YYMMDD-xxx`, where `xxx` is the time of day in two-second steps, in base 36. */
function datedId(time: Date): string {
  const day = [time.getFullYear() % 100, time.getMonth() + 1, time.getDate()]
    .map((part) => String(part).padStart(2, '0'))
    .join('');
  const steps = (time.getHours() * 3600 + time.getMinutes() * 60 + time.getSeconds()) >> 1;
  return `${day}-${steps.toString(36).padStart(3, '0')}`;
}

/** Wraps a quick task as a `Phase`, so that the same code builds and reviews it. It is not in the roadmap. */
export function quickPhase(
  project: Project,
  scope: Scope,
  { id, dir }: Omit<QuickPlace, 'prefix'>,
  name: string,
): Phase {
  const folder = readWorkFolder(project.documents, dir, id);
  const number = `quick-${id}`;
  const plans = folder.plans.map((plan, index) => ({ ...plan, id: index === 0 ? number : `${number}-${index + 1}` }));
  const status = statusOf(folder, false);
  return { ...folder, plans, number, name, dir, status, code: '', shipped: false, backlog: false, scope };
}

export function isQuickPhase({ number }: Phase): boolean {
  return number.startsWith('quick-');
}

export interface NamedQuickTask {
  place: QuickPlace;
  phase: Phase;
}

/** The quick tasks with this id (`001` or `quick-001`), folder or plan. */
export function quickTasksNamed(project: Project, name: string): NamedQuickTask[] {
  return project.scopes.flatMap((scope) =>
    quickTasks(project, scope).flatMap(({ id, dir, plans, title }) => {
      if (![id, `quick-${id}`, baseName(dir), dir, ...plans.map(({ path }) => path)].includes(name)) return [];
      const place = { id, dir, prefix: baseName(plans[0]?.path ?? '').startsWith(id) ? `${id}-` : '' };
      return { place, phase: quickPhase(project, scope, place, title) };
    }),
  );
}

/** Undo leaves this in place of a quick task's summary. */
export function isUndone({ documents }: Project, { plans }: Pick<Phase, 'plans'>): boolean {
  return frontmatterValue(documents.text(plans[0]?.summaryPath), 'status') === 'undone';
}
