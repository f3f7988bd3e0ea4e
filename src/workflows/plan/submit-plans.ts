import { parseInput } from '../../agent/tool';
import { readBytes } from '../../host/files';
import { messageOf, RunError } from '../../host/run-error';
import { decode } from '../../planning/text/encoding';
import { bullets } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { askOrCancel, CANCEL } from '../run/session';
import { previewOf } from './drafting';
import { phaseToPlan, savePlans } from './plan';
import { ruleIssues } from './plan-checker';
import { type PlanData, planSet } from './plan-data';
import { renderPlans } from './render-plans';

/** Another agent's plans, through the schema, the rules and the gate that our own planner's pass. */
export async function submitPlans(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const phase = phaseToPlan(project, args.phase);
  const destination = { project, phase, replaced: phase.plans.filter(({ done }) => !done) };
  const plans = renderPlans(destination, plansIn(args));
  const issues = ruleIssues(run.root, destination, plans);
  if (issues.length > 0)
    throw new RunError(
      'bad-input',
      `Mend these, and submit all the plans again:\n${bullets(issues.map(({ text }) => text))}`,
    );
  const preview = previewOf(destination, plans, []);
  if (preview) await askOrCancel(run, { ...preview, actions: [{ id: 'approve', label: 'Approve' }, CANCEL] });
  return savePlans(run, destination, plans);
}

function plansIn({ text, from }: WorkflowArgs): PlanData[] {
  const bytes = from ? readBytes(from) : undefined;
  if (!text && !bytes)
    throw new RunError('bad-input', from ? `${from} does not exist.` : 'Give the plans as a JSON file, with --from.');
  try {
    return parseInput(planSet, JSON.parse(bytes ? decode(bytes).text : (text ?? ''))).plans;
  } catch (error) {
    throw new RunError('bad-input', `The plans could not be read. ${messageOf(error)}`);
  }
}
