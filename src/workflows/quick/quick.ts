import { nextStage, type Run, requireModelAndShell, runIn, withAnyPlanning } from '../../engine/run/run';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { selectQuickTask } from '../../engine/run/select';
import type { PlanningWriter } from '../../engine/saving/planning-writer';
import { confirmLinters } from '../../engine/shell/linters';
import { openRepository } from '../../engine/workspace/project-lock';
import type { Repository } from '../../git/repository';
import { readPlan } from '../../planning/plan/plan';
import { activeScope } from '../../planning/project/next-action';
import type { Project } from '../../planning/project/project';
import { isUndone, newQuickPlace, type QuickPlace } from '../../planning/project/quick-task';
import { quickTasks } from '../../planning/project/side-work';
import { baseName } from '../../planning/source';
import { loadImages } from '../../store/images';
import { RunError } from '../../system/run-error';
import { internalText, option, optional, toggle } from '../arguments';
import { quickBranchFor, quickNumbersOnBranches } from '../branches/quick-branches';
import { switchToBranch } from '../branches/work-branch';
import { inViewMenu, onTreeRow } from '../editor-command';
import { aside, askDecision, prose } from '../forms';
import { createPhase, nextPhaseNumber } from '../phases';
import { plan } from '../plan/plan';
import { type ArgsOf, defineWorkflow } from '../workflow';
import { buildQuickTask } from './quick-build';
import { planQuickTask, type QuickPlan, requestLine, unplannedTask } from './quick-plan';
import { type QuickRequest, quickFile, quickRequest, requestOf } from './request';

/** One small change outside the roadmap: built, checked and committed. It is planned only if it needs that. */
export const quick = defineWorkflow({
  name: 'quick',
  title: 'Quick task',
  about: 'Build, check and commit one small change',
  args: {
    text: optional(),
    discuss: toggle('Settle the open choices first'),
    research: toggle('Research first'),
    full: toggle('Check the plan, and review the result'),
    branch: toggle('Work on a branch of its own'),
    plan: option('ID', 'Go on with this unfinished quick task'),
    /** What the editor adds to the text: selected code, a diagnostic or a check's output. */
    selection: internalText(),
    /** What was said or done before, if this follows it up. */
    follows: internalText(),
    /** The names of pasted images, separated by spaces. */
    images: internalText(),
  },
  worksWithoutProject: true,
  takesWholeRepository: true,
  isResumedAsCalled: true,
  editor: {
    title: 'Quick Task…',
    icon: 'zap',
    when: 'workspaceFolderCount > 0',
    menus: [
      inViewMenu('navigation@2'),
      onTreeRow(/open-quick/, 'inline@1'),
      {
        menu: 'editor/context',
        when: 'editorHasSelection && resourceScheme == file && isWorkspaceTrusted',
        group: '1_modification@9',
      },
    ],
    rerunsAfterReload: true,
    completeArgs: (given, prompts) => (Object.keys(given).length > 0 ? given : { selection: prompts.selection() }),
  },
  async perform(given, args): Promise<string> {
    const run = withAnyPlanning(given);
    const repository = await openRepository(run.workspace);
    await requireModelAndShell(run);
    if (args.follows) run.jobs.notes.push(args.follows);
    run.jobs.images.push(...loadImages(run.root, args.images?.split(' ')));
    const project = run.planning.project();
    if (args.plan) return buildOrPlan(run, repository, unfinishedNamed(project, args.plan), args.full);
    const interrupted =
      args.resume && args.text === undefined ? unfinished(project).findLast(({ asked }) => asked) : undefined;
    if (interrupted) return buildOrPlan(run, repository, interrupted, args.full);
    const next = await SavedAnswers.during(run, 'quick', args.resume || args.text !== undefined, (answers) =>
      prepare(answers, repository, project, args),
    );
    return next();
  },
});

/** Plans the request, and saves the plan. Returns the next stage, to be run once the saved answers are cleared. */
async function prepare(
  answers: SavedAnswers,
  repository: Repository,
  project: Project,
  args: ArgsOf<typeof quick>,
): Promise<() => Promise<string>> {
  const { run } = answers;
  const request = await quickRequest(answers, args);
  const earlier = unfinished(project).find(({ asked }) => asked === requestLine(request));
  if (earlier) return () => buildOrPlan(run, repository, earlier, request.full);
  const scope = activeScope(project);
  // Continuing a task whose review was cut off or found gaps must not do the request a second time.
  const latest = args.resume ? quickTasks(project, scope).at(-1) : undefined;
  const built =
    latest?.plans[0] &&
    !isUndone(project, latest) &&
    requestOf(readPlan(project.documents, latest.plans[0].path)) === requestLine(request) &&
    selectQuickTask(project, latest.dir);
  if (built && request.full) return () => buildOrPlan(run, repository, built.place, true);
  const [now, taken] = [new Date(), await quickNumbersOnBranches(repository, scope)];
  const placeFor = (title: string): QuickPlace => newQuickPlace(project, scope, title, now, taken);
  // A recording of an earlier release begins with a planner.
  const wantsPlan = request.discuss || request.research || request.full || run.jobs.playback?.isOutdated;
  const planned = wantsPlan
    ? await planQuickTask(answers, project, scope, request, placeFor)
    : unplannedTask(placeFor, request);
  return settle(answers, repository, planned, request);
}

