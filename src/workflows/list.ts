import { RunError } from '../system/run-error';
import { addTests } from './add-tests/add-tests';
import { ask } from './ask';
import { auto, continueWork, resume } from './auto';
import { begin } from './begin/begin';
import { scan } from './begin/scan';
import { beginFrom } from './begin-from';
import { mergeBranch } from './branches/merge';
import { publish } from './branches/publish';
import { build } from './build/build';
import { commitTask, startTask } from './build/outside-agent';
import { addDecision, addRequirement } from './capture/commitments';
import { explore } from './capture/explore';
import { addNote, promoteNote } from './capture/notes';
import { addSeed } from './capture/seeds';
import { addTodo, completeTodo, listTodos } from './capture/todos';
import { change } from './change/change';
import { convert } from './convert/convert';
import { debug } from './debug/debug';
import { discuss } from './discuss/discuss';
import { doctor } from './doctor/doctor';
import { pause, steer } from './handoff';
import { history } from './history';
import { importPlan } from './import/import';
import { extractLearnings } from './learnings';
import { auditMilestone } from './milestones/audit';
import { completeMilestone } from './milestones/complete';
import { planMilestoneGaps } from './milestones/gaps';
import { advanceMilestone } from './milestones/next-step';
import { queueMilestone } from './milestones/queue';
import { startMilestone } from './milestones/start';
import { addPhase, insertPhase } from './phases';
import { plan } from './plan/plan';
import { submitPlans } from './plan/submit-plans';
import { runChecks } from './proofs/run-checks';
import { quick } from './quick/quick';
import { removePhase } from './remove-phase';
import { exportReport } from './report';
import { planGaps } from './review/plan-gaps';
import { review } from './review/review';
import { sample } from './sample';
import { cost, listModels, rate } from './spending';
import { undo } from './undo/undo';
import { verify } from './verify/verify';
import type { Workflow } from './workflow';

interface CommandGroup {
  heading: string;
  /** What the palette shows before a title. It sorts by that, and `Towpath/…` sorts after a plain `Towpath:`. */
  category: string;
  /** Workflows, and the names of the frontends' own commands: `show-run` is the editor's `towpath.showRun`. */
  commands: readonly (Workflow | string)[];
}

/** Every command, as `--help` and the palette group those that they have. Run `npm run generate` after adding one. */
const GROUPS: readonly CommandGroup[] = [
  {
    heading: 'Every day',
    category: 'Towpath',
    commands: [
      ...[verify, ask, 'status', continueWork, quick, debug, discuss, plan, build, review, addTodo, undo],
      ...['next', 'take-next-action', 'take-offer', 'show-status', 'show-run', 'choose-model', 'set-api-key'],
    ],
  },
  {
    heading: 'Starting a project',
    category: 'Towpath/Start',
    commands: [begin, beginFrom, scan, convert, sample, 'open-sample'],
  },
  {
    heading: 'Long runs',
    category: 'Towpath/Run',
    commands: [auto, steer, pause, resume, 'stop', 'show-terminal', 'open-run-tab', 'follow-builder'],
  },
  {
    heading: 'Plans and checks',
    category: 'Towpath/Plans',
    commands: [
      ...['check', importPlan, runChecks, planGaps, addTests, extractLearnings, 'send-comments'],
      ...['add-comment', 'edit-comment', 'delete-comment', 'save-comment', 'cancel-comment'],
    ],
  },
  {
    heading: 'The roadmap',
    category: 'Towpath/Roadmap',
    commands: [addPhase, insertPhase, removePhase, addRequirement, addDecision, change],
  },
  {
    heading: 'Todos and ideas',
    category: 'Towpath/Ideas',
    commands: [listTodos, completeTodo, addNote, promoteNote, addSeed, explore],
  },
  {
    heading: 'Milestones',
    category: 'Towpath/Milestones',
    commands: [advanceMilestone, auditMilestone, planMilestoneGaps, completeMilestone, startMilestone, queueMilestone],
  },
  { heading: 'Branches', category: 'Towpath/Git', commands: [mergeBranch, publish] },
  {
    heading: 'Health, reports and cost',
    category: 'Towpath/Project',
    commands: [
      doctor,
      history,
      'save-account',
      exportReport,
      cost,
      listModels,
      rate,
      'refresh',
      'restore-copy',
      'forget-approvals',
    ],
  },
  {
    heading: 'For other agents and editors',
    category: 'Towpath/Agents',
    commands: ['mcp', 'lsp', submitPlans, startTask, commitTask],
  },
];

export const WORKFLOWS = GROUPS.flatMap(({ commands }) => commands.filter((command) => typeof command !== 'string'));

export const COMMAND_GROUPS = GROUPS.map((group) => ({
  ...group,
  commands: group.commands.map((command) => (typeof command === 'string' ? command : command.name)),
}));

export function findWorkflow(name: string): Workflow | undefined {
  return WORKFLOWS.find((workflow) => workflow.name === name);
}

export function workflowNamed(name: string): Workflow {
  const workflow = findWorkflow(name);
  if (!workflow) throw new RunError('bad-input', `Towpath has no workflow "${name}".`);
  return workflow;
}
