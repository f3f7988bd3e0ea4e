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
  discuss?: boolean;
  full?: boolean;
  branch?: boolean;
  /** What the editor adds to the text: selected code, a diagnostic or a check's output. */
  selection?: string;
  /** A command that fails. */
  check?: string;
  diagnose?: boolean;
  testFirst?: boolean;
  /** A todo, a note or an investigation: its path, its number or words of its title. */
  item?: string;
  trigger?: string;
  fix?: boolean;
  by?: string;
  /** A file or folder to write. */
  out?: string;
  /** Paths with commas between them. */
  files?: string;
  /** Shows the doctor's fixes, and asks. */
  preview?: boolean;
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
  /** It is over in a moment, so the editor opens no panel unless it fails or asks. */
  quiet?: true;
  /** It serves another agent, or the editor has its own form of it. */
  notInEditor?: true;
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
  quick: {
    title: 'Quick task',
    about: 'Plan, build and commit one small change',
    positional: ['text?'],
    flags: ['discuss', 'research', 'full', 'branch', 'plan'],
    anywhere: true,
    replays: true,
  },
  debug: {
    title: 'Debug',
    about: 'Find the cause of a fault, and fix it',
    positional: ['text?'],
    flags: ['check', 'phase', 'item', 'diagnose', 'testFirst'],
    anywhere: true,
  },
  'add-tests': {
    title: 'Add tests',
    about: 'Write and run tests for a built phase',
    positional: ['phase?'],
    flags: [],
    replays: true,
  },
  'extract-learnings': {
    title: 'Extract learnings',
    about: "Gather a built phase's decisions, lessons, patterns and surprises",
    positional: ['phase?'],
    flags: [],
  },
  'add-todo': {
    title: 'Add a todo',
    about: 'Add a todo',
    positional: ['text'],
    flags: [],
    anywhere: true,
    quiet: true,
  },
  'list-todos': { title: 'Todos', about: 'List the open todos', positional: [], flags: [], quiet: true },
  'complete-todo': {
    title: 'Complete a todo',
    about: 'Close a todo, by its number or words of its title',
    positional: ['item'],
    flags: [],
    quiet: true,
  },
  'add-note': {
    title: 'Add a note',
    about: 'Add a note',
    positional: ['text'],
    flags: [],
    anywhere: true,
    quiet: true,
  },
  'promote-note': {
    title: 'Promote a note',
    about: 'Make a todo of a note',
    positional: ['item'],
    flags: [],
    quiet: true,
  },
  'add-seed': {
    title: 'Plant a seed',
    about: 'Keep an idea until a phase matches its trigger',
    positional: ['text'],
    flags: ['trigger'],
    anywhere: true,
    quiet: true,
  },
  explore: {
    title: 'Explore',
    about: 'Talk an idea over, and keep it as a todo, a note, a seed or a phase',
    positional: ['text?'],
    flags: [],
    anywhere: true,
    replays: true,
  },
  milestone: {
    title: 'Advance the milestone',
    about: "Take the milestone's next step: audit, gaps, complete or start",
    positional: [],
    flags: [],
  },
  'audit-milestone': {
    title: 'Audit the milestone',
    about: 'Hold its requirements against the evidence, and check the wiring across phases',
    positional: [],
    flags: [],
  },
  'plan-milestone-gaps': {
    title: "Plan the milestone's gaps",
    about: "Add phases that close the audit's gaps",
    positional: [],
    flags: [],
    replays: true,
  },
  'complete-milestone': {
    title: 'Complete the milestone',
    about: 'Archive, record and tag the milestone',
    positional: ['name?'],
    flags: [],
    replays: true,
  },
  'start-milestone': {
    title: 'Start a milestone',
    about: 'Scope the next milestone, and add its phases',
    positional: ['name?'],
    flags: ['goal'],
    replays: true,
  },
  doctor: {
    title: 'Doctor',
    about: "Check the project's files, git state and worktrees. Exit 1 with errors",
    positional: [],
    flags: ['fix'],
  },
  cost: {
    title: 'Cost',
    about: 'Show tokens, cost and time from the ledger',
    positional: [],
    flags: ['by'],
    anywhere: true,
    notInEditor: true,
  },
  rate: {
    title: 'Rate',
    about: "Say whether the last task's model was under, ok or over its need",
    positional: ['text'],
    flags: [],
    anywhere: true,
    quiet: true,
  },
  models: {
    title: 'Models',
    about: "List the provider's models",
    positional: [],
    flags: [],
    anywhere: true,
    notInEditor: true,
  },
  report: {
    title: 'Export the dashboard',
    about: 'Write the dashboard as one HTML file',
    positional: ['out?'],
    flags: [],
    quiet: true,
  },
  sample: {
    title: 'Sample',
    about: 'Copy the sample project into a new folder',
    positional: ['out?'],
    flags: [],
    anywhere: true,
    notInEditor: true,
  },
  'add-decision': {
    title: 'Add a decision',
    about: 'Lock a decision, for a phase or the whole project',
    positional: ['text'],
    flags: ['phase'],
    quiet: true,
  },
  'add-requirement': {
    title: 'Add a requirement',
    about: 'Add a requirement, and give it to a phase',
    positional: ['text'],
    flags: ['phase'],
    quiet: true,
  },
  'submit-plans': {
    title: 'Submit plans',
    about: 'Check and write plans that another agent gives as JSON',
    positional: ['phase'],
    flags: ['from'],
    notInEditor: true,
  },
  'start-task': {
    title: 'Start a task',
    about: "Print the brief of a plan's next task, for another agent to build",
    positional: ['plan'],
    flags: [],
    notInEditor: true,
  },
  'commit-task': {
    title: 'Commit a task',
    about: "Run a task's checks on another agent's edits, and commit them",
    positional: ['plan', 'task', 'text'],
    flags: ['files'],
    notInEditor: true,
  },
} as const satisfies Record<string, WorkflowEntry>;

export type WorkflowName = keyof typeof WORKFLOWS;

export function isWorkflow(name: string): name is WorkflowName {
  return Object.hasOwn(WORKFLOWS, name);
}

export function entryOf(name: WorkflowName): WorkflowEntry {
  return WORKFLOWS[name];
}
