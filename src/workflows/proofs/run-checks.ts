import type { Run } from '../../engine/run/run';
import { selectPlan } from '../../engine/run/select';
import { untilSaved } from '../../engine/workspace/preconditions';
import type { RunEnd } from '../../frontend/events';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { builtWork, proofsOf } from '../../planning/project/built-proofs';
import type { PlanFile, Project } from '../../planning/project/project';
import { describeBroken } from '../../planning/project/proof-results';
import { wasRun } from '../../proof/check-run';
import { RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { bullets, count } from '../../text/words';
import { internalToggle, optional } from '../arguments';
import { onTreeRow } from '../editor-command';
import { defineWorkflow } from '../workflow';
import { ProofRunner, type Rerun } from './proof-runner';
import { recordBroken, rerunProofs } from './rerun-proofs';

export const runChecks = defineWorkflow({
  name: 'run-checks',
  title: 'Run checks',
  about: "Run a plan's checks, or one task's, or else the proofs of all built work, with no model",
  args: {
    plan: optional(),
    task: optional(),
    /** The editor asks for no plan. */
    all: internalToggle(),
  },
  editor: {
    title: 'Run Checks',
    icon: 'beaker',
    when: 'towpath.hasProject',
    menus: [onTreeRow(/checkable/, 'inline@1')],
    async completeArgs(given, prompts) {
      if (given.plan || given.all) return given;
      const choices = [
        { label: 'All built work', value: 'all' },
        { label: 'One plan…', value: 'plan' },
      ];
      const scope = await prompts.choice('Run which checks?', choices);
      return scope === 'all' ? {} : { plan: await prompts.plan('Run the checks of which plan?') };
    },
  },
  async perform(run, args): Promise<RunEnd> {
    const project = run.planning.project();
    const plan = args.plan ? selectPlan(project.phases, args.plan).plan : undefined;
    const { results, broken } = await (plan
      ? checkPlan(run, project, plan, args.task)
      : rerunProofs(run.workspace, project, builtWork(project)));
    if (!plan && results.length === 0) return { outcome: 'done', message: 'No built work has a check to run.' };
    const [passed, failed, unverified] = ['passed', 'failed', 'unverified'].map(
      (wanted) => results.filter(({ outcome }) => outcome === wanted).length,
    );
    const message = paragraphs(
      `Checks of ${plan?.id ?? 'all built work'}: ${passed} passed, ${failed} failed, ${unverified} unverified.`,
      broken[0] && `This work is broken:\n\n${bullets(broken.map(describeBroken))}`,
    );
    return {
      outcome: failed ? 'failed' : 'done',
      message,
      ...(broken[0] && { report: { text: '', json: { broken } } }),
    };
  },
});

/** Each task is a step. */
async function checkPlan(
  { ui, workspace, root }: Run,
  project: Project,
  plan: PlanFile,
  only?: string,
): Promise<Rerun> {
  await untilSaved(ui, plan.path);
  const all = workItems(readPlan(project.documents, plan.path));
  const items = all.filter(({ number, task }) => (only ? String(number) === only : !task?.checkpoint));
  if (items.length === 0)
    throw new RunError(
      'bad-input',
      `Plan ${plan.id} has no task ${only ?? 'with checks'}; it has ${count(all.length, 'task')}.`,
    );
  ui.announce(items.map(({ number, name: title }) => ({ id: String(number), title, group: plan.id })));
  const proofs = proofsOf(project, plan);
  const runner = new ProofRunner(workspace, project);
  for (const { number } of items) {
    const ofTask = proofs.filter(({ task }) => task === number);
    await runner.runAsStep(String(number), plan, ofTask);
  }
  const { results, broken } = runner;
  const others = project.broken.filter(
    ({ path, task }) => path === plan.path && !items.some(({ number }) => number === task),
  );
  if (broken.length > 0 || results.every(wasRun)) recordBroken(root, project, plan, [...others, ...broken]);
  return runner;
}
