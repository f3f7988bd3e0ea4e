import { selectPlan } from '../../engine/run/select';
import { allPassed, runChecks } from '../../engine/shell/checking';
import { untilSaved } from '../../engine/workspace/preconditions';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { RunError } from '../../system/run-error';
import { count } from '../../text/words';
import { optional, required } from '../arguments';
import { onTreeRow } from '../editor-command';
import { defineWorkflow } from '../workflow';

export const runPlanChecks = defineWorkflow({
  name: 'run-checks',
  title: 'Run checks',
  about: "Run a plan's checks, or one task's, with no model",
  args: { plan: required(), task: optional() },
  editor: {
    title: 'Run Checks',
    icon: 'beaker',
    when: 'towpath.hasPlans',
    menus: [onTreeRow(/checkable/, 'inline@1')],
    completeArgs: async (given, prompts) =>
      given.plan ? given : { plan: await prompts.plan('Run the checks of which plan?') },
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.project();
    const { plan } = selectPlan(project.phases, args.plan ?? '');
    await untilSaved(run.ui, plan.path);
    const all = workItems(readPlan(project.documents, plan.path));
    const items = all.filter(({ number, task }) => (args.task ? String(number) === args.task : !task?.checkpoint));
    if (items.length === 0)
      throw new RunError(
        'bad-input',
        `Plan ${plan.id} has no task ${args.task ?? 'with checks'}; it has ${count(all.length, 'task')}.`,
      );

    run.ui.announce(items.map(({ number, name }) => ({ id: String(number), title: name, group: plan.id })));
    const tally = { passed: 0, failed: 0, unverified: 0 };
    for (const { number, verification } of items) {
      const step = String(number);
      run.ui.mark(step, 'running');
      const results = await runChecks(run.workspace, step, verification.checks);
      for (const { outcome } of results) tally[outcome]++;
      if (results.length === 0) run.ui.notice(step, 'This task has no command to run.');
      run.ui.mark(
        step,
        results.some(({ outcome }) => outcome === 'failed') ? 'failed' : allPassed(results) ? 'done' : 'unverified',
      );
    }
    const message = `Checks of ${plan.id}: ${tally.passed} passed, ${tally.failed} failed, ${tally.unverified} unverified.`;
    if (tally.failed > 0) throw new RunError('failed', message);
    return message;
  },
});
