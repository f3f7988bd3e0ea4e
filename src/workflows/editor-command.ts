// How a workflow declares its command in the editor. `npm run generate` writes these into package.json.
import { hasBeenBuilt, isFinished, type Phase, type Project, type Scope } from '../planning/project/project';
import type { SideItem } from '../planning/project/side-work';

export interface EditorCommand<Args> {
  /** As the command palette shows it, after the category that list.ts gives it. */
  title: string;
  /** The name of a codicon, for where the command is a button. */
  icon?: string;
  /** When the palette offers it, as a `when` clause. editor/commands/context-keys.ts sets the `towpath.*` keys. */
  when: string;
  menus?: MenuItem[];
  /** The command first stops the current run. All other workflows are disabled during a run. */
  stopsRun?: boolean;
  /** The command works during another run, and then shows only how it ended. */
  worksDuringRun?: boolean;
  /** The palette leaves it out, as the menu of "Continue…" offers it. */
  hiddenFromPalette?: boolean;
  /** The workflow is short, so the run view opens only on a failure or a question. */
  quiet?: boolean;
  /** A rerun returns to the open question at no cost, so the editor reruns the workflow after a reload. */
  rerunsAfterReload?: boolean;
  /** Fills in what the command was called without, before the run starts. */
  completeArgs?(given: Args, prompts: EditorPrompts): Args | Promise<Args>;
}

export interface MenuItem {
  menu: 'view/title' | 'view/item/context' | 'explorer/context' | 'editor/context' | 'scm/title' | `comments/${string}`;
  when: string;
  /** The group and the place in it, such as `1_work@2`. In `navigation` and `inline` the command is a button. */
  group: string;
}

/** What the editor can ask. If the user backs out of one of these, the command ends and no run starts. */
export interface EditorPrompts {
  line(title: string, prompt: string): Promise<string>;
  choice(title: string, choices: { label: string; value: string }[]): Promise<string>;
  phase(title: string, whenNone: string, fits: (phase: Phase) => boolean): Promise<string>;
  plan(title: string): Promise<string>;
  /** A phase that has plans, or a quick task as its plan. */
  builtWork(title: string): Promise<{ phase: string } | { plan: string }>;
  /** An open todo or note. */
  item(noun: string, itemsIn: (project: Project, scope: Scope) => SideItem[]): Promise<string>;
  /** A document as its path, its unsaved text or both. It is neither if the user will paste it. */
  document(from: string | undefined): Promise<{ from?: string; text?: string }>;
  fileToWrite(title: string, defaultName: string): Promise<string>;
  /** The selected code, with its file and line. */
  selection(): string | undefined;
}

/** An entry in the title bar of the project tree. */
export function inViewMenu(group: string, when: string | false = 'towpath.hasProject'): MenuItem {
  return { menu: 'view/title', when: ['view == towpath.project', when].filter(Boolean).join(' && '), group };
}

/**
 * An entry on the tree's rows whose traits match. A phase has `phase` and its status, such as `is-built`. Unbuilt work
 * is `buildable`, and a plan or a task is `checkable`. The `traits` in editor/tree have the rest.
 */
export function onTreeRow(traits: RegExp, group: string, when?: string): MenuItem {
  const clauses = ['view == towpath.project', `viewItem =~ ${traits}`, when];
  return { menu: 'view/item/context', when: clauses.filter(Boolean).join(' && '), group };
}

/** A `completeArgs` that asks for a phase, unless a phase or a plan is given. */
export function askingForPhase(title: string, whenNone: string, fits: (phase: Phase) => boolean = () => true) {
  return async <Args extends { phase?: string; plan?: string }>(given: Args, prompts: EditorPrompts): Promise<Args> =>
    given.phase || given.plan ? given : { ...given, phase: await prompts.phase(title, whenNone, fits) };
}

export function askingForOpenPhase(title: string) {
  return askingForPhase(title, 'No phase is open. Add one first.', (phase) => !isFinished(phase));
}

export function askingForBuiltPhase(title: string) {
  return askingForPhase(title, 'No phase is built.', hasBeenBuilt);
}

/** A `completeArgs` that asks for a line of text, unless one is given. */
export function askingForText(title: string, prompt: string) {
  return async <Args extends { text?: string }>(given: Args, prompts: EditorPrompts): Promise<Args> => ({
    ...given,
    text: given.text ?? (await prompts.line(title, prompt)),
  });
}
