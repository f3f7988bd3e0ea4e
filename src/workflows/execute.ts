import type { Host } from '../host/host';
import { isRunError, messageOf } from '../host/run-error';
import { build } from './build/build';
import { WORKFLOWS, type WorkflowArgs, type WorkflowName } from './catalog';
import { Run } from './run';
import { runPlanChecks } from './run-plan-checks';

// The editor loads this module on demand, and needs these too.
export { Repository } from '../git/repository';
export { forgetApprovals } from './approvals';

/** A workflow returns its closing message, or throws a `RunError`. */
const IMPLEMENTATIONS: Record<WorkflowName, (run: Run, args: WorkflowArgs) => Promise<string>> = {
  build,
  'run-checks': runPlanChecks,
};

/** Runs a workflow to its `end` event. It never throws. */
export async function execute(host: Host, name: WorkflowName, args: WorkflowArgs): Promise<void> {
  const run = new Run(host);
  host.emit({ type: 'start', title: WORKFLOWS[name].title });
  let end: Parameters<Host['emit']>[0];
  try {
    end = { type: 'end', outcome: 'done', message: await IMPLEMENTATIONS[name](run, args) };
  } catch (error) {
    end = {
      type: 'end',
      outcome: isRunError(error) ? error.kind : 'failed',
      message: run.secrets.redact(messageOf(error)),
    };
  }
  run.close();
  host.emit(end);
}
