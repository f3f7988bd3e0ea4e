import type { Repository } from '../../git/repository';
import { RunError } from '../../host/run-error';
import { planField, readPlan } from '../../planning/plan/plan';
import { activeScope } from '../../planning/project/next-action';
import type { Project } from '../../planning/project/project';
import type { QuickPlace } from '../../planning/project/quick-task';
import { quickTasks } from '../../planning/project/side-work';
import { baseName } from '../../planning/source';
import { textOf } from '../../planning/text/frontmatter';
import { switchToBranch } from '../branches/work-branch';
import type { WorkflowArgs } from '../catalog';
import { addPhase, nextPhaseNumber } from '../phases';
import { plan } from '../plan/plan';
import type { Run } from '../run/run';
import { CANCEL, Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { buildQuickTask } from './quick-build';
import { planQuickTask, type QuickPlan, requestLine } from './quick-plan';
import { type QuickRequest, quickRequest } from './request';

/** One small change outside the roadmap: planned, built, checked and committed. */
export async function quick(run: Run, args: WorkflowArgs): Promise<string> {
  const repository = await run.openRepository();
  await run.requireModel();
  const project = run.projectOrEmpty();
  if (args.plan) return buildQuickTask(run, repository, unfinishedNamed(project, args.plan), args.full);
  const interrupted =
    args.resume && args.text === undefined ? unfinished(project).findLast(({ asked }) => asked) : undefined;
  if (interrupted) return buildQuickTask(run, repository, interrupted, args.full);
  const next = await Session.during(run, 'quick', args.resume || args.text !== undefined, (session) =>
    prepare(session, repository, project, args),
  );
  return next();
}

/** Takes the request up to a saved plan. Returns what follows, which keeps its own record. */
async function prepare(
  session: Session,
  repository: Repository,
  project: Project,
  args: WorkflowArgs,
): Promise<() => Promise<string>> {
  const { run } = session;
  const request = await quickRequest(session, args);
  const earlier = unfinished(project).find(({ asked }) => asked === requestLine(request));
  if (earlier) return () => buildQuickTask(run, repository, earlier, request.full);
  const scope = activeScope(project);
  const planned = await planQuickTask(session, project, scope, request);
  if (planned.tooLarge && (await wantsPhase(session, planned, scope.roadmapPath !== undefined)))
    return () => planAsPhase(run, planned, request);
  const { place, files } = planned;
  if (request.branch) await switchToBranch(repository, `towpath/quick-${baseName(place.dir)}`);
  const saving = { subject: `docs(quick-${place.id}): plan the task`, scope: scope.config };
  await PlanningWriter.save(run, saving, (writer) => writer.apply(files));
  return () => buildQuickTask(run, repository, place, request.full);
}

function unfinished(project: Project): (QuickPlace & { asked: string; path: string })[] {
  return project.scopes
    .flatMap((scope) => quickTasks(project, scope))
    .flatMap(({ id, dir, plans }) => {
      const path = plans.find(({ done }) => !done)?.path;
      if (!path) return [];
      const asked = textOf(planField(readPlan(project.documents, path), 'request')?.value);
      return { id, dir, path, asked, prefix: baseName(path).startsWith(id) ? `${id}-` : '' };
    });
}

function unfinishedNamed(project: Project, name: string): QuickPlace {
  const found = unfinished(project).find(({ id, dir, path }) =>
    [id, `quick-${id}`, baseName(dir), path].includes(name),
  );
  if (!found) throw new RunError('bad-input', `There is no unfinished quick task "${name}".`);
  return found;
}

async function wantsPhase(
  session: Session,
  { tooLarge = '', title }: QuickPlan,
  hasRoadmap: boolean,
): Promise<boolean> {
  const part = { id: 'quick', label: 'Build the first part' };
  const advice = hasRoadmap ? '' : ' For all of it, begin a project.';
  const { action } = await session.ask({
    kind: 'decision',
    title: 'This looks too large for a quick task',
    parts: [
      { type: 'text', text: tooLarge },
      { type: 'text', muted: true, text: `A first part is planned: ${title}.${advice}` },
    ],
    actions: hasRoadmap ? [{ id: 'phase', label: 'Plan it as a phase' }, part, CANCEL] : [part, CANCEL],
  });
  return action === 'phase';
}

async function planAsPhase(run: Run, { title }: QuickPlan, { text, selection = '' }: QuickRequest): Promise<string> {
  const number = nextPhaseNumber(activeScope(run.project()));
  await addPhase(run.nextStage(), {
    name: text.length <= 60 && !selection ? text : title,
    goal: `${text} ${selection}`,
  });
  return plan(run.nextStage(), { phase: String(number) });
}
