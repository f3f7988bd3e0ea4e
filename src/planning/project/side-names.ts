// Names for new todos, notes and seeds, after those that the project already has.
import { baseName, dirName, findEntry } from '../source';
import { slugOf } from '../text/words';
import type { Project, Scope } from './project';
import { subfolders } from './read-project';
import { seeds, todos } from './side-work';

const DATED = /^\d{4}-\d\d-\d\d/;

export function sideDir(scope: Scope, name: string): string {
  return findEntry(scope.dir, scope.entries, name) ?? `${scope.dir}/${name}`;
}

/** `stem.md`, or `stem-2.md` and on where that is taken. */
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
  return freePath(project, `${sideDir(scope, 'todos')}/pending/${lead}-${slugOf(title) || 'todo'}`);
}

export function closedTodoPath(project: Project, scope: Scope, path: string): string {
  const root = sideDir(scope, 'todos');
  const closed = subfolders(project.documents, root).find(({ name }) => /^(?:done|completed|resolved)$/i.test(name));
  return dirName(path) === closed?.dir
    ? path
    : freePath(project, `${closed?.dir ?? `${root}/done`}/${baseName(path).slice(0, -3)}`);
}

export function newSeed(project: Project, scope: Scope, title: string): { id: string; path: string } {
  const id = `SEED-${nextNumber(
    seeds(project, scope).map(({ path }) => baseName(path)),
    /^seed-(\d+)/i,
  )}`;
  return { id, path: `${sideDir(scope, 'seeds')}/${id}-${slugOf(title) || 'idea'}.md` };
}
