import type { RunEnd } from '../../host/events';
import { withField } from '../../planning/edit/field-edits';
import { scopeHolding } from '../../planning/project/lookup';
import { activeScope } from '../../planning/project/next-action';
import type { Project } from '../../planning/project/project';
import { closedTodoPath, newTodoPath } from '../../planning/project/side-names';
import { type SideItem, todos } from '../../planning/project/side-work';
import { withFrontmatter } from '../../planning/text/frontmatter';
import { frontmatterValue } from '../../planning/text/frontmatter-block';
import { count, oneLine, today } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { PlanningWriter } from '../saving/planning-writer';
import { type Idea, ideaOf, selectItem } from './items';

function allTodos(project: Project): SideItem[] {
  return project.scopes.flatMap((scope) => todos(project, scope));
}

export async function writeTodo(writer: PlanningWriter, project: Project, { title, body }: Idea): Promise<string> {
  const path = newTodoPath(project, activeScope(project), title, today());
  await writer.write(path, withFrontmatter({ title, status: 'pending', created: today() }, `\n${body}\n`));
  return path;
}

export async function addTodo(run: Run, { text }: WorkflowArgs): Promise<string> {
  const idea = ideaOf(text, 'todo');
  await run.lock();
  const project = run.projectOrEmpty();
  const saving = { subject: `docs: add a todo (${oneLine(idea.title, 50)})`, scope: activeScope(project).config };
  return `Added ${await PlanningWriter.save(run, saving, (writer) => writeTodo(writer, project, idea))}.`;
}

export async function listTodos(run: Run): Promise<RunEnd> {
  const open = allTodos(run.project())
    .filter((todo) => todo.open)
    .map(({ path, title }) => ({ path, title }));
  const message = `${count(open.length, 'open todo')}.`;
  const text = open.map(({ path, title }) => `${title}\n  ${path}`).join('\n') || message;
  return { outcome: 'done', message, report: { text, json: { todos: open } } };
}

/** A clear match: the request has every word of one todo's title and of no other's, and is not about much else. */
export function matchingTodo(items: readonly SideItem[], request: string): SideItem | undefined {
  const wordsOf = (text: string): string[] =>
    (text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).filter((word) => !/^(?:an?|the|of|to|in|on|for)$/.test(word));
  const asked = new Set(wordsOf(request));
  const [todo, rival] = items.filter(({ open, title }) => {
    const words = wordsOf(title);
    return open && words.length > 1 && words.every((word) => asked.has(word)) && words.length >= 0.6 * asked.size;
  });
  return rival ? undefined : todo;
}

export async function closeTodo(writer: PlanningWriter, project: Project, { path }: SideItem): Promise<void> {
  const closed = closedTodoPath(project, scopeHolding(project, path), path);
  await writer.move(path, closed);
  await writer.edit(closed, (text) =>
    frontmatterValue(text, 'status') === undefined ? text : withField(text, 'status', 'done'),
  );
}

export async function completeTodo(run: Run, { item }: WorkflowArgs): Promise<string> {
  const project = run.project();
  const todo = selectItem(allTodos(project), item, 'todo');
  const { title } = todo;
  const saving = {
    subject: `docs: complete a todo (${oneLine(title, 50)})`,
    scope: scopeHolding(project, todo.path).config,
  };
  await PlanningWriter.save(run, saving, (writer) => closeTodo(writer, project, todo));
  return `Completed "${title}".`;
}
