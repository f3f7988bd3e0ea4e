// Paths for new todos, notes and seeds, following the project's existing naming style.

import { slugOf } from '../../text/words';
import { baseName, dirName, subfolders } from '../source';
import { type Project, pathIn, type Scope } from './project';
import { queuedMilestones, seeds, todos } from './side-work';

const DATED = /^\d{4}-\d\d-\d\d/;

/** The first unused path of `stem.md`, `stem-2.md`, `stem-3.md` and so on. */
export function freePath({ documents }: Project, stem: string): string {
  for (let number = 1; ; number++) {
    const path = `${stem}${number > 1 ? `-${number}` : ''}.md`;
    if (!documents.source.read(path)) return path;
  }
}

function nextNumber(names: readonly string[], pattern: RegExp): string {
  return String(Math.max(0, ...names.map((name) => Number(pattern.exec(name)?.[1] ?? 0))) + 1).padStart(3, '0');
}

export function newTodoPath(project: Project, scope: Scope, title: string, date: string): string {
  const names = todos(project, scope).map(({ path }) => baseName(path));
  const numbered = names.filter((name) => /^\d+-/.test(name) && !DATED.test(name));
  const lead = numbered.length * 2 > names.length ? nextNumber(numbered, /^(\d+)/) : date;
  return freePath(project, `${pathIn(scope, 'todos')}/pending/${lead}-${slugOf(title) || 'todo'}`);
}

export function closedTodoPath(project: Project, scope: Scope, path: string): string {
  const root = pathIn(scope, 'todos');
  const closed = subfolders(project.documents.source, root).find(({ name }) =>
    /^(?:done|completed|resolved)$/i.test(name),
  );
  return dirName(path) === closed?.dir
    ? path
    : freePath(project, `${closed?.dir ?? `${root}/done`}/${baseName(path).slice(0, -3)}`);
}

export function newQueuedPath(project: Project, scope: Scope, title: string): string {
  const names = queuedMilestones(project, scope).map(({ path }) => baseName(path));
  return freePath(project, `${pathIn(scope, 'queue')}/${nextNumber(names, /^(\d+)/)}-${slugOf(title) || 'milestone'}`);
}

export function newSeed(project: Project, scope: Scope, title: string): { id: string; path: string } {
  const names = seeds(project, scope).map(({ path }) => baseName(path));
  const id = `SEED-${nextNumber(names, /^seed-(\d+)/i)}`;
  return { id, path: `${pathIn(scope, 'seeds')}/${id}-${slugOf(title) || 'idea'}.md` };
}
