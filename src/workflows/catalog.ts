// Data only: the doors list the workflows without loading them.

export interface WorkflowArgs {
  /** A number, or a folder's name or path. */
  phase?: string;
  plan?: string;
  task?: string;
  /** An idea to begin from, or a document to import. */
  text?: string;
  from?: string;
  reportOnly?: boolean;
  research?: boolean;
  name?: string;
  goal?: string;
  /** Carries on a saved session without asking. */
  resume?: boolean;
}

export interface WorkflowEntry {
  title: string;
  about: string;
  /** The arguments that the command line takes by position. A name that ends in `?` may be left out. */
  positional: readonly `${keyof WorkflowArgs}${'' | '?'}`[];
  flags: readonly (keyof WorkflowArgs)[];
  /** It can start in a folder with no project. */
  anywhere?: true;
  /** Running it again leads back to the same question, at no cost. */
  replays?: true;
}

export const WORKFLOWS = {
  begin: {
    title: 'Begin a project',
    about: 'Turn an idea into requirements and a roadmap',
    positional: ['text?'],
    flags: [],
    anywhere: true,
    replays: true,
  },
  scan: {
    title: 'Scan',
    about: 'Map the existing code into .planning/codebase',
    positional: [],
    flags: [],
    anywhere: true,
  },
  discuss: {
    title: 'Discuss',
    about: "Settle a phase's open decisions",
    positional: ['phase?'],
    flags: [],
    replays: true,
  },
  plan: {
    title: 'Plan',
    about: "Write and check a phase's plans",
    positional: ['phase?'],
    flags: ['research'],
    replays: true,
  },
  import: {
    title: 'Import',
    about: 'Check an outside document against the project, and convert it to plans',
    positional: ['phase'],
    flags: ['from', 'reportOnly'],
    replays: true,
  },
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
  'add-phase': {
    title: 'Add a phase',
    about: 'Add a phase at the end of the roadmap',
    positional: ['name?'],
    flags: ['goal'],
    replays: true,
  },
  'insert-phase': {
    title: 'Insert a phase',
    about: 'Insert a phase after another, as 3.1 after 3',
    positional: ['phase', 'name?'],
    flags: ['goal'],
    replays: true,
  },
  'remove-phase': {
    title: 'Remove a phase',
    about: 'Remove a phase that has no finished work',
    positional: ['phase'],
    flags: [],
  },
} as const satisfies Record<string, WorkflowEntry>;

export type WorkflowName = keyof typeof WORKFLOWS;

export function isWorkflow(name: string): name is WorkflowName {
  return Object.hasOwn(WORKFLOWS, name);
}

export function entryOf(name: WorkflowName): WorkflowEntry {
  return WORKFLOWS[name];
}
