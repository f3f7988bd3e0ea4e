import { parseInput } from '../../agent/tool';
import { askOrCancel, CANCEL } from '../../engine/run/saved-answers';
import { readBytes } from '../../system/read-file';
import { messageOf, RunError } from '../../system/run-error';
import { decode } from '../../text/encoding';
import { internalText, option, required } from '../arguments';
import { type ArgsOf, defineWorkflow } from '../workflow';
import { previewOf } from './drafting';
import { phaseToPlan, savePlans } from './plan';
import { mendingOf, ruleIssues } from './plan-checker';
import { type PlanData, planSet } from './plan-data';
import { renderPlans, replacingUnbuilt } from './render-plans';

/** Takes another agent's plans through the same schema, rules and approval as those of Towpath's planner. */
export const submitPlans = defineWorkflow({
  name: 'submit-plans',
  title: 'Submit plans',
  about: 'Check and write plans that another agent gives as JSON',
  args: {
    phase: required(),
    from: { ...option('FILE', 'The file to read'), path: 'read' },
    /** The JSON itself, as MCP gives it. */
    text: internalText(),
  },
  hiddenFromMcp: true,
  async perform(run, args): Promise<string> {
    const project = run.planning.snapshot();
    const phase = phaseToPlan(project, args.phase);
    const destination = replacingUnbuilt(project, phase);
    const plans = renderPlans(destination, plansIn(args));
    const issues = ruleIssues(destination, plans);
    if (issues.length > 0) throw new RunError('bad-input', mendingOf(issues));
    const preview = previewOf(run.workspace, destination, plans, []);
    if (preview) await askOrCancel(run.ui, { ...preview, actions: [{ id: 'approve', label: 'Approve' }, CANCEL] });
    return savePlans(run, destination, plans);
  },
});

function plansIn({ text, from }: ArgsOf<typeof submitPlans>): PlanData[] {
  const bytes = from ? readBytes(from) : undefined;
  if (!text && !bytes)
    throw new RunError('bad-input', from ? `${from} does not exist.` : 'Give the plans as a JSON file, with --from.');
  try {
    return parseInput(planSet, JSON.parse(bytes ? decode(bytes).text : (text ?? ''))).plans;
  } catch (error) {
    throw new RunError('bad-input', `The plans could not be read. ${messageOf(error)}`);
  }
}
