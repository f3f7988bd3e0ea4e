import type { StepState } from '../../host/events';
import { phaseDetail } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { phaseHandle } from '../../planning/project/lookup';
import {
  hasUnbuiltPlans,
  type Phase,
  type PhaseStatus,
  type PlanFile,
  plansDone,
  STATUS_LABELS,
  type WorkFolder,
} from '../../planning/project/project';
import { baseName } from '../../planning/source';
import { ACTIVE, folder, type Icon, type Node, opens, PASSED, type TreeContext, WARNING } from './node';

const PHASE_ICONS: Record<PhaseStatus, Icon> = {
  'not-started': ['circle-large-outline'],
  discussed: ['comment-discussion'],
  planned: ['checklist', ACTIVE],
  building: ['play-circle', ACTIVE],
  built: ['pass', PASSED],
  'needs-fixes': ['warning', WARNING],
  'needs-review': ['eye', WARNING],
  verified: ['pass-filled', PASSED],
  complete: ['pass-filled', PASSED],
};

const STEP_ICONS: Record<StepState, Icon> = {
  waiting: ['circle-outline'],
  running: ['sync~spin'],
  done: ['check', PASSED],
  unverified: ['question', WARNING],
  failed: ['error', 'list.errorForeground'],
};

export function phaseNode(context: TreeContext, phase: Phase, current: boolean): Node {
  const { entry, plans, documents, scope } = phase;
  const place = entry?.heading ?? entry?.item ?? entry?.row?.line;
  const status = STATUS_LABELS[phase.status];
  return {
    key: phaseHandle(phase),
    root: context.live.root,
    phase: phaseHandle(phase),
    label: `${unpadded(phase.number)}. ${phase.name}`,
    description: plans.length > 0 ? `${plansDone(phase)}/${plans.length} · ${status}` : status,
    tooltip: [`Phase ${phase.number}: ${phase.name} (${status})`, phaseDetail(entry, 'goal')?.text]
      .filter(Boolean)
      .join('\n'),
    icon: PHASE_ICONS[phase.status],
    traits: phase.archive ? [] : ['phase', `is-${phase.status}`, ...(hasUnbuiltPlans(phase) ? ['buildable'] : [])],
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
  const state: StepState = plan.outcome === 'unfinished' ? 'failed' : (plan.outcome ?? 'waiting');
  const title = planTitle(content);
  const traits = phase ? ['checkable'] : [];
  const tasks = (): Node[] =>
    content.tasks.map((task) => {
      const taskState = context.taskState(plan.path, task.number) ?? (state === 'failed' ? 'waiting' : state);
      return {
        key: String(task.number),
        root,
        plan: plan.path,
        task: String(task.number),
        label: task.name,
        description: task.checkpoint && 'checkpoint',
        icon: task.checkpoint && taskState === 'waiting' ? ['person'] : STEP_ICONS[taskState],
        traits: task.checkpoint ? [] : traits,
        command: opens(context, plan.path, task.start),
      };
    });
  return {
    key: plan.path,
    root,
    plan: plan.path,
    label: `${plan.id} ${title}`.trim(),
    description: plan.outcome === 'done' ? undefined : plan.outcome,
    icon: STEP_ICONS[state],
    traits: phase && !phase.archive && !plan.done ? [...traits, 'buildable'] : traits,
    command: opens(context, plan.path),
    children: content.tasks.length > 0 ? tasks : undefined,
  };
}
