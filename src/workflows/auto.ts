import { optionalSteps } from '../engine/jobs/optional-steps';
import { nextStage, type Run, requireModelAndShell, unattended } from '../engine/run/run';
import { refreshed } from '../engine/run/select';
import { isSetAside, type SetAside } from '../engine/task/impasse';
import { gate } from '../engine/ui/choices';
import { lockProject, openRepository } from '../engine/workspace/project-lock';
import { unpadded } from '../planning/names';
import { phaseHandle } from '../planning/project/lookup';
import { actionFor, type NextAction, nextAction, nextWork } from '../planning/project/next-action';
import { withChanges } from '../planning/project/overlay';
import { pausedWork } from '../planning/project/paused-work';
import { isLive, type Phase, type Project } from '../planning/project/project';
import { phaseDependencies } from '../planning/project/related';
import { autoWorktreeOf } from '../store/auto-worktree';
import { interruptedWork } from '../store/interrupted-work';
import { type UnfinishedRun, unfinishedRun } from '../store/run-files';
import { RunError } from '../system/run-error';
import { frontmatterValue } from '../text/frontmatter-block';
import { paragraphs } from '../text/template';
import { count } from '../text/words';
import { toggle } from './arguments';
import { placeForAuto } from './branches/isolation';
import { mergeBranch } from './branches/merge';
import { build } from './build/build';
import { change } from './change/change';
import { debug } from './debug/debug';
import { discuss } from './discuss/discuss';
import { inViewMenu } from './editor-command';
import { withHandoffs } from './handoff';
import { completeMilestone } from './milestones/complete';
import { advanceMilestone } from './milestones/next-step';
import { plan } from './plan/plan';
import { reassess } from './plan/reassess';
import { runChecks } from './proofs/run-checks';
import { planGaps } from './review/plan-gaps';
import { review } from './review/review';
import { earlierReview } from './review/verification';
import { undo } from './undo/undo';
import { defineWorkflow } from './workflow';

interface PhaseWorkflow {
  perform(run: Run, args: { phase: string; resume?: boolean }): Promise<string>;
}

const ACTIONS: Partial<Record<NextAction['command'], PhaseWorkflow>> = {
  discuss,
  plan,
  build,
  review,
  'plan-gaps': planGaps,
};
const MAX_GAP_ROUNDS = 2;
const MAX_ACTIONS = 200;

/** The next action, ignoring handoff notes. */
function nextStep(run: Run, choose = nextWork): NextAction {
  const project = run.planning.project();
  return choose(withChanges(project, new Map(pausedWork(project).map(({ path }) => [path, null]))));
}

/** Nobody is watching Auto, so it never builds on a phase that it has not reviewed. */
function reviewFirst(action: NextAction): NextAction {
  return action.second ?? action;
}

function rerun(run: Run, last: UnfinishedRun): Promise<string> {
  const workflows = { auto, build, review, undo, merge: mergeBranch, 'complete-milestone': completeMilestone };
  run.resumeNote.write(last);
  return workflows[last.name].perform(run, { ...last.args, resume: true });
}

/** Finishes an interrupted run, or else runs the next action, once. */
export const continueWork = defineWorkflow({
  name: 'continue',
  title: 'Continue',
  about: 'Run the next action',
  args: {},
  editor: { title: 'Continue', when: 'towpath.hasProject', hiddenFromPalette: true },
  perform(run, { resume }): Promise<string> {
    return withHandoffs(run, async () => {
      const last = interruptedWork(run.root, run.planning.project());
      if (last && last.name !== 'auto') return rerun(run, last);
      const { command, phase, reason, path } = nextStep(run, nextAction);
      if (command === 'run-checks') {
        const { outcome, message } = await runChecks.perform(run, {});
        if (outcome !== 'done') throw new RunError(outcome, message);
        return message;
      }
      if (command === 'debug') {
        const mode = frontmatterValue(run.planning.project().documents.text(path), 'mode');
        return debug.perform(run, { item: path, diagnose: mode === 'diagnose' });
      }
      if (command === 'change') return change.perform(run, { resume });
      if (command === 'milestone') return advanceMilestone.perform(run, { resume });
      const workflow = ACTIONS[command];
      return workflow && phase
        ? workflow.perform(run, { phase: phaseHandle(phase), resume })
        : `Nothing to run. ${reason}`;
    });
  },
});

/** Reruns the unfinished run, or else runs the next action. */
export const resume = defineWorkflow({
  name: 'resume',
  title: 'Resume',
  about: 'Carry on after a pause, a stop or a crash',
  args: {},
  takesWholeRepository: true,
  editor: { title: 'Resume', when: 'towpath.hasProject', hiddenFromPalette: true },
  async perform(run): Promise<string> {
    const last = unfinishedRun(run.root).read().run;
    await lockProject(run.workspace);
    if (!last) return continueWork.perform(run, { resume: true });
    run.resumeNote.write(last);
    return last.name === 'build' || last.name === 'review'
      ? withHandoffs(run, () => rerun(run, last))
      : rerun(run, last);
  },
});

/**
 * Plans, builds, reviews and closes gaps, to the end of the milestone. Each phase is planned only when its turn comes,
 * so that its plans reflect what was built.
 */
