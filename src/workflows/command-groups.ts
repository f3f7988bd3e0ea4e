// How `--help` and the command palette group the commands. Each shows those of a group's commands that it has.

export interface CommandGroup {
  heading: string;
  /** What the palette shows before a title. It sorts by that, and `Towpath/…` sorts after a plain `Towpath:`. */
  category: string;
  /** Workflows, and the frontends' own commands: `show-run` is the editor's `towpath.showRun`. */
  commands: readonly string[];
}

export const COMMAND_GROUPS: readonly CommandGroup[] = [
  {
    heading: 'Every day',
    category: 'Towpath',
    commands: [
      ...[
        'verify',
        'ask',
        'status',
        'continue',
        'quick',
        'debug',
        'discuss',
        'plan',
        'build',
        'review',
        'add-todo',
        'undo',
      ],
      ...['next', 'take-next-action', 'take-offer', 'show-status', 'show-run', 'choose-model', 'set-api-key'],
    ],
  },
  {
    heading: 'Starting a project',
    category: 'Towpath/Start',
    commands: ['begin', 'begin-from', 'scan', 'convert', 'sample', 'open-sample'],
  },
  {
    heading: 'Long runs',
    category: 'Towpath/Run',
    commands: ['auto', 'steer', 'pause', 'resume', 'stop', 'show-terminal', 'open-run-tab', 'follow-builder'],
  },
  {
    heading: 'Plans and checks',
    category: 'Towpath/Plans',
    commands: [
      ...['check', 'import', 'run-checks', 'plan-gaps', 'add-tests', 'extract-learnings', 'send-comments'],
      ...['add-comment', 'edit-comment', 'delete-comment', 'save-comment', 'cancel-comment'],
    ],
  },
  {
    heading: 'The roadmap',
    category: 'Towpath/Roadmap',
    commands: ['add-phase', 'insert-phase', 'remove-phase', 'add-requirement', 'add-decision', 'change'],
  },
  {
    heading: 'Todos and ideas',
    category: 'Towpath/Ideas',
    commands: ['list-todos', 'complete-todo', 'add-note', 'promote-note', 'add-seed', 'explore'],
  },
  {
    heading: 'Milestones',
    category: 'Towpath/Milestones',
    commands: [
      'milestone',
      'audit-milestone',
      'plan-milestone-gaps',
      'complete-milestone',
      'start-milestone',
      'queue-milestone',
    ],
  },
  { heading: 'Branches', category: 'Towpath/Git', commands: ['merge', 'publish'] },
  {
    heading: 'Health, reports and cost',
    category: 'Towpath/Project',
    commands: [
      'doctor',
      'history',
      'save-account',
      'report',
      'cost',
      'models',
      'rate',
      'refresh',
      'restore-copy',
      'forget-approvals',
    ],
  },
  {
    heading: 'For other agents and editors',
    category: 'Towpath/Agents',
    commands: ['mcp', 'lsp', 'submit-plans', 'start-task', 'commit-task'],
  },
];
