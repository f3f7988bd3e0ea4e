// Data only: the doors list the workflows without loading them.

export interface WorkflowArgs {
  /** A number, or a folder's name or path. */
  phase?: string;
  plan?: string;
  task?: string;
  /** An idea, a document, a correction or a note. */
  text?: string;
  from?: string;
  reportOnly?: boolean;
  research?: boolean;
  name?: string;
  goal?: string;
  reassess?: boolean;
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
  review: {
    title: 'Review',
    about: 'Check a built phase against its goal',
    positional: ['phase?'],
    flags: [],
    replays: true,
  },
  'plan-gaps': {
    title: 'Plan gaps',
    about: 'Plan fixes for the gaps that a review found',
    positional: ['phase?'],
    flags: [],
    replays: true,
  },
  continue: { title: 'Continue', about: 'Run the next action', positional: [], flags: [] },
  auto: {
    title: 'Auto',
    about: 'Plan, build, review and close gaps to the end of the milestone',
    positional: [],
    flags: ['reassess'],
  },
  steer: { title: 'Steer', about: 'Send a correction to the run that is under way', positional: ['text'], flags: [] },
  pause: { title: 'Pause', about: 'Stop the run, and write a handoff note', positional: ['text?'], flags: [] },
  resume: { title: 'Resume', about: 'Carry on after a pause, a stop or a crash', positional: [], flags: [] },
  undo: { title: 'Undo', about: 'Revert a phase, a plan or a task', positional: ['phase?'], flags: ['plan', 'task'] },
  merge: {
    title: 'Merge',
    about: 'Merge the phase or milestone branch into the one that it came from',
    positional: [],
    flags: [],
  },
  publish: {
    title: 'Publish',
    about: 'Push the branch, and open a pull request. It always asks',
    positional: [],
    flags: [],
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