export const auto = defineWorkflow({
  name: 'auto',
  title: 'Auto',
  about: 'Plan, build, review and close gaps to the end of the milestone',
  args: {
    reassess: toggle('Reassess the roadmap after each phase'),
    worktree: toggle('Work in a worktree of its own, and leave your checkout to you'),
  },
  followsAuto: true,
  place: (run, { worktree, resume }) => placeForAuto(run, worktree, !resume),
  editor: {
    title: 'Auto',
    icon: 'run-all',
    when: 'towpath.hasProject',
    hiddenFromPalette: true,
    menus: [inViewMenu('0_run@1')],
  },
  async perform(run, args): Promise<string> {
    run.planning.project();
    await openRepository(run.workspace);
    await requireModelAndShell(run);
    run.ui.setTitle('Auto');
    run.resumeNote.write({ name: 'auto', args: { reassess: args.reassess }, title: 'Auto' });
    return withHandoffs(run, async () => {
      const loopDetector = new LoopDetector(run);
      let previous: Phase | undefined;
      let verified = 0;
      const setAside = new Map<Phase, SetAside>();
      for (let actions = 0; actions < MAX_ACTIONS; actions++) {
        const { command, phase, reason } =
          setAside.size > 0
            ? nextUnblockedAction(run.planning.project(), [...setAside.keys()])
            : reviewFirst(nextStep(run));
        const workflow = ACTIONS[command === 'discuss' ? 'plan' : command];
        if (!workflow || !phase || (previous && phase.milestone?.id !== previous.milestone?.id)) {
          if (setAside.size > 0) throw setAsideEnding([...setAside.values()], verified);
          return `Auto verified ${count(verified, 'phase')}. ${workflow ? 'The milestone is finished.' : reason}${mergeAdvice(run)}`;
        }
        const { config } = phase.scope;
        if (previous && previous.number !== phase.number && config.confirmsTransition)
          await confirm(run, `Go on to phase ${unpadded(phase.number)}: ${phase.name}?`);
        if (command === 'build' && config.confirmsBuild) await confirm(run, `Build phase ${unpadded(phase.number)}?`);
        loopDetector.before(command, phase);
        const message = await workflow
          .perform(nextStage(unattended(run)), { phase: phaseHandle(phase), resume: true })
          .catch((error: unknown) => {
            if (!isSetAside(error)) throw error;
            setAside.set(phase, error);
            return error.message;
          });
        previous = refreshed(run.planning.project(), phase);
        if (previous.status === 'needs-review') throw new RunError('waiting', message);
        if (command !== 'review' || previous.status !== 'verified') continue;
        verified++;
        if (args.reassess ?? optionalSteps(run.settings, config).reassesses) await reassess(nextStage(run), previous);
      }
      throw new RunError('failed', `Auto stopped after ${MAX_ACTIONS} actions.`);
    });
  },
});

/** The next action in a phase that needs none of the `stuck` ones, directly or through another. */
function nextUnblockedAction(project: Project, stuck: readonly Phase[]): NextAction {
  const blocked = new Set(stuck.map((phase) => refreshed(project, phase)));
  const [first] = blocked;
  for (const phase of first?.scope.phases.slice(first.scope.phases.indexOf(first)) ?? []) {
    const isDone = phase.status === 'verified' || phase.status === 'complete';
    if (blocked.has(phase) || !isLive(phase) || isDone) continue;
    if (!phaseDependencies(phase).some((other) => blocked.has(other))) return actionFor(project, phase);
    blocked.add(phase);
  }
  return { command: 'build', reason: 'All other work needs what was set aside.' };
}

function setAsideEnding(errors: readonly SetAside[], verified: number): RunError {
  const lead = `Auto verified ${count(verified, 'phase')}, and set aside the work below. Run Build to choose a way on for it.`;
  return new RunError(
    errors.some(({ kind }) => kind === 'failed') ? 'failed' : 'waiting',
    paragraphs(lead, ...errors.map(({ message }) => message)),
  );
}

function mergeAdvice({ root }: Run): string {
  const worktree = autoWorktreeOf(root);
  return worktree ? ` Its work is on ${worktree.branch}, which Merge brings into ${worktree.base}.` : '';
}

async function confirm(run: Run, title: string): Promise<void> {
  const { action } = await run.ui.ask(gate(title, [], { go: 'Go on', stop: 'Stop here' }));
  if (action === 'stop') throw new RunError('waiting', 'Auto stopped where you asked.');
}

/** Stops Auto when it loops without making progress. */
class LoopDetector {
  private readonly seen = new Set<string>();
  private readonly gapRounds = new Map<string, number>();

  constructor(private readonly run: Run) {}

  before(command: string, phase: Phase): void {
    const { number, plans, verificationPath } = phase;
    const { documents } = this.run.planning.project();
    const gaps = command === 'plan-gaps' ? earlierReview(documents.text(verificationPath)).gaps : undefined;
    const situation = JSON.stringify([
      command,
      phaseHandle(phase),
      gaps ?? plans.map(({ path, done }) => [done, command === 'review' && documents.text(path)]),
    ]);
    const stuck = (why: string): RunError =>
      new RunError('failed', `Auto is stuck on phase ${unpadded(number)}: ${why} It needs a person.`);
    if (this.seen.has(situation))
      throw stuck(gaps ? `the fixes left the same gaps (${verificationPath}).` : `"${command}" changed nothing.`);
    this.seen.add(situation);
    const rounds = (this.gapRounds.get(number) ?? 0) + (gaps ? 1 : 0);
    this.gapRounds.set(number, rounds);
    if (rounds > MAX_GAP_ROUNDS)
      throw stuck(`gaps remain after ${MAX_GAP_ROUNDS} rounds of fixes (${verificationPath}).`);
  }
}
