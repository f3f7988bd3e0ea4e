import type { RunEnd } from '../host/events';
import type { Host } from '../host/host';
import { isRunError, messageOf } from '../host/run-error';
import { begin } from './begin/begin';
import { build } from './build/build';
import { WORKFLOWS, type WorkflowArgs, type WorkflowName } from './catalog';
import { discuss } from './discuss/discuss';
import { importPlan } from './import/import';
import { addPhase, removePhase } from './phases';
import { plan } from './plan/plan';
import { Run } from './run';
import { runPlanChecks } from './run-plan-checks';
import { scan } from './scan';

// The editor loads this module on demand, and needs these too.
export { Repository } from '../git/repository';
export { forgetApprovals } from './approvals';

/** A workflow returns its closing message, or more; or it throws a `RunError`. */
export type Ending = string | RunEnd;

const IMPLEMENTATIONS: Record<WorkflowName, (run: Run, args: WorkflowArgs) => Promise<Ending>> = {
  begin,
  scan,
  discuss,
  plan,
  import: importPlan,
  build,
  'run-checks': runPlanChecks,
  'add-phase': (run, args) => addPhase(run, { ...args, phase: undefined }),
  'insert-phase': addPhase,
  'remove-phase': removePhase,
};

/** Runs a workflow to its `end` event. It never throws. */
export async function execute(host: Host, name: WorkflowName, args: WorkflowArgs): Promise<void> {
  const run = new Run(host);
  host.emit({ type: 'start', title: WORKFLOWS[name].title });
  let end: RunEnd;
  try {
    const ending = await IMPLEMENTATIONS[name](run, args);
    end = typeof ending === 'string' ? { outcome: 'done', message: ending } : ending;
  } catch (error) {
    end = { outcome: isRunError(error) ? error.kind : 'failed', message: run.secrets.redact(messageOf(error)) };
  }
  run.close();
  host.emit({ type: 'end', ...end });
}