/** Saves the plan, unless the user wants a phase in its place. */
async function settle(
  answers: SavedAnswers,
  repository: Repository,
  planned: QuickPlan,
  request: QuickRequest,
): Promise<() => Promise<string>> {
  const { run } = answers;
  const { place, files, tooLarge } = planned;
  if (tooLarge && (await wantsPhase(answers, planned, activeScope(run.planning.project()).roadmapPath !== undefined)))
    return () => planAsPhase(run, planned, request);
  if (request.branch) await switchToBranch(run, repository, quickBranchFor(place.dir));
  await saveUncommitted(run, (writer) => writer.apply(files));
  return () => buildOrPlan(run, repository, place, request.full);
}

/** The plan is committed with the summary, so that a small change is two commits and not three. */
function saveUncommitted(run: Run, write: (writer: PlanningWriter) => Promise<void>): Promise<void> {
  // The user has no use for a row that says only this.
  const quietly = runIn({ ...run.workspace, ui: run.ui.with({ emit() {} }) }, run);
  return quietly.planning.save({ subject: 'docs: plan a quick task', scope: { commitDocs: false } }, write);
}

/** Builds the task. A request that its builder finds too large is planned, and then built. */
async function buildOrPlan(run: Run, repository: Repository, place: QuickPlace, full?: boolean): Promise<string> {
  await confirmLinters(run.workspace);
  const ending = await buildQuickTask(run, repository, place, full);
  if (ending.kind === 'built') return ending.message;
  const stage = nextStage(run);
  stage.ui.setTitle('Plan it first');
  const request = { text: ending.request, full };
  const next = await SavedAnswers.during(stage, 'quick', true, async (answers) => {
    const project = run.planning.snapshot(quickFile(place, 'PLAN'));
    const planned = await planQuickTask(answers, project, activeScope(project), request, () => place);
    const removals = [...planned.files.keys()];
    await stage.planning.assertUnedited(project, removals);
    await saveUncommitted(run, (writer) => writer.carryOut({ copies: [], moves: [], texts: [], removals }));
    return settle(answers, repository, planned, request);
  });
  return next();
}

function unfinished(project: Project): (QuickPlace & { asked: string })[] {
  return project.scopes
    .flatMap((scope) => quickTasks(project, scope))
    .flatMap(({ id, dir, plans }) => {
      const path = plans.find(({ done }) => !done)?.path;
      if (!path) return [];
      const asked = requestOf(readPlan(project.documents, path));
      return { id, dir, asked, prefix: baseName(path).startsWith(id) ? `${id}-` : '' };
    });
}

function unfinishedNamed(project: Project, name: string): QuickPlace {
  const named = selectQuickTask(project, name);
  const found = unfinished(project).find(({ dir }) => dir === named?.place.dir);
  if (!found) throw new RunError('bad-input', `There is no unfinished quick task "${name}".`);
  return found;
}

async function wantsPhase(
  answers: SavedAnswers,
  { tooLarge = '', title }: QuickPlan,
  hasRoadmap: boolean,
): Promise<boolean> {
  const labels = { ...(hasRoadmap && { phase: 'Plan it as a phase' }), quick: 'Build the first part' };
  const advice = hasRoadmap ? '' : ' For all of it, begin a project.';
  const { action } = await askDecision(answers, 'This looks too large for a quick task', labels, [
    prose(tooLarge),
    aside(`A first part is planned: ${title}.${advice}`),
  ]);
  return action === 'phase';
}

async function planAsPhase(run: Run, { title }: QuickPlan, { text, selection = '' }: QuickRequest): Promise<string> {
  const number = await nextPhaseNumber(run, activeScope(run.planning.project()));
  const name = text.length <= 60 && !selection ? text : title;
  await createPhase(nextStage(run), { name, goal: `${text} ${selection}` });
  return plan.perform(nextStage(run), { phase: number });
}
