// What a workflow is. docs/architecture.md shows how to add one.
import type { Run } from '../engine/run/run';
import type { Ending } from '../frontend/events';
import type { Arguments, Values } from './arguments';
import type { EditorCommand } from './editor-command';

export interface Workflow<Declared extends Arguments = Arguments, Result extends Ending = Ending> {
  /** The command line's name for the workflow. `add-todo` is `towpath.addTodo` in the editor. */
  name: string;
  /** The run's heading, until the workflow sets a more exact one. */
  title: string;
  /** One line for the help and for other agents. */
  about: string;
  /** Positional arguments are taken in this order. */
  args: Declared;
  /** The workflow can start in a folder that has no `.planning`. */
  worksWithoutProject?: boolean;
  /** The workflow can start in a project that is read from another tool's folder. The others need it converted first. */
  worksReadOnly?: boolean;
  /** Where there is no project, the command line starts it at the top of the repository. */
  takesWholeRepository?: boolean;
  /** Resume calls it again if it was the last run, and did not finish. */
  isResumedAsCalled?: boolean;
  /** It works beside other runs. A steer or a pause is never meant for it, and its many small runs leave no history. */
  isAside?: boolean;
  /** MCP's `start_run` does not offer it: it pushes, writes outside the project, or has a tool of its own. */
  hiddenFromMcp?: boolean;
  /** Absent if the workflow is only for other agents, or if the editor has its own version of the command. */
  editor?: EditorCommand<Values<NoInfer<Declared>>>;
  /** Whether it goes to Auto's worktree while there is one. By default it does if it needs a project, and has no `place`. */
  followsAuto?: boolean;
  /** Resolves to the root to work in. Unless it follows Auto, it is given a run in the user's checkout. */
  place?(run: Run, args: Values<NoInfer<Declared>>): Promise<string>;
  /** Resolves to the closing message, or to an ending with a report. It throws a `RunError` to end in any other way. */
  perform(run: Run, args: Values<NoInfer<Declared>>): Promise<Result>;
}

/** Gives `perform` the types of the declared arguments. */
export function defineWorkflow<Declared extends Arguments, Result extends Ending>(
  workflow: Workflow<Declared, Result>,
): Workflow<Declared, Result> {
  return workflow;
}

/** The arguments of one workflow, for its helper functions: `ArgsOf<typeof build>`. */
export type ArgsOf<Defined extends { args: Arguments }> = Values<Defined['args']>;
