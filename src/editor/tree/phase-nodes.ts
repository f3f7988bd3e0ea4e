import type { StepState } from '../../frontend/events';
import { NOT_INSPECTED } from '../../frontend/evidence';
import { uninspectedTasks } from '../../planning/documents/outcomes';
import { phaseDetail } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
import { phaseState } from '../../planning/overview/graphs';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { phaseHandle } from '../../planning/project/lookup';
import {
  hasUnbuiltPlans,
  type Phase,
  type PhaseStatus,
  type PlanFile,
  plansDone,
  shownStatus,
  type WorkFolder,
} from '../../planning/project/project';
import { unverifiedTasks } from '../../planning/project/unverified';
import { baseName } from '../../planning/source';
import { ACTIVE, FAILED, folder, type Icon, type Node, opens, PASSED, type TreeContext, WARNING } from './node';

const PHASE_ICONS: Record<PhaseStatus, string> = {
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

/** What goes over a plan's or a phase's usual status, most pressing first. */
const ALERTS = ['running', 'failed', 'unverified'] as const;
const ALERT_LABELS = { running: 'Running', failed: 'Failed', unverified: 'Unverified' };

function alertOf(context: TreeContext, { path, done, outcome }: PlanFile): (typeof ALERTS)[number] | undefined {
  return (done ? undefined : context.planState(path)) ?? (outcome === 'unverified' ? outcome : undefined);
}

const STEP_ICONS: Record<StepState, Icon> = {
  waiting: ['circle-outline'],
  running: ['sync~spin', ACTIVE],
  done: ['check', PASSED],
  unverified: ['question', WARNING],
  failed: ['error', FAILED],
};

export function phaseNode(context: TreeContext, phase: Phase, current: boolean): Node {
  const { entry, plans, documents, scope } = phase;
  const place = entry?.heading ?? entry?.item ?? entry?.row?.line;
  const status = entry?.dropped ? 'Dropped' : shownStatus(phase);
  const alerts = phase.shipped || phase.status === 'verified' ? [] : plans.map((plan) => alertOf(context, plan));
  const alert = ALERTS.find((each) => alerts.includes(each));
  const shown =
    alert && !phase.isBroken && (alert !== 'unverified' || !phase.status.startsWith('needs')) ? alert : undefined;
  return {
    // The editor remembers which rows are open by key, so a new key folds a phase once the work has moved on.
    key: `${phaseHandle(phase)}${current ? ' current' : ''}`,
    root: context.live.root,
    phase: phaseHandle(phase),
    label: `${unpadded(phase.number)}. ${phase.name}`,
    description: [shown ? ALERT_LABELS[shown] : status, plans.length > 0 && `${plansDone(phase)}/${plans.length}`]
      .filter(Boolean)
      .join(' · '),
    hasStatus: true,
    tooltip: [`Phase ${phase.number}: ${phase.name} (${status})`, phaseDetail(entry, 'goal')?.text]
      .filter(Boolean)
      .join('\n'),
    icon:
      shown || phase.isBroken ? STEP_ICONS[shown ?? 'failed'] : [PHASE_ICONS[phase.status], COLOURS[phaseState(phase)]],
    traits: phase.archive
      ? []
      : [
          'phase',
          `is-${phase.status}`,
          ...(hasUnbuiltPlans(phase) && !phase.shipped && phase.status !== 'discussed' ? ['buildable'] : []),
        ],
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
  const { root, project } = context.live;
  const content = readPlan(project.documents, plan.path);
  const state: StepState =
    plan.outcome === 'unfinished' ? 'failed' : (plan.outcome ?? (plan.done ? 'done' : 'waiting'));
  const alert = alertOf(context, plan);
  const title = planTitle(content);
  const unverified = unverifiedTasks(project.documents, plan);
  const uninspected = project.documents.parse(uninspectedTasks, plan.summaryPath);
  const broken = project.broken.filter(({ path }) => path === plan.path);
  const traits = phase ? ['checkable'] : [];
  const tasks = (): Node[] =>
    content.tasks.map((task) => {
      const unproved = unverified.find((other) => other.task === task.number);
      const recorded = state === 'failed' ? 'waiting' : unverified.length > 0 && !unproved ? 'done' : state;
      const taskState = task.isDone ? 'done' : (context.taskState(plan.path, task.number) ?? recorded);
      const caveat = taskState === 'unverified' ? (unproved?.skipped ? 'skipped' : 'unverified') : undefined;
      const lost = broken.find((proof) => proof.task === task.number);
      return {
        key: String(task.number),
        root,
        plan: plan.path,
        task: String(task.number),
        label: task.name,
        tooltip: lost?.reason,
        description: lost
          ? 'broken'
          : task.checkpoint
            ? 'checkpoint'
            : uninspected.includes(task.number)
              ? NOT_INSPECTED
              : caveat,
        hasStatus: true,
        icon: task.checkpoint && taskState === 'waiting' ? ['person'] : STEP_ICONS[lost ? 'failed' : taskState],
        traits: task.checkpoint ? [] : traits,
        command: opens(context, plan.path, task.start),
      };
    });
  return {
    key: plan.path,
    root,
    plan: plan.path,
    label: `${plan.id} ${title}`.trim(),
    description: broken.length > 0 ? 'broken' : (alert ?? (plan.outcome === 'done' ? undefined : plan.outcome)),
    hasStatus: true,
    icon: STEP_ICONS[broken.length > 0 ? 'failed' : (alert ?? state)],
    traits: phase && !phase.shipped && !plan.done && !plan.isSketch ? [...traits, 'buildable'] : traits,
    command: opens(context, plan.path),
    children: content.tasks.length > 0 ? tasks : undefined,
  };
}
