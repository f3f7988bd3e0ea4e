import { RunError } from '../host/run-error';
import { unfinishedRun } from '../host/run-files';
import { phaseHandle } from '../planning/project/lookup';
import { type NextAction, nextAction, pausedWork } from '../planning/project/next-action';
import { withChanges } from '../planning/project/overlay';
import type { Phase } from '../planning/project/project';
import { frontmatterValue } from '../planning/text/frontmatter-block';
import { count } from '../planning/text/words';
import { build } from './build/build';
import type { WorkflowArgs } from './catalog';
import { debug } from './debug/debug';
import { discuss } from './discuss/discuss';
import { withHandoffs } from './handoff';
import { optionalSteps } from './jobs/optional-steps';
import { advanceMilestone } from './milestones/next-step';
import { plan } from './plan/plan';
import { reassess } from './plan/reassess';
import { planGaps } from './review/plan-gaps';
import { review } from './review/review';
import { earlierReview } from './review/verification';
import type { Run } from './run/run';
import { refreshed } from './run/select';

type Workflow = (run: Run, args: WorkflowArgs) => Promise<string>;

const ACTIONS: Partial<Record<NextAction['command'], Workflow>> = {
  discuss,
  plan,
  build,
  review,
  'plan-gaps': planGaps,
};
const MAX_GAP_ROUNDS = 2;
const MAX_ACTIONS = 200;

/** The next action, were no work paused. */
function nextWork(run: Run): NextAction {
  const project = run.project();
  return nextAction(withChanges(project, new Map(pausedWork(project).map(({ path }) => [path, null]))));
}

/** Runs the next action, once. */
export function continueWork(run: Run, { resume }: WorkflowArgs): Promise<string> {
  return withHandoffs(run, async () => {
    const { command, phase, reason, path } = nextWork(run);
    if (command === 'debug')
      return debug(run, {
        item: path,
        diagnose: frontmatterValue(run.project().documents.text(path), 'mode') === 'diagnose',
      });
    if (command === 'milestone') return advanceMilestone(run, { resume });
    const workflow = ACTIONS[command];
    return workflow && phase ? workflow(run, { phase: phaseHandle(phase), resume }) : `Nothing to run. ${reason}`;
  });
}

/** Runs again the long run that did not finish, or else the next action. */
export async function resume(run: Run): Promise<string> {
  const last = unfinishedRun(run.root).read().run;
  await run.lock();
  if (!last) return continueWork(run, { resume: true });
  unfinishedRun(run.root).remove();
  if (last.name === 'auto') return auto(run, last.args);
  run.resumeWith(last);
  return withHandoffs(run, () => (last.name === 'build' ? build : review)(run, last.args));
}

/** Plans, builds, reviews and closes gaps, to the end of the milestone. A phase is planned only at its turn, from what was built. */
export async function auto(run: Run, args: WorkflowArgs): Promise<string> {
  run.project();
  await run.openRepository();
  await run.requireModel();
  run.resumeWith({ name: 'auto', args: { reassess: args.reassess }, title: 'Auto' });
  return withHandoffs(run, async () => {
    const watch = new StuckWatch(run);
    let previous: Phase | undefined;
    let verified = 0;
    for (let actions = 0; actions < MAX_ACTIONS; actions++) {
      const { command, phase, reason } = nextWork(run);
      const workflow = ACTIONS[command === 'discuss' ? 'plan' : command];
      if (!workflow || !phase || (previous && phase.milestone?.id !== previous.milestone?.id)) {
        return `Auto verified ${count(verified, 'phase')}. ${workflow ? 'The milestone is finished.' : reason}`;
      }
      const { config } = phase.scope;
      if (previous && previous.number !== phase.number && config.confirmsTransition)
        await gate(run, `Go on to phase ${phase.number}: ${phase.name}?`);
      if (command === 'build' && config.confirmsBuild) await gate(run, `Build phase ${phase.number}?`);
      watch.before(command, phase);
      const message = await workflow(run.nextStage(), { phase: phaseHandle(phase), resume: true });
      previous = refreshed(run.project(), phase);
      if (previous.status === 'needs-review') throw new RunError('waiting', message);
      if (command !== 'review' || previous.status !== 'verified') continue;
      verified++;
      if (args.reassess ?? optionalSteps(run.host.settings, config).reassesses)
        await reassess(run.nextStage(), previous);
    }
    throw new RunError('failed', `Auto stopped after ${MAX_ACTIONS} actions.`);
  });
}

async function gate(run: Run, title: string): Promise<void> {
  const { action } = await run.host.ask({
    kind: 'gate',
    title,
    parts: [],
    actions: [
      { id: 'go', label: 'Go on' },
      { id: 'stop', label: 'Stop here' },
    ],
  });
  if (action === 'stop') throw new RunError('waiting', 'Auto stopped where you asked.');
}

/** Notices work that goes round in a circle. */
class StuckWatch {
  private readonly seen = new Set<string>();
  private readonly gapRounds = new Map<string, number>();

  constructor(private readonly run: Run) {}

  before(command: string, phase: Phase): void {
    const { number, plans, verificationPath } = phase;
    const gaps =
      command === 'plan-gaps' ? earlierReview(this.run.project().documents.text(verificationPath)).gaps : undefined;
    const situation = JSON.stringify([command, phaseHandle(phase), gaps ?? plans.map(({ done }) => done)]);
    const stuck = (why: string): RunError =>
      new RunError('failed', `Auto is stuck on phase ${number}: ${why} It needs a person.`);
    if (this.seen.has(situation))
      throw stuck(gaps ? `the fixes left the same gaps (${verificationPath}).` : `"${command}" changed nothing.`);
    this.seen.add(situation);
    const rounds = (this.gapRounds.get(number) ?? 0) + (gaps ? 1 : 0);
    this.gapRounds.set(number, rounds);
    if (rounds > MAX_GAP_ROUNDS)
      throw stuck(`gaps remain after ${MAX_GAP_ROUNDS} rounds of fixes (${verificationPath}).`);
  }
}
