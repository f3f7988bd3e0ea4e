// Data only: the doors list the workflows without loading them.

export interface WorkflowArgs {
  /** A number, or a folder's name or path. */
  phase?: string;
  plan?: string;
  task?: string;
}

export interface WorkflowEntry {
  title: string;
  about: string;
  /** The arguments that the command line takes by position. A name that ends in `?` may be left out. */
  positional: readonly `${keyof WorkflowArgs}${'' | '?'}`[];
  flags: readonly (keyof WorkflowArgs)[];
}

export const WORKFLOWS = {
  build: {
    title: 'Build',
    about: "Build a phase's plans, with a checked commit for each task",
    positional: ['phase?'],
    flags: ['plan'],
  },
  'run-checks': {
    title: 'Run checks',
    about: "Run a plan's checks, or one task's, with no model",
    positional: ['plan', 'task?'],
    flags: [],
  },
} as const satisfies Record<string, WorkflowEntry>;

export type WorkflowName = keyof typeof WORKFLOWS;

export function isWorkflow(name: string): name is WorkflowName {
  return Object.hasOwn(WORKFLOWS, name);
}
