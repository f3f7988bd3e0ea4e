import { join } from 'node:path';
import { type FinishedTask, openJournal, settlePlan } from '../../engine/journal/journal';
import { PlanBuild, stepOf } from '../../engine/plan/build-plan';
import {
  blockersNote,
  renderSummary,
  renderUnfinishedSummary,
  summaryPathFor,
  tallyOf,
} from '../../engine/plan/summary';
import type { PlanToBuild } from '../../engine/plan/task-brief';
import { ignoringStop, type Run } from '../../engine/run/run';
import { Discarded } from '../../engine/task/impasse';
import type { Repository } from '../../git/repository';
import { REVIEW_VERDICTS, withQuickRow } from '../../planning/edit/quick-row';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { unescapeTags } from '../../planning/plan/tags';
import { childOf, innerText } from '../../planning/plan/task';
import { scopeContaining } from '../../planning/project/lookup';
import { type QuickPlace, quickPhase } from '../../planning/project/quick-task';
import { todos } from '../../planning/project/side-work';
import { baseName } from '../../planning/source';
import { noteAddedFiles } from '../../store/run-files';
import { isRunError, messageOf, RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { oneLine, today } from '../../text/words';
import { quickBranchFor, rowsOfMergedTasks, writeRows } from '../branches/quick-branches';
import { closeTodo, matchingTodo } from '../capture/todos';
import { type Item, statusOf } from '../review/evidence';
import { gather } from '../review/gather';
import { showVerdicts } from '../review/verdict-report';
import { verificationText } from '../review/verification';
import { quickFile, requestOf } from './request';

type QuickEnding = { kind: 'built'; message: string } | { kind: 'too-large'; request: string };

type QuickTask = PlanToBuild & { place: QuickPlace };

/** Builds a quick task, and records how it ended. */
export async function buildQuickTask(
  run: Run,
  repository: Repository,
  place: QuickPlace,
  full: boolean | undefined,
): Promise<QuickEnding> {
  const setting = loadPlanToBuild(run, place);
  const { plan: file, phase } = setting;
  run.ui.setTitle(`Quick task ${place.id}: ${phase.name}`, phase);
  const journal = openJournal(repository);
  const builder = new PlanBuild(run, repository, journal, setting);
  let tasks: FinishedTask[];
  try {
    tasks = await builder.build();
  } catch (error) {
    const status = builder.finished.length > 0 ? 'Partial' : statusAfter(error);
    const summary = renderUnfinishedSummary(setting, builder.finished, status.toLowerCase(), messageOf(error));
    await record(ignoringStop(run), setting, { tasks: builder.finished, status, summary });
    throw error;
  }
  const [{ tooLarge = '' } = {}] = tasks;
  const [asked] = setting.content.tasks;
  if (tooLarge && asked) {
    run.ui.notice(stepOf(setting, 1), `This needs a plan. ${tooLarge}`);
    run.ui.mark(stepOf(setting, 'summary'), 'done');
    return { kind: 'too-large', request: unescapeTags(innerText(setting.content.text, childOf(asked, 'action'))) };
  }
  const unverified = tasks.filter(({ outcome }) => outcome === 'unverified').length;
  const summary = renderSummary(setting, tasks);
  const status = unverified > 0 ? 'Unverified' : 'Done';
  const closesTodo = unverified === 0 && !full;
  const closed = await record(run, setting, { tasks, status, summary, closesTodo, isFinal: !full });
  settlePlan(journal, repository, file.path);
  const built = `Quick task ${place.id}: ${tallyOf(tasks)}.${closed}`;
  const message = full ? await reviewQuickTask(run, place, { tasks, status }, built) : built;
  return { kind: 'built', message: paragraphs(message, blockersNote(tasks)) };
}

function statusAfter(error: unknown): string {
  if (error instanceof Discarded) return 'Discarded';
  return isRunError(error) && error.kind !== 'failed' ? 'Paused' : 'Failed';
}

async function reviewQuickTask(run: Run, place: QuickPlace, result: Result, built: string): Promise<string> {
  const dir = run.workspace.planningRoot ? join(run.workspace.planningRoot, place.dir) : place.dir;
  const now = loadPlanToBuild(run, place);
  const review = await gather(run, now.project, now.phase).catch(async (error: unknown) => {
    await record(ignoringStop(run), now, result);
    throw error;
  });
  const verdict = statusOf(review);
  const status = REVIEW_VERDICTS[verdict] ?? result.status;
  const closed = await record(run, now, { ...result, status, review, closesTodo: verdict === 'passed' });
  showVerdicts(run.ui, `Review quick task ${place.id}`, quickFile(place, 'VERIFICATION'), review);
  if (verdict === 'gaps_found') throw new RunError('failed', `${built} Its review found gaps: see ${dir}.`);
  return `${built} ${verdict === 'passed' ? `Its review passed.${closed}` : `Its review leaves points for you to try: see ${dir}.`}`;
}

function loadPlanToBuild(run: Run, place: QuickPlace): QuickTask {
  const project = run.planning.project();
  const found = quickPhase(project, scopeContaining(project, place.dir), place, '');
  const file = found.plans.find(({ done }) => !done) ?? found.plans[0];
  if (!file) throw new RunError('failed', `The plan in ${place.dir} was removed.`);
  const content = readPlan(project.documents, file.path);
  const name = planTitle(content) || baseName(place.dir);
  return { workspace: run.workspace, project, phase: { ...found, name }, plan: file, content, place };
}

interface Result {
  tasks: readonly FinishedTask[];
  status: string;
  summary?: string;
  review?: Item[];
  closesTodo?: boolean;
  /** False where a review follows, whose record commits this one too. */
  isFinal?: boolean;
}

/** Returns a sentence on the todo that it closed, if it did. */
async function record(run: Run, setting: QuickTask, result: Result): Promise<string> {
  const { project, phase, plan: file, content, place } = setting;
  const { tasks, status, summary, review, isFinal = true } = result;
  const { repository } = run.workspace.lock;
  const todo = result.closesTodo && matchingTodo(todos(project, phase.scope), requestOf(content));
  const step = review || !/^(?:Done|Unverified)$/.test(status) ? 'record' : stepOf(setting, 'summary');
  const ownFiles = ['PLAN', 'CONTEXT', 'RESEARCH', 'SUMMARY'].map((name) => quickFile(place, name));
  const saving = {
    subject: `docs(${file.id}): record the task (${status.toLowerCase()})`,
    scope: isFinal ? phase.scope.config : { commitDocs: false },
    step,
  };
  await run.planning.save(saving, async (writer) => {
    await writer.adoptNew(ownFiles);
    if (summary) await writer.write(summaryPathFor(setting), summary);
    else writer.adopt(summaryPathFor(setting));
    if (review) await writer.write(quickFile(place, 'VERIFICATION'), verificationText(phase, review, []));
    if (!isFinal) return;
    if (todo) await closeTodo(writer, project, todo);
    const commit = tasks.findLast((task) => task.commit)?.commit?.slice(0, 7) ?? '';
    const row = { ...place, description: phase.name, date: today(), commit, status };
    if (repository) await writeRows(writer, repository, await rowsOfMergedTasks(repository, project));
    const isOnOwnBranch = (await repository?.branch()) === quickBranchFor(place.dir);
    if (phase.scope.statePath && !isOnOwnBranch)
      await writer.edit(phase.scope.statePath, (text) => withQuickRow(text, row));
  });
  // If the review is cut off, the next run commits them.
  if ((!isFinal || !summary) && !run.workspace.planningRoot) noteAddedFiles(run.root, ownFiles, !isFinal);
  return todo ? ` It closed the todo "${oneLine(todo.title)}".` : '';
}
