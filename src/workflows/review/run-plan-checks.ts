import { RunError } from '../../host/run-error';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { count } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { selectPlan } from '../run/select';
import { isVerified, runChecks } from '../shell/checking';

export async function runPlanChecks(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const { plan } = selectPlan(project.phases, args.plan ?? '');
  await run.untilSaved(plan.path);
  const all = workItems(readPlan(project.documents, plan.path));
  const items = all.filter(({ number, task }) => (args.task ? String(number) === args.task : !task?.checkpoint));
  if (items.length === 0)
    throw new RunError(
      'bad-input',
      `Plan ${plan.id} has no task ${args.task ?? 'with checks'}; it has ${count(all.length, 'task')}.`,
    );

  run.announce(items.map(({ number, name }) => ({ id: String(number), title: name, group: plan.id })));
  const tally = { passed: 0, failed: 0, unverified: 0 };
  for (const { number, verification } of items) {
    const step = String(number);
    run.mark(step, 'running');
    const results = await runChecks(run, step, verification.checks);
    for (const { outcome } of results) tally[outcome]++;
    if (results.length === 0) run.notice(step, 'This task has no command to run.');
    run.mark(
      step,
      results.some(({ outcome }) => outcome === 'failed') ? 'failed' : isVerified(results) ? 'done' : 'unverified',
    );
  }
  const message = `Checks of ${plan.id}: ${tally.passed} passed, ${tally.failed} failed, ${tally.unverified} unverified.`;
  if (tally.failed > 0) throw new RunError('failed', message);
  return message;
}
