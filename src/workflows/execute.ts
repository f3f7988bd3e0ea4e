import { resolve } from 'node:path';
import type { AddedWorkflow } from '../api';
import { createSample } from '../git/sample';
import type { RunEnd } from '../host/events';
import type { Host } from '../host/host';
import { isRunError, messageOf, RunError } from '../host/run-error';
import { newRunId } from '../host/run-history';
import { addTests } from './add-tests/add-tests';
import { auto, continueWork, resume } from './auto';
import { begin } from './begin/begin';
import { scan } from './begin/scan';
import { mergeBranch } from './branches/merge';
import { publish } from './branches/publish';
import { build } from './build/build';
import { commitTask, startTask } from './build/outside-agent';
import { addDecision, addRequirement } from './capture/commitments';
import { explore } from './capture/explore';
import { addNote, promoteNote } from './capture/notes';
import { addSeed } from './capture/seeds';
import { addTodo, completeTodo, listTodos } from './capture/todos';
import { entryOf, type WorkflowArgs, type WorkflowName } from './catalog';
import { debug } from './debug/debug';
import { discuss } from './discuss/discuss';
import { doctor } from './doctor/doctor';
import { pause, steer } from './handoff';
import { importPlan } from './import/import';
import { saveArtifacts } from './jobs/hooks';
import { extractLearnings } from './learnings';
import { auditMilestone } from './milestones/audit';
import { completeMilestone } from './milestones/complete';
import { planMilestoneGaps } from './milestones/gaps';
import { advanceMilestone } from './milestones/next-step';
import { startMilestone } from './milestones/start';
import { addPhase, removePhase } from './phases';
import { plan } from './plan/plan';
import { submitPlans } from './plan/submit-plans';
import { quick } from './quick/quick';
import { exportReport } from './report';
import { planGaps } from './review/plan-gaps';
import { review } from './review/review';
import { runPlanChecks } from './review/run-plan-checks';
import { runAddedWorkflow } from './run/added-workflow';
import { keepingHistory } from './run/history';
import { Run } from './run/run';
import { cost, listModels, rate } from './spending';
import { undo } from './undo';

export { connect } from '../agent/providers/connect';
// The editor loads this module on demand, and needs these too.
export { Repository } from '../git/repository';
export { createSample } from '../git/sample';
export { forgetApprovals } from './run/approvals';

/** A workflow returns its closing message, or more; or it throws a `RunError`. */
export type Ending = string | RunEnd;

const IMPLEMENTATIONS: Record<WorkflowName, (run: Run, args: WorkflowArgs) => Promise<Ending>> = {
  begin,
  scan,
  discuss,
  plan,
  import: importPlan,
  build,
  review,
  'plan-gaps': planGaps,
  continue: continueWork,
  auto,
  steer,
  pause,
  resume,
  undo,
  merge: mergeBranch,
  publish,
  'run-checks': runPlanChecks,
  'add-phase': (run, args) => addPhase(run, { ...args, phase: undefined }),
  'insert-phase': addPhase,
  'remove-phase': removePhase,
  quick,
  debug,
  'add-tests': addTests,
  'extract-learnings': extractLearnings,
  'add-todo': addTodo,
  'list-todos': listTodos,
  'complete-todo': completeTodo,
  'add-note': addNote,
  'promote-note': promoteNote,
  'add-seed': addSeed,
  explore,
  milestone: advanceMilestone,
  'audit-milestone': auditMilestone,
  'plan-milestone-gaps': planMilestoneGaps,
  'complete-milestone': completeMilestone,
  'start-milestone': startMilestone,
  doctor,
  cost,
  rate,
  models: listModels,
  report: exportReport,
  sample: async (run, { out = 'tally' }) => {
    const dir = resolve(run.root, out);
    await createSample({ ...run.git, dir });
    return `The sample is in ${dir}. Run \`towpath build\` there.`;
  },
  'add-decision': addDecision,
  'add-requirement': addRequirement,
  'submit-plans': submitPlans,
  'start-task': startTask,
  'commit-task': commitTask,
};

/** Runs a workflow to its `end` event. It never throws. */
export async function execute(door: Host, name: WorkflowName, args: WorkflowArgs): Promise<void> {
  return perform(door, entryOf(name).title, (run) => IMPLEMENTATIONS[name](run, args));
}

export function executeAdded(door: Host, workflow: AddedWorkflow): Promise<void> {
  return perform(door, workflow.title, (run) => runAddedWorkflow(run, workflow, IMPLEMENTATIONS));
}

async function perform(door: Host, title: string, work: (run: Run) => Promise<Ending>): Promise<void> {
  const id = newRunId();
  const host = keepingHistory(door, id);
  let run: Run | undefined;
  host.emit({ type: 'start', title });
  let end: RunEnd;
  try {
    const started = Run.start(host, id);
    run = started;
    const ending = await work(run).finally(() => saveArtifacts(started));
    const unplayed = run.supervisor.models.played?.left();
    if (unplayed)
      throw new RunError('bad-input', `The replay diverges: the run ended with ${unplayed} recorded replies left.`);
    end = typeof ending === 'string' ? { outcome: 'done', message: ending } : ending;
  } catch (error) {
    end = {
      outcome: isRunError(error) ? error.kind : 'failed',
      message: run?.secrets.redact(messageOf(error)) ?? messageOf(error),
    };
  }
  run?.close(end.outcome === 'done' || end.outcome === 'bad-input');
  host.emit({ type: 'end', ...end });
}
