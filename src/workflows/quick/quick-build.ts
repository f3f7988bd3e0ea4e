import type { Repository } from '../../git/repository';
import { isRunError, messageOf, RunError } from '../../host/run-error';
import { withQuickRow } from '../../planning/edit/quick-row';
import { planField, planTitle, readPlan } from '../../planning/plan/plan';
import { scopeHolding } from '../../planning/project/lookup';
import { type QuickPlace, quickPhase } from '../../planning/project/quick-task';
import { todos } from '../../planning/project/side-work';
import { baseName } from '../../planning/source';
import { textOf } from '../../planning/text/frontmatter';
import { count, oneLine, today } from '../../planning/text/words';
import { PlanBuild, stepOf } from '../build/build-plan';
import { type FinishedTask, openJournal, settlePlan } from '../build/journal';
import { renderSummary, renderUnfinishedSummary, summaryPathFor } from '../build/summary';
import type { PlanSetting } from '../build/task-brief';
import { closeTodo, matchingTodo } from '../capture/todos';
import { type Item, statusOf } from '../review/evidence';
import { gather } from '../review/gather';
import { verificationText } from '../review/verification';
import type { Run } from '../run/run';
import { PlanningWriter } from '../saving/planning-writer';

const VERDICTS = { passed: 'Verified', gaps_found: 'Gaps', human_needed: 'Needs review' };

/** Builds a planned quick task, and records how it ended. */
export async function buildQuickTask(
  run: Run,
  repository: Repository,
  place: QuickPlace,
  full: boolean | undefined,
): Promise<string> {
  const setting = settingOf(run, place);
  const { plan: file, phase } = setting;
  run.setTitle(`Quick task ${place.id}: ${phase.name}`, phase);
  const journal = openJournal(repository);
  const builder = new PlanBuild(run, repository, journal, setting);
  let tasks: FinishedTask[];
  try {
    tasks = await builder.build();
  } catch (error) {
    const status =
      builder.finished.length > 0 ? 'Partial' : isRunError(error) && error.kind !== 'failed' ? 'Paused' : 'Failed';
    const summary = renderUnfinishedSummary(
      setting,
      builder.finished,
      status.toLowerCase(),
      run.secrets.redact(messageOf(error)),
    );
    await record(run.forRecord(), setting, place, builder.finished, { status, summary });
    throw error;
  }
  const unverified = tasks.filter(({ outcome }) => outcome === 'unverified').length;
  const summary = renderSummary(setting, tasks);
  const status = unverified > 0 ? 'Unverified' : 'Done';
  const closed = await record(run, setting, place, tasks, { status, summary, closesTodo: unverified === 0 && !full });
  settlePlan(journal, repository, file.path);
  const built = `Quick task ${place.id}: ${count(tasks.length - unverified, 'task')} verified${unverified > 0 ? `, ${unverified} unverified` : ''}.${closed}`;
  if (!full) return built;
  const now = settingOf(run, place);
  const review = await gather(run, now.project, now.phase, []);
  const closedAfter = await record(run, now, place, tasks, {
    status: VERDICTS[statusOf(review)],
    review,
    closesTodo: statusOf(review) === 'passed',
  });
  if (statusOf(review) === 'gaps_found')
    throw new RunError('failed', `${built} Its review found gaps: see ${place.dir}.`);
  return `${built} ${statusOf(review) === 'passed' ? `Its review passed.${closedAfter}` : `Its review leaves points for you to try: see ${place.dir}.`}`;
}

function settingOf(run: Run, place: QuickPlace): PlanSetting {
  const project = run.project();
  const found = quickPhase(project, scopeHolding(project, place.dir), place, '');
  const file = found.plans.find(({ done }) => !done) ?? found.plans[0];
  if (!file) throw new RunError('failed', `The plan in ${place.dir} was removed.`);
  const content = readPlan(project.documents, file.path);
  const name = planTitle(content) || baseName(place.dir);
  return { root: run.root, project, phase: { ...found, name }, plan: file, content };
}

interface Result {
  status: string;
  summary?: string;
  review?: Item[];
  closesTodo?: boolean;
}

/** Returns a sentence on the todo that it closed, if it did. */
async function record(
  run: Run,
  setting: PlanSetting,
  place: QuickPlace,
  tasks: readonly FinishedTask[],
  result: Result,
): Promise<string> {
  const { project, phase, plan: file, content } = setting;
  const { status, summary, review } = result;
  const todo = result.closesTodo
    ? matchingTodo(todos(project, phase.scope), textOf(planField(content, 'request')?.value))
    : undefined;
  const step = review || !/^(?:Done|Unverified)$/.test(status) ? 'record' : stepOf(setting, 'summary');
  const saving = {
    subject: `docs(${file.id}): record the task (${status.toLowerCase()})`,
    scope: phase.scope.config,
    step,
  };
  await PlanningWriter.save(run, saving, async (writer) => {
    if (summary) await writer.write(summaryPathFor(setting), summary);
    if (review) await writer.write(`${place.dir}/${place.prefix}VERIFICATION.md`, verificationText(phase, review, []));
    if (todo) await closeTodo(writer, project, todo);
    const commit = tasks.findLast((task) => task.commit)?.commit?.slice(0, 7) ?? '';
    const caveat = /^(?:Done|Verified)$/.test(status) ? undefined : status.toLowerCase();
    const row = { ...place, description: phase.name, date: today(), commit, status, caveat };
    if (phase.scope.statePath) await writer.edit(phase.scope.statePath, (text) => withQuickRow(text, row));
  });
  return todo ? ` It closed the todo "${oneLine(todo.title)}".` : '';
}
