import { openMilestone } from '../../planning/project/milestone';
import { activeScope } from '../../planning/project/next-action';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { auditMilestone, auditStatus } from './audit';
import { completeMilestone } from './complete';
import { planMilestoneGaps } from './gaps';
import { startMilestone } from './start';

/** Whichever comes next: the audit, its gaps, the completion, or a new milestone. */
export function advanceMilestone(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const milestone = openMilestone(project, activeScope(project));
  if (!milestone) return startMilestone(run, args);
  const status = auditStatus(project, milestone);
  if (status === undefined) return auditMilestone(run);
  return status === 'gaps_found' ? planMilestoneGaps(run, args) : completeMilestone(run, args);
}
