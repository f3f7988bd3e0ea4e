import type { StepState } from '../../frontend/events';
import { NOT_INSPECTED } from '../../frontend/evidence';
import { unprovedTasks } from '../../planning/documents/outcomes';
import { phaseDetail, spanInRoadmap } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { phaseHandle } from '../../planning/project/lookup';
import {
  hasUnbuiltPlans,
  type Phase,
  type PhaseStatus,
  type PlanFile,
  type WorkFolder,
} from '../../planning/project/project';
import { unverifiedTasks } from '../../planning/project/unverified';
import { baseName } from '../../planning/source';
import { plainText } from '../../text/markdown';
import { ACTIVE, FAILED, folder, type Icon, type Node, opens, PASSED, type TreeContext, WARNING } from './node';
import { isBuilding, taskStateIn } from './task-state';

const PHASE_ICONS: Record<PhaseStatus | 'broken', string> = {
  broken: 'error',
  'not-started': 'circle-large-outline',
  discussed: 'comment-discussion',
  planned: 'checklist',
  building: 'play-circle',
  built: 'pass',
  'needs-fixes': 'warning',
  'needs-review': 'eye',
  verified: 'pass-filled',
  complete: 'pass-filled',
};

const COLOURS = { done: PASSED, active: ACTIVE, attention: WARNING, waiting: undefined };

export const STATE_ICONS: Record<StepState | 'broken' | 'unfinished', Icon> = {
  waiting: ['circle-outline'],
  running: ['sync~spin', ACTIVE],
  done: ['check', PASSED],
  unverified: ['question', WARNING],
  failed: ['error', FAILED],
  broken: ['error', FAILED],
  unfinished: ['error', FAILED],
};

export function phaseNode(context: TreeContext, phase: Phase, current: boolean): Node {
  const { entry, plans, documents, scope } = phase;
  const place = spanInRoadmap(entry);
  const { status, word, label, built, state } = context.figures.phase(phase);
  const isRunning = plans.some(({ path, done }) => !done && isBuilding(context.run, path));
  const alert = isRunning ? 'running' : context.figures.alertOf(phase);
  // There is room for one fact, so the row has the one that its icon does not tell.
  const brief = status === 'building' && !alert ? built : label === word ? word : 'Changed';
  const isBuildable = hasUnbuiltPlans(phase) && !phase.shipped && phase.status !== 'discussed';
  return {
    // The editor remembers which rows are open by key, so a new key folds a phase once the work has moved on.
    key: `${phaseHandle(phase)}${current ? ' current' : ''}`,
    phase: phaseHandle(phase),
    label: `${unpadded(phase.number)}. ${plainText(phase.name)}`,
    description: isRunning ? 'Running' : brief,
    detail: [isRunning ? 'Running' : label, built].filter(Boolean).join(' · '),
    tooltip: plainText(phaseDetail(entry, 'goal')?.text ?? ''),
    icon: alert && alert !== 'dropped' ? STATE_ICONS[alert] : [PHASE_ICONS[status], COLOURS[state]],
    traits: phase.archive ? [] : ['phase', `is-${phase.status}`, ...(isBuildable ? ['buildable'] : [])],
    command: place
      ? opens(context, scope.roadmapPath, place.start)
      : opens(context, phase.contextPath ?? plans[0]?.path ?? documents[0]),
    expanded: current,
    children: plans.length + documents.length > 0 ? () => workNodes(context, phase, phase) : undefined,
  };
}

/** The plans and documents of a phase or a quick task. */
export function workNodes(context: TreeContext, work: WorkFolder, phase?: Phase): Node[] {
  const documents = work.documents.map((path) => documentNode(context, path));
  const plans = work.plans.map((plan) => planNode(context, plan, phase));
  return plans.length > 0 ? [...plans, ...folder('documents', 'Documents', 'files', documents)] : documents;
}

export function documentNode(context: TreeContext, path: string): Node {
  return { key: path, label: baseName(path), icon: ['file'], command: opens(context, path) };
}

function planNode(context: TreeContext, plan: PlanFile, phase: Phase | undefined): Node {
  const { project } = context.live;
  const content = readPlan(project.documents, plan.path);
  const state: StepState =
    plan.outcome === 'unfinished' ? 'failed' : (plan.outcome ?? (plan.done ? 'done' : 'waiting'));
  const { figures, run } = context;
  const alert = !plan.done && isBuilding(run, plan.path) ? 'running' : figures.planAlert(plan);
  const title = plainText(planTitle(content));
  const unverified = unverifiedTasks(project.documents, plan);
  const { uninspected } = project.documents.parse(unprovedTasks, plan.summaryPath);
  const broken = project.broken.filter(({ path }) => path === plan.path);
  const traits = phase ? ['checkable'] : [];
  const tasks = (): Node[] =>
    content.tasks.map((task) => {
      const unproved = unverified.find((other) => other.task === task.number);
      const recorded = state === 'failed' ? 'waiting' : unverified.length > 0 && !unproved ? 'done' : state;
      const result = figures.resultsOf([plan]).find((other) => other.task === task.number)?.state;
      // A phase's records follow Undo and other windows' runs, which the last run of this window does not.
      const shown = phase && run.end ? undefined : taskStateIn(run, plan.path, task.number);
      const taskState = task.isDone ? 'done' : (shown ?? result ?? recorded);
      const lost = broken.find((proof) => proof.task === task.number);
      const caveats = [
        lost && 'broken',
        task.checkpoint && 'checkpoint',
        uninspected.includes(task.number) && NOT_INSPECTED,
        taskState === 'unverified' && (unproved?.skipped ? 'skipped' : 'unverified'),
      ];
      return {
        key: String(task.number),
        plan: plan.path,
        task: String(task.number),
        label: plainText(task.name) || `Task ${task.number}`,
        tooltip: lost && plainText(lost.reason),
        description: caveats.find(Boolean) || undefined,
        icon: task.checkpoint && taskState === 'waiting' ? ['person'] : STATE_ICONS[lost ? 'failed' : taskState],
        traits: task.checkpoint ? [] : traits,
        command: opens(context, plan.path, task.start),
      };
    });
  return {
    key: plan.path,
    plan: plan.path,
    label: `${plan.id} ${title}`.trim(),
    description: alert ?? figures.tasksBuilt([plan])?.text,
    icon: STATE_ICONS[alert ?? state],
    traits: phase && !phase.shipped && !plan.done && !plan.isSketch ? [...traits, 'buildable'] : traits,
    command: opens(context, plan.path),
    children: content.tasks.length > 0 ? tasks : undefined,
  };
}
